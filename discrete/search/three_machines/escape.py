"""Plans that start by getting out of the corner at each end, found among lead states.

Only the first order to reach a state is followed, whatever it has used up. That proves nothing,
but with large lots it loses little, and the states are few however many orders lead through them.
"""

from __future__ import annotations

import heapq
from collections.abc import Generator
from typing import Any, Literal

from discrete.model import words
from discrete.model.line import Vector
from discrete.model.words import Chain, Word, unchained
from discrete.search.three_machines.completions import finish
from discrete.search.three_machines.walk import End, Front, State, after, longest


def _way_out(
    end: End, state: State, counts: Vector, room: int
) -> Generator[int, None, tuple[State, Vector, Chain]]:
    """A start that brings both leads to ``room`` with the least wait, or as near as is found."""

    def clipped(x: int, y: int, m: int) -> State:
        return (min(x, 2 * room), min(y, 2 * room), min(m, 8 * room))

    front = Front()
    heap: list[tuple[Any, ...]] = [(0, 0, 0, state, counts, ())]
    best = (-1, state, counts, ())
    pushed = 0
    while heap:
        *_, state, counts, chain = heapq.heappop(heap)
        if not front.admits(clipped(*state)):
            yield 1 + len(front.states) // 16
            continue
        yield 5 + len(counts) * len(end.bounds) // 4
        if any(johnson.spare(state, counts) < 0 for johnson in end.bounds):
            continue
        front.add(clipped(*state))
        x, y, m = state
        level = min(y, (x + y) // 2 if m >= 8 * room else x)
        if level > best[0]:
            best = (level, state, counts, chain)
        if level >= room:
            break
        for j, times in enumerate(end.times):
            most = longest(state, times, min(counts[j], 8)) if counts[j] else 0
            for count in {1, most} if most else ():
                following = after(state, times, count)
                assert following is not None
                key = clipped(*following)
                if front.admits(key):
                    pushed += 1
                    left = (*counts[:j], counts[j] - count, *counts[j + 1 :])
                    rank = (-key[2], -key[0] - key[1], pushed)
                    heapq.heappush(heap, (*rank, following, left, (j, count, chain)))
        yield len(counts) * (3 + len(front.states) // 8)
    return best[1:]


def escape(
    head: End, state: State, counts: Vector
) -> Generator[int, None, Word | Literal["unknown"]]:
    """Look for a plan that leaves the corner at each end and then finishes. It proves nothing."""
    largest = max(map(max, head.times))
    for room in (largest, 2 * largest, 5 * largest):
        for flipped in (False, True):
            end, now = (head.other, head.mirrored(state, counts)) if flipped else (head, state)
            left, starts = counts, []
            for _ in range(2):
                now, left, chain = yield from _way_out(end, now, left, room)
                starts.append(unchained(chain))
                end, now = end.other, end.mirrored(now, left)
            middle, tried = finish(end, now, left)
            yield tried
            if middle is not None:
                word = starts[0] + middle + words.backwards(starts[1])
                return words.backwards(word) if flipped else word
    return "unknown"
