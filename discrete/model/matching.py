"""Matching a user's plan to a shop."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from discrete.errors import InputError, quoted
from discrete.model import words
from discrete.model.plan import Plan
from discrete.model.shop import Shop, require
from discrete.model.words import Word
from discrete.quantities import counted


def word_of(shop: Shop, plan: Plan, machine: int | None = None) -> Word:
    """``plan`` as a tidy word over the line, once it is checked to make exactly the shop's pieces.

    With ``machine``, it must make exactly the pieces that visit that machine.
    """
    require(shop)
    place = "the plan" if machine is None else f"the order on {quoted(shop.machines[machine])}"
    made, wanted = plan.counts, counts_on(shop, machine)
    for name in made:
        if name not in wanted:
            hint = "; write counts without commas" * (len(name) == 3 and name.isdigit())
            raise InputError(f"{place} names {quoted(name)}, which is no part of this shop{hint}")
    faults = [
        f"{counted(made.get(name, 0), 'piece')} of {quoted(name)} where {count:,} are needed"
        for name, count in wanted.items()
        if made.get(name, 0) != count
    ]
    if faults:
        more = f"; and {len(faults) - 5:,} more counts differ" if len(faults) > 5 else ""
        raise InputError(f"{place} makes {'; '.join(faults[:5])}{more}")
    return words.renamed(plan.word, shop.line.index.get)


def counts_on(shop: Shop, machine: int | None) -> dict[str, int]:
    """The pieces of each part that visit ``machine``; with ``None``, all of them."""
    name = None if machine is None else shop.machines[machine]
    return {p.name: p.count * (not (name and p.route) or name in p.route) for p in shop.parts}


def check_machines(shop: Shop, given: Any, what: str) -> None:
    """Refuse a mapping whose keys are not exactly the shop's machines."""
    if not isinstance(given, Mapping):
        raise InputError(
            f"expected a StepFunction, or one for each machine, found a {type(given).__name__}"
        )
    for name in given:
        if name not in shop.machines:
            known = ", ".join(map(quoted, shop.machines))
            raise InputError(f"{quoted(name)} is given an {what}, but the machines are {known}")
    for name in shop.machines:
        if name not in given:
            raise InputError(f"machine {quoted(name)} is given no {what}")
