"""Plans that need no search. With buffers, they beat a search that has had little time."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from discrete import Orders, Plan, Repeat, Run, Shop, evaluate
from discrete.budget import Budget, OutOfTime
from discrete.evaluation import PastLimitError, span_of
from discrete.model import word_of
from discrete.quantities import Number

_GRACE = 0.02  # seconds to follow a plan when time is up: enough on a line of a few machines


def makespan_within(
    shop: Shop, plan: Plan | Orders, budget: Budget, places: int | None = None
) -> Number | None:
    """The makespan of ``plan``; ``None`` if its repeats take too long to follow.

    ``places``, if given, stands for each of the shop's buffers.
    """
    if isinstance(plan, Orders):
        return evaluate(shop, plan).makespan
    line = shop.line
    if places is not None:
        line = replace(line, buffers=(places,) * (line.machines - 1))
    try:
        patience = Budget(max(budget.seconds_left, _GRACE))
        return line.time(span_of(line, word_of(shop, plan), patience))
    except (OutOfTime, PastLimitError):
        return None


def repeated(shop: Shop, blocks: Iterable[Plan | Orders]) -> Iterator[Plan]:
    """Each plan for smaller lots as often as it fits, and then one run for what is left of a lot.

    A block that holds a part-full container cannot be repeated, and is passed over.
    """
    parts = {part.name: part for part in shop.parts}
    for block in blocks:
        if not isinstance(block, Plan) or not (made := block.counts):
            continue
        if not any(count % parts[name].container for name, count in made.items()):
            times = min(parts[name].count // count for name, count in made.items())
            rest = (Run(name, parts[name].count - times * count) for name, count in made.items())
            yield Plan.from_word(Plan((Repeat(block.steps, times), *rest)).word)
