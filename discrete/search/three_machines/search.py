"""The least makespan on three machines, as a series of yes-or-no questions about a target."""

from __future__ import annotations

from collections.abc import Generator
from typing import Literal, TypeAlias

from discrete.budget import Strategy
from discrete.model import words
from discrete.model.words import Word
from discrete.search.race import Race
from discrete.search.three_machines.completions import finish
from discrete.search.three_machines.escape import escape
from discrete.search.three_machines.johnson_bounds import JohnsonBound, neutral_weights
from discrete.search.three_machines.periodic import periodic
from discrete.search.three_machines.reachability import unreachable
from discrete.search.three_machines.two_ended import two_ended
from discrete.search.three_machines.walk import End, start

Answer: TypeAlias = Generator[int, None, Word | Literal["unknown"] | None]
"""A search that ends with a word that fits, ``None`` for "no order fits", or ``"unknown"``."""

WEIGHTS_TRIED = 40
WEIGHTS_KEPT = 3  # weightings kept beside the classical three; each slows every node
_WEIGHT_BITS = 60  # any weights give a true bound, and longer ones only slow every node
_CHEAP = 25_000  # a question answered with less work than this costs nothing worth saving
_SLIVER = 1000  # a gap this many times shorter than a piece holds few makespans
_BY_PIECES = "a search from both ends of the plan"
_BY_STATES = "a search of the leads that machines can reach"


def three_machines(race: Race) -> Strategy:
    """Close the gap between the race's bounds."""
    line = race.line
    head = End.head_of(line)
    for johnson in head.bounds:
        race.prove(_bound(race, johnson), "Johnson's bound on a pair of machines")
    for johnson in head.bounds:
        race.offer(line.lots(johnson.order))
        yield 5 * len(line.counts)
    scored = []
    for weights in neutral_weights(head.times)[:WEIGHTS_TRIED]:
        scored.append((_bound(race, JohnsonBound(head.times, *weights)), weights))
        yield 2 * len(line.counts)
    for bound, weights in sorted(scored, reverse=True)[:WEIGHTS_KEPT]:
        race.prove(bound, "Johnson's bound on a weighted sum of the machines' leads")
        surplus = max(0, max(weights).bit_length() - _WEIGHT_BITS)
        head.add_bound(*(weight >> surplus for weight in weights))
    yield from _Inquiry(race, head).run()


def _bound(race: Race, johnson: JohnsonBound) -> int:
    line = race.line
    return line.bound - johnson.spare(start(line, line.bound), line.counts) // johnson.rate


class _Inquiry:
    """Chooses the targets, and races the searches on each."""

    def __init__(self, race: Race, head: End) -> None:
        self.race, self.head = race, head
        self.favourite, self.lead = 0, 0  # the search that last said no, and the work it took

    def run(self) -> Strategy:
        """Try the lower bound, then gallop and bisect, with more effort in each round.

        A costly "no" is followed by the target just under the best plan: if that plan is optimal,
        as it often is, one more refutation does the work of all the rest. So is any "no" once the
        gap is a sliver of one piece's time, since ticks may be too fine to bisect.
        """
        race = self.race
        effort = 50_000 + 200 * len(race.line.counts)
        low, stride, bold = int(race.lower), 0, False
        piece = max(map(max, race.line.times))
        asked, question = -1, iter(list[int]())
        while not race.settled:
            lower, upper = int(race.lower), int(race.upper)
            low = max(low, lower)  # lower targets are ruled out, or too hard for now
            if low >= upper:
                low, effort = lower, 3 * effort
            target = upper - 1 if bold else min((low + upper - 1) // 2, low + stride)
            if target != asked:
                asked, question = target, self._question(target)
            spent = 0
            while spent < effort * (1 + bold) and (work := next(question, None)) is not None:
                spent += work + 1
                yield work
            yield 0
            narrow = _SLIVER * (race.upper - target) < piece
            bold = not bold and target < race.upper and (spent > _CHEAP or narrow)
            if target < race.upper:
                low, stride = target + 1, 2 * stride + 1 + piece // 8

    def _question(self, target: int) -> Strategy:
        """Find a plan that meets ``target``, or prove that there is none."""
        race, head = self.race, self.head
        counts = race.line.counts
        state = start(race.line, target)
        word, tried = finish(head, state, counts)
        if word is not None:
            race.offer(word)
            return
        yield tried
        tail, mirror = head.other, head.mirrored(state, counts)
        searches: list[tuple[Answer, str, bool, int]] = [  # search, method, backwards, delay
            (two_ended(head, state, counts), _BY_PIECES, False, 0),
            (unreachable(head, state, counts), _BY_STATES, False, 600),
            (escape(head, state, counts), "", False, 1000),
            (two_ended(head, state, counts, both=False), _BY_PIECES, False, 2000),
            (two_ended(tail, mirror, counts, both=False), _BY_PIECES, True, 2000),
            (periodic(head, state, counts), _BY_STATES, False, 1500 * len(counts)),
            (periodic(tail, mirror, counts), _BY_STATES, True, 1500 * len(counts)),
        ]

        def follow(number: int) -> Strategy:
            answer, method, backwards, delay = searches[number]
            spent, share = 0, 3 if number == self.favourite and self.lead > 1000 else 1
            yield 0 if share > 1 else delay
            while True:
                try:
                    work = next(answer)
                except StopIteration as stop:
                    if stop.value is None:
                        self.favourite, self.lead = number, spent
                        race.prove(target + 1, method)
                    elif stop.value != "unknown":
                        race.offer(words.backwards(stop.value) if backwards else stop.value)
                    return
                spent += work
                yield work // share

        for work in race.together(map(follow, range(len(searches)))):
            if not race.lower <= target < race.upper:
                return
            yield work
