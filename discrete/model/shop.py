"""The shop: machines, and part types with their counts and times."""

from __future__ import annotations

from collections.abc import Iterable, Sized
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Integral
from typing import Any

from discrete.errors import InputError, UnsupportedError, check_name, is_list, listed, quoted
from discrete.model.features import Feature
from discrete.model.line import Line
from discrete.model.part import Part
from discrete.quantities import Number, exact, pretty, ratio
from discrete.tables import Displayed, Table


@dataclass(frozen=True)
class Shop(Displayed):
    """Machines in line order, and the part types to make. ``unit`` labels the times.

    >>> Shop.from_times([[2, 5, 3], [4, 1, 2.5]], counts=[1200, 800]).loads
    (5600, 6800, 5600)
    """

    machines: tuple[str, ...]
    parts: tuple[Part, ...]
    unit: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "machines", tuple(self.machines))
        for machine in self.machines:
            check_name(machine, "machine")
        if not self.parts:
            raise InputError("a shop needs at least one part type")
        if not self.machines:
            raise InputError("a shop needs at least one machine")
        _check_distinct(self.machines, "machine")
        object.__setattr__(self, "parts", tuple(self._fitted(part) for part in self.parts))
        _check_distinct(self.names, "part")
        if (self.has_lags or self.has_routes) and len(self.machines) != 2:
            raise UnsupportedError(
                f"{'lags' if self.has_lags else 'mixed routes'} are supported on two machines "
                f"only; this shop has {len(self.machines)}"
            )
        if self.has_routes and (self.has_lags or self.has_setups):
            raise UnsupportedError(
                f"mixed routes together with {'lags' if self.has_lags else 'setups'} "
                "are not supported"
            )

    def _fitted(self, part: Part) -> Part:
        if len(part.times) != len(self.machines):
            raise InputError(
                f"part {quoted(part.name)}: expected {len(self.machines)} times, "
                f"one for each machine, found {len(part.times)}"
            )
        if not part.route:
            return part
        place = f"part {quoted(part.name)}, route"
        for stop in part.route:
            if stop not in self.machines:
                known = ", ".join(map(quoted, self.machines))
                raise InputError(f"{place}: {quoted(stop)} is none of the machines {known}")
            if part.route.count(stop) > 1:
                raise InputError(f"{place}: {quoted(stop)} is visited twice")
        for machine, time in zip(self.machines, part.times):
            if time and machine not in part.route:
                raise InputError(
                    f"{place}: it leaves out {quoted(machine)}, yet the time there is "
                    f"{pretty(time)}; make that time 0, or add the machine to the route"
                )
        return replace(part, route=()) if part.route == self.machines else part

    @classmethod
    def from_times(
        cls,
        times: Iterable[Iterable[Any]],
        counts: Iterable[Any] | None = None,
        *,
        names: Iterable[str] | None = None,
        machines: Iterable[str] | None = None,
        lags: Iterable[Any] | None = None,
        routes: Iterable[Any] | None = None,
        setups: Iterable[Any] | None = None,
        unit: str = "",
    ) -> Shop:
        """A shop from a table of times, one row a part type and one column a machine.

        ``counts``, ``names``, ``lags``, ``routes`` and ``setups`` have one entry a type. A route
        is ``"cut>weld"``, or a list of machine names or of machine numbers from 1. A setup is one
        number for all machines, or one for each. A pandas frame gives its values, and its labels
        where they are text.
        """
        if hasattr(times, "columns") and hasattr(times, "itertuples"):
            frame: Any = times
            machines = _labels(frame.columns) if machines is None else machines
            names = _labels(frame.index) if names is None else names
            times = frame.itertuples(index=False)
        rows = [listed(row, f"times, row {j}") for j, row in enumerate(listed(times, "times"), 1)]
        width = len(rows[0]) if rows else 0
        line = tuple(
            [f"M{i + 1}" for i in range(width)]
            if machines is None
            else listed(machines, "machines")
        )

        def column(values: Iterable[Any] | None, what: str, default: Any) -> tuple[Any, ...]:
            found = (default,) * len(rows) if values is None else listed(values, what)
            if len(found) != len(rows):
                raise InputError(
                    f"{what}: expected {len(rows)}, one for each part type, found {len(found)}"
                )
            return found

        if names is None:
            names = [f"P{j + 1}" for j in range(len(rows))]
        parts = (
            Part(
                name,
                count,
                row,
                lag,
                _route(route, line),
                setup if is_list(setup) else (setup,) * len(row),
            )
            for name, count, row, lag, route, setup in zip(
                column(names, "names", ""),
                column(counts, "counts", 1),
                rows,
                column(lags, "lags", 0),
                column(routes, "routes", None),
                column(setups, "setups", ()),
            )
        )
        return cls(line, tuple(parts), unit)

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The part types' names."""
        return tuple(part.name for part in self.parts)

    @cached_property
    def counts(self) -> tuple[int, ...]:
        """The part types' counts."""
        return tuple(part.count for part in self.parts)

    @cached_property
    def times(self) -> tuple[tuple[Number, ...], ...]:
        """The times per piece, one row a part type."""
        return tuple(part.times for part in self.parts)

    @property
    def pieces(self) -> int:
        """The number of pieces of all types."""
        return sum(self.counts)

    @cached_property
    def loads(self) -> tuple[Number, ...]:
        """Each machine's total work, setups apart."""
        return tuple(
            ratio(sum(count * time for count, time in zip(self.counts, column)))
            for column in zip(*self.times)
        )

    @cached_property
    def least_busy(self) -> tuple[Number, ...]:
        """Each machine's load plus the setups that it cannot avoid: one for each type made."""
        setups = [part.setups for part in self.parts if part.count and part.setups]
        return tuple(ratio(sum(column)) for column in zip(self.loads, *setups))

    @property
    def bound(self) -> Number:
        """The largest load, with its unavoidable setups. No schedule of any kind is shorter."""
        return max(self.least_busy)

    @property
    def bottlenecks(self) -> tuple[str, ...]:
        """The machines that set the bound."""
        bound = self.bound
        return tuple(name for name, busy in zip(self.machines, self.least_busy) if busy == bound)

    @cached_property
    def has_lags(self) -> bool:
        """Whether a type that is made has a lag."""
        return any(part.lag and part.count for part in self.parts)

    @cached_property
    def has_routes(self) -> bool:
        """Whether a type that is made leaves the machines' listed order."""
        return any(part.route and part.count for part in self.parts)

    @cached_property
    def has_setups(self) -> bool:
        """Whether a type that is made has a setup."""
        return any(part.setups and part.count for part in self.parts)

    @cached_property
    def features(self) -> Feature:
        """How this shop differs from the textbook line."""
        return Feature.of(LAGS=self.has_lags, ROUTES=self.has_routes, SETUPS=self.has_setups)

    @cached_property
    def line(self) -> Line:
        """Internal: the shop in whole numbers."""
        return Line.of(self.machines, [part for part in self.parts if part.count])

    def with_counts(self, counts: Iterable[Any]) -> Shop:
        """The same shop with other counts."""
        given = listed(counts, "counts")
        if len(given) != len(self.parts):
            raise InputError(f"counts: expected {len(self.parts)}, found {len(given)}")
        parts = (replace(part, count=count) for part, count in zip(self.parts, given))
        return replace(self, parts=tuple(parts))

    def without_setups(self) -> Shop:
        """The same shop with free changeovers."""
        return replace(self, parts=tuple(replace(part, setups=()) for part in self.parts))

    def scaled(self, scale: Number) -> Shop:
        """The same shop with every count multiplied by ``scale``; the counts must stay whole."""
        factor = exact(scale, "the scale")
        if factor <= 0:
            raise InputError(f"the scale: expected more than 0, found {pretty(factor)}")
        for part in self.parts if factor.denominator > 1 else ():
            if (count := part.count * factor).denominator > 1:
                raise InputError(
                    f"the scale {pretty(factor)} makes the count of {quoted(part.name)} "
                    f"{pretty(count)}, which is not whole"
                )
        return self if factor == 1 else self.with_counts([n * factor for n in self.counts])

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""
        data = {"machines": list(self.machines), "parts": [part.to_dict() for part in self.parts]}
        return {**data, "unit": self.unit} if self.unit else data

    def _blocks(self) -> list[str | Table]:
        header = ["part", "count", *self.machines]
        rows = [[part.name, pretty(part.count), *map(pretty, part.times)] for part in self.parts]
        header += ["lag"] * self.has_lags + ["route"] * self.has_routes
        header += [f"setup {machine}" for machine in self.machines] * self.has_setups
        for row, part in zip(rows, self.parts):
            row += [pretty(part.lag)] * self.has_lags
            row += [">".join(part.route or self.machines)] * self.has_routes
            row += [pretty(s) for s in part.setups or [0] * len(part.times)] * self.has_setups
        return [Table(header, rows)]


def require(shop: object, allowed: Feature = ~Feature.NONE, what: str = "") -> Line:
    """The line of ``shop``, once it is checked to be a shop with only the ``allowed`` features."""
    if not isinstance(shop, Shop):
        raise InputError(
            f"expected a Shop, found a {type(shop).__name__}; "
            "make one with bellman.read_shop or Shop.from_times"
        )
    if others := shop.features & ~allowed:
        raise UnsupportedError(f"{what} is not supported with {others}")
    return shop.line


def _check_distinct(names: tuple[str, ...], kind: str) -> None:
    first: dict[str, int] = {}
    for number, name in enumerate(names, 1):
        if first.setdefault(name, number) != number:
            raise InputError(f"{kind}s {first[name]} and {number} are both named {quoted(name)}")


def _labels(labels: Iterable[Any]) -> list[str] | None:
    return list(labels) if all(isinstance(label, str) for label in labels) else None


def _route(route: Any, machines: tuple[str, ...]) -> tuple[str, ...]:
    if route is None or (isinstance(route, Sized) and not len(route)):
        return ()
    if isinstance(route, str):
        return (route,) if route in machines else tuple(s.strip() for s in route.split(">"))
    return tuple(
        machines[int(stop) - 1]
        if isinstance(stop, Integral) and 1 <= int(stop) <= len(machines)
        else stop
        for stop in listed(route, "routes")
    )
