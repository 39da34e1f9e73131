"""A long, rising sequence of times, held as a few linear and periodic segments."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from discrete.evaluation.effort import Effort


class Linear(NamedTuple):
    """``length`` containers of one type: the first at ``time``, the rest every ``pace``."""

    time: int
    pace: int
    length: int
    part: int


class Periodic(NamedTuple):
    """``length`` containers, each ``drift`` later than the one ``period`` places before it."""

    period: int
    drift: int
    length: int


class Series:
    """When each container, counted from 0, does one thing: starts on a machine, or leaves it.

    A periodic segment refers back to the containers before it, which may be periodic themselves.
    So the size of a series follows the plan's text, not its counts.

    >>> series = Series()
    >>> series.add(time=0, pace=2, length=3, part=0)
    >>> series.add(time=9, pace=0, length=1, part=1)
    >>> series.repeat(period=4, drift=10, turns=10**9)
    >>> series[3], series[4], series[4 * 10**9 + 1]
    (9, 10, 10000000002)
    """

    def __init__(self) -> None:
        self.segments: list[Linear | Periodic] = []
        self.firsts: list[int] = []  # each segment's first container
        self.size = 0

    def add(self, time: int, pace: int, length: int, part: int) -> None:
        """Append evenly paced containers, to the last segment if they are in line with it."""
        self.size += length
        last = self.segments[-1] if self.segments else None
        if type(last) is Linear and last.part == part:
            opening, step, before, _ = last
            if before == 1:
                step = time - opening
            if opening + step * before == time and (length == 1 or pace == step):
                self.segments[-1] = Linear(opening, step, before + length, part)
                return
        self.segments.append(Linear(time, pace, length, part))
        self.firsts.append(self.size - length)

    def repeat(self, period: int, drift: int, turns: int) -> None:
        """Append the last ``period`` containers ``turns`` times, each time ``drift`` later."""
        last = self.segments[-1]
        if type(last) is Linear and last.length >= period and last.pace * period == drift:
            self.segments[-1] = last._replace(length=last.length + period * turns)
        else:
            self.segments.append(Periodic(period, drift, period * turns))
            self.firsts.append(self.size)
        self.size += period * turns

    def cut(self, size: int) -> None:
        """Take back all or part of the last :meth:`repeat`."""
        last, first = self.segments.pop(), self.firsts.pop()
        if size > first:
            self.segments.append(last._replace(length=size - first))
            self.firsts.append(first)
        self.size = size

    def linear_from(self, n: int, around: list[Periodic] | None = None) -> Linear:
        """The evenly paced containers from ``n`` on.

        ``around`` is given what remains of the periodic segments around them, outermost first.
        """
        later, room = 0, self.size - n
        while True:
            at = bisect_right(self.firsts, n) - 1
            segment, offset = self.segments[at], n - self.firsts[at]
            if segment.length - offset < room:
                room = segment.length - offset
            if isinstance(segment, Linear):
                time, pace, _, part = segment
                return Linear(time + pace * offset + later, pace, room, part)
            period, drift, _ = segment
            if around is not None:
                around.append(Periodic(period, drift, room))
            turns = offset // period + 1
            n -= turns * period
            later += turns * drift
            room = min(room, turns * period - offset)

    def __getitem__(self, n: int) -> int:
        at = bisect_right(self.firsts, n) - 1
        segment = self.segments[at]
        if type(segment) is Linear:
            return segment.time + segment.pace * (n - self.firsts[at])
        return self.linear_from(n).time

    def patterns_from(self, n: int) -> list[Periodic]:
        """Every way in which the series repeats from ``n`` on. The last has a period of 1."""
        patterns: list[Periodic] = []
        linear = self.linear_from(n, patterns)
        return [*patterns, Periodic(1, linear.pace, linear.length)]

    def unrolled(self) -> Iterator[Linear]:
        """The whole series in linear segments, one by one."""
        n = 0
        while n < self.size:
            yield (linear := self.linear_from(n))
            n += linear.length


def stays_behind(
    late: tuple[Series, int],
    early: tuple[Series, int],
    length: int,
    margin: int | Sequence[int | None],
    effort: Effort,
) -> int:
    """For how many containers, up to ``length``, ``late`` is at least ``margin`` after ``early``.

    Each is a series with the container to start from. ``margin`` may be given by type, with
    ``None`` for one that is exempt. Where both series repeat, their gap changes by the same amount
    in every common period, so only the first of those is looked at.
    """
    (upper, upper_first), (lower, lower_first) = late, early

    def scan(at: int, stop: int) -> tuple[int, int | None]:
        """Where the margin first fails, and the least to spare before that."""
        least = None
        while at < stop:
            high, low = upper_first + at, lower_first + at
            highs, lows = upper.patterns_from(high), lower.patterns_from(low)
            effort.spend(len(highs) + len(lows))
            period, gain, turns = _common_period(highs, lows, stop - at)
            if period > 1:
                reached, spare = scan(at, at + period)
                if reached < at + period:
                    return reached, None
            else:
                time, _, _, part = upper.linear_from(high)
                needed = margin if isinstance(margin, int) else margin[part]
                spare = None if needed is None else time - lower[low] - needed
            if spare is not None:
                if spare < 0:
                    return at, None
                if gain < 0:
                    turns = min(turns, spare // -gain + 1)
                    spare += gain * (turns - 1)
                least = spare if least is None else min(least, spare)
            at += turns * period
        return at, least

    return scan(0, length)[0]


def _common_period(upper: list[Periodic], lower: list[Periodic], most: int) -> tuple[int, int, int]:
    """A period in which both repeat, what the first gains in it, and how many times it comes."""
    upper, lower = (
        [*(p for p in side[:-1] if min(p.length, most) >= 2 * p.period), side[-1]]
        for side in (upper, lower)
    )
    for high, low in product(upper, lower):
        period = math.lcm(high.period, low.period)
        turns = min(high.length, low.length, most) // period
        if turns > 1:
            break
    return period, high.drift * (period // high.period) - low.drift * (period // low.period), turns
