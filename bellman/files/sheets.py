"""Which sheet of a workbook holds the times, which the orders, and which the changeovers."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence

from bellman.files.formats.workbook import Workbook
from bellman.files.grid import Column, Grid, Table
from bellman.files.joins.matrix import blocks_in, holds_changeovers, speaks_of_money
from bellman.files.joins.orders import shared_key
from bellman.files.language import vocabulary as v
from bellman.files.language.titles import title_of
from bellman.files.language.vocabulary import words_of
from bellman.files.options import ask, flag, listing
from bellman.files.table.columns import figures, is_text, is_whole, kind_of, of_kind, says
from bellman.files.table.outline import find_table
from discrete import InputError
from discrete.errors import quoted

_ORDERS = v.ORDER - {"job", "jobs", "task", "lot", "batch", "of", "so", "los", "lote"}


def times_sheet(book: Workbook, wanted: str | int | None) -> str:
    """The sheet ``wanted``, or the first that looks most like a table of times."""
    if wanted is None:
        names = book.visible or book.names
        return max(names, key=lambda name: _rank(book, name)) if len(names) > 1 else names[0]
    if (name := book.named(wanted)) is None:
        raise InputError(
            f"--sheet: there is no sheet {quoted(wanted)}; it has {listing(book.names)}"
        )
    return name


def _rank(book: Workbook, name: str) -> tuple[bool, ...]:
    """Higher for numbers, beside names of parts, under the titles of times or of a lots file."""
    for _, table in _tables(book, [name]):
        numeric = [c for c in table.columns if not is_text(c) and any(c.cells)]
        free = [c for c in numeric if kind_of(c) in ("", "machine", "time", "stage")]
        named = any(
            kind_of(c) == "part" or is_text(c) and kind_of(c) != "stage" for c in table.columns
        )
        down = {title_of(cell).kind for cell in table.columns[0].cells[:50]}
        timed = _has_times(table) and named or {"count", "machine"} <= down
        counted = len(free) > 1 and bool(of_kind(table.columns, "count"))
        aside = not (v.SETUP | _ORDERS).isdisjoint(words_of(name))
        if not holds_changeovers(table):
            return bool(free), timed or counted, not aside, len(free) > 1
    return (False,)


def _has_times(table: Table) -> bool:
    timed = [c for c in table.columns if kind_of(c) in ("machine", "time") and not is_text(c)]
    return any(title_of(c.title).unit.unit not in ("days", "weeks") and any(c.cells) for c in timed)


def _tables(book: Workbook, names: Sequence[str]) -> Iterator[tuple[str, Table]]:
    """The tables on those of the sheets that have one."""
    for name in names:
        with contextlib.suppress(InputError):
            yield name, find_table(book.grid(name), [])[0]


def orders_sheet(
    book: Workbook, names: Sequence[str], keys: Sequence[Column], counted: bool
) -> str | None:
    """The one of these sheets that lists quantities of the parts in ``keys``, if any does.

    Where the times are ``counted`` already, a sheet of orders is a rival, and is refused.
    """
    found = [
        name for name, table in _tables(book, names) if _lists_orders(name, table, keys, counted)
    ]
    if not (found or counted):  # why a sheet of orders has no table is told when it is read
        readable = dict(_tables(book, names))
        found = [
            n for n in names if _is_called_orders(n) and n not in readable and book.grid(n).rows
        ]
    if len(found) > 1 or found and counted:
        choices = {f"the counts are in {listing([name])}": flag("orders", name) for name in found}
        choices["no other sheet matters"] = "--orders none"
        ask(f"the counts could come from another sheet: {listing(found)}", choices)
    return found[0] if found else None


def _is_called_orders(name: str) -> bool:
    return not _ORDERS.isdisjoint(words_of(name))


def _lists_orders(name: str, table: Table, keys: Sequence[Column], counted: bool) -> bool:
    called = _is_called_orders(name)
    ordering = called or any(says(column, _ORDERS) for column in table.columns)
    counts = bool(of_kind(table.columns, "count"))
    if holds_changeovers(table) or title_of(name).kind in ("other", "setup") and not called:
        return False
    if counted:
        return ordering and counts and not _has_times(table) and bool(shared_key(table, keys))
    if called and not _has_times(table) or ordering and counts:
        return True
    whole = [c for c in table.columns if kind_of(c) == "" and is_whole(figures(table, c))]
    listed = counts or len(whole) == 1 or bool(whole) and ordering
    return listed and not _has_times(table) and bool(shared_key(table, keys))


def check_spare(book: Workbook, names: Sequence[str], parts: Sequence[str], used: str) -> None:
    """Refuse to pass over a sheet that gives setups for the ``parts``."""
    for name, table in _tables(book, [name for name in names if title_of(name).kind == "setup"]):
        if shared_key(table, [Column("part", parts, 1)]):
            ask(
                f"sheet {listing([name])} seems to hold setups, which belong beside the times",
                {"it does not matter": flag("sheet", used)},
            )


def changeover_sheets(book: Workbook, names: Sequence[str]) -> list[str]:
    """Those of these sheets that hold changeovers."""
    found = []
    for name, table in _tables(book, names):
        with contextlib.suppress(InputError):
            titled = title_of(name).kind == "setup"
            if holds_changeovers(table) or titled and blocks_in(book.grid(name), []):
                found.append(name)
    return [name for name in found if not speaks_of_money(name)] or found


def check_sheet(grid: Grid, table: Table, everywhere: bool) -> None:
    """Note the hidden rows, and refuse a formula without a result whose lack would go unnoticed.

    One in a row or a column that is otherwise filled is reported as an empty cell, unless those
    are to be read as 0; then look ``everywhere``.
    """
    if hidden := [str(line) for line in grid.hidden_rows]:
        rows = f"row{'s' * (len(hidden) > 1)} {listing(hidden)}"
        table.notes.append(f"left out the hidden {rows} (--hidden read takes them in)")
    if not grid.unsaved:
        return
    columns = {column.number: column for column in table.columns}
    filled = {number for number, column in columns.items() if any(column.cells)}
    labels = {line: next(filter(None, row)) for line, row in zip(grid.lines, grid.rows)}
    lines, first = set(table.lines), table.header_line or 0
    for line, number in grid.unsaved:
        titles = (columns[number].title if number in columns else "", labels.get(line, ""))
        if line < first or any(title_of(title).kind in ("total", "other") for title in titles):
            continue
        if everywhere or line not in lines or number not in filled:
            raise InputError(
                f"{grid.place(line, number)}: its formula has no saved result; open the workbook "
                "in a spreadsheet program and save it"
            )
