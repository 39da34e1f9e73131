"""One lot size of an accuracy study: the optimum beside Bellman's value and plans."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from bellman.continuous import Fluid, constant_mix, round_phi
from bellman.continuous.guarantees import rounding_guarantee, value_guarantee
from bellman.studies.sharing import share_orders
from discrete import baseline, evaluate
from discrete.budget import Budget
from discrete.checking import Error, Size, size_of
from discrete.quantities import Number, json_number, ratio
from discrete.search import optimize_within

ERRORS = {
    "value": "optimum - bound",
    "model": "rounded φ - continuous φ",
    "plan": "rounded φ - optimum",
    "mixed": "rounded mix - optimum",
}
"""The errors of a row, and what each is."""


@dataclass(frozen=True)
class Row(Size):
    """The makespans of φ (``continuous``), of φ ``rounded``, and of the constant mix (``mixed``).

    ``guarantee`` bounds the error of the value, and ``plan_guarantee`` that of rounded φ.
    ``baselines`` holds the makespans of other rules, by name.
    """

    continuous: Number
    phi_runs: int
    rounded: Number
    mixed: Number
    guarantee: Number | None
    plan_guarantee: Number
    baselines: dict[str, Number]

    @property
    def errors(self) -> dict[str, Error]:
        """Of the ``value``, the ``model``, the ``plan``, and the constant mix (``mixed``)."""
        return {
            "value": Error.of_value(self.bound, self.lower_bound, self.optimum),
            "model": Error.of_value(self.continuous, self.rounded, self.rounded),
            "plan": self.error_of_plan(self.rounded),
            "mixed": self.error_of_plan(self.mixed),
        }

    def to_dict(self) -> dict[str, Any]:
        data = super().to_dict()
        for rule, makespan in data.pop("baselines").items():
            data[f"baseline_{rule}"] = json_number(makespan)
        for name, error in self.errors.items():
            data.update(error.to_dict(f"{name}_error_"))
        return data


def measure(scale: Number, fluid: Fluid, rules: Sequence[str], budget: Budget) -> Row:
    """The row for ``fluid``'s shop. Ctrl-C is passed on."""
    budget.pass_on_ctrl_c()
    shop = fluid.shop
    rounded = evaluate(shop, round_phi(shop, fluid.phi))
    mixed = evaluate(shop, constant_mix(shop))
    others = {rule: evaluate(shop, baseline(shop, rule)) for rule in rules}
    found = optimize_within(
        shop, None, budget, [m.plan for m in (rounded, mixed, *others.values())]
    )
    budget.pass_on_ctrl_c()
    if shop.has_setups:  # otherwise one φ serves every size
        fluid, found, changed = share_orders(fluid, found)
        rounded = changed or rounded
    return Row(
        **vars(size_of(scale, shop, found)),
        continuous=fluid.makespan,
        phi_runs=fluid.runs,
        rounded=rounded.makespan,
        mixed=mixed.makespan,
        guarantee=value_guarantee(shop),
        plan_guarantee=ratio(fluid.makespan - shop.bound + rounding_guarantee(shop, fluid.phi)),
        baselines={rule: made.makespan for rule, made in others.items()},
    )
