"""Fewer changeovers for the same makespan."""

from __future__ import annotations

from collections import Counter
from itertools import groupby

from discrete.model import words
from discrete.search.lot_streaming.enumeration import enumerate_orders
from discrete.search.lot_streaming.program import MOST_EXTRA_RUNS, Program
from discrete.search.lot_streaming.whole_lengths import WholeLengths
from discrete.search.race import Race, Strategy


def merge_runs(race: Race) -> Strategy:
    """Move a run of the best plan into another of its type, as long as that costs nothing."""
    merged = True
    while merged:
        merged = False
        word = race.best
        cost = 3 * words.size(word) + 200 * any(isinstance(item, tuple) for item, _ in word)
        places: dict[int, list[int]] = {}
        for at, (item, _) in enumerate(word):
            if not isinstance(item, tuple):
                places.setdefault(item, []).append(at)
        neighbours = [pair for same in places.values() for pair in zip(same, same[1:])]
        for source, target in (*neighbours, *(pair[::-1] for pair in neighbours)):
            steps = list(word)
            steps[target] = (word[target][0], word[target][1] + word[source][1])
            del steps[source]
            race.offer(tuple(steps))
            yield cost
            if race.best is not word:
                merged = True
                break


def fewer_runs(race: Race) -> Strategy:
    """Look harder: drop a run and size the others afresh, or try every shorter order."""
    line, types = race.line, len(race.line.counts)
    while types < (runs := race.record[1]) <= types + MOST_EXTRA_RUNS:
        shorter = type(race)(line, runs - 1)
        shorter.record = (race.upper + 1, 0, ())  # a longer plan is of no use,
        shorter.proof = (race.upper, "")  # and an equal one ends the search
        order = [j for j, _ in words.expand(race.best)]
        yield from shorter.together([_drop_one(shorter, order)])
        yield from shorter.together([enumerate_orders(shorter)])
        if shorter.upper > race.upper:
            return
        race.offer(shorter.best)


def _drop_one(race: Race, order: list[int]) -> Strategy:
    runs = Counter(order)
    for at in (at for at, j in enumerate(order) if runs[j] > 1):
        rest = (j for j, _ in groupby(order[:at] + order[at + 1 :]))
        program = Program.of_order(race.line, rest, race.whole)
        if (yield from program.solving(simplex := program.start(race.line.bound), race.upper)):
            if race.whole:
                yield from WholeLengths(program, simplex).search(race, 12)
            else:
                race.offer(program.word(simplex))
