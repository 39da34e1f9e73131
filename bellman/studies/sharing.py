"""Where neither search is proved, each may have found an order of runs that helps the other."""

from __future__ import annotations

from dataclasses import replace

from bellman.continuous import Fluid, StepFunction, integral, round_phi
from bellman.continuous.lengths import lengths_for
from bellman.continuous.step_function import indexed_runs
from bellman.continuous.strategies import MOST_RUNS
from discrete import Evaluation, Plan, Result, evaluate
from discrete.model import require

_MOST_RESIZED = 40  # runs whose lengths are quickly found afresh


def share_orders(fluid: Fluid, exact: Result) -> tuple[Fluid, Result, Evaluation | None]:
    """φ no worse than the exact plan taken as a fluid, and that plan no worse than rounded φ.

    If φ has changed, its rounding comes third.
    """
    shop, plan = fluid.shop, exact.plan
    if fluid.best_within_limit or not isinstance(plan, Plan):
        return fluid, exact, None
    if plan.runs > min(fluid.max_runs or MOST_RUNS, MOST_RUNS):
        return fluid, exact, None
    phi = StepFunction((run.part, run.count) for run in plan.expand())
    if integral(shop, phi).makespan >= fluid.makespan:
        return fluid, exact, None
    if plan.runs <= _MOST_RESIZED:
        line = require(shop)
        phi = lengths_for(line, [j for j, _ in indexed_runs(shop, line, phi)], propose=False)
    value, rounded = integral(shop, phi), evaluate(shop, round_phi(shop, phi))
    if rounded.makespan < exact.makespan and rounded.runs >= (exact.min_runs or 0):
        exact = replace(exact, plan=rounded.plan, makespan=rounded.makespan)
    proved = value.makespan == fluid.lower_bound
    better = replace(fluid, phi=phi, makespan=value.makespan, idle=value.idle)
    return replace(better, best_within_limit=proved), exact, rounded
