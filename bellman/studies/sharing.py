"""What the search for φ and the search for a plan can take from each other."""

from __future__ import annotations

import math
from dataclasses import replace

from bellman.continuous import Fluid, integral, round_phi
from bellman.continuous.lengths import lengths_for
from bellman.continuous.milp import NumericalFluid
from bellman.continuous.race import ROOM, fluid_line
from bellman.continuous.result import MOST_RUNS, steps_of
from discrete import Evaluation, Feature, Plan, Result, Shop, evaluate
from discrete.quantities import Number, ratio

BY_PHI = "the continuous model"

_MOST_RESIZED = 40  # runs whose lengths are quickly found afresh


def share_orders(fluid: Fluid, exact: Result) -> tuple[Fluid, Result, Evaluation | None]:
    """φ no worse than the exact plan taken as a fluid, and that plan no worse than rounded φ.

    The plan's bound is raised to φ's, where that holds. If φ has changed, its rounding comes third.
    """
    better, rounded = _seeded(fluid, exact), None
    if better is not fluid:
        rounded = evaluate(fluid.shop, round_phi(fluid.shop, better.phi))
        if rounded.makespan < exact.makespan and allows(exact, rounded.runs):
            exact = replace(exact, plan=rounded.plan, makespan=rounded.makespan)
    if (bound := bound_on_plans(better, exact.max_runs)) > exact.lower_bound:
        exact = replace(exact, lower_bound=bound, method=BY_PHI)
    return better, exact, rounded


def allows(result: Result, runs: int) -> bool:
    """Whether a plan of so many runs is an answer to the same question."""
    return (result.min_runs or 0) <= runs <= (result.max_runs or runs)


def covers(wider: int | None, max_runs: int | None) -> bool:
    """Whether the run limit ``wider`` allows all that ``max_runs`` does."""
    return wider is None or (max_runs is not None and max_runs <= wider)


def bound_on_phi(fluid: Fluid, max_runs: int | None) -> Number:
    """What ``fluid`` proves about every φ of at most ``max_runs`` runs."""
    if not covers(fluid.max_runs, max_runs):
        return fluid.bound
    proved = fluid.best_within_limit and not isinstance(fluid, NumericalFluid)
    return fluid.makespan if proved else fluid.lower_bound


def bound_on_plans(fluid: Fluid, max_runs: int | None) -> Number:
    """The same for plans, which are no faster than their fluid.

    The transportation model closes its cycles, which a plan need not do, so it bounds no plan.
    """
    if Feature.NO_WAIT in fluid.shop.features:
        return fluid.bound
    return whole_ticks(fluid.shop, bound_on_phi(fluid, max_runs))


def whole_ticks(shop: Shop, bound: Number) -> Number:
    """``bound``, rounded up to the next makespan that a plan can have."""
    return shop.line.time(math.ceil(ratio(bound, shop.line.tick)))


def _seeded(fluid: Fluid, exact: Result) -> Fluid:
    """The plan's order of runs as φ, if that is better. The solver's φ stays its own."""
    shop, plan = fluid.shop, exact.plan
    if fluid.best_within_limit or isinstance(fluid, NumericalFluid) or shop.features & ROOM:
        return fluid
    if not isinstance(plan, Plan) or plan.runs > min(fluid.max_runs or MOST_RUNS, MOST_RUNS):
        return fluid
    phis, line = [steps_of(plan)], fluid_line(shop)
    if integral(shop, phis[0]).makespan >= fluid.makespan:
        return fluid
    if len(line.counts) < plan.runs <= _MOST_RESIZED:
        order = [line.index[name] for name, _ in phis[0].runs]
        phis.insert(0, lengths_for(line, order, propose=False))
    value, phi = min(
        ((integral(shop, phi), phi) for phi in phis), key=lambda pair: pair[0].makespan
    )
    proved = value.makespan == fluid.lower_bound
    return replace(
        fluid, phi=phi, makespan=value.makespan, idle=value.idle, best_within_limit=proved
    )
