"""The proof for a limited number of runs: every order of runs, each with its best lengths.

Orders are taken level by level: one run for each type, then one run more, and so on. They grow
from both ends, and the runs still to be placed are relaxed into one gap.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from typing import NamedTuple

from discrete.search.lot_streaming.program import MOST_EXTRA_RUNS, Program, gap_stage, run_stage
from discrete.search.lot_streaming.simplex import Simplex
from discrete.search.lot_streaming.whole_lengths import WholeLengths
from discrete.search.race import Race, Strategy

METHOD = "an exact search over the orders of runs"
_MOST_UNDECIDED = 200


class _Node(NamedTuple):
    front: tuple[int, ...]
    back: tuple[int, ...]
    pending: tuple[int, ...]  # the types with pieces in the gap
    extra: int  # the runs in the gap, beyond one for each of them


class _Shape:
    """Which orders need to be tried.

    All of them, except in the continuous model on three machines without setups. There a type with
    a ≤ b ≤ c drains no buffer, so one run at the very start serves it best; a ≥ b ≥ c goes last.
    Neighbours that both have b largest give the same paths in either order. Neighbours that both
    have b smallest form a two-machine shop on a and c, so one with a ≤ c can go before one with
    a > c, and the order is otherwise immaterial. None of these moves adds a run.
    """

    def __init__(self, race: Race) -> None:
        line = race.line
        self.root = _Node((), (), tuple(line.types), 0)
        self.ranks: dict[int, tuple[bool, bool, int]] = {}
        if race.whole or line.machines != 3 or line.has_setups:
            return
        rows = list(enumerate(line.times))
        self.ranks = {j: (b > a, a > c, j) for j, (a, b, c) in rows if (b - a) * (c - b) < 0}
        front = tuple(j for j, (a, b, c) in rows if j not in self.ranks and a <= c)
        back = tuple(j for j, (a, b, c) in rows if j not in self.ranks and a > c)
        self.root = _Node(front, back, tuple(self.ranks), 0)

    def may_follow(self, earlier: int, later: int) -> bool:
        if earlier in self.ranks and later in self.ranks:
            one, other = self.ranks[earlier], self.ranks[later]
            return one[0] != other[0] or one < other
        return earlier != later

    def children(self, node: _Node) -> Iterator[_Node]:
        front, back, pending, extra = node
        at_front = len(front) - len(self.root.front) <= len(back) - len(self.root.back)
        for j in pending:
            rest = tuple(other for other in pending if other != j)
            after_front = not front or self.may_follow(front[-1], j)
            before_back = not back or self.may_follow(j, back[0])
            if not (after_front if at_front else before_back):
                continue
            ends = ((*front, j), back) if at_front else (front, (j, *back))
            if len(rest) > 1 or (not extra and (rest or (after_front and before_back))):
                yield _Node(*ends, rest, extra)
            if extra and rest:
                yield _Node(*ends, pending, extra - 1)


def _program(race: Race, node: _Node) -> Program:
    line, whole = race.line, race.whole
    gap = [gap_stage(line, node.pending, node.extra, whole)] if node.pending else []
    front, back = ([run_stage(line, j, whole) for j in end] for end in (node.front, node.back))
    return Program(line, front + gap + back, whole)


def enumerate_orders(race: Race) -> Strategy:
    """Rule out level after level, up to the run limit or until the setups alone cost too much."""
    line, shape = race.line, _Shape(race)
    types = len(line.counts)
    most = min(sum(line.counts) if race.whole else math.inf, race.max_runs or math.inf)
    undecided: list[WholeLengths] = []
    beyond = race.lower  # a bound on the levels still to come

    def conclude() -> None:
        bounds = [bound for lattice in undecided if (bound := lattice.bound) is not None]
        race.prove(min(race.upper, beyond, *bounds), METHOD)

    fewest = max(0, race.min_runs - types)
    if fewest:
        beyond = yield from _setups_bound(race, fewest)
        conclude()
    for extra in range(fewest, MOST_EXTRA_RUNS + 1):
        if shape.root.pending or not extra:
            yield from _level(race, shape, shape.root._replace(extra=extra), undecided)
        if types + extra >= most:
            beyond = race.upper
        else:
            beyond = yield from _setups_bound(race, extra + 1)
        conclude()
        if beyond >= race.upper:
            break
    while undecided:
        for lattice in undecided:
            yield from lattice.search(race, 200)
        conclude()
        yield 10 * len(undecided)
        if all(lattice.stalled for lattice in undecided):
            return


def _setups_bound(race: Race, extra: int) -> Generator[int, None, int]:
    """A bound on every order with ``extra`` or more runs beyond one a type."""
    line = race.line
    gap = Program(line, [gap_stage(line, line.types, extra, race.whole)], race.whole)
    yield from gap.solving(simplex := gap.start())
    return simplex.point[0] // simplex.scale


def _level(race: Race, shape: _Shape, root: _Node, undecided: list[WholeLengths]) -> Strategy:
    floor = race.line.bound
    stack: list[tuple[_Node, Program | None, Simplex | None]] = [(root, None, None)]
    while stack:
        node, program, simplex = stack.pop()
        if program is None or simplex is None:
            program = _program(race, node)
            if not (yield from program.solving(simplex := program.start(floor), race.upper)):
                continue
        if program.exceeds(simplex, race.upper):
            continue
        if node.pending:
            alive = []
            for child in shape.children(node):
                relaxed = _program(race, child)
                if (yield from relaxed.solving(start := relaxed.start(floor), race.upper)):
                    alive.append((child, relaxed, start))
                yield 20 + len(node.pending)
            stack += sorted(alive, key=lambda entry: -(entry[2].point[0] // entry[2].scale))
        elif not race.whole:
            race.offer(program.word(simplex))
            yield 20 * len(program.stages)
        else:
            lattice = WholeLengths(program, simplex)
            yield from lattice.search(race, 60)
            undecided += [lattice] * bool(lattice.open)
            if len(undecided) > _MOST_UNDECIDED:  # keep the lowest bound, and free the memory
                undecided[:] = [WholeLengths.abandoned(undecided)]
