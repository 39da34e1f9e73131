"""One shop, end to end: Bellman's φ, φ in whole pieces, and the exact check."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from bellman.continuous import round_phi
from bellman.continuous.minimax import minimize_within
from bellman.studies.sharing import share_orders
from bellman.studies.solution import Solution
from discrete import Shop, baseline, evaluate
from discrete.budget import Budget
from discrete.model import ALL_SCHEDULES
from discrete.rules import rule_names
from discrete.search import (
    MAX_PASSING_PIECES,
    check_supported,
    few_runs,
    improve_by_passing,
    optimize_within,
)

_FOR_PHI, _FOR_PLAN = 0.3, 0.93  # shares of the time that is left; the plan matters most
_SIDE_EFFORT = 100_000  # for fewer runs, and for each answer that is offered beside the main one


def solve(
    shop: Shop,
    max_runs: int | None = None,
    time_limit: float | None = 10,
    *,
    compare: str | Iterable[str] = (),
) -> Solution:
    """What to run, how long it takes, and how close Bellman's model came.

    ``max_runs`` limits both φ and the exact plan, and ``time_limit`` covers both. ``compare``
    names rules of :func:`discrete.baseline` to set beside them.

    >>> solution = solve(Shop.from_times([[2, 1], [9, 7]], counts=[100, 100]))
    >>> solution.continuous.makespan, solution.exact.makespan, solution.rounded.makespan
    (1100, 1101, 1107)
    """
    budget, line = Budget(time_limit), check_supported(shop)
    line.run_limit(max_runs)
    rules = ("listed", *rule_names(shop, compare))
    baselines = {rule: evaluate(shop, baseline(shop, rule)) for rule in rules}
    continuous = minimize_within(shop, max_runs, budget.share(_FOR_PHI))
    rounded = evaluate(shop, round_phi(shop, continuous.phi))
    hints = [made.plan for made in (rounded, *baselines.values())]
    exact = optimize_within(shop, max_runs, budget.share(_FOR_PLAN), hints, polish=_SIDE_EFFORT)
    continuous, exact, changed = share_orders(continuous, exact)
    solution = Solution(shop, continuous, changed or rounded, exact, baselines)
    if max_runs is not None or line.features:
        return solution
    if exact.runs > (few := few_runs(len(line.counts))):
        found = optimize_within(shop, few, budget.capped(_SIDE_EFFORT), hints)
        solution = replace(solution, few_runs=found)
    if exact.scope != ALL_SCHEDULES and sum(line.counts) <= MAX_PASSING_PIECES:
        found = improve_by_passing(shop, exact, budget.capped(20 * _SIDE_EFFORT))
        solution = replace(solution, any_order=found)
    return solution
