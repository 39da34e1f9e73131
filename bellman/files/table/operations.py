"""A table with a row for each operation, turned into one with a row for each part."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from bellman.files import limits
from bellman.files.grid import Column, Table, Verbatim
from bellman.files.language import vocabulary as v
from bellman.files.language.titles import title_of
from bellman.files.language.units import RATE
from bellman.files.options import Options, ask, flag, listing
from bellman.files.result import Draft
from bellman.files.table.assemble import PASSES, assemble
from bellman.files.table.basis import measure_in
from bellman.files.table.columns import (
    as_role,
    figures,
    foreign_unit,
    is_identifier,
    is_text,
    kind_of,
    of_kind,
    says,
    states_unit,
)
from bellman.files.table.computed import formula_of
from bellman.files.table.line_order import Routings, agree, line_order, reverse, routings
from bellman.files.table.machines import may_be_base, other_roles
from bellman.files.table.names import names_product
from bellman.files.table.roles import batch_column, count_column, only, vague_count
from bellman.files.table.shape import time_column
from bellman.files.table.values import unit_columns, with_units
from discrete import InputError
from discrete.errors import quoted
from discrete.quantities import counted

_FOR_PART = ("count", "batch", "lag", "route")
_CHOICE = ("alt", "alternative", "alternate", "primary", "preferred")
_WORDS = {"batch": "pieces in a container", "base": "base quantity", "unit": "unit of time"}


def from_operations(table: Table, options: Options) -> Draft:
    """The shop in a ``table`` whose ``part`` and ``machine`` columns are marked."""
    roles = _roles(table)
    by_role = {role: column for column, role in reversed(roles.items())}
    rows = routings(table, by_role["part"], by_role["machine"], by_role.get("step"), options)
    timed = options.measure.unit or table.unit.unit or "unit" in by_role
    _check_others(table, roles, rows, bool(timed))
    machines = list(dict.fromkeys(machine for stops in rows.values() for machine in stops))
    limits.check(len(machines), limits.MAX_MACHINES, "machines")
    limits.check(len(machines) * len(rows), limits.MAX_CELLS, "cells")
    plain = not by_role.keys() & {"setup", "lag", "batch"} and all(rows.values())
    routed = (
        len(machines) == 2 and "step" in by_role and not agree(rows) and (plain or reverse(rows))
    )
    if options.machine_list or not routed:
        machines = line_order(table, rows, by_role["machine"], by_role.get("step"), options)
    if not routed:
        _note_missing(table, rows, machines)
    pivoted = _pivoted(table, roles, rows, machines)
    if routed:
        routes = [">".join(stops) for stops in rows.values()]
        pivoted.columns.append(Column("route", routes, by_role["machine"].number))
    settled = replace(options, machines=[Verbatim(machine) for machine in machines])
    draft = assemble(pivoted, settled)
    shown = [(table.label(c), _WORDS.get(r := roles.get(c, "ignored"), r)) for c in table.columns]
    return replace(draft, layout="with a row for each operation", columns=shown)


def _roles(table: Table) -> dict[Column, str]:
    roles = {c: c.role for c in table.columns if c.role in ("part", "machine", "step")}
    roles |= dict.fromkeys(unit_columns([c for c in table.columns if c not in roles]), "unit")

    def free() -> list[Column]:
        return [column for column in table.columns if column not in roles]

    def give(column: Column | None, role: str) -> Column | None:
        roles.update({column: role} if column else {})
        return column

    count = give(count_column(table, free()), "count")
    for role in ("setup", "base", "lag", "route"):
        found = [c for c in of_kind(free(), role) if role == "route" or not is_text(c)]
        found = [c for c in found if role != "route" or c.role or ">" in "".join(c.cells[:200])]
        give(only(table, found, role), role)
    give(batch_column(table, free(), count), "batch")
    give(time_column(table, free()), "time")
    give(None if count else vague_count(table, free(), True), "count")
    return roles


def _check_others(table: Table, roles: dict[Column, str], rows: Routings, timed: bool) -> None:
    """Refuse to leave out an unexplained column of numbers that might well change the answer."""
    (time,), counts, setups = (
        [c for c in roles if roles[c] == r] for r in ("time", "count", "setup")
    )
    if time.title.casefold() == "std" and any(map(states_unit, setups)) and not timed:
        choices = {f"it is in {unit}": flag("times-in", unit) for unit in ("h", "min", "s")}
        ask(f"{time.title} could mean hours, or a standard time in another unit", choices)
    for column in table.columns:
        if says(column, _CHOICE) and not column.role and _per_part(column, rows) is None:
            ask(
                f"{table.label(column)} marks alternative machines, which are not supported",
                {
                    "a part visits all of them": as_role(table, column, "ignore"),
                    "only some are to be used": "--machine-columns and their names",
                },
            )
        if column not in roles and not column.role and _gives_bases(column, rows):
            ignore = as_role(table, column, "ignore")
            ask(
                f"{table.label(column)} seems to say what each time is for; if that differs, "
                "write it out in a column called unit, as in min/pc, min/lot or pcs/h",
                {
                    "all times are for one piece": ignore,
                    "all are for the lot": f"{ignore} --times-in 'per lot'",
                },
            )
        kind, values = kind_of(column), figures(table, column)
        spare = kind == "count" and may_be_base(values) and not says(column, v.LOT | {"size"})
        if column in roles or column.role or not (spare or kind in ("", "machine", "time")):
            continue
        if is_text(column) or not any(values) or is_identifier(column) or foreign_unit(column):
            continue
        known = {c: figures(table, c) for c in (column, time, *counts, *setups)}
        if says(column, v.UNCLEAR) or formula_of(
            column, [time], known, next(iter(counts), None), setups
        ):
            continue
        varies = _per_part(column, rows) is None
        could = other_roles(table, column, bool(counts))
        if varies:
            could = {case: role for case, role in could.items() if role not in _FOR_PART}
        base = may_be_base(values) and "base" not in roles.values()
        setup = (varies or states_unit(column)) and "setup" not in roles.values()
        if base or setup or "count" in could.values():
            choices = {
                f"it is {case}": as_role(table, column, role) for case, role in could.items()
            }
            choices["it does not matter"] = as_role(table, column, "ignore")
            ask(
                f"each row is an operation, but it is unclear what {table.label(column)} is",
                choices,
            )


def _gives_bases(column: Column, rows: Routings) -> bool:
    """Whether it has codes, such as ``Item`` and ``Lot``, for how the times are to be taken."""
    if not (is_text(column) and says(column, v.BASE | v.UNIT | {"format"})):
        return False
    lots = any(v.key_of(cell) in v.LOT for cell in set(column.cells[:200]))
    return lots or _per_part(column, rows) is None


def _note_missing(table: Table, rows: Routings, machines: Sequence[str]) -> None:
    missing = [(part, m) for part, stops in rows.items() for m in machines if m not in stops]
    if missing:
        (part, machine), more = missing[0], len(missing) - 1
        others = f" (and {counted(more, 'other operation')})" * bool(more)
        table.notes.append(
            f"took the missing operation of {listing([part])} on {listing([machine])}{others} "
            f"as {PASSES}"
        )


def _pivoted(table: Table, roles: dict[Column, str], rows: Routings, machines: list[str]) -> Table:
    name, time = (next(c for c in roles if roles[c] == role) for role in ("part", "time"))
    units = [column for column, role in roles.items() if role == "unit"]
    first = [next(iter(stops.values()), 0) for stops in rows.values()]
    columns: list[Column] = []
    sources: dict[str, list[int]] = {}
    for column in table.columns:
        role = roles.get(column, "")
        source = with_units(
            replace(column, role=role), units if role in ("time", "setup", "lag") else ()
        )
        if role == "setup" and not (units or table.setup_unit or states_unit(column)):
            unit = measure_in(time, table.unit).unit * (title_of(time.title).unit.per != RATE)
            table.notes.extend([f"took {table.label(column)} to be in {unit} too"] * bool(unit))
        if role in ("time", "setup", "base"):
            unit = title_of(column.title).unit.unit
            for machine in machines:
                title = (
                    Verbatim(machine)
                    if role == "time"
                    else f"{role} {machine}" + f" ({unit})" * bool(unit)
                )
                at = sources[title] = [stops.get(machine, -1) for stops in rows.values()]
                absent = "1" if role == "base" else "0"
                cells = [source.cells[row] if row >= 0 else absent for row in at]
                columns.append(Column(title, cells, column.number, role))
        elif column is not name and (own := _per_part(source, rows)) is not None:
            orders = not role and names_product(column) and len(set(own)) < len(own)
            kept = role in _FOR_PART or orders or kind_of(column) in ("family", "count")
            columns.append(
                Column(
                    column.title, own, column.number, (role or column.role) if kept else "ignore"
                )
            )
        elif role in _FOR_PART:
            _refuse_disagreement(table, column, rows)
    merging = (
        not names_product(name) and "count" in roles.values() and any(map(names_product, columns))
    )
    named = Column(
        "order" if merging else "part", list(rows), name.number, "" if merging else "part"
    )

    def locate(row: int, column: Column) -> str:
        return table.grid.place(table.lines[sources.get(column.title, first)[row]], column.number)

    return replace(
        table,
        columns=[named, *columns],
        lines=[table.lines[row] for row in first],
        header_line=table.header_line or 0,
        unit=measure_in(time, table.unit),
        locate=locate,
    )


def _per_part(column: Column, rows: Routings) -> list[str] | None:
    """The one value that each part has in ``column``, on any or all of its rows; else ``None``."""
    found = [{column.cells[row] for row in stops.values()} - {""} for stops in rows.values()]
    return None if any(len(cells) > 1 for cells in found) else [min(c, default="") for c in found]


def _refuse_disagreement(table: Table, column: Column, rows: Routings) -> None:
    for part, stops in rows.items():
        filled = list({column.cells[r]: r for r in stops.values() if column.cells[r]}.items())
        if len(filled) > 1:
            raise InputError(
                f"{table.place(filled[1][1], column)}: part {quoted(part)} has "
                f"{quoted(filled[1][0])} here, but {quoted(filled[0][0])} on another row; if it is "
                f"the pieces that a time is for, add {as_role(table, column, 'base')}"
            )
