"""The plan of least mean completion time: exact for small shops, and bounded for any."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from discrete.budget import Budget, Strategy
from discrete.evaluation.completion import mean_completion
from discrete.mean_completion.dynamic_program import least_total
from discrete.model import Feature, Line, Status, require, words
from discrete.model.plan import Plan
from discrete.model.result import COMMON_ORDERS
from discrete.model.shop import Shop
from discrete.quantities import Number, counted, json_number, percent, pretty, ratio
from discrete.tables import Displayed, Table

ALLOWED = (
    Feature.LAGS
    | Feature.SETUPS
    | Feature.MATRIX
    | Feature.CONTAINERS
    | Feature.PART_FULL
    | Feature.BUFFERS
    | Feature.NO_WAIT
)


@dataclass(frozen=True)
class MeanCompletion(Displayed):
    """A plan, its mean completion time (``value``), and a proved bound among common orders."""

    plan: Plan
    value: Number
    lower_bound: Number
    method: str
    interrupted: bool = False
    scope: str = COMMON_ORDERS

    @property
    def status(self) -> Status:
        """``"optimal"`` if the plan meets the bound, else ``"bounded"``."""
        return "optimal" if self.lower_bound == self.value else "bounded"

    @property
    def runs(self) -> int:
        """The plan's number of runs."""
        return self.plan.runs

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""
        return {
            "status": self.status,
            "method": self.method,
            "value": json_number(self.value),
            "lower_bound": json_number(self.lower_bound),
            "runs": self.runs,
            "plan": self.plan.to_list(),
            "scope": self.scope,
            "interrupted": self.interrupted,
        }

    def _blocks(self) -> list[str | Table]:
        verdict = f"Proved optimal among {self.scope}, by {self.method}."
        if gap := self.value - self.lower_bound:
            verdict = (
                f"Not proved optimal. The best among {self.scope} has at least "
                f"{pretty(self.lower_bound)}, by {self.method}, so this plan is at most "
                f"{percent(gap, self.lower_bound)} above it."
            )
        return [
            f"Plan: {self.plan}\nMean completion time {pretty(self.value)}, "
            f"in {counted(self.runs, 'run')}. {verdict}"
        ]


def optimize_mean_completion(shop: Shop, time_limit: float | None = 10) -> MeanCompletion:
    """The common order of least mean completion time.

    The work grows with the product of the counts. Where it cannot be finished, the answer is a
    plain order of whole lots with a proved bound, and its status is ``"bounded"``.

    >>> print(optimize_mean_completion(Shop.from_times([[1, 4], [6, 2]], [2, 2])).value)
    41/4
    """
    return optimize_within(shop, Budget(time_limit))


def optimize_within(shop: Shop, budget: Budget, hints: Iterable[Plan] = ()) -> MeanCompletion:
    """The same within a budget. The answer is no worse than any of ``hints``."""
    line = require(shop, ALLOWED, "the least mean completion time")
    lots = [line.plan(line.lots(_shortest_first(line, i))) for i in range(line.machines)]
    tried = [(mean_completion(shop, plan), plan) for plan in (*lots, *hints)]
    value, plan = min(((x, plan) for x, plan in tried if x is not None), key=lambda pair: pair[0])
    bound, method = simple_bound(shop), "the shortest pieces first on each machine alone"

    def solving() -> Strategy:
        nonlocal plan, value, bound, method
        if found := (yield from least_total(line)):
            best = line.plan(words.folded(found[1]))
            least = line.time(ratio(found[0], shop.pieces))
            assert mean_completion(shop, best) in (least, None), "the evaluator must agree"
            plan, value, bound, method = best, least, least, "a dynamic program"

    if bound < value:
        budget.run(solving())
    return MeanCompletion(plan, value, bound, method, budget.interrupted)


def _shortest_first(line: Line, machine: int) -> list[int]:
    """The types by their time per piece on ``machine``."""
    sizes = line.sizes
    return sorted(line.types, key=lambda j: Fraction(line.times[j][machine], sizes[j]))


def simple_bound(shop: Shop) -> Number:
    """A bound on the mean completion time, from each machine alone and without changeovers.

    There Smith's rule is optimal. Every container also waits for the first that can reach the
    machine, and still needs its own time downstream.
    """
    line = shop.line.unfolded
    sizes = line.sizes
    made = [j for j in line.types if line.counts[j]]
    totals = []
    for i in range(line.machines):
        heads = (sum(line.times[j][:i]) + line.lags[j] * i for j in made)
        total, clock = 0, max(0, min(heads, default=0))
        for j in _shortest_first(line, i):
            count, time = line.counts[j], line.times[j][i]
            tail = sum(line.times[j][i + 1 :]) + line.lags[j] * (line.machines - 1 - i)
            total += sizes[j] * (count * (clock + tail) + time * count * (count + 1) // 2)
            clock += count * time
        totals.append(total)
    return line.time(ratio(max(totals), shop.pieces or 1))
