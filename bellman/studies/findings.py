"""All that the searches have found and proved, so that answers agree and none is sought twice."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field, replace

from bellman.continuous import Fluid, Regime, StepFunction, constant_mix, round_phi
from bellman.continuous.minimax import minimize_within
from bellman.continuous.race import ROOM
from bellman.continuous.regimes import criterion
from bellman.studies import sharing
from bellman.studies.simple_plans import makespan_within
from discrete import Orders, Plan, Result, Shop, evaluate
from discrete.budget import Budget
from discrete.quantities import Number
from discrete.search import optimize_within

_FEW_TYPES = 6
"""Up to here φ is often proved at once, so it has a quick try first, which helps the plan."""
_MANY_TYPES = 12
"""Past here φ is hardly ever proved, and the plan's own order is as good as a search finds."""
_QUICK = 60_000  # the work, in rough microseconds, for that try; and for φ with many types
_WITH_MATRIX = 1_500_000
"""Cheap changeovers make ever more runs worth trying, so a search with no limit may never end."""


@dataclass
class _Known:
    """One shop's answers by their run limit, and for plans by whether it must be met exactly."""

    phis: dict[int | None, Fluid] = field(default_factory=dict)
    unfinished: set[int | None] = field(default_factory=set)
    results: dict[tuple[int | None, bool], Result] = field(default_factory=dict)
    plans: list[tuple[Number, int, Plan]] = field(default_factory=list)  # with makespan and runs
    bounds: dict[int | None, tuple[Number, str]] = field(default_factory=dict)  # from other shops

    def best_plan(self, max_runs: int | None, exactly: bool = False) -> tuple[Number, Plan] | None:
        """The shortest within the run limit; of equals, the first with the fewest runs."""
        least = (max_runs or 0) * exactly
        fitting = (entry for entry in self.plans if least <= entry[1] <= (max_runs or entry[1]))
        best = min(fitting, key=lambda entry: entry[:2], default=None)
        return best and (best[0], best[2])

    def best_bound(self, max_runs: int | None) -> tuple[Number, str]:
        """What holds for plans within the run limit, and why."""
        bounds = [
            (found.lower_bound, found.method)
            for (limit, exactly), found in self.results.items()
            if not exactly and sharing.covers(limit, max_runs)
        ]
        bounds += [
            (sharing.bound_on_plans(f, max_runs), sharing.BY_PHI) for f in self.phis.values()
        ]
        bounds += [bound for limit, bound in self.bounds.items() if sharing.covers(limit, max_runs)]
        return max(bounds, key=lambda bound: bound[0], default=(0, ""))

    def best_phi(self, max_runs: int | None) -> Fluid | None:
        """The best within the run limit."""
        fitting = (f for f in self.phis.values() if f.runs <= (max_runs or f.runs))
        return min(fitting, key=lambda fluid: fluid.makespan, default=None)

    def phi_bound(self, max_runs: int | None) -> Number:
        """What holds for every φ within the run limit."""
        return max((sharing.bound_on_phi(f, max_runs) for f in self.phis.values()), default=0)


class Findings:
    """The best φ, the best plan and the proved bounds, for each shop and run limit.

    A question is searched the first time that it is asked. Its answer then takes in all that any
    other question has shown: a plan or φ serves every limit that it keeps, and a bound holds for
    every tighter limit. Asking again costs nothing, and gives the answer as it stands by then.

    Pass one as ``findings`` to ``solve``, ``study`` and ``frontier``. Its methods are internal.
    """

    def __init__(self) -> None:
        self._shops: dict[Shop, _Known] = defaultdict(_Known)

    def phi(self, shop: Shop, max_runs: int | None, budget: Budget, quick: bool = False) -> Fluid:
        """The best φ. After a ``quick`` try that proves nothing, the next call searches again."""
        known = self._shops[shop]
        if max_runs not in known.phis or (max_runs in known.unfinished and not quick):
            known.unfinished.discard(max_runs)
            best = known.best_phi(max_runs)
            if best and max_runs and best.makespan <= known.phi_bound(max_runs):
                known.phis[max_runs] = replace(best, max_runs=max_runs)
            else:
                plan = known.best_plan(max_runs)
                starts = (best and best.phi, plan and plan[1])
                hints = [start for start in starts if isinstance(start, StepFunction | Plan)]
                part = budget.capped(_QUICK) if quick else budget
                self._keep(found := minimize_within(shop, max_runs, part, hints), max_runs)
                if quick and not found.best_within_limit:
                    known.unfinished.add(max_runs)
        fluid = known.phis[max_runs]
        best, bound = known.best_phi(fluid.max_runs), known.phi_bound(fluid.max_runs)
        if best and best.makespan < fluid.makespan:
            fluid = replace(fluid, phi=best.phi, makespan=best.makespan, idle=best.idle)
        if fluid.max_runs == max_runs:  # otherwise the limit is of the search's own choosing
            fluid = replace(fluid, lower_bound=max(bound, fluid.lower_bound))
        return replace(fluid, best_within_limit=fluid.makespan <= bound)

    def plan(
        self,
        shop: Shop,
        max_runs: int | None,
        budget: Budget,
        *,
        exactly: bool = False,
        polish: int = 0,
    ) -> Result:
        """The best plan, as :func:`discrete.search.optimize_within` gives it."""
        known, question = self._shops[shop], (max_runs, exactly)
        bound, reason = known.best_bound(max_runs)
        if question not in known.results:
            best = known.best_plan(*question)
            starts = [best[1]] if best else []
            settled = best and best[0] <= bound and not polish
            part = budget.capped(0) if settled else budget
            found = known.results[question] = optimize_within(
                shop, max_runs, part, starts, exactly=exactly, polish=polish, enough=bound
            )
            self.offer(shop, found.plan, found.makespan)
            unproved = found.makespan > max(bound, found.lower_bound)
            if unproved and not max_runs and shop.line.buffers:  # an even mix needs little room
                self.consider(shop, constant_mix(shop), budget.share(1 / 10))
        found, best = known.results[question], known.best_plan(*question)
        if best and (best[0], best[1].runs) < (found.makespan, found.runs):
            found = replace(found, plan=best[1], makespan=best[0])
        if bound > found.lower_bound:
            found = replace(found, lower_bound=bound, method=reason)
        return found

    def both(
        self,
        shop: Shop,
        phi_runs: int | None,
        plan_runs: int | None,
        budget: Budget,
        for_phi: float,
        *,
        exactly: bool = False,
        polish: int = 0,
    ) -> tuple[Fluid, Result]:
        """φ and the plan, each within its run limit and helped by the other.

        The share ``for_phi`` of the time is kept from the search for the plan. φ starts from the
        plan, and gets more if the plan is proved early.
        """
        types, for_plan = len(shop.line.counts), budget.share(1 - for_phi)
        if types <= _FEW_TYPES and not shop.features & ROOM:
            open_ended = bool(phi_runs or shop.has_setups)  # otherwise its work is limited anyway
            self.phi(shop, phi_runs, for_plan.share(for_phi), quick=open_ended)
        self.plan(shop, plan_runs, for_plan, exactly=exactly, polish=polish)
        rest = budget.share(1 / 3 if for_plan.seconds_left else 3 / 4)
        if types > _MANY_TYPES:
            rest = rest.capped(_QUICK)
        elif shop.line.matrix and not phi_runs:
            rest = rest.capped(_WITH_MATRIX)
        fluid = self.phi(shop, phi_runs, rest)
        exact = self.plan(shop, plan_runs, budget, exactly=exactly)
        better, _, changed = sharing.share_orders(fluid, exact)
        if changed:
            self._keep(better, phi_runs)
        return self.phi(shop, phi_runs, budget), self.plan(shop, plan_runs, budget, exactly=exactly)

    def regime(self, shop: Shop, budget: Budget) -> Regime | None:
        """The regime with free changeovers; ``None`` where room is limited. Ctrl-C is passed on."""
        if shop.features & ROOM:
            return None
        if (found := criterion(shop)).proved:
            return found
        free = shop.without_setups()
        attained = any(fluid.attained for fluid in self._shops[free].phis.values())
        attained = attained or self.phi(free, None, budget).attained
        budget.pass_on_ctrl_c()
        return criterion(shop, attained)

    def offer(self, shop: Shop, plan: Plan | Orders, makespan: Number) -> None:
        """Take note of a plan that has been evaluated."""
        if isinstance(plan, Plan) and not shop.has_routes:
            self._shops[shop].plans.append((makespan, plan.runs, plan))

    def consider(self, shop: Shop, plan: Plan | Orders, budget: Budget) -> None:
        """Take note of a plan, if it can be evaluated in time."""
        if (makespan := makespan_within(shop, plan, budget)) is not None:
            self.offer(shop, plan, makespan)

    def prove(self, shop: Shop, max_runs: int | None, bound: Number, reason: str) -> None:
        """Take note that no plan of at most ``max_runs`` runs is shorter than ``bound``."""
        bounds = self._shops[shop].bounds
        if max_runs not in bounds or bound > bounds[max_runs][0]:
            bounds[max_runs] = bound, reason

    def _keep(self, fluid: Fluid, max_runs: int | None) -> None:
        phis = self._shops[fluid.shop].phis
        bound = max(fluid.lower_bound, phis.get(max_runs, fluid).lower_bound)
        phis[max_runs] = replace(fluid, lower_bound=bound)
        rounded = evaluate(fluid.shop, round_phi(fluid.shop, fluid.phi))
        self.offer(fluid.shop, rounded.plan, rounded.makespan)
