"""The table of methods: every rule, bound and search, with the features that it allows for.

A line with any other feature never reaches it. An entry is tested by being listed here.
"""

from __future__ import annotations

from collections.abc import Callable

from discrete.model.features import Feature
from discrete.rules.johnson import dominating_machine
from discrete.search.branch_and_bound.search import branch_and_bound
from discrete.search.exact_rules import by_jackson, by_johnson
from discrete.search.insertion import insert_lots
from discrete.search.lot_streaming.cycles import repeated_cycles
from discrete.search.lot_streaming.enumeration import enumerate_orders
from discrete.search.lot_streaming.local_search import improve_orders
from discrete.search.lot_streaming.longest_run import longest_run_bound
from discrete.search.race import Method, Race
from discrete.search.relaxations import free_changeovers
from discrete.search.three_machines.search import three_machines

LAGS, ROUTES, SETUPS = Feature.LAGS, Feature.ROUTES, Feature.SETUPS
RUN_LIMIT = Feature.RUN_LIMIT
RUNS = RUN_LIMIT | Feature.EXACT_RUNS


def _machines(count: int) -> Callable[[Race], bool]:
    return lambda race: race.line.machines == count


def _with(features: Feature) -> Callable[[Race], bool]:
    return lambda race: bool(race.features & features)


def _no_choice(race: Race) -> bool:
    return len(race.line.counts) < 2 or race.line.machines == 1


def _middle_dominated(race: Race) -> bool:
    return race.line.machines == 3 and dominating_machine(race.line) is not None


def _splittable(race: Race) -> bool:
    return max(race.line.counts) > 1


def _splits_cost(race: Race) -> bool:
    return bool(race.min_runs or (_splittable(race) and race.features & (SETUPS | RUN_LIMIT)))


# fmt: off
METHODS = (
    # Exact on their own.
    Method("Johnson's rule", by_johnson, LAGS | RUN_LIMIT, _machines(2), first=True),
    Method("Jackson's rule", by_jackson, ROUTES | RUN_LIMIT, _with(ROUTES), first=True),
    Method("one type or machine", by_johnson, SETUPS | RUN_LIMIT, _no_choice, first=True),
    Method("dominated middle", by_johnson, RUN_LIMIT, _middle_dominated, first=True),
    Method("three machines", three_machines, Feature.NONE, _machines(3), first=True),
    # Bounds.
    Method("free changeovers", free_changeovers, SETUPS | RUNS, _with(SETUPS | RUN_LIMIT)),
    Method("longest run", longest_run_bound, SETUPS | RUNS, pays=_splits_cost),
    # Plans.
    Method("insertion", insert_lots, SETUPS | RUN_LIMIT),
    Method("repeated cycles", repeated_cycles, SETUPS | RUNS, pays=_splittable),
    Method("local search", improve_orders, SETUPS | RUNS, pays=_splittable),
    # Complete searches.
    Method("branch and bound", branch_and_bound, SETUPS | RUN_LIMIT),
    Method("orders of runs", enumerate_orders, SETUPS | RUNS, pays=_splits_cost),
)
# fmt: on
