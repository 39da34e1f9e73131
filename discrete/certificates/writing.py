"""The JSON of a certificate, in which every number is exact."""

from __future__ import annotations

import json
from typing import Any, TypeAlias

from discrete.certificates import checker
from discrete.model.plan import Orders, Plan, schedule_json
from discrete.model.shop import Shop
from discrete.quantities import Number

Proof: TypeAlias = dict[str, Any]

_WHOLE_IN_A_DOUBLE = 2**53  # many JSON readers round a larger number


def written(value: Number) -> int | str:
    """A whole number, or exact text such as ``"42/5"``."""
    if value.denominator == 1 and abs(value.numerator) <= _WHOLE_IN_A_DOUBLE:
        return value.numerator
    return checker.exact(value)


def shop_json(shop: Shop) -> dict[str, Any]:
    """``shop.to_dict()`` with exact times. A key that the checker does not know stays in, so a new
    feature of the line is refused there, and never dropped."""
    data = shop.to_dict()
    data.pop("exact_changeovers", None)
    for entry, part in zip(data["parts"], shop.parts):
        entry.pop("exact", None)
        entry["times"] = [*map(written, part.times)]
        if "lag" in entry:
            entry["lag"] = written(part.lag)
        if "setups" in entry:
            entry["setups"] = [*map(written, part.setups)]
    if "changeovers" in data:
        data["changeovers"] = [[[*map(written, row)] for row in rows] for rows in shop.changeovers]
    return data


def plan_json(schedule: Plan | Orders) -> dict[str, Any]:
    """``{"plan": ...}`` or ``{"orders": ...}``, with no empty step."""
    if isinstance(schedule, Plan):
        return schedule_json(Plan.from_word(schedule.word))
    return schedule_json(Orders({name: Plan.from_word(p.word) for name, p in schedule.items()}))


def as_text(data: dict[str, Any]) -> str:
    """JSON with a line for each key, so that the claim can be read at a glance."""
    lines = (f'"{key}": {json.dumps(value, separators=(",", ":"))}' for key, value in data.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"
