"""The method: raise the bound from mixed paths, round by round."""

from __future__ import annotations

from discrete.budget import Strategy
from discrete.search.limited_room.paths import kinds_of_runs
from discrete.search.limited_room.prices import Network, priced_bound, steps_from
from discrete.search.race import Race

_MOST_TYPES = 150
_MOST_GAINS = 1_500_000
"""The steps between kinds of runs, times the rules. More take too long to be of use."""

_HEAD_START = 100_000  # for the other methods, which may settle it before SciPy has loaded
_WORK_PER_ROW = 50


def worth_mixing_paths(race: Race) -> bool:
    """Whether the line is small enough for the bound to come within seconds."""
    types = len(race.line.counts)
    return 1 < types <= _MOST_TYPES and (types * race.line.machines) ** 2 <= 4 * _MOST_GAINS


def mixed_paths_bound(race: Race) -> Strategy:
    """Bound a line with limited buffers by paths that step back to each run's slowest machine."""
    line = race.line
    yield _HEAD_START
    kinds = []
    for part in line.types:
        kinds += (own := list(kinds_of_runs(line, part)))
        yield len(own) * line.machines**2
    size = len(kinds) * len(kinds[0].crossings)
    if len(kinds) * size > _MOST_GAINS:
        return
    steps = []
    for kind in kinds:
        steps.append(steps_from(line, kinds, kind))
        yield 2 * size

    from discrete.search.limited_room.program import Program

    network = Network(line, kinds, steps)
    program = Program(network, race.max_runs)
    yield len(kinds) * size
    while not program.complete and (prices := program.improve(race.budget.seconds_left)):
        race.prove(priced_bound(network, prices, race.max_runs), "paths through the buffers")
        yield _WORK_PER_ROW * program.rows + len(kinds) ** 2
