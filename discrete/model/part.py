"""A part type: its count and its times."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from discrete.errors import InputError, check_name, listed, quoted
from discrete.quantities import Number, exact, json_number, not_negative, whole


@dataclass(frozen=True)
class Part:
    """A part type: ``count`` equal pieces, each with a time on every machine.

    ``lag`` is the least wait between the two machines of a two-machine shop; it may be negative.
    ``route`` names the machines visited, in order; empty means all of them, as listed.
    ``setups`` is the time that each machine spends before a run of this type; empty means none.
    """

    name: str
    count: int
    times: tuple[Number, ...]
    lag: Number = 0
    route: tuple[str, ...] = ()
    setups: tuple[Number, ...] = ()

    def __post_init__(self) -> None:
        check_name(self.name, "part")
        place = f"part {quoted(self.name)}"
        times = _numbers(self.times, f"{place}, time")
        setups = _numbers(self.setups, f"{place}, setup")
        if setups and len(setups) != len(times):
            raise InputError(f"{place}: expected {len(times)} setups, found {len(setups)}")
        object.__setattr__(self, "count", whole(self.count, f"{place}, count"))
        object.__setattr__(self, "times", times)
        object.__setattr__(self, "lag", exact(self.lag, f"{place}, lag"))
        object.__setattr__(self, "route", tuple(self.route))
        object.__setattr__(self, "setups", setups if any(setups) else ())

    def to_dict(self) -> dict[str, Any]:
        """The JSON form. ``lag``, ``route`` and ``setups`` appear only where they are set."""
        data: dict[str, Any] = {
            "name": self.name,
            "count": self.count,
            "times": [json_number(time) for time in self.times],
        }
        if self.lag:
            data["lag"] = json_number(self.lag)
        if self.route:
            data["route"] = list(self.route)
        if self.setups:
            data["setups"] = [json_number(setup) for setup in self.setups]
        return data


def _numbers(values: Any, place: str) -> tuple[Number, ...]:
    return tuple(
        [not_negative(value, f"{place} {i}") for i, value in enumerate(listed(values, place), 1)]
    )
