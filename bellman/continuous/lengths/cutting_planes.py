"""The best lengths in exact arithmetic from the start, for short orders.

The unknowns are the makespan and the *free* lengths: all but each type's last, which makes what
the others leave. Each path is one constraint, and only those that are violated are written down.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from bellman.continuous.lengths.grid import Dual, Grid
from discrete.quantities import Number, ratio
from discrete.search import Simplex


class _Cut(NamedTuple):
    """``row`` · (makespan, free lengths) ≥ ``least``. ``path`` holds a machine for each stage."""

    row: Sequence[int]
    least: int
    path: Sequence[int] = ()


def by_cutting_planes(grid: Grid, hint: Dual | None = None) -> tuple[list[Number], Dual]:
    """The best lengths, and a dual that proves them. The paths of ``hint`` are tried first."""
    free = [run for run, j in enumerate(grid.order) if run != grid.runs_of[j][-1]]
    hinted = [_path_cut(grid, free, path) for path in _paths(hint)] if hint else []
    simplex = Simplex.at([-1] + [0] * len(free))
    basis: dict[int, Sequence[int]] = {}
    while True:
        lengths = _lengths(grid, free, simplex)
        cut = next((cut for cut in hinted if simplex.violates(cut.row, cut.least)), None)
        cut = cut or _sign_cut(grid, free, lengths)
        cut = cut or _path_cut(grid, free, _longest_path(grid, lengths, simplex.scale))
        if not simplex.violates(cut.row, cut.least):
            break
        place = simplex.enforce(cut.row, cut.least)
        assert place is not None, "any order has some lengths"
        basis[place] = cut.path
    totals = [[0] * grid.line.machines for _ in grid.stages]
    for place, path in basis.items():
        for row, machine in zip(totals, path):
            row[machine] += simplex.rays[place][0]
    weights = [tuple(ratio(total, simplex.scale) for total in row) for row in totals]
    return [ratio(length, simplex.scale) for length in lengths], grid.dual(weights)


def _lengths(grid: Grid, free: Sequence[int], simplex: Simplex) -> list[int]:
    """Every run's length at the simplex's point, over its denominator."""
    lengths = [0] * len(grid.order)
    for run, length in zip(free, simplex.point[1:]):
        lengths[run] = length
    for count, runs in zip(grid.line.counts, grid.runs_of):
        lengths[runs[-1]] = count * simplex.scale - sum(lengths[run] for run in runs)
    return lengths


def _sign_cut(grid: Grid, free: Sequence[int], lengths: Sequence[int]) -> _Cut | None:
    """That the first negative length must be 0 or more."""
    for run, (j, length) in enumerate(zip(grid.order, lengths)):
        if length < 0 and run in free:
            return _Cut([0, *(int(other == run) for other in free)], 0)
        if length < 0:
            return _Cut([0, *(-(grid.order[other] == j) for other in free)], -grid.line.counts[j])
    return None


def _path_cut(grid: Grid, free: Sequence[int], path: Sequence[int]) -> _Cut:
    """That the makespan is at least the length of ``path``."""
    fixed = sum(times[i] for (times, run), i in zip(grid.stages, path) if run is None)
    rates = [times[i] for (times, run), i in zip(grid.stages, path) if run is not None]
    last = [rates[runs[-1]] for runs in grid.runs_of]
    row = [1, *(last[grid.order[run]] - rates[run] for run in free)]
    return _Cut(row, fixed + sum(rate * n for rate, n in zip(last, grid.line.counts)), path)


def _longest_path(grid: Grid, lengths: Sequence[int], scale: int) -> list[int]:
    """Its machine at each stage, traced back from the end."""
    machine, path = grid.line.machines - 1, []
    for row in grid.clocks(lengths, scale)[:0:-1]:
        while machine and row[machine - 1] == row[machine]:
            machine -= 1
        path.append(machine)
    return path[::-1]


def _paths(dual: Dual) -> list[list[int]]:
    """Paths of which ``dual`` is a mean: each follows one quantile of the costates."""
    shares = [list(accumulate(weights)) for weights in dual.weights]
    levels = sorted({share for row in shares for share in row if share})
    return [[sum(share < level for share in row) for row in shares] for level in levels]
