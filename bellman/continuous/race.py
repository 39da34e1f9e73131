"""The line as a fluid, whose pieces are so small that each passes in no time.

A run of length x takes x · max(p_h, …, p_i) from machine h to machine i. No plan in whole pieces
is shorter than its value here.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

from discrete import Feature, Shop
from discrete.budget import Budget
from discrete.model import Line, Word, require
from discrete.quantities import Number
from discrete.search import Race, Shape

ROOM = Feature.BUFFERS | Feature.NO_WAIT
"""The features with which queues cannot grow freely, as they do in Bellman's own model."""


def fluid_line(shop: Shop) -> Line:
    """The line of ``shop`` in pieces, as φ counts them: a fluid needs no containers."""
    line = require(shop)
    return _in_pieces(shop) if line.batches else line


@lru_cache(maxsize=4)
def _in_pieces(shop: Shop) -> Line:
    return shop.without_containers().line


def longest_path(line: Line, runs: Sequence[tuple[int, Number]]) -> tuple[Number, tuple[int, ...]]:
    """The continuous makespan, and the switching points at which its path changes machine."""
    paths: list[tuple[Number, tuple[int, ...]]] = [(0, (0,) * i) for i in range(line.machines)]
    for r, (j, length) in enumerate(runs):
        changeover = line.changeover(runs[r - 1][0] if r else None, j)
        start: tuple[Number, tuple[int, ...]] = (-1, ())
        end = start
        for i, (free, corners) in enumerate(paths):
            ready = free + changeover[i]
            start = (ready, corners) if ready >= start[0] else (start[0], (*start[1], r))
            done = start[0] + length * line.times[j][i]
            paths[i] = end = (done, start[1]) if done >= end[0] else (end[0], (*end[1], r + 1))
    return paths[-1]


class FluidRace(Race):
    """A race in which a run may have any length."""

    whole = False

    def measure(self, word: Word, budget: Budget | None) -> Number:
        return longest_path(self.line, word)[0]


def fluid_shape(line: Line) -> Shape:
    """The orders of runs that need to be tried: on three machines without setups, not all.

    There a type with a ≤ b ≤ c uses up no lead, so one run at the very start serves it best;
    a ≥ b ≥ c goes last. Neighbours that both have b largest give the same paths in either order.
    Neighbours that both have b smallest form a two-machine shop on a and c, so one with a ≤ c can
    go before one with a > c, and the order is otherwise immaterial. None of these moves adds a run.
    """
    if line.machines != 3 or line.features:
        return Shape()
    rows = list(enumerate(line.times))
    ranks = {j: (b > a, a > c, j) for j, (a, b, c) in rows if (b - a) * (c - b) < 0}

    def may_follow(earlier: int, later: int) -> bool:
        if earlier in ranks and later in ranks:
            return ranks[earlier][0] != ranks[later][0] or ranks[earlier] < ranks[later]
        return earlier != later

    front = tuple(j for j, (a, _, c) in rows if j not in ranks and a <= c)
    back = tuple(j for j, (a, _, c) in rows if j not in ranks and a > c)
    return Shape(front, back, may_follow)
