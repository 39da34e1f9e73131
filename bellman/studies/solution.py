"""The result of ``solve``, as JSON and in plain words with the answer first."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from bellman.continuous import Fluid
from discrete import Evaluation, Orders, Plan, Result, Shop, evaluate
from discrete.checking import Error
from discrete.evaluation import timed
from discrete.model import schedule_json
from discrete.quantities import counted, json_number, percent, pretty
from discrete.tables import Displayed, Table

_LONGEST_ASIDE = 300  # characters of a plan that is not the answer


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
        return [*answer(self), *model(self)]


def _brief(made: Evaluation) -> dict[str, Any]:
    return {"makespan": json_number(made.makespan), "runs": made.runs, **schedule_json(made.plan)}


def answer(solution: Solution) -> list[str | Table]:
    """What to run and what is proved, the machines' use, and the alternatives."""
    shop, exact = solution.shop, solution.exact
    found: list[str | Table] = [
        f"Plan: {exact.plan}\n"
        f"Makespan {timed(shop, exact.makespan)}, in {counted(exact.runs, 'run')}.\n"
        + exact._verdict()
    ]
    if few := solution.few_runs:
        cost = few.makespan - exact.makespan
        found.append(
            f"With few changeovers: {few.plan}\nThat has {counted(few.runs, 'run')} and takes "
            f"{timed(shop, few.makespan)}, which is {pretty(cost)} "
            f"({percent(cost, exact.makespan)}) longer."
        )
    if solution.any_order:
        found.append(_passing(solution.any_order, exact))
    listed = solution.baselines["listed"].makespan
    saved = listed - exact.makespan
    saving = f"saves {pretty(saved)} ({percent(saved, listed)})" if saved else "saves nothing"
    found += [
        evaluate(shop, exact.plan)._machine_table(),
        f"Running the lots as listed takes {timed(shop, listed)}; this plan {saving}.",
    ]
    if len(solution.baselines) > 1:
        rows = [
            [rule, pretty(made.makespan), pretty(made.makespan - exact.makespan), _aside(made.plan)]
            for rule, made in solution.baselines.items()
        ]
        found.append(Table(["heuristic", "makespan", "longer by", "plan"], rows, left=(0, 3)))
    return found


def model(solution: Solution) -> list[str | Table]:
    """φ, its rounding, and the three errors."""
    rounded, errors = solution.rounded, solution.errors
    optimum = "optimum" if solution.exact.max_runs is None else "optimum within the run limit"
    rows = [
        ["of the value", f"{optimum} - bound", str(errors["value"])],
        ["of the model", "rounded φ - continuous makespan", str(errors["model"])],
        ["of the plan", f"rounded φ - {optimum}", str(errors["plan"])],
    ]
    return [
        f"{solution.continuous}\n"
        f"Rounded to whole pieces: {_aside(rounded.plan)}\n"
        f"That takes {timed(solution.shop, rounded.makespan)}.",
        Table(["error", "meaning", "size"], rows, left=(0, 1, 2)),
    ]


def _passing(found: Result, common: Result) -> str:
    if found.makespan < common.makespan:
        return (
            f"With an order for each machine: {found.plan}\n"
            f"That takes {pretty(found.makespan)}. {found._verdict()}"
        )
    if found.status == "optimal":
        return "No schedule with an order for each machine is shorter (proved)."
    return "No shorter schedule with an order for each machine was found (not proved)."


def _aside(plan: Plan | Orders) -> str:
    brief = isinstance(plan, Orders) or len(plan.steps) <= _LONGEST_ASIDE
    return (
        text
        if brief and len(text := str(plan)) <= _LONGEST_ASIDE
        else "(a long plan: it is in the JSON form)"
    )
