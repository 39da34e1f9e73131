"""When each run, and each step of a plan's text, starts and ends on each machine."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from discrete.errors import UnsupportedError
from discrete.evaluation.trace import Trace, common_word, trace
from discrete.model import words
from discrete.model.plan import Plan, Repeat, Run, as_schedule
from discrete.model.shop import Shop, require
from discrete.quantities import Number


class RunTimes(NamedTuple):
    """The ``run``-th run (from 1) on ``machine``, and the setup before it if there is one.

    Its first container starts at ``start``. Its last is done at ``end``, and leaves at ``leave``.
    """

    run: int
    part: str
    pieces: int
    machine: str
    setup_start: Number | None
    setup_end: Number | None
    start: Number
    end: Number
    leave: Number


class StepTimes(NamedTuple):
    """A run or a whole repeat: when its first setup and its first work start, and when all is done.

    Where the first machine has no setup to do, ``setup_start`` is ``None``.
    """

    step: Run | Repeat
    pieces: int
    setup_start: Number | None
    start: Number
    end: Number


def run_times(shop: Shop, plan: Any) -> Iterator[RunTimes]:
    """Every maximal run on every machine that it visits, each at a cost independent of its length.

    With one common order they come run by run. Otherwise they come machine by machine, and each
    machine numbers its own runs.

    >>> shop = Shop.from_times([[2, 5]], [1000], setups=[10])
    >>> [(r.machine, r.setup_start, r.start, r.end) for r in run_times(shop, "P1*1000")]
    [('M1', 0, 10, 2010), ('M2', 0, 12, 5012)]
    """
    schedule, line = as_schedule(plan), require(shop)
    made = trace(shop, schedule)
    if common_word(shop, schedule) is not None:
        return _runs(shop, made, None)
    return (run for machine in range(line.machines) for run in _runs(shop, made, machine))


def _runs(shop: Shop, made: Trace, machine: int | None) -> Iterator[RunTimes]:
    """The runs on one machine, or with ``None`` those of a common order on all."""
    line = shop.line
    left = [part.count for part in shop.parts if part.count]
    first, previous = 0, None
    for number, (j, count) in enumerate(words.expand(made.orders[machine or 0]), 1):
        pieces = min(left[j], count * made.line.sizes[j])
        last, changeover = first + count - 1, line.changeover(previous, j)
        for i in line.routes[j] if machine is None else [machine]:
            free = made.free(i, first)
            setup = (line.time(free), line.time(free + changeover[i])) if changeover[i] else None
            times = map(line.time, (made.starts[i][first], made.end(i, last), made.leaves[i][last]))
            yield RunTimes(
                number, line.names[j], pieces, shop.machines[i], *(setup or (None, None)), *times
            )
        left[j] -= pieces
        first, previous = last + 1, j


def step_times(shop: Shop, plan: Any) -> Iterator[StepTimes]:
    """The outermost steps of one common order, with its repeats left whole.

    Empty steps are dropped, and equal neighbours are joined.
    """
    line, plan = require(shop), as_schedule(plan)
    if not isinstance(plan, Plan):
        raise UnsupportedError("the times of a plan's steps need one order for all machines")
    made = trace(shop, plan)
    sizes = made.line.sizes
    pieces, stop, previous = [0] * len(line.counts), 0, None
    for step, text in zip(Plan.from_word(plan.word).steps, plan.word):
        word = words.renamed((text,), line.index.get)
        counts, opening = words.counts(word), words.first(word)
        first = stop - bool(pieces[opening] % sizes[opening])  # it may fill an open container
        for j, count in counts.items():
            stop += -pieces[j] // sizes[j] - -(pieces[j] + count) // sizes[j]
            pieces[j] += count
        entry = line.routes[opening][0]
        setup = (
            line.time(made.free(entry, first))
            if line.changeover(previous, opening)[entry]
            else None
        )
        end = max(made.end(i, stop - 1) for i in {i for j in counts for i in line.routes[j]})
        start = made.starts[entry][first]
        yield StepTimes(step, sum(counts.values()), setup, line.time(start), line.time(end))
        previous = words.last(word)
