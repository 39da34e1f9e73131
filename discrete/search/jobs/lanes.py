"""Lower bounds that a search can keep up to date as it places jobs at either end.

A *lane* is a path through the grid of jobs and stations that meets every job once:

- along one machine, where each job takes its time and each pair of neighbours a changeover;
- along two machines with no room between them, where a job cannot be handed over until the first
  has made it and the second has got rid of the job before;
- or a weighted mean of those. No order suits all machines at once, so with changeovers or
  blocking a mean is far stronger than any one lane.

A lane's length is a tour through the jobs, closed by the way in to the first job and the way out
of the last. Give each job two potentials, such that no step from a to b is shorter than
``potentials[FRONT, a] + potentials[BACK, b]``. Then the jobs that are not yet placed owe their own
time and both potentials, in whatever order they come. The best potentials are the dual solution
of the assignment problem, but the bound does not rest on their being the best, nor on the weights.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from discrete.search.jobs.families import families_of, tolls
from discrete.search.jobs.kernels.arrays import BACK, FRONT, PARTS, Integers, Jobs, Lanes, zeros
from discrete.search.jobs.kernels.assignment import assign

_MOST_ROUNDS, _WEIGHING_WORK = 60, 300_000  # to find the best weights for a mean
_MOST_CENTRED = 150  # jobs; beyond that a second assignment costs more than it brings
_STEPS_PER_WORK = 500  # of the assignment, or entries of a table
_SAFE_SUM = 2**59  # no price beyond this, divided among the jobs, so that no sum overflows


class _Lane(NamedTuple):
    """A lane in ticks, or a mean in parts of a tick. The last job of each table is no job."""

    leaves: Integers  # [end, station]: the weight with which the lane leaves that end there
    own: Integers  # [job]
    steps: Integers  # [job, next job]


def lanes_of(jobs: Jobs) -> Generator[int, None, Lanes]:
    """The lanes of a line that fits 64 bits."""
    n, stations = len(jobs.types), jobs.times.shape[2]
    if not (jobs.changeovers.any() or jobs.holds.any()):  # then every step is free
        owed, machines = PARTS * jobs.times[FRONT, :n], np.arange(stations, dtype=np.int64)
        leaves = np.array([machines, machines[::-1]])
        means, potentials = zeros(2, 0, stations), zeros(2, n + 1, stations)
        return Lanes(leaves, means, potentials, owed, owed.sum(0), zeros(n), zeros(0, stations))
    return (yield from _priced_lanes(jobs))


def _priced_lanes(jobs: Jobs) -> Generator[int, None, Lanes]:
    """The simple lanes, the best mean and the even one, each with its potentials."""
    n, simple, families = len(jobs.types), list(_simple_lanes(jobs)), families_of(jobs)
    means = [(yield from _best_weights(jobs, simple)), _whole(np.ones(len(simple)))]
    found = []
    for weights in [*(PARTS * np.eye(len(simple), dtype=np.int64)), *means]:
        lane = _mixed(simple, weights)
        front, back = potentials = yield from _potentials(_costs(jobs, lane))
        passing, corrections = tolls(families, lane.steps - front[:, None] - back)
        owed = (lane.own + front + back)[:n]
        found.append((lane.leaves, potentials + corrections, owed, passing))
    leaves, potentials, owed, passing = (np.stack(tables, axis=-1) for tables in zip(*found))
    stations = leaves[:, :, : len(simple)].argmax(axis=1).astype(np.int64)
    mean_weights = leaves[:, :, len(simple) :].swapaxes(1, 2).copy()
    return Lanes(stations, mean_weights, potentials, owed, owed.sum(axis=0), families, passing)


def _simple_lanes(jobs: Jobs) -> Iterator[_Lane]:
    """Along each station that takes any time, and each two such with no room between them."""
    n, times = len(jobs.types), jobs.times[FRONT]
    stations, rows = times.shape[1], jobs.rows[FRONT][:, None] + jobs.rows[BACK]
    tails = np.cumsum(times[:, ::-1], axis=1)[:, ::-1]  # from a station on, if a job is the last
    starts = zeros(n + 1)  # at this station, if a job is the first
    before = None  # the changeovers of the station before

    def lane(first: int, last: int, own: Integers, steps: Integers) -> _Lane:
        leaves = zeros(2, stations)
        leaves[FRONT, first] = leaves[BACK, stations - 1 - last] = 1
        steps[n], steps[:, n] = starts, tails[:, last] - own
        return _Lane(leaves, own, steps)

    for i in range(stations):
        if i and not (times[:, i].any() or jobs.changeovers[FRONT, :, i].any()):
            before = None
            continue
        changeovers = jobs.changeovers[FRONT, :, i][rows]
        starts = np.maximum(starts, changeovers[n])
        yield lane(i, i, times[:, i], changeovers.copy())
        if before is not None and jobs.holds[FRONT, i]:
            handovers = np.maximum(before + times[:, i - 1], times[:, i, None] + changeovers)
            yield lane(i - 1, i, zeros(n + 1), handovers)
        starts, before = starts + times[:, i], changeovers


def _mixed(lanes: Sequence[_Lane], weights: Integers) -> _Lane:
    def mix(tables: Sequence[Integers]) -> Integers:
        return sum((w * table for w, table in zip(weights, tables) if w), zeros(1))

    return _Lane(*map(mix, zip(*lanes)))


def _whole(shares: NDArray[np.float64]) -> Integers:
    """Whole weights in about these proportions, which add up to exactly PARTS."""
    marks = np.rint(np.cumsum(shares[:-1]) / shares.sum() * PARTS).astype(np.int64)
    return np.diff([0, *marks.clip(0, PARTS), PARTS]).astype(np.int64)


def _best_weights(jobs: Jobs, lanes: Sequence[_Lane]) -> Generator[int, None, Integers]:
    """Shift weight to the lanes on which the mean's cheapest assignment is longest."""
    size, shares = len(jobs.types) + 1, np.ones(len(lanes))
    prices, spent = zeros(size), 0
    tried: list[tuple[float, Integers]] = []
    while len(tried) < _MOST_ROUNDS and spent < _WEIGHING_WORK:
        weights = _whole(shares)
        rows, work = _assigned(_costs(jobs, _mixed(lanes, weights)), prices)
        lengths = np.array([own.sum() + steps[rows, range(size)].sum() for _, own, steps in lanes])
        tried.append((weights @ lengths.astype(float), weights))
        shares *= np.exp(
            2 * (lengths - lengths.max()) / (np.ptp(lengths) + 1) / math.sqrt(len(tried))
        )
        work += len(lanes) * (20 + size**2 // _STEPS_PER_WORK)
        spent += work
        yield work
    return max(tried, key=lambda pair: pair[0])[1]


def _costs(jobs: Jobs, lane: _Lane) -> Integers:
    """The steps. Jobs of one type keep their order, so other steps among them may cost anything."""
    types = np.append(jobs.types, -1)
    possible = (types[:, None] != types) | np.eye(len(types), k=1, dtype=bool)
    return np.where(possible, lane.steps, 4 * lane.steps.max() + 1)


def _assigned(costs: Integers, prices: Integers) -> tuple[Integers, int]:
    """Each column's row in the cheapest assignment, and the work. ``prices`` becomes the dual."""
    size = len(costs)
    rows = zeros(size)
    steps = assign(np.ascontiguousarray(costs), prices, rows, zeros(4, size))
    prices -= prices.max()
    prices.clip(-_SAFE_SUM // size, 0, out=prices)
    return rows, 50 + steps // _STEPS_PER_WORK


def _potentials(costs: Integers) -> Generator[int, None, Integers]:
    """Both potentials of each job. The last is a least difference, so it makes any first valid.

    The dual has many solutions. One midway between those from the rows and from the columns stays
    tight for longer as jobs are placed.
    """
    size = len(costs)
    prices = zeros(size)
    yield _assigned(costs, prices)[1]
    front = (costs - prices).min(axis=1)
    if size <= _MOST_CENTRED:
        prices = zeros(size)
        yield _assigned(costs.T, prices)[1]
        front = (front + prices) // 2
    back = (costs - front[:, None]).min(axis=0)
    level = (front.sum() - back.sum()) // (2 * size)  # so that neither end seems the more wasteful
    return np.array([front - level, back + level])
