"""A shop in whole numbers, as the evaluator and the searches use it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

from discrete.errors import InputError
from discrete.model.features import Feature
from discrete.model.part import Part
from discrete.model.plan import Plan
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
    def of(cls, machines: Sequence[str], parts: Sequence[Part]) -> Line:
        """The line that makes ``parts`` on these machines."""
        width = len(machines)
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
            routes=tuple(tuple(map(machines.index, part.route)) or forward for part in parts),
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
    def features(self) -> Feature:
        """How this line differs from the textbook's."""
        return Feature.of(
            LAGS=any(self.lags),
            ROUTES=set(self.routes) - {tuple(range(self.machines))},
            SETUPS=any(map(any, self.setups)),
        )

    @cached_property
    def zeros(self) -> Vector:
        """A 0 for each machine."""
        return (0,) * self.machines

    def changeover(self, previous: int | None, j: int) -> Vector:
        """What each machine spends between type ``previous`` (``None`` at the start) and ``j``."""
        return self.zeros if previous == j else self.setups[j]

    @cached_property
    def bound(self) -> int:
        """The largest load with one setup for each type."""
        return max(map(sum, zip(self.loads, *self.setups)))

    def without(self, features: Feature) -> Line:
        """The line relaxed by dropping ``features``: no plan is longer on it."""
        if features & Feature.SETUPS:
            return replace(self, setups=(self.zeros,) * len(self.counts))
        return self

    def time(self, ticks: Number) -> Number:
        """``ticks`` in the shop's own unit."""
        return ratio(ticks * self.tick)

    def lots(self, order: Iterable[int], counts: Sequence[int] | None = None) -> Word:
        """One run for each type in ``order``, of all its pieces or of ``counts``."""
        counts = self.counts if counts is None else counts
        return tuple([(j, counts[j]) for j in order if counts[j]])

    def plan(self, word: Word) -> Plan:
        """The plan that ``word`` stands for."""
        return Plan.from_word(word, self.names)

    @property
    def most_runs(self) -> int:
        """The most runs that any plan has: the largest lot needs other pieces between its own."""
        total = sum(self.counts)
        return min(total, 2 * (total - max(self.counts)) + 1)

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
