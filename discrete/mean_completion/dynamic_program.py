"""The least sum of completion times, by a dynamic program over the containers that are made.

Starts that have made the same containers are compared. If one is nowhere more than d later than
another, then each piece still to come is at most d later after it. So it is at least as good if
its own sum is smaller by d for each of those pieces; and d may be negative.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Sequence
from operator import add, le
from typing import NamedTuple

from discrete.evaluation.recurrence import limited_buffers, pass_through
from discrete.model import Feature, Line, Vector, Word, words

MOST_COUNT_VECTORS = 10**7
"""A shop with more ways to be partly made than this is not even begun."""
MOST_STARTS = 500_000
"""The most starts of one length that are kept in memory."""


class _Start(NamedTuple):
    """``state`` holds when each machine is free, then the starts that will free buffer places."""

    total: int
    state: Vector
    chain: words.Chain


def least_total(line: Line) -> Generator[int, None, tuple[int, Word] | None]:
    """The least sum over all pieces, and its word; ``None`` if the shop is too large."""
    if math.prod(count + 1 for count in line.counts) > MOST_COUNT_VECTORS:
        return None
    kinds, containers = line.unfolded, sum(line.counts)
    sizes = kinds.sizes
    last_kinds = [line.part_full.get(j, j) for j in line.types]
    buffers = [(i, places) for i, places in limited_buffers(line) if places < containers]
    state = (0,) * (line.machines + sum(places for _, places in buffers))
    remembers = Feature.SETUPS in line.features
    layer: dict[tuple[Vector, int | None], list[_Start]] = {
        (line.counts, None): [_Start(0, state, ())]
    }
    for _ in range(containers):
        longer: dict[tuple[Vector, int | None], list[_Start]] = {}
        held = 0
        for (left, previous), starts in layer.items():
            for j in (j for j in line.types if left[j]):
                kind = j if left[j] > 1 else last_kinds[j]
                rest, changeover = (
                    (*left[:j], left[j] - 1, *left[j + 1 :]),
                    line.changeover(previous, j),
                )
                found = longer.setdefault((rest, j if remembers else None), [])
                for total, state, chain in starts:
                    after = _after(kinds, buffers, state, kind, changeover)
                    total += sizes[kind] * after[line.machines - 1]
                    found.append(_Start(total, after, words.extended(chain, j, 1)))
                held += len(starts)
                yield 2 * len(starts) * len(state)
            if held > MOST_STARTS:
                return None
        layer = {}
        for (left, previous), starts in longer.items():
            pieces = sum((n - 1) * sizes[j] + sizes[last_kinds[j]] for j, n in enumerate(left) if n)
            layer[left, previous] = yield from _undominated(starts, pieces)
    best = min((start for starts in layer.values() for start in starts), key=lambda s: s.total)
    return best.total, words.unchained(best.chain)


def _after(
    line: Line, buffers: Sequence[tuple[int, int]], state: Vector, j: int, changeover: Vector
) -> Vector:
    """The state after one more container."""
    ready, place = list(map(add, state, changeover)), [0] * line.machines
    waiting, at = [], line.machines
    for i, places in buffers:
        place[i] = state[at] if places else ready[i + 1]
        waiting.append(state[at + 1 : at + places])
        at += places
    starts, leaves = pass_through(line, j, ready, place)
    for (i, places), older in zip(buffers, waiting):
        leaves += (*older, starts[i + 1]) if places else ()
    return tuple(leaves)


def _undominated(starts: list[_Start], pieces: int) -> Generator[int, None, list[_Start]]:
    """Those that no other is as good as, with so many ``pieces`` to come."""
    kept: list[_Start] = []
    fronts: list[list[int]] = []
    scored = [([s.total + pieces * time for time in s.state], s) for s in starts]
    for score, start in sorted(scored, key=lambda pair: pair[0]):
        if not any(all(map(le, front, score)) for front in reversed(fronts)):
            kept.append(start)
            fronts.append(score)
        yield len(fronts)
    return kept
