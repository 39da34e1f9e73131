"""Good orders of whole lots: insert one lot at a time, then take a few out and put them back."""

from __future__ import annotations

import random
from collections.abc import Generator
from operator import add

from discrete.budget import Strategy
from discrete.evaluation.maxplus import after_run, before_run
from discrete.model.line import Line, Vector
from discrete.search.race import Race


def _tails(line: Line, order: list[int]) -> list[Vector]:
    """For each lot, the time from its start on each machine to the end of the order."""
    tails, rest = [], line.zeros
    for at in reversed(range(len(order))):
        j = order[at]
        tails.append(before_run(line, rest, j, line.counts[j]))
        rest = tuple(map(add, tails[-1], line.changeover(order[at - 1], j)))
    return tails[::-1]


def _insert(line: Line, order: list[int], j: int) -> Generator[int, None, int]:
    """Put lot ``j`` where it gives the least makespan, and return that makespan."""
    head, previous, spans = [0] * line.machines, None, []
    for following, tail in zip(order, _tails(line, order)):
        free = after_run(line, head, j, line.counts[j], previous)
        ready = map(add, free, line.changeover(j, following))
        spans.append(max(map(add, ready, tail)))
        head = after_run(line, head, following, line.counts[following], previous)
        previous = following
    spans.append(max(after_run(line, head, j, line.counts[j], previous)))
    best: int = min(spans)
    order.insert(spans.index(best), j)
    yield len(spans) * (2 + line.machines // 2)
    return best


def insert_lots(race: Race) -> Strategy:
    """Insert the longest lots first (Nawaz, Enscore and Ham), then reinsert at random, seeded."""
    line, rng = race.line, random.Random(0)
    order: list[int] = []
    span = 0
    for j in sorted(line.types, key=lambda j: -line.counts[j] * sum(line.times[j])):
        span = yield from _insert(line, order, j)
    race.offer(line.lots(order))
    tolerance = sum(map(sum, line.times)) // (25 * len(order) * line.machines)
    for _ in range(len(order) ** 3 // 8):
        trial, trial_span = list(order), span
        for j in [trial.pop(rng.randrange(len(trial))) for _ in range(min(4, len(order)))]:
            trial_span = yield from _insert(line, trial, j)
        if trial_span <= span + rng.randint(0, 2 * tolerance):
            order, span = trial, trial_span
            if span < race.upper:
                race.offer(line.lots(order))
