"""Tables with one row per operation, such as ``job,stage,time``, turned into one row a part."""

from __future__ import annotations

from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from bellman.files import limits
from bellman.files.grid import Column, Table, Verbatim, refuse
from bellman.files.language import vocabulary
from bellman.files.language.numbers import counts_up, is_number, small_whole
from bellman.files.language.titles import title_of
from bellman.files.language.vocabulary import words_of
from bellman.files.options import Options, listing
from bellman.files.table.roles import named_column
from bellman.files.table.totals import without_total_rows
from bellman.files.table.values import unit_column, with_units
from discrete import InputError
from discrete.errors import quoted

_Rows = dict[str, dict[str, int]]
"""For each part, the row of its operation on each machine."""


def by_part(table: Table, options: Options) -> Table | None:
    """``table`` with a row for each part, if it has one for each operation."""
    if len(table.columns) > 100:
        return None
    found = _titled(table, options) or _crossed(table, options)
    if found is None:
        return None
    if "" in found[1].cells:
        table = without_total_rows(table)
    name, stage, time = (next(c for c in table.columns if c.number == f.number) for f in found)
    step = next((c for c in table.columns if c is not time and _numbers_steps(c)), None)
    rows = _operations(table, name, stage, step)
    machines = list(dict.fromkeys(machine for stops in rows.values() for machine in stops))
    limits.check(len(machines), limits.MAX_MACHINES, "machines")
    limits.check(len(machines) * len(rows), limits.MAX_CELLS, "cells")
    routed = len(machines) == 2 and step not in (None, stage) and not _agree(rows)
    if not routed:
        refuse(
            [
                f"part {quoted(part)} has no row for {quoted(machine)}"
                for part, stops in rows.items()
                for machine in machines
                if machine not in stops
            ],
            "operations are missing",
            "give a time of 0 where a part skips a machine",
        )
        machines = machines if options.machines else _line_order(rows)
    first = [next(iter(stops.values())) for stops in rows.values()]
    columns = [Column("part", list(rows), name.number)]
    sources: dict[str, list[int]] = {}

    units = unit_column(table.columns)

    def spread(source: Column, titles: list[str]) -> None:
        source = with_units(source, units) if units else source
        for machine, title in zip(machines, titles):
            sources[title] = [stops.get(machine, -1) for stops in rows.values()]
            cells = [source.cells[row] if row >= 0 else "0" for row in sources[title]]
            columns.append(Column(title, cells, source.number))

    def titles(source: Column, prefix: str) -> list[str]:
        unit = title_of(source.title).unit
        return [prefix + machine + f" ({unit})" * bool(unit) for machine in machines]

    spread(time, list(map(Verbatim, machines)))
    ignored = []
    for column in table.columns:
        kind = title_of(column.title).kind
        chosen = options.count_column is not None and column is _count_column(table, options)
        if any(column is used for used in (name, stage, time, step, units)):
            continue
        if kind == "setup":
            spread(column, titles(column, "setup "))
        elif chosen or kind in ("count", "lag", "route"):
            column = with_units(column, units) if units and kind == "lag" else column
            columns.append(replace(column, cells=_per_part(table, column, rows)))
        else:
            ignored.append(table.label(column))
    if routed:
        columns.append(Column("route", [">".join(stops) for stops in rows.values()], stage.number))
    if ignored:
        table.notes.append(f"ignored {listing(ignored)}")

    def locate(row: int, column: Column) -> str:
        return table.grid.place(table.lines[sources.get(column.title, first)[row]], column.number)

    return replace(
        table,
        columns=columns,
        lines=[table.lines[row] for row in first],
        header_line=table.header_line or 0,
        unit=title_of(time.title).unit or table.unit,
        locate=locate,
    )


def _count_column(table: Table, options: Options) -> Column:
    return named_column(table, options.count_column, "--count-column")


def _titled(table: Table, options: Options) -> tuple[Column, Column, Column] | None:
    def of_kind(*kinds: str) -> list[Column]:
        return [c for kind in kinds for c in table.columns if title_of(c.title).kind == kind]

    names, stages, times = of_kind("part", "label", ""), of_kind("stage"), of_kind("time")
    if not stages or len(times) != 1:
        return None
    if options.name_column is not None:
        names = [named_column(table, options.name_column, "--name-column")]
    repeated = [c for c in names if len(set(c.cells)) < len(c.cells)]
    stage = min(stages, key=_numbers_steps)
    if not repeated and (not names or len(set(stage.cells)) > 1):
        return None
    return (repeated or names)[0], stage, times[0]


def _crossed(table: Table, options: Options) -> tuple[Column, Column, Column] | None:
    """Three columns, whatever their titles, of which the first two pair all with all."""
    if len(table.columns) != 3 or options.names_columns or table.grid.kind == "lists":
        return None
    name, stage, time = table.columns
    parts, machines = list(dict.fromkeys(name.cells)), list(dict.fromkeys(stage.cells))
    if min(len(parts), len(machines)) < 2 or len(parts) * len(machines) != len(table.lines):
        return None
    if any(is_number(labels[0]) and not counts_up(labels) for labels in (parts, machines)):
        return None
    if "machine" in (title_of(name.title).kind, title_of(stage.title).kind):
        return None
    if title_of(name.title).kind == "stage":
        name, stage = stage, name
    full = len(set(zip(name.cells, stage.cells))) == len(table.lines)
    return (name, stage, time) if full else None


def _numbers_steps(column: Column) -> bool:
    stepwise = set(words_of(column.title)) & vocabulary.STEP
    return bool(stepwise) and all(small_whole(cell) is not None for cell in column.cells)


def _operations(table: Table, name: Column, stage: Column, step: Column | None) -> _Rows:
    parts = list(name.cells)
    for row in range(1, len(parts)):  # a name may be written only on its first row
        parts[row] = parts[row] or parts[row - 1]
    rows: _Rows = {part: {} for part in parts}
    spelling: dict[str, str] = {}
    problems = []
    order = range(len(parts))
    for row in sorted(order, key=lambda r: small_whole(step.cells[r]) or 0) if step else order:
        part, machine = (
            parts[row],
            spelling.setdefault(stage.cells[row].casefold(), stage.cells[row]),
        )
        if not part or not machine:
            problems.append(f"{table.place(row, stage if part else name)}: the cell is empty")
        elif (earlier := rows[part].setdefault(machine, row)) != row:
            problems.append(
                f"{table.row_name(row)}: part {quoted(part)} already has a time on "
                f"{quoted(machine)}, in {table.row_name(earlier)}"
            )
    refuse(problems, "rows cannot be read")
    return rows


def _agree(rows: _Rows) -> bool:
    return len({tuple(stops) for stops in rows.values()}) == 1


def _line_order(rows: _Rows) -> list[str]:
    before: dict[str, set[str]] = {machine: set() for machine in next(iter(rows.values()))}
    for stops in rows.values():
        for earlier, later in pairwise(stops):
            before[later].add(earlier)
    try:
        return list(TopologicalSorter(before).static_order())
    except CycleError:
        raise InputError(
            "the parts list their machines in different orders; if they all follow one line, "
            f"give its order with --machine-columns (the machines are {listing(list(before))})"
        ) from None


def _per_part(table: Table, column: Column, rows: _Rows) -> list[str]:
    """The one value that each part has in ``column``, on any or all of its rows."""
    values = []
    for part, stops in rows.items():
        filled = list(
            {column.cells[row]: row for row in stops.values() if column.cells[row]}.items()
        )
        if len(filled) > 1:
            raise InputError(
                f"{table.place(filled[1][1], column)}: part {quoted(part)} has "
                f"{quoted(filled[1][0])} here, but {quoted(filled[0][0])} on another row"
            )
        values.append(filled[0][0] if filled else "")
    return values
