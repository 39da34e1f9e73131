"""From a table with a part in each row to a shop."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import repeat

from bellman.files import limits
from bellman.files.grid import Column, Table
from bellman.files.language.routes import route_of
from bellman.files.language.titles import title_of
from bellman.files.options import Options, listing
from bellman.files.table.decimal_mark import decimal_mark
from bellman.files.table.roles import Roles, assign
from bellman.files.table.setups import setup_columns
from bellman.files.table.values import Values, in_one_unit, unit_column, with_units
from discrete import InputError, Part, Shop
from discrete.errors import quoted

_NOT_VISITED = frozenset(("", "-", "--", "–", "—", "x", "X", "n/a", "N/A", "NA"))


def assemble(table: Table, options: Options) -> tuple[Shop, list[str]]:
    """The shop, and phrases that say where its counts, lags, routes and setups came from."""
    limits.check(len(table.lines), limits.MAX_TYPES, "part types")
    limits.check(len(table.columns), 3 * limits.MAX_MACHINES, "columns (if so, --parts-in columns)")
    roles = assign(table, options)
    limits.check(len(roles.machines), limits.MAX_MACHINES, "machines")
    machines = _machine_names(table, roles.machines)
    if units := unit_column(roles.unused(table)):
        table = _with_row_units(table, roles, units)
    setups = setup_columns(table, roles, machines)
    roles.setups = [column for column in dict.fromkeys(setups) if column]
    sources = _sources(table, roles)
    numeric = [c for c in (roles.count, roles.lag, *roles.machines, *roles.setups) if c]
    values = Values(table, options.decimal or decimal_mark(table, numeric, roles.count))
    names = _names(values, roles.name)
    routes = _routes(values, roles, machines) if roles.route else [()] * len(names)
    counts = values.parse(roles.count, "count") if roles.count else {}
    parsed = {column: values.parse(column, "time") for column in roles.machines}
    parsed |= {column: values.parse(column, "setup") for column in roles.setups}
    parsed |= {column: values.parse(column, "lag") for column in [roles.lag] if column}
    values.check(_advice(table, roles, values))
    times, unit = in_one_unit(table, parsed, options.unit)
    parts = map(
        Part,
        names,
        [int(counts[cell][0]) for cell in roles.count.cells] if roles.count else repeat(1),
        zip(*(times[column] for column in roles.machines)),
        times[roles.lag] if roles.lag else repeat(0),
        routes,
        zip(*(times[c] if c else repeat(0) for c in setups)) if roles.setups else repeat(()),
    )
    return Shop(machines, tuple(parts), unit), sources


def _with_row_units(table: Table, roles: Roles, units: Column) -> Table:
    """Move each row's unit into the cells of its times."""
    rest = [column for column in roles.unused(table) if column is not units]
    roles.machines = [with_units(column, units) for column in roles.machines]
    roles.setups = [with_units(column, units) for column in roles.setups]
    roles.lag = roles.lag and with_units(roles.lag, units)
    table.notes.append(f"units from {table.label(units)}")
    return replace(table, columns=rest)


def _sources(table: Table, roles: Roles) -> list[str]:
    if ignored := roles.unused(table):
        table.notes.append(f"ignored {listing([table.label(column) for column in ignored], 20)}")
    found = [f"counts from {table.label(roles.count)}" if roles.count else "one piece of each"]
    for what, columns in (
        ("lags", [roles.lag]),
        ("routes", [roles.route]),
        ("setups", roles.setups),
    ):
        if labels := [table.label(column) for column in columns if column]:
            found.append(f"{what} from {listing(labels)}")
    return found


def _advice(table: Table, roles: Roles, values: Values) -> str:
    """A column that is mostly bad may well be no machine."""
    for column in roles.machines[:50]:
        bad = sum(number == column.number for _, number, _ in values.problems)
        if 2 * bad >= len(column.cells) and title_of(column.title).kind != "machine":
            return f"if {table.label(column)} is no machine, name them with --machine-columns"
    if roles.route and sum(n == roles.route.number for _, n, _ in values.problems) == len(
        table.lines
    ):
        return f"if {table.label(roles.route)} holds no routes, give it another title"
    if table.grid.kind == "sheet" and any("empty" in text for _, _, text in values.problems):
        return "a formula counts as empty until a spreadsheet program has saved its result"
    return ""


def _machine_names(table: Table, columns: Sequence[Column]) -> tuple[str, ...]:
    named: dict[str, Column] = {}
    for number, column in enumerate(columns, 1):
        name = title_of(column.title).name or f"M{number}"
        if named.setdefault(name, column) is not column:
            raise InputError(
                f"{'rows' if table.flipped else 'columns'} {named[name].number} and "
                f"{column.number} are both named {quoted(name)}"
            )
    return tuple(named)


def _names(values: Values, column: Column | None) -> list[str]:
    table = values.table
    if column is None:
        return [f"P{row + 1}" for row in range(len(table.lines))]
    names = [str(cell) or f"P{row + 1}" for row, cell in enumerate(column.cells)]
    if "" in column.cells:
        row = column.cells.index("")
        table.notes.append(f"{table.row_name(row)} has no name and is called {names[row]}")
    first: dict[str, int] = {}
    for row, name in enumerate(names):
        if first.setdefault(name, row) != row:
            earlier = table.row_name(first[name])
            values.complain(row, column, f"the name {quoted(name)} is repeated from {earlier}")
    return names


def _routes(values: Values, roles: Roles, machines: tuple[str, ...]) -> list[tuple[str, ...]]:
    """Each part's route. The time on a machine that it leaves out may be blank, and becomes 0."""
    assert roles.route
    known: dict[str, tuple[str, ...]] = {}
    cells = [list(column.cells) for column in roles.machines]
    routes = []
    for row, cell in enumerate(roles.route.cells):
        try:
            route = known[cell] = known.get(cell) or route_of(cell, machines)
        except InputError as error:
            values.complain(row, roles.route, str(error))
            route = ()
        for machine, column, times in zip(machines, roles.machines, cells):
            if machine in route:
                continue
            if times[row] in _NOT_VISITED:
                times[row] = "0"
            elif route and any(digit in times[row] for digit in "123456789"):
                cause = f"the route {quoted(cell)} leaves this machine out, yet it has a time"
                values.complain(row, column, cause)
        routes.append(() if route == machines else route)
    roles.machines = [replace(c, cells=times) for c, times in zip(roles.machines, cells)]
    return routes
