"""The best lengths for a given order of runs: HiGHS proposes, exact arithmetic decides.

The linear program has a start and a finish for each run on each machine. Its dual solution is a
unit of flow along the longest paths. Those paths are handed to the exact simplex, which turns them
into exact lengths and goes on from there if the solver's tolerances hid a longer path.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from bellman.continuous.step_function import StepFunction
from discrete import InputError, Shop, UnsupportedError
from discrete.errors import quoted
from discrete.model import Line, require
from discrete.search import Constraint, Program

MAX_EXTRA_RUNS = 80
"""The most runs beyond one a type. Exact lengths for 80 take about a second; for 200, minutes."""
_NOISE = 1e-9


class _Arc(NamedTuple):
    """Event ``head`` is no earlier than ``tail``, plus the ``setup`` or the run's work."""

    tail: int
    head: int
    run: int
    machine: int
    setup: int = 0
    works: bool = False


def best_lengths(shop: Shop, order: Iterable[str]) -> StepFunction:
    """The φ of least makespan among those that make the parts in this ``order`` of runs.

    A run whose best length is 0 is left out.

    >>> shop = Shop.from_times([[4, 5, 1], [4, 1, 5]])
    >>> print(best_lengths(shop, ["P1", "P2", "P1"]))
    P1 for 0.6, P2 for 1, P1 for 0.4
    """
    require(shop)
    if shop.has_routes:
        raise UnsupportedError("with mixed routes there is no single order of runs")
    line = require(shop)
    return lengths_for(line, _types(shop, line, list(order)))


def lengths_for(line: Line, types: Sequence[int], propose: bool = True) -> StepFunction:
    """The same by type index. The answer is the same without HiGHS, which takes time to load."""
    program = Program.of_order(line, types, whole=False)
    paths = list(_proposed_paths(program, types)) if propose and program.free else []
    simplex = program.start()
    for _ in program.solving(simplex, extra=paths):
        pass
    return StepFunction((line.names[j], length) for j, length in program.word(simplex))


def _types(shop: Shop, line: Line, order: list[str]) -> list[int]:
    index, known = line.index, set(shop.names)
    for name in order:
        if name not in known:
            raise InputError(f"the order names {quoted(name)}, which is no part of this shop")
    if missing := index.keys() - order:
        raise InputError(f"the order has no run of {quoted(min(missing, key=index.__getitem__))}")
    types = [j for j, _ in groupby(index[name] for name in order if name in index)]
    if len(types) - len(index) > MAX_EXTRA_RUNS:
        raise InputError(
            f"the order has {len(types):,} runs; the limit is {MAX_EXTRA_RUNS} beyond one a type"
        )
    return types


def _arcs(line: Line, types: Sequence[int]) -> list[_Arc]:
    """Event 0 is time 0; then come a start and a finish for each run on each machine."""
    arcs = []
    for r, j in enumerate(types):
        for i in range(line.machines):
            start = 1 + 2 * (r * line.machines + i)
            free = start + 1 - 2 * line.machines if r else 0
            arcs += [_Arc(free, start, r, i, line.setups[j][i])]
            arcs += [_Arc(start, start + 1, r, i, works=True)]
            if i:
                arcs += [_Arc(start - 2, start, r, i), _Arc(start - 1, start + 1, r, i)]
    return arcs


def _dual_flow(line: Line, types: Sequence[int], arcs: list[_Arc]) -> list[float]:
    """Each arc's dual weight. Lengths are shares of their lots, and times are shares of L."""
    from scipy.optimize import linprog
    from scipy.sparse import dok_array

    events, unit = 1 + 2 * len(types) * line.machines, line.bound or 1
    before = dok_array((len(arcs), events + len(types)))
    for row, arc in enumerate(arcs):
        before[row, arc.tail], before[row, arc.head] = 1, -1
        if arc.works:
            j = types[arc.run]
            before[row, events + arc.run] = line.counts[j] * line.times[j][arc.machine] / unit
    lots = dok_array((len(line.counts), events + len(types)))
    for r, j in enumerate(types):
        lots[j, events + r] = 1
    answer = linprog(
        [float(column == events - 1) for column in range(events + len(types))],
        A_ub=before.tocsr(),
        b_ub=[-arc.setup / unit for arc in arcs],
        A_eq=lots.tocsr(),
        b_eq=[1] * len(line.counts),
        bounds=[(0, 0)] + [(None, None)] * (events - 1) + [(0, None)] * len(types),
        method="highs-ds",
    )
    return [-w for w in answer.ineqlin.marginals] if answer.status == 0 else [0.0] * len(arcs)


def _proposed_paths(program: Program, types: Sequence[int]) -> Iterator[Constraint]:
    """The paths that carry the dual flow. Each is a true constraint, whatever the solver said."""
    arcs = _arcs(program.line, types)
    flow = _dual_flow(program.line, types, arcs)
    into: dict[int, list[int]] = {}
    for number, arc in enumerate(arcs):
        into.setdefault(arc.head, []).append(number)
    while True:
        path, event = [], max(into)
        while event:
            path.append(max(into[event], key=flow.__getitem__))
            event = arcs[path[-1]].tail
        weight = min(flow[number] for number in path)
        if weight < _NOISE:
            return
        for number in path:
            flow[number] -= weight
        machines = [arcs[number].machine for number in reversed(path) if arcs[number].works]
        row, rates = program.path_row(machines)
        work = sum(program.counts[j] * rates[slot] for j, slot in program.last.items())
        yield row, work + sum(arcs[number].setup for number in path)
