"""From a table with a part in each row to a shop."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import repeat

from bellman.files import limits
from bellman.files.grid import Column, Table, refuse
from bellman.files.language.routes import route_of
from bellman.files.language.titles import title_of
from bellman.files.options import Options, listing
from bellman.files.result import Draft
from bellman.files.table.account import advice_on, origins_of, roles_in_words
from bellman.files.table.basis import Pieces
from bellman.files.table.columns import kind_of, labels
from bellman.files.table.conversion import per_piece
from bellman.files.table.decimal_mark import decimal_mark
from bellman.files.table.roles import Roles, assign
from bellman.files.table.setups import setup_columns
from bellman.files.table.values import SKIPPED, Parsed, Values, unit_columns, with_units
from discrete import InputError, Part, Shop
from discrete.errors import quoted

_NOT_VISITED = frozenset(("", "-", "--", "–", "—", "x", "X", "n/a", "N/A", "NA"))
PASSES = "a time of 0: the part keeps its place in the sequence there, and takes no time"


def assemble(table: Table, options: Options) -> Draft:
    """The shop, and where each of its figures came from."""
    limits.check(len(table.lines), limits.MAX_TYPES, "part types")
    limits.check(len(table.columns), 3 * limits.MAX_MACHINES, "columns (if so, --parts-in columns)")
    roles = assign(table, options)
    limits.check(len(roles.machines), limits.MAX_MACHINES, "machines")
    machines = _machine_names(table, roles.machines)
    units = unit_columns(roles.unused(table))
    setups = setup_columns(table, roles, machines)
    roles.setups = [column for column in dict.fromkeys(setups) if column]
    shown, origins = roles_in_words(table, roles, units), origins_of(table, roles)
    for column in table.columns if table.grid.hidden_columns and not table.flipped else ():
        if column.number in table.grid.hidden_columns and column not in roles.unused(table):
            table.notes.append(f"column {table.label(column)} is hidden, but was read")
    others = roles.unused(table)
    if units:
        table.notes.append(f"units from {labels(table, units)}")
        roles.machines = [with_units(column, units) for column in roles.machines]
        roles.lag = roles.lag and with_units(roles.lag, units)
        timed = {column: with_units(column, units) for column in roles.setups}
        roles.setups, setups = list(timed.values()), [c and timed[c] for c in setups]
    parts, unit, bare_unit = _parts(table, roles, machines, setups, options)
    rows = _first_rows(table, roles, parts)
    others.sort(key=lambda column: (column.role != "family", kind_of(column) != "family"))
    return Draft(
        Shop(machines, tuple(parts[row] for row in rows), unit),
        "in columns" if table.flipped else "in rows",
        origins,
        shown,
        {table.label(column): [column.cells[row] for row in rows] for column in others},
        bare_unit,
    )


def _parts(
    table: Table,
    roles: Roles,
    machines: tuple[str, ...],
    setups: Sequence[Column | None],
    options: Options,
) -> tuple[list[Part], str, str | None]:
    """A part for each row; the unit of their times; and that of a time that states none."""
    numeric = [roles.count, roles.batch, roles.lag, *roles.machines, *roles.setups, *roles.bases]
    style = options.decimal or decimal_mark(table, list(filter(None, numeric)), roles.count)
    values = Values(table, style, options.blanks == "zero")
    names = _names(table, roles.name)
    routes = _routes(values, roles, machines) if roles.route else [()] * len(names)
    counts = _wholes(values, roles.count, "count")
    batches = _wholes(values, roles.batch, "batch")
    bases = [_wholes(values, column, "base quantity") for column in roles.bases]
    lots = _lots(values, counts, options)
    parsed = {column: values.parse(column, "time") for column in roles.machines}
    parsed |= {column: values.parse(column, "setup") for column in roles.setups}
    parsed |= {column: values.parse(column, "lag") for column in [roles.lag] if column}
    values.check(advice_on(table, roles, values))
    _note_skips(table, parsed, roles.machines)
    containers = [b or n for b, n in zip(batches, counts)] if roles.batch else None
    containers = containers or (lots if options.batch is None else None)  # a lot is a batch too
    pieces = Pieces(lots, containers, _paired(table, roles, bases))
    times, unit, bare_unit = per_piece(table, parsed, roles.machines, pieces, options)
    parts = map(
        Part,
        names,
        counts,
        zip(*(times[column] for column in roles.machines)),
        times[roles.lag] if roles.lag else repeat(0),
        routes,
        zip(*(times[c] if c else repeat(0) for c in setups)) if roles.setups else repeat(()),
        [batch or "lot" for batch in batches],
    )
    return list(parts), unit, bare_unit


def _wholes(values: Values, column: Column | None, what: str) -> list[int]:
    """The numbers of pieces in ``column``; 1 for each row if there is no such column."""
    if column is None:
        return [1] * len(values.table.lines)
    parsed = {cell: int(value) for cell, (value, _) in values.parse(column, what).items()}
    return [parsed.get(cell, 0) for cell in column.cells]


def _lots(values: Values, counts: list[int], options: Options) -> list[int] | None:
    """The size of each row's lot. A routing that orders were joined to has its own, or none."""
    if options.orders is None:
        return counts
    own = [c for c in values.table.columns if kind_of(c) == "count" and not c.role]
    apart = replace(values, problems=[])
    lots = _wholes(apart, own[0], "count") if len(own) == 1 else None
    return None if apart.problems else lots


def _paired(table: Table, roles: Roles, bases: list[list[int]]) -> dict[Column, list[int]]:
    """Each machine's base quantities: from one column for all, or from one for each."""
    if not bases:
        return {}
    if len(bases) not in (1, len(roles.machines)):
        raise InputError(f"{labels(table, roles.bases)} are base quantities, but not one a machine")
    if not roles.count and any(base != 1 for column in bases for base in column):
        raise InputError(
            "the times are for a base quantity, as in a routing, but no column says how many "
            "pieces to make; give the orders with --orders FILE, or name it with --count-column"
        )
    in_file = sorted(roles.machines, key=lambda column: column.number)
    return dict(zip(in_file, bases * len(in_file)))


def _note_skips(table: Table, parsed: dict[Column, Parsed], machines: Sequence[Column]) -> None:
    for column, cells in parsed.items():
        for cell in sorted(cell for cell, (_, unit) in cells.items() if unit == SKIPPED):
            what = quoted(cell) if cell else "an empty cell"
            table.notes.append(f"took {what} as {PASSES if column in machines else 0}")
            cells[cell] = (0, "")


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


def _names(table: Table, column: Column | None) -> list[str]:
    if column is None:
        return [f"P{row + 1}" for row in range(len(table.lines))]
    names = [str(cell) or f"P{row + 1}" for row, cell in enumerate(column.cells)]
    if "" in column.cells:
        row = column.cells.index("")
        table.notes.append(f"{table.row_name(row)} has no name and is called {names[row]}")
    return names


def _first_rows(table: Table, roles: Roles, parts: list[Part]) -> list[int]:
    """The row on which each part first appears. Its later order lines are added to that one."""
    first: dict[str, int] = {}
    added, problems = [], []
    for row, part in enumerate(parts):
        if (at := first.setdefault(part.name, row)) == row:
            continue
        assert roles.name
        if roles.count and replace(part, count=parts[at].count) == parts[at]:
            parts[at] = replace(part, count=parts[at].count + part.count)
            added.append(part.name)
        else:
            problems.append(
                f"{table.place(row, roles.name)}: the name {quoted(part.name)} is repeated from "
                f"{table.row_name(at)}{', with other figures' * bool(roles.count)}"
            )
    advice = "if a row is one operation, add --column TITLE=machine and --column TITLE=time"
    refuse(problems, "names are repeated", advice * table.has_header)
    if added:
        table.notes.append(f"added up the order lines of {listing(list(dict.fromkeys(added)))}")
    return list(first.values())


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
