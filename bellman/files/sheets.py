"""Which sheet of a workbook holds the times, which the orders, and which the changeovers."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence

from bellman.files.formats.workbook import Workbook
from bellman.files.grid import Column, Grid, Table
from bellman.files.joins.matrix import blocks_in, holds_changeovers
from bellman.files.joins.orders import shared_key
from bellman.files.language import vocabulary as v
from bellman.files.language.numbers import is_number
from bellman.files.language.titles import title_of
from bellman.files.language.vocabulary import words_of
from bellman.files.options import ask, flag, listing
from bellman.files.table.columns import figures, is_text, is_whole, kind_of, of_kind, says
from bellman.files.table.outline import find_table
from discrete import InputError
from discrete.errors import quoted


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


def _rank(book: Workbook, name: str) -> int:
    """Higher for rows of numbers, under the titles of a lots file, and under those of times."""
    tables = list(_tables(book, [name]))
    if not tables or holds_changeovers(tables[0][1]):
        return 0
    rows = book.grid(name).rows[:100]
    most = max((sum(map(is_number, row)) for row in rows), default=0)
    kinds = [{title_of(cell).kind for cell in row[:50]} for row in rows]
    titled = any(len(found & {"part", "count", "machine"}) > 1 for found in kinds)
    columns = tables[0][1].columns
    timed = _has_times(tables[0][1]) and any(is_text(c) and kind_of(c) != "stage" for c in columns)
    timed = timed or _has_times(tables[0][1]) and bool(of_kind(columns, "part"))
    aside = not (v.SETUP | v.ORDER).isdisjoint(words_of(name))
    return 2 * (min(most, 2) + 2 * (most > 0) * (titled or timed) + 2 * timed) - aside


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
    found = []
    for name, table in _tables(book, names):
        ordering = not (v.ORDER | v.WANTED).isdisjoint(words_of(name))
        ordering = ordering or any(
            says(column, v.ORDER - {"job", "lot", "batch", "of"}) for column in table.columns
        )
        counts = of_kind(table.columns, "count")
        whole = [c for c in table.columns if kind_of(c) == "" and is_whole(figures(table, c))]
        if (
            _has_times(table)
            and not (ordering and counts and not counted)
            or holds_changeovers(table)
        ):
            continue
        if title_of(name).kind == "other" and not ordering or counted and not (ordering and counts):
            continue
        if (counts or whole and (ordering or len(whole) == 1)) and (
            shared_key(table, keys) or ordering and counts and not counted
        ):
            found.append(name)
    if len(found) > 1 or found and counted:
        choices = {f"the counts are in {listing([name])}": flag("orders", name) for name in found}
        choices["no other sheet matters"] = "--orders none"
        ask(
            f"the counts could come from another sheet: {listing(found)}",
            choices,
        )
    return found[0] if found else None


def changeover_sheets(book: Workbook, names: Sequence[str]) -> list[str]:
    """Those of these sheets that hold changeovers."""
    found = []
    for name, table in _tables(book, names):
        with contextlib.suppress(InputError):
            titled = title_of(name).kind == "setup"
            if holds_changeovers(table) or titled and blocks_in(book.grid(name), []):
                found.append(name)
    return found


def check_sheet(grid: Grid, table: Table, everywhere: bool) -> None:
    """Note the hidden rows, and refuse a formula without a result whose lack would go unnoticed.

    One in a row or a column that is otherwise filled is reported as an empty cell, unless those
    are to be read as 0; then look ``everywhere``.
    """
    if hidden := [str(line) for line in grid.hidden_rows]:
        rows = f"row{'s' * (len(hidden) > 1)} {listing(hidden)}"
        table.notes.append(f"left out the hidden {rows} (--hidden read takes them in)")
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
