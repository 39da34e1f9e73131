"""Counting the pieces in a series of times, and the most that are ever between two series."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from itertools import product

from discrete.evaluation.effort import Effort
from discrete.evaluation.series import Linear, Periodic, Series

_STEPS_PER_LOOK = 3  # at one container, for each level of repeats around it


class Tally:
    """A finished series, in which a container of type j counts for ``sizes[j]`` pieces."""

    def __init__(self, series: Series, sizes: Sequence[int]) -> None:
        self.series, self._sizes = series, sizes
        # By segment: the pieces before it, and before the containers that it repeats.
        self._before, self._before_model = [0], list[int]()
        for first, segment in zip(series.firsts, series.segments):
            self._before_model.append(self.pieces(_model(first, segment)))
            self._before.append(self.pieces(first + segment.length))
        self._sums: list[tuple[int, int]] = []  # those two for ``summed``, once it needs them

    def pieces(self, n: int) -> int:
        """The pieces in the first ``n`` containers."""
        if not n:
            return 0
        at = bisect_right(self.series.firsts, n - 1) - 1
        first, segment = self.series.firsts[at], self.series.segments[at]
        if isinstance(segment, Linear):
            return self._before[at] + (n - first) * self._sizes[segment.part]
        turns, rest = divmod(n - first - 1, segment.period)
        model = first - segment.period
        a_turn = self._before[at] - self._before_model[at]
        return self.pieces(model + rest + 1) + (turns + 1) * a_turn

    def summed(self, n: int) -> int:
        """The sum of the times of all pieces in the first ``n`` containers."""
        if not n:
            return 0
        firsts = self.series.firsts
        at = bisect_right(firsts, n - 1) - 1
        while (k := len(self._sums)) <= at:
            model = _model(firsts[k], self.series.segments[k])
            self._sums.append((self.summed(firsts[k]), self.summed(model)))
        so_far, summed = self._sums[at]
        segment, length = self.series.segments[at], n - firsts[at]
        if isinstance(segment, Linear):
            times = length * segment.time + segment.pace * (length * (length - 1) // 2)
            return so_far + times * self._sizes[segment.part]
        turns, rest = divmod(length, segment.period)
        model = firsts[at] - segment.period
        pieces = self._before_model[at]
        drifts = (self._before[at] - pieces) * (turns * (turns + 1) // 2)
        drifts += (self.pieces(model + rest) - pieces) * (turns + 1)
        copies = turns * (so_far - summed) + self.summed(model + rest) - summed
        return so_far + copies + drifts * segment.drift

    @cached_property
    def _openings(self) -> list[int]:
        segments = zip(self.series.firsts, self.series.segments)
        return [s.time if isinstance(s, Linear) else self.series[n] for n, s in segments]

    def containers_by(self, time: int) -> int:
        """The number of containers whose time is ``time`` or earlier."""
        at = bisect_right(self._openings, time) - 1
        if at < 0:
            return 0
        first, segment = self.series.firsts[at], self.series.segments[at]
        period, drift = (1, segment.pace) if isinstance(segment, Linear) else segment[:2]
        if not drift:
            return first + segment.length
        turns = (time - self._openings[at]) // drift + 1
        earlier = first if isinstance(segment, Linear) else self.containers_by(time - turns * drift)
        return min(earlier + turns * period, first + segment.length)

    def pieces_by(self, time: int) -> int:
        """The number of pieces whose time is ``time`` or earlier."""
        return self.pieces(self.containers_by(time))


def _model(first: int, segment: Linear | Periodic) -> int:
    """The first container that a segment repeats, if it is periodic."""
    return first - segment.period if isinstance(segment, Periodic) else 0


def most_between(came: Tally, went: Tally, first: int, stop: int, effort: Effort) -> int:
    """The most pieces that have come and not gone, as containers ``first`` to ``stop - 1`` come.

    Where both series repeat, that number only rises, or only falls, from each container to the one
    some periods later. The most is then among the last few, or the first few.
    """
    most, n = 0, first
    while n < stop:
        effort.spend(_STEPS_PER_LOOK)
        gone = went.containers_by(came.series[n])
        if gone == went.series.size:
            return max(most, came.pieces(stop) - went.pieces(gone))
        # Until the next container goes, the number can only rise.
        n = min(stop, came.containers_by(went.series[gone] - 1)) - 1
        most = max(most, came.pieces(n + 1) - went.pieces(gone))
        n += 1
        if stop - n > 1 and (trend := _trend(came, went, n, stop, effort)):
            rising, shift, end = trend
            if not rising:
                most = max(most, most_between(came, went, n, n + shift, effort))
            n = end - shift if rising else end
    return most


def _trend(
    came: Tally, went: Tally, n: int, stop: int, effort: Effort
) -> tuple[bool, int, int] | None:
    """Whether the number rises from container ``n`` on, over what shift, and up to where."""
    latest = went.containers_by(came.series[n]) - 1
    around = came.series.patterns_from(n), went.series.patterns_from(latest)
    arrivals, departures = ([p for p in side if p.length > p.period] for side in around)
    effort.spend(_STEPS_PER_LOOK * (len(around[0]) + len(around[1]) - 2))
    for coming, going in product(arrivals, departures):
        effort.spend(_STEPS_PER_LOOK)
        until = went.series[latest + going.length - 1]
        end = min(stop, n + coming.length, came.containers_by(until - 1))
        if end - n > coming.period:
            rising, turns = _turns(
                coming, going, _a_turn(came, n, coming), _a_turn(went, latest, going)
            )
            if end - n > turns * coming.period:
                return rising, turns * coming.period, end
    return None


def _a_turn(tally: Tally, n: int, pattern: Periodic) -> int:
    return tally.pieces(n + pattern.period) - tally.pieces(n)


def _turns(coming: Periodic, going: Periodic, brought: int, taken: int) -> tuple[bool, int]:
    """Whether more pieces come than go, and in how few turns of ``coming`` that is sure to show.

    If x turns of ``coming`` take no longer than y turns of ``going`` and bring no fewer pieces than
    those take, then the number does not fall in x turns; and likewise the other way round.
    """
    if not taken:
        return True, 1
    if brought == taken:
        return coming.drift <= going.drift, 1
    by_time, by_pieces = Fraction(coming.drift, going.drift), Fraction(brought, taken)
    return by_time <= by_pieces, _least_denominator(*sorted((by_time, by_pieces)))


def _least_denominator(low: Fraction, high: Fraction) -> int:
    """The denominator of the simplest fraction from ``low`` to ``high``, by continued fractions."""
    earlier, latest = 1, 0
    while (whole := -(-low // 1)) > high:
        earlier, latest = latest, (whole - 1) * latest + earlier
        low, high = 1 / (high - whole + 1), 1 / (low - whole + 1)
    return whole * latest + earlier
