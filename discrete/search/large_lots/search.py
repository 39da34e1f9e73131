"""The least target for which both ends of a plan can get going, and a plan that meets it."""

from __future__ import annotations

from collections.abc import Generator
from operator import add, sub

from discrete.budget import Strategy
from discrete.model import words
from discrete.model.line import Line, Vector
from discrete.model.words import Word
from discrete.search.large_lots.ends import End, Opening, TooHard
from discrete.search.large_lots.growth import Growth
from discrete.search.race import Race

METHOD = "the idle time that the two ends of any plan need"
_LARGE = 5  # pieces of a type, on average; with fewer, an endless supply is too far from the truth
_WIDTHS = (3, 12)


def has_large_lots(race: Race) -> bool:
    """Whether the ends of a plan are a small part of it."""
    line = race.line
    return sum(line.counts) >= _LARGE * len(line.counts) and line.machines <= 12


def open_both_ends(race: Race) -> Strategy:
    """Bisect for that target. Then look for plans that meet it, and ever looser ones."""
    line = race.line
    passage = max(map(sum, line.times))
    busy = [i for i, load in enumerate(line.loads) if load + 2 * passage >= line.bound]
    loads = [line.loads[i] for i in busy]
    head = End(line.times, busy)
    tail = End([row[::-1] for row in line.times], [line.machines - 1 - i for i in busy])
    low, high, bold = line.bound, int(race.upper), False
    found: list[tuple[int, Opening, Opening]] = []
    try:
        while low < high:
            target = high - 1 if bold else min((low + high) // 2, 2 * low - line.bound + passage)
            allowances = tuple(target - load for load in loads)
            answer = yield from head.search(allowances, tail)
            if isinstance(answer, int):
                low = target + 1
                if answer <= sum(line.counts):
                    race.prove(low, METHOD)
            else:
                closing = tail.known(tuple(map(sub, allowances, answer.idle)))
                assert closing is not None
                high = max(map(add, loads, map(add, answer.idle, closing.idle)))
                found.append((high, answer, closing))
            bold = not bold and bool(found)
    except TooHard:
        pass
    if not found:
        return
    least, opening, closing = found[-1]
    reserves = (_spread(line, head, opening), _spread(line, tail, closing))
    extra = 0
    while (target := max(least, int(race.lower)) + extra) < race.upper:
        if word := (yield from _plan(Growth(line, target, reserves), opening, closing)):
            race.offer(word)
        extra = 2 * extra + 1 + passage // 50


def _spread(line: Line, end: End, opening: Opening) -> Vector:
    idle = dict(zip(end.busy, opening.idle))
    return tuple(idle.get(i, 0) for i in range(line.machines))


def _plan(growth: Growth, *openings: Opening) -> Generator[int, None, Word | None]:
    """Start from nothing, which gives the fewest runs, or else from the openings."""
    for width in _WIDTHS:
        for loops in (0, 1, 30):
            ends = [
                words.tidy([*((j, 1) for j in first), (tuple((j, 1) for j in loop), loops)])
                for first, loop, _ in openings
                if loops
            ]
            if (draft := growth.start(*ends)) and (word := (yield from growth.plan(draft, width))):
                return word
    return None
