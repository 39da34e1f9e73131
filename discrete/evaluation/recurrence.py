"""How the line works, for one container. Everything happens as early as it can.

For container n on machine i, with β places after that machine:

    ready[n][i] = leave[n-1][i] + changeover
    start[n][i] = max(ready[n][i], leave[n][i-1] + lag)
    leave[n][i] = max(start[n][i] + time, place[n][i])

A place is free at ``place[n][i] = start[n-β][i+1]``; with β = 0, at ``ready[n][i+1]``. With no
waiting, the first start is put off until the container can go through without a stop.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import accumulate
from operator import add, sub
from typing import NamedTuple

from discrete.model import words
from discrete.model.line import Line
from discrete.model.words import Word


class Passage(NamedTuple):
    """One container's times on each machine. ``free`` is when the one before it left."""

    part: int
    free: list[int]
    ready: list[int]
    starts: list[int]
    leaves: list[int]


def limited_buffers(line: Line) -> list[tuple[int, int]]:
    """Each machine that can be blocked, with the number of places after it."""
    if line.no_wait:
        return []
    return [(i, places) for i, places in enumerate(line.buffers) if places is not None]


def pass_through(
    line: Line, part: int, ready: list[int], place: Sequence[int]
) -> tuple[list[int], list[int]]:
    """When one container starts on each machine and leaves it. One off its route stays ready."""
    times, lag = line.times[part], line.lags[part]
    arrival = max(map(sub, ready, accumulate(times, initial=0))) if line.no_wait else 0
    starts, leaves = ready[:], ready[:]
    for i in line.routes[part]:
        if arrival > starts[i]:
            starts[i] = arrival
        end = starts[i] + times[i]
        leaves[i] = leave = end if end > place[i] else place[i]
        arrival = leave + lag
    return starts, leaves


def passages(line: Line, word: Word) -> Iterator[Passage]:
    """The containers of a tidy word, one by one. Only those in the buffers are remembered."""
    buffers = [(i, places, deque[int]()) for i, places in limited_buffers(line)]
    free, place, previous = [0] * line.machines, [0] * line.machines, None
    for part, count in words.expand(word):
        ready = list(map(add, free, line.changeover(previous, part)))
        for _ in range(count):
            for i, places, started in buffers:
                if len(started) >= places:
                    place[i] = started.popleft() if places else ready[i + 1]
            starts, leaves = pass_through(line, part, ready, place)
            for i, places, started in buffers:
                if places:
                    started.append(starts[i + 1])
            yield Passage(part, free, ready, starts, leaves)
            free = ready = leaves
        previous = part
