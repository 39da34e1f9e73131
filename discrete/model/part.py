"""A part type: its count and its times."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

from discrete.errors import InputError, check_name, listed, quoted
from discrete.quantities import Number, exact, is_endless, json_number, not_negative, whole


@dataclass(frozen=True)
class Part:
    """A part type: ``count`` equal pieces, each with a time on every machine.

    ``lag`` is the least wait between the two machines of a two-machine shop; it may be negative.
    ``route`` names the machines visited, in order; empty means all of them, as listed.
    ``setups`` is the time that each machine spends before a run of this type; empty means none.
    ``batch`` is the number of pieces in a container, or ``"lot"`` if the lot moves whole.
    """

    name: str
    count: int
    times: tuple[Number, ...]
    lag: Number = 0
    route: tuple[str, ...] = ()
    setups: tuple[Number, ...] = ()
    batch: int | Literal["lot"] = 1

    def __post_init__(self) -> None:
        check_name(self.name, "part")
        place = f"part {quoted(self.name)}"
        times = times_of(self.times, f"{place}, time")
        setups = times_of(self.setups, f"{place}, setup")
        if setups and len(setups) != len(times):
            raise InputError(f"{place}: expected {len(times)} setups, found {len(setups)}")
        object.__setattr__(self, "count", whole(self.count, f"{place}, count"))
        object.__setattr__(self, "times", times)
        object.__setattr__(self, "lag", exact(self.lag, f"{place}, lag"))
        object.__setattr__(self, "route", tuple(self.route))
        object.__setattr__(self, "setups", setups if any(setups) else ())
        if self.batch != "lot":
            object.__setattr__(self, "batch", whole(self.batch, f"{place}, batch", 1))

    @property
    def container(self) -> int:
        """The pieces in a full container: ``batch``, or the whole lot if that is less."""
        return max(1, self.count if self.batch == "lot" else min(self.batch, self.count))

    def to_dict(self) -> dict[str, Any]:
        """The JSON form. Optional fields appear only where they are set.

        If a number has no finite decimal, ``exact`` repeats the numbers as text, such as "1/3".
        """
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
        if self.batch != 1:
            data["batch"] = self.batch
        if any(map(is_endless, (*self.times, *self.setups, self.lag))):
            exactly = {"times": [*map(str, self.times)], "setups": [*map(str, self.setups)]}
            data["exact"] = {**exactly, "lag": str(self.lag)}
        return data


def times_of(values: Any, place: str) -> tuple[Number, ...]:
    """``values`` as exact times."""
    return tuple(
        [not_negative(value, f"{place} {i}") for i, value in enumerate(listed(values, place), 1)]
    )
