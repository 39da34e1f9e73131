"""When things happen: every operation as a stream, or a bounded outline for drawing."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from discrete.errors import InputError
from discrete.evaluation import maxplus
from discrete.evaluation.evaluate import evaluate, machine_words
from discrete.evaluation.flows import bursts
from discrete.evaluation.span import MAX_UNROLLED_RUNS
from discrete.model import words
from discrete.model.line import Line
from discrete.model.matching import word_of
from discrete.model.plan import Plan, as_schedule
from discrete.model.shop import Shop, require
from discrete.model.words import Word
from discrete.quantities import Number


class Operation(NamedTuple):
    """The ``piece``-th piece of ``part`` (from 1) on ``machine``, and the setup before it."""

    part: str
    piece: int
    machine: str
    start: Number
    end: Number
    setup_start: Number | None = None
    setup_end: Number | None = None


def timetable(shop: Shop, plan: Any) -> Iterator[Operation]:
    """Every operation of the earliest timetable, one at a time; nothing is kept per piece.

    A machine sets up as soon as it is free. With one common order the operations come piece by
    piece; with an order per machine, each machine's operations come in its order.
    """
    schedule = as_schedule(plan)
    line = require(shop)
    if isinstance(schedule, Plan):
        return _by_piece(shop, line, word_of(shop, schedule))
    evaluate(shop, schedule)  # a deadlock is reported before the first row
    return _by_burst(shop, line, machine_words(shop, line, schedule))


def _operation(
    shop: Shop, line: Line, j: int, piece: int, i: int, start: Number, setup: Number | None
) -> Operation:
    times = [start, start + line.times[j][i]]
    if setup is not None:
        times += [setup, setup + line.setups[j][i]]
    return Operation(line.names[j], piece, shop.machines[i], *map(line.time, times))


def _by_piece(shop: Shop, line: Line, word: Word) -> Iterator[Operation]:
    free = [0] * line.machines
    made = [0] * len(line.counts)
    for j, count in words.expand(word):
        for place in range(count):
            made[j] += 1
            before, free = free, maxplus.after_run(line, free, j, 1, j if place else None)
            for i in line.routes[j]:
                setup = before[i] if place == 0 and line.setups[j][i] else None
                yield _operation(shop, line, j, made[j], i, free[i] - line.times[j][i], setup)


def _by_burst(shop: Shop, line: Line, orders: list[Word]) -> Iterator[Operation]:
    made = [[0] * len(line.counts) for _ in orders]
    for i, j, amount, start, pace, _, setup in bursts(line, [words.expand(o) for o in orders]):
        for place in range(int(amount)):
            made[i][j] += 1
            yield _operation(
                shop, line, j, made[i][j], i, start + place * pace, None if place else setup
            )


@dataclass(frozen=True)
class Stretch:
    """A span of one machine's time, with the ``work`` on each part and the ``setup`` time in it.

    The rest of the span is waiting, spread between the pieces. A setup on its own has no work.
    """

    machine: str
    start: Number
    end: Number
    work: dict[str, Number]
    setup: Number = 0


def outline(shop: Shop, plan: Any, detail: int = 400) -> list[Stretch]:
    """The timetable in a bounded number of stretches, whatever the counts.

    A stretch is one piece if there are at most ``detail`` pieces, else an evenly paced part of a
    run. Past ``detail`` runs, a stretch of a common order covers several runs or repeats.
    """
    schedule = as_schedule(plan)
    line = require(shop)
    if shop.pieces <= detail:
        return [s for op in timetable(shop, schedule) for s in _of_operation(op)]
    if isinstance(schedule, Plan) and schedule.runs > detail:
        return list(_by_chunk(shop, line, word_of(shop, schedule), detail))
    orders = machine_words(shop, line, schedule)
    if sum(map(words.runs, orders)) > MAX_UNROLLED_RUNS:
        raise InputError(f"an order per machine can be drawn up to {MAX_UNROLLED_RUNS:,} runs")
    found = []
    for i, j, amount, start, _, end, setup in bursts(line, [words.expand(o) for o in orders]):
        machine = shop.machines[i]
        if setup is not None:
            begin, length = line.time(setup), line.time(line.setups[j][i])
            found.append(Stretch(machine, begin, begin + length, {}, length))
        work = {line.names[j]: line.time(amount * line.times[j][i])}
        found.append(Stretch(machine, line.time(start), line.time(end), work))
    return found


def _of_operation(op: Operation) -> Iterator[Stretch]:
    if op.setup_start is not None and op.setup_end is not None:
        yield Stretch(op.machine, op.setup_start, op.setup_end, {}, op.setup_end - op.setup_start)
    yield Stretch(op.machine, op.start, op.end, {op.part: op.end - op.start})


def _by_chunk(shop: Shop, line: Line, word: Word, detail: int) -> Iterator[Stretch]:
    free, previous = [0] * line.machines, None
    width = -(-len(word) // detail)
    for at in range(0, len(word), width):
        chunk = word[at : at + width]
        first, counts, runs = words.first(chunk), words.counts(chunk), words.runs_by_type(chunk)
        runs[first] -= 1
        changes = first != previous
        opening = maxplus.after_run(line, free, first, 1, previous)
        after = maxplus.after_word(line, free, chunk, previous)
        for i, machine in enumerate(shop.machines):
            if changes and (length := line.time(line.setups[first][i])):
                yield Stretch(machine, line.time(free[i]), line.time(free[i]) + length, {}, length)
            work = {line.names[j]: line.time(n * line.times[j][i]) for j, n in counts.items()}
            setup = line.time(sum(n * line.setups[j][i] for j, n in runs.items()))
            start = line.time(opening[i] - line.times[first][i])
            yield Stretch(machine, start, line.time(after[i]), work, setup)
        free, previous = after, words.last(chunk)
