"""A shop in whole numbers, as the evaluator and the searches use it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

from discrete.errors import InputError, quoted
from discrete.model import words
from discrete.model.plan import Plan
from discrete.model.shop import Shop, check_shop
from discrete.model.words import Word
from discrete.quantities import Number, counted, ratio, whole

Vector: TypeAlias = tuple[int, ...]

MAX_TICK_DIGITS = 10_000
"""The most digits in the times' common denominator. Each distinct rate adds a few."""
_TOO_FINE = 10**MAX_TICK_DIGITS


@dataclass(frozen=True)
class Line:
    """The types that are made (count above 0), with every time a whole number of ticks.

    ``tick`` is the greatest common divisor of all times, so every makespan is a whole number of
    ticks. ``routes`` holds machine indices. Words over a line use its own type indices.
    """

    machines: int
    names: tuple[str, ...]
    counts: Vector
    times: tuple[Vector, ...]
    setups: tuple[Vector, ...]
    lags: Vector
    routes: tuple[Vector, ...]
    tick: Number

    @classmethod
    def of(cls, shop: Shop) -> Line:
        """The line of ``shop``. A shop never changes, so it keeps its line."""
        check_shop(shop)
        if "_line" not in vars(shop):
            vars(shop)["_line"] = cls._build(shop)
        line: Line = vars(shop)["_line"]
        return line

    @classmethod
    def _build(cls, shop: Shop) -> Line:
        parts = [part for part in shop.parts if part.count]
        width = len(shop.machines)
        values = {value for part in parts for value in (*part.times, *part.setups, part.lag)}
        scale = _common_denominator(values)
        common = math.gcd(*(v.numerator * (scale // v.denominator) for v in values)) or 1
        zeros, forward = (0,) * width, tuple(range(width))

        in_ticks = {v: v.numerator * (scale // v.denominator) // common for v in values}

        def ticks(row: Iterable[Number]) -> Vector:
            return tuple(map(in_ticks.__getitem__, row))

        return cls(
            machines=width,
            names=tuple(part.name for part in parts),
            counts=tuple(part.count for part in parts),
            times=tuple(ticks(part.times) for part in parts),
            setups=tuple(ticks(part.setups) or zeros for part in parts),
            lags=ticks(part.lag for part in parts),
            routes=tuple(tuple(map(shop.machines.index, part.route)) or forward for part in parts),
            tick=ratio(common, scale),
        )

    @property
    def types(self) -> range:
        """The type indices."""
        return range(len(self.counts))

    @cached_property
    def index(self) -> dict[str, int]:
        """Each type's index, by name."""
        return {name: j for j, name in enumerate(self.names)}

    @cached_property
    def loads(self) -> Vector:
        """Each machine's work."""
        return tuple(
            sum([count * row[i] for count, row in zip(self.counts, self.times)])
            for i in range(self.machines)
        )

    @cached_property
    def has_setups(self) -> bool:
        """Whether any changeover takes time."""
        return any(map(any, self.setups))

    @cached_property
    def bound(self) -> int:
        """The largest load with one setup for each type."""
        return max(map(sum, zip(self.loads, *self.setups)))

    def without_setups(self) -> Line:
        """The same line with free changeovers. No plan is longer on it."""
        return replace(self, setups=((0,) * self.machines,) * len(self.counts))

    def time(self, ticks: Number) -> Number:
        """``ticks`` in the shop's own unit."""
        return ratio(ticks * self.tick)

    def lots(self, order: Iterable[int], counts: Sequence[int] | None = None) -> Word:
        """One run for each type in ``order``, of all its pieces or of ``counts``."""
        counts = self.counts if counts is None else counts
        return tuple([(j, counts[j]) for j in order if counts[j]])

    def plan(self, word: Word) -> Plan:
        """The plan that ``word`` stands for. One of whole lots remembers the word."""
        plan = Plan.from_word(word, self.names)
        if len(word) == len(self.counts) and dict(word) == dict(enumerate(self.counts)):
            vars(plan).update(_lots=(self, word), runs=len(word))
        return plan

    def run_limit(self, max_runs: object) -> int | None:
        """``max_runs``, checked."""
        if max_runs is None:
            return None
        limit = whole(max_runs, "the run limit")
        if limit < len(self.counts):
            raise InputError(
                f"the run limit is {limit}, but there are {counted(len(self.counts), 'part type')} "
                "to make and each needs a run"
            )
        return limit

    def word(self, shop: Shop, plan: Plan, machine: int | None = None) -> Word:
        """``plan`` as a tidy word, once it is checked to make exactly the pieces of ``shop``.

        With ``machine``, it must make exactly the pieces that visit that machine.
        """
        place = "the plan" if machine is None else f"the order on {quoted(shop.machines[machine])}"
        maker, lots = vars(plan).get("_lots", (None, ()))
        if maker is self and machine is None:
            return tuple(lots)
        made = plan.counts
        wanted = dict.fromkeys(shop.names, 0)
        for name, count, route in zip(self.names, self.counts, self.routes):
            wanted[name] = count if machine is None or machine in route else 0
        for name in made:
            if name not in wanted:
                hint = "; write counts without commas" * (len(name) == 3 and name.isdigit())
                raise InputError(
                    f"{place} names {quoted(name)}, which is no part of this shop{hint}"
                )
        faults = [
            f"{counted(made.get(name, 0), 'piece')} of {quoted(name)} where {count:,} are needed"
            for name, count in wanted.items()
            if made.get(name, 0) != count
        ]
        if faults:
            more = f"; and {len(faults) - 5:,} more counts differ" if len(faults) > 5 else ""
            raise InputError(f"{place} makes {'; '.join(faults[:5])}{more}")
        return words.renamed(plan.word, self.index.get)


def _common_denominator(values: Iterable[Number]) -> int:
    common = 1
    for denominator in {value.denominator for value in values}:
        common = math.lcm(common, denominator)
        if common >= _TOO_FINE:
            raise InputError(
                f"the times are fractions whose common denominator has over {MAX_TICK_DIGITS:,} "
                "digits, which is the limit; round them to a fixed number of decimals"
            )
    return common
