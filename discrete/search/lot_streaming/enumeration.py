"""The proof for a limited number of runs: every order of runs, each with its best lengths.

Orders are taken level by level: one run for each type, then one run more, and so on. They grow
from both ends, and the runs still to be placed are relaxed into one gap.

After each level, a plan that beats the best either has an order whose lengths are still undecided,
or has more runs and pays their setups. The least of those bounds is proved. With a matrix, a run
whose predecessor is not known pays its cheapest entry, so no triangle inequality is needed.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator
from operator import ne
from typing import NamedTuple

from discrete.budget import Strategy
from discrete.model.features import Feature
from discrete.model.line import Line
from discrete.search.lot_streaming.program import MOST_EXTRA_RUNS, Program, gap_stage, run_stages
from discrete.search.lot_streaming.simplex import Simplex
from discrete.search.lot_streaming.whole_lengths import WholeLengths
from discrete.search.race import Race

METHOD = "an exact search over the orders of runs"
_MOST_UNDECIDED = 200  # orders whose whole lengths are still open; each holds its simplexes


class _Node(NamedTuple):
    front: tuple[int, ...]
    back: tuple[int, ...]
    pending: tuple[int, ...]  # the types with pieces in the gap
    extra: int  # the runs in the gap, beyond one for each of them


class Shape(NamedTuple):
    """The orders to try: types whose single runs open or close each, and allowed neighbours."""

    front: tuple[int, ...] = ()
    back: tuple[int, ...] = ()
    may_follow: Callable[[int, int], bool] = ne


def _children(shape: Shape, node: _Node) -> Iterator[_Node]:
    front, back, pending, extra = node
    at_front = len(front) - len(shape.front) <= len(back) - len(shape.back)
    for j in pending:
        rest = tuple(other for other in pending if other != j)
        after_front = not front or shape.may_follow(front[-1], j)
        before_back = not back or shape.may_follow(j, back[0])
        if not (after_front if at_front else before_back):
            continue
        ends = ((*front, j), back) if at_front else (front, (j, *back))
        if len(rest) > 1 or (not extra and (rest or (after_front and before_back))):
            yield _Node(*ends, rest, extra)
        if extra and rest:
            yield _Node(*ends, pending, extra - 1)


def _program(race: Race, cheapest: Line, node: _Node) -> Program:
    """A run whose predecessor is not known yet pays its setup on the ``cheapest`` line."""
    line, whole = race.line, race.whole
    if not node.pending:
        return Program.of_order(line, node.front + node.back, whole)
    gap = gap_stage(cheapest, node.pending, node.extra, whole)
    back = run_stages(line, node.back, whole)
    back[:1] = run_stages(cheapest, node.back[:1], whole)
    return Program(line, [*run_stages(line, node.front, whole), gap, *back], whole)


def enumerate_orders(race: Race, shape: Shape | None = None) -> Strategy:
    """Rule out level after level, up to the run limit or until the setups alone cost too much."""
    line, shape = race.line, shape or Shape()
    pending = tuple(j for j in line.types if j not in shape.front + shape.back)
    types, cheapest = len(line.counts), line.without(Feature.MATRIX)
    most = race.max_runs or (sum(line.counts) if race.whole else None)
    undecided: list[WholeLengths] = []
    beyond = race.lower  # a bound on the levels still to come

    def conclude() -> None:
        bounds = [bound for lengths in undecided if (bound := lengths.bound) is not None]
        race.prove(min(race.upper, beyond, *bounds), METHOD)

    fewest = max(0, race.min_runs - types)
    if fewest:
        beyond = yield from _setups_bound(race, cheapest, fewest)
        conclude()
    for extra in range(fewest, MOST_EXTRA_RUNS + 1):
        if pending or not extra:
            root = _Node(shape.front, shape.back, pending, extra)
            yield from _level(race, cheapest, shape, root, undecided)
        if types + extra == most:
            beyond = race.upper
        else:
            beyond = yield from _setups_bound(race, cheapest, extra + 1)
        conclude()
        if beyond >= race.upper:
            break
    while undecided:
        for lengths in undecided:
            yield from lengths.search(race, 200)
        conclude()
        yield 10 * len(undecided)
        if all(lengths.stalled for lengths in undecided):
            return


def _setups_bound(race: Race, line: Line, extra: int) -> Generator[int, None, int]:
    """A bound on every order with ``extra`` or more runs beyond one a type."""
    gap = Program(line, [gap_stage(line, line.types, extra, race.whole)], race.whole)
    yield from gap.solving(simplex := gap.start())
    return simplex.point[0] // simplex.scale


def _level(
    race: Race, cheapest: Line, shape: Shape, root: _Node, undecided: list[WholeLengths]
) -> Strategy:
    floor = race.line.bound
    stack: list[tuple[_Node, Program | None, Simplex | None]] = [(root, None, None)]
    while stack:
        node, program, simplex = stack.pop()
        if program is None or simplex is None:
            program = _program(race, cheapest, node)
            if not (yield from program.solving(simplex := program.start(floor), race.upper)):
                continue
        if program.exceeds(simplex, race.upper):
            continue
        if node.pending:
            alive = []
            for child in _children(shape, node):
                relaxed = _program(race, cheapest, child)
                if (yield from relaxed.solving(start := relaxed.start(floor), race.upper)):
                    alive.append((child, relaxed, start))
                yield 20 + len(node.pending)
            stack += sorted(alive, key=lambda entry: -(entry[2].point[0] // entry[2].scale))
        else:
            lengths = WholeLengths(program, simplex)
            yield from lengths.search(race, 60)
            undecided += [lengths] * bool(lengths.open)
            if len(undecided) > _MOST_UNDECIDED:  # keep the lowest bound, and free the memory
                undecided[:] = [WholeLengths.abandoned(undecided)]
