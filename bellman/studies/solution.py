"""One shop, end to end: Bellman's φ, φ in whole pieces, and the exact check."""

from __future__ import annotations

import time
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from bellman.continuous import Fluid, round_phi
from bellman.continuous.minimax import minimize_within
from bellman.studies.sharing import share_orders
from bellman.studies.solution_text import blocks
from discrete import Evaluation, Result, Shop, baseline, evaluate
from discrete.checking.rows import Error
from discrete.model.line import Line
from discrete.model.plan import schedule_json
from discrete.model.result import ALL_SCHEDULES
from discrete.quantities import json_number, seconds
from discrete.rules.baselines import rule_names
from discrete.search import passing
from discrete.search.optimize import check_supported, optimize_within
from discrete.search.race import few_runs
from discrete.tables import Displayed, Table

_SIDE_EFFORT = 100_000  # for fewer runs, and for each answer that is offered beside the main one


@dataclass(frozen=True)
class Solution(Displayed):
    """The three answers: ``continuous`` (φ), ``rounded`` (φ in whole pieces) and ``exact``.

    ``baselines`` holds the lots as listed, and the other rules asked for. ``few_runs`` is an
    alternative where the exact plan has very many runs. ``any_order`` is the best schedule when
    pieces may pass each other, for a handful of pieces on four or more machines.
    """

    shop: Shop
    continuous: Fluid
    rounded: Evaluation
    exact: Result
    baselines: dict[str, Evaluation] = field(default_factory=dict)
    few_runs: Result | None = None
    any_order: Result | None = None

    @cached_property
    def errors(self) -> dict[str, Error]:
        """Of the ``value`` (optimum − bound), the ``model`` (rounded − φ) and the ``plan``."""
        known = (self.exact.lower_bound, self.exact.makespan)
        rounded = self.rounded.makespan
        return {
            "value": Error.of_value(self.shop.bound, *known),
            "model": Error.of_value(self.continuous.makespan, rounded, rounded),
            "plan": Error.of_plan(rounded, *known),
        }

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C cut a search short."""
        found = (self.continuous, self.exact, self.few_runs, self.any_order)
        return any(result and result.interrupted for result in found)

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""
        extras = {"few_runs": self.few_runs, "any_order": self.any_order}
        return {
            "format": 1,
            "shop": self.shop.to_dict(),
            "continuous": self.continuous.to_dict(),
            "rounded": _brief(self.rounded),
            "exact": self.exact.to_dict(),
            "errors": {name: error.to_dict() for name, error in self.errors.items()},
            "baselines": {name: _brief(made) for name, made in self.baselines.items()},
            **{name: result.to_dict() for name, result in extras.items() if result},
        }

    def _blocks(self) -> list[str | Table]:
        return blocks(self)


def _brief(made: Evaluation) -> dict[str, Any]:
    return {"makespan": json_number(made.makespan), "runs": made.runs, **schedule_json(made.plan)}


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
    start, limit = time.monotonic(), seconds(time_limit)
    check_supported(shop)
    Line.of(shop).run_limit(max_runs)
    rules = ("listed", *rule_names(shop, compare))
    baselines = {rule: evaluate(shop, baseline(shop, rule)) for rule in rules}
    continuous = minimize_within(shop, max_runs, start + 0.3 * limit)
    rounded = evaluate(shop, round_phi(shop, continuous.phi))
    end = start if continuous.interrupted else start + 0.95 * limit
    hints = [made.plan for made in (rounded, *baselines.values())]
    exact = optimize_within(shop, max_runs, end, hints=hints, polish=_SIDE_EFFORT)
    if continuous.interrupted:
        exact = replace(exact, interrupted=True)
    continuous, exact, changed = share_orders(continuous, exact)
    solution = Solution(shop, continuous, changed or rounded, exact, baselines)
    if max_runs is not None or shop.has_setups or shop.has_lags:
        return solution
    end = start if exact.interrupted else start + limit
    if exact.runs > (few := few_runs(sum(map(bool, shop.counts)))):
        solution = replace(solution, few_runs=optimize_within(shop, few, end, _SIDE_EFFORT, hints))
    if exact.scope != ALL_SCHEDULES and shop.pieces <= passing.MAX_PIECES:
        found = passing.improve_by_passing(shop, exact, end, 20 * _SIDE_EFFORT)
        solution = replace(solution, any_order=found)
    return solution
