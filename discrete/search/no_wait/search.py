"""The method for lines with no waiting: two searches for the shortest tour, side by side."""

from __future__ import annotations

from dataclasses import replace

from discrete.budget import Strategy
from discrete.model.line import Line
from discrete.model.words import Word
from discrete.search.no_wait.branching import Best, branch_on_subtours, briefly, flow_of
from discrete.search.no_wait.tours import Cycle, Tours, cycles
from discrete.search.race import Race
from discrete.transportation import Transportation

METHOD = "a search for the shortest tour through the types"
_BEFORE_CUTS = 500_000  # work; the cutting planes need SciPy, which takes as long to load
_CUTS_SHARE = 10  # then they get this many times the work, since they close wide gaps far sooner


def few_enough(race: Race) -> bool:
    """Whether the distances between all types fit in a few hundred megabytes."""
    return len(race.line.counts) <= 1_000


def shortest_tour(race: Race) -> Strategy:
    """Exact with no run limit and no part-full container; with those, a bound and good plans."""
    line = race.line
    if race.max_runs and max(line.counts) > 1:
        best = Best(
            Tours(line, race.budget, whole_lots=True),
            lambda w: race.offer(line.lots(j for j, _ in w)),
        )
        yield from briefly(branch_on_subtours(best))
    tours = Tours(line, race.budget)
    race.offer(line.lots(j for j in tours.nearest_neighbours() if j in line.types))

    def offer(word: Word) -> None:
        race.offer(line.fold(word))

    if tours.part_full:  # each straight after the last full container of its lot
        yield from briefly(branch_on_subtours(Best(tours, offer), tours.part_full))
    best = Best(tours, offer)
    for work in race.together([branch_on_subtours(best), _later_cuts(best)]):
        race.prove(best.lower, METHOD)
        if best.lower >= best.upper:
            break
        yield work
    race.prove(best.lower, METHOD)


def _later_cuts(best: Best) -> Strategy:
    yield _BEFORE_CUTS
    from discrete.search.no_wait.cutting_planes import branch_and_cut

    for work in branch_and_cut(best):
        yield work // _CUTS_SHARE


def least_cycles(line: Line) -> tuple[int, list[Cycle]]:
    """The continuous model of a line with no waiting: cycles that need not be joined.

    Returns their total length in ticks, and each cycle's types and rounds. Part-full containers
    are left out. The optimum differs from that length by no more than a constant.
    """
    counts = [n - (j in line.part_full) for j, n in enumerate(line.counts)]
    tours = Tours(replace(line, counts=(2,) * len(counts), shortfalls=()))
    arcs = [{v: d for v, d in row.items() if v != tours.depot} for row in tours.distances[:-1]]
    problem = Transportation(arcs, counts)
    problem.solve()
    return problem.cost, list(cycles(flow_of(problem)))
