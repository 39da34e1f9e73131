"""The accuracy study: Bellman's model against the optimum, as the counts are multiplied."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from bellman.continuous import Regime
from bellman.continuous.minimax import minimize_within, regime_within
from bellman.continuous.regimes import criterion
from bellman.studies.rows import ERRORS, Row, measure
from bellman.studies.verdicts import Verdict, runs_verdict, verdict
from discrete import InputError, Shop
from discrete.budget import Budget, Progress
from discrete.checking import caveats, scaled_shops
from discrete.quantities import Number, exact, json_number, pretty, ratio
from discrete.rules import rule_names
from discrete.search import check_supported
from discrete.tables import Displayed, Table


@dataclass(frozen=True)
class Study(Displayed):
    """One row for each lot size; after Ctrl-C, the rows that were finished."""

    shop: Shop
    rows: tuple[Row, ...]
    regime: Regime
    tolerance: Number
    interrupted: bool = False

    @cached_property
    def verdicts(self) -> dict[str, Verdict]:
        """On the error of the ``value`` and on that of the ``plan``."""
        names = ("value", "plan") if self.rows else ()
        return {name: verdict(self.shop, self.rows, name, self.tolerance) for name in names}

    def records(self) -> list[dict[str, Any]]:
        """Flat rows, ready for ``pandas.DataFrame`` or ``csv.DictWriter``."""
        return [row.to_dict() for row in self.rows]

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""
        return {
            "format": 1,
            "rows": self.records(),
            **self.regime.to_dict(),
            "tolerance": json_number(self.tolerance),
            "verdicts": {name: found.to_dict() for name, found in self.verdicts.items()},
            "interrupted": self.interrupted,
        }

    def _blocks(self) -> list[str | Table]:
        if not self.rows:
            return ["Interrupted before the first size was finished."]
        rows, setups = self.rows, self.shop.has_setups
        pieces = {"pieces": [pretty(row.pieces) for row in rows]}
        makespans = {
            "bound": [pretty(row.bound) for row in rows],
            "optimum": [row._optimum_text() for row in rows],
            "runs": [pretty(row.runs) for row in rows],
            "rounded φ": [pretty(row.rounded) for row in rows],
            "rounded mix": [pretty(row.mixed) for row in rows],
        }
        errors = {
            ERRORS["value"]: [str(row.errors["value"]) for row in rows],
            "at most": ["" if r.guarantee is None else pretty(r.guarantee) for r in rows],
            ERRORS["plan"]: [str(row.errors["plan"]) for row in rows],
            "at most ": [pretty(row.plan_guarantee) for row in rows],
            ERRORS["mixed"]: ["" if setups else str(row.errors["mixed"]) for row in rows],
        }
        others = {
            f"{rule} - optimum": [str(row.error_of_plan(row.baselines[rule])) for row in rows]
            for rule in rows[0].baselines
        }
        found: list[str | Table] = [Table.of({**pieces, **more}) for more in (makespans, errors)]
        if others:
            found.append(Table.of({**pieces, ERRORS["plan"]: errors[ERRORS["plan"]], **others}))
        notes = caveats(rows, self.interrupted)
        notes.append(f"Regime{', with free changeovers' * setups}: {self.regime}")
        notes += [runs_verdict(rows, self.regime)] * setups
        return [
            *found,
            "\n".join(notes),
            f"Bellman's value. {self.verdicts['value']}\nBellman's plan. {self.verdicts['plan']}",
        ]


def study(
    shop: Shop,
    scales: Iterable[Any] | None = None,
    *,
    max_runs: int | None = None,
    tolerance: Any = 0.01,
    compare: str | Iterable[str] = (),
    time_limit: float | None = 20,
    progress: Progress | None = None,
) -> Study:
    """How the errors of Bellman's model behave as the counts are multiplied by each scale.

    The scales default to steps from the smallest whole proportions to 10^9 pieces, and share
    ``time_limit``. ``max_runs`` limits φ only: the optimum may have any number of runs.
    ``tolerance`` is a share, or text such as ``"0.5%"``. ``compare`` names rules of
    :func:`discrete.baseline` to set beside Bellman's plan.

    >>> jobs = Shop.from_times([[5, 6], [5, 3], [32, 5], [8, 32], [3, 4]])
    >>> [(row.bound, row.optimum, row.rounded) for row in study(jobs, [1000]).rows]
    [(53000, 53003, 53005)]
    """
    share, rules = _share(tolerance), rule_names(shop, compare)
    check_supported(shop).run_limit(max_runs)
    budget = Budget(time_limit, progress)
    steps, regime, rows = scaled_shops(shop, scales, budget), criterion(shop), []
    try:
        base = None if shop.has_setups else minimize_within(shop, max_runs, budget.share(1 / 5))
        regime = regime_within(shop, budget.share(1 / 10), base)
        for scale, scaled, part in steps:
            fluid = (
                base.scaled(scale) if base else minimize_within(scaled, max_runs, part.share(1 / 2))
            )
            rows.append(measure(scale, fluid, rules, part))
    except KeyboardInterrupt:
        return Study(shop, tuple(rows), regime, share, interrupted=True)
    return Study(shop, tuple(rows), regime, share)


def _share(tolerance: Any) -> Number:
    in_percent = isinstance(tolerance, str) and tolerance.strip().endswith("%")
    number = exact(tolerance.strip()[:-1] if in_percent else tolerance, "the tolerance")
    share = ratio(number, 100 if in_percent else 1)
    if not 0 < share < 1:
        raise InputError(
            f"the tolerance: expected a share above 0 and below 1, such as 0.01 or 1%, "
            f"found {tolerance}"
        )
    return share
