"""The cross-check of an approximation that comes as a callable."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import Any

from discrete.budget import Budget, Progress
from discrete.checking.rows import Error, Size, caveats, size_of
from discrete.checking.sizes import scaled_shops
from discrete.errors import InputError, quoted
from discrete.evaluation.evaluate import evaluate
from discrete.model.plan import Plan
from discrete.model.shop import Shop
from discrete.quantities import Number, exact, pretty, ratio
from discrete.search.optimize import optimize_within
from discrete.tables import Displayed, Table


@dataclass(frozen=True)
class Comparison(Size):
    """The approximation's ``value``, and the ``makespan`` of its plan, where it gave them."""

    value: Number | None
    makespan: Number | None

    @property
    def value_error(self) -> Error | None:
        """optimum − value."""
        if self.value is None:
            return None
        return Error.of_value(self.value, self.lower_bound, self.optimum)

    @property
    def plan_error(self) -> Error | None:
        """The plan's makespan − optimum."""
        return None if self.makespan is None else self.error_of_plan(self.makespan)

    def to_dict(self) -> dict[str, Any]:
        data = super().to_dict()
        for name, error in (("value_error", self.value_error), ("plan_error", self.plan_error)):
            data.update(error.to_dict(f"{name}_") if error else {})
        return data


@dataclass(frozen=True)
class CrossCheck(Displayed):
    """One row for each lot size; after Ctrl-C, the rows that were finished."""

    rows: tuple[Comparison, ...]
    interrupted: bool = False

    def records(self) -> list[dict[str, Any]]:
        """Flat rows, ready for ``pandas.DataFrame`` or ``csv.DictWriter``."""
        return [row.to_dict() for row in self.rows]

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""
        return {"format": 1, "rows": self.records(), "interrupted": self.interrupted}

    def _blocks(self) -> list[str | Table]:
        columns = {
            "pieces": [pretty(row.pieces) for row in self.rows],
            "optimum": [row._optimum_text() for row in self.rows],
            "value": ["" if row.value is None else pretty(row.value) for row in self.rows],
            "optimum - value": [str(row.value_error or "") for row in self.rows],
            "plan": ["" if row.makespan is None else pretty(row.makespan) for row in self.rows],
            "plan - optimum": [str(row.plan_error or "") for row in self.rows],
        }
        return [Table.of(columns), *caveats(self.rows, self.interrupted)]


def cross_check(
    shop: Shop,
    approximation: Callable[[Shop], Any],
    scales: Iterable[Any] | None = None,
    *,
    time_limit: float | None = 20,
    progress: Progress | None = None,
) -> CrossCheck:
    """Compare ``approximation`` with the optimum, with the counts multiplied by each scale.

    It is called with each scaled shop. It returns a value (a number), a plan (in any form that
    :func:`evaluate` takes), or both: as a pair, or under the keys or attributes ``value`` (or
    ``makespan``) and ``plan``. A plan is evaluated here, never taken on trust. The scales default
    to steps from the smallest whole proportions to 10^9 pieces. They share ``time_limit``.

    >>> rows = cross_check(Shop.from_times([[2, 1], [9, 7]]), lambda s: s.bound, [1, 100]).rows
    >>> [(row.value, row.optimum) for row in rows]
    [(11, 17), (1100, 1101)]
    """
    rows = []
    try:
        for scale, scaled, budget in scaled_shops(shop, scales, Budget(time_limit, progress)):
            value, plan = _value_and_plan(approximation(scaled), scale)
            try:
                made = None if plan is None else evaluate(scaled, plan)
            except InputError as error:
                raise type(error)(f"the approximation at scale {pretty(scale)}: {error}") from None
            found = optimize_within(scaled, None, budget, [made.plan] if made else [])
            budget.pass_on_ctrl_c()
            size = size_of(scale, scaled, found)
            rows.append(
                Comparison(**vars(size), value=value, makespan=made.makespan if made else None)
            )
    except KeyboardInterrupt:
        return CrossCheck(tuple(rows), interrupted=True)
    return CrossCheck(tuple(rows))


def _is_value(answer: Any) -> bool:
    return answer is None or isinstance(answer, Real | Decimal)


def _value_and_plan(answer: Any, scale: Number) -> tuple[Number | None, Any]:
    value = plan = None
    if _is_value(answer):
        value = answer
    elif isinstance(answer, tuple | list) and len(answer) == 2 and any(map(_is_value, answer)):
        value, plan = answer if _is_value(answer[0]) else answer[::-1]
    elif isinstance(answer, Mapping) and answer.keys() & {"value", "makespan", "plan"}:
        value, plan = answer.get("value", answer.get("makespan")), answer.get("plan")
    elif isinstance(answer, str | list | tuple | Plan | Mapping):
        plan = answer
    else:
        value = getattr(answer, "value", getattr(answer, "makespan", None))
        plan = getattr(answer, "plan", None)
    place = f"the approximation at scale {pretty(scale)}"
    if value is None and plan is None:
        raise InputError(f"{place}: expected a value, a plan or both, found {quoted(answer)}")
    if isinstance(value, Fraction):
        return ratio(value), plan
    return None if value is None else exact(value, place), plan
