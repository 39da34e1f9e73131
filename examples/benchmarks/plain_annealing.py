"""Simulated annealing as anyone would write it, compiled: the peer on planners' lines.

Its moves are: shift a run, swap two, split one, and transfer containers between two runs of a type.
Each plan is evaluated from the start. It shares no code with the package's own search.
"""

from __future__ import annotations

import time

import numba
import numpy as np

from discrete import Plan, Shop

RESTARTS = 4
HOT, COLD = 0.3, 0.001  # temperatures, in mean setups
MOVES = 5_000  # between looks at the clock
MOST_RUNS = 200


def plain_annealing(shop: Shop, seconds: float) -> Plan:
    """The best plan in so many seconds of one core, not counting compilation. Needs setups."""
    line = shop.line
    model = (
        np.array(line.counts),
        np.array([line.times, line.last_times]),
        np.array([[line.changeover(h, j) for j in line.types] for h in (*line.types, None)]),
        np.array([-1 if room is None else room for room in line.buffers], np.int64),
    )
    unit, lots = float(np.mean(line.setups)), np.array(line.lots(line.types))
    _, best, least = _anneal(model, lots, unit, 0, 0)
    seed = 0
    for _ in range(RESTARTS):
        plan, start = lots, time.thread_time()
        while (done := (time.thread_time() - start) * RESTARTS / seconds) < 1:
            seed += 1
            plan, found, span = _anneal(model, plan, unit * HOT * (COLD / HOT) ** done, MOVES, seed)
            if span < least:
                best, least = found, span
    return line.plan(tuple(map(tuple, best.tolist())))


@numba.njit
def _anneal(model, start, temperature, moves, seed):
    """The plan after so many moves, and the best one met with its makespan."""
    np.random.seed(seed)
    counts, times, _, buffers = model
    machines = times.shape[2]
    scratch = (
        np.zeros(machines, np.int64),
        counts.copy(),
        np.zeros((counts.sum() if len(buffers) else 0, machines), np.int64),
    )
    plan, trial = np.zeros((MOST_RUNS + 1, 2), np.int64), np.zeros((MOST_RUNS + 1, 2), np.int64)
    runs = len(start)
    _copy(start, plan, runs)
    span = least = _makespan(model, plan, runs, scratch)
    best = start.copy()
    for _ in range(moves):
        _copy(plan, trial, runs)
        size = _merged(trial, _moved(trial, runs))
        if size < MOST_RUNS:
            found = _makespan(model, trial, size, scratch)
            if found <= span or np.random.random() < np.exp((span - found) / temperature):
                plan, trial, runs, span = trial, plan, size, found
                if span < least:
                    best, least = plan[:runs].copy(), span
    return plan[:runs].copy(), best, least


@numba.njit(inline="always")
def _copy(source, target, runs):
    for r in range(runs):
        target[r, 0], target[r, 1] = source[r, 0], source[r, 1]


@numba.njit(inline="always")
def _moved(plan, runs):
    """Make one random move; return the number of runs."""
    a, b = int(np.random.random() * runs), int(np.random.random() * runs)
    kind, j, length = np.random.random(), plan[a, 0], plan[a, 1]
    amount = int((length + 1) ** np.random.random())
    if kind < 0.2:  # swap
        plan[a, 0], plan[a, 1], plan[b, 0], plan[b, 1] = plan[b, 0], plan[b, 1], j, length
        return runs
    if kind < 0.6:  # transfer to the next run of that type
        while plan[b, 0] != j:
            b = (b + 1) % runs
        plan[a, 1] -= amount
        plan[b, 1] += amount
        return runs
    amount = length if kind < 0.8 else 1 + int(np.random.random() * length)  # shift, or split
    plan[a, 1] -= amount
    b = int(np.random.random() * (runs + 1))
    for r in range(runs, b, -1):
        plan[r, 0], plan[r, 1] = plan[r - 1, 0], plan[r - 1, 1]
    plan[b, 0], plan[b, 1] = j, amount
    return runs + 1


@numba.njit(inline="always")
def _merged(plan, runs):
    """Drop empty runs and join neighbours of one type; return the number of runs."""
    size = 0
    for r in range(runs):
        if size and plan[size - 1, 0] == plan[r, 0]:
            plan[size - 1, 1] += plan[r, 1]
        elif plan[r, 1]:
            plan[size, 0], plan[size, 1] = plan[r, 0], plan[r, 1]
            size += 1
    return size


@numba.njit
def _makespan(model, plan, runs, scratch):
    """Run by run where room is unlimited, and otherwise container by container."""
    counts, times, changeovers, buffers = model
    free, left, starts = scratch
    machines, before, n = len(free), len(counts), 0
    free[:] = 0
    for j in range(len(counts)):
        left[j] = counts[j]
    for r in range(runs):
        j, length = plan[r, 0], plan[r, 1]
        for i in range(machines):
            free[i] += changeovers[before, j, i]
        before = j
        left[j] -= length
        short = int(left[j] == 0 and times[1, j, 0] != times[0, j, 0])
        for kind in range(1 + short):  # the full containers, then the part-full one
            count = 1 if kind else length - short
            if len(buffers):
                for _ in range(count):
                    _container(times[kind, j], buffers, free, starts, n)
                    n += 1
            elif count:
                first = last = 0
                for i in range(machines):
                    p = times[kind, j, i]
                    first = max(first, free[i]) + p
                    free[i] = last = max(last + p, first + (count - 1) * p)
    return free[-1]


@numba.njit(inline="always")
def _container(times, buffers, free, starts, n):
    leaves = 0
    for i in range(len(free)):
        starts[n, i] = max(free[i], leaves)
        leaves = starts[n, i] + times[i]
        if i < len(buffers) and 0 <= buffers[i] <= n:
            leaves = max(leaves, starts[n - buffers[i], i + 1] if buffers[i] else free[i + 1])
        free[i] = leaves
