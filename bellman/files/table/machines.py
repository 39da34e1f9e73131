"""Which of the remaining columns are machines, and which only look like them."""

from __future__ import annotations

import re
from typing import NoReturn

from bellman.files.grid import Column, Table
from bellman.files.language import vocabulary
from bellman.files.language.numbers import counts_up, is_number
from bellman.files.language.titles import series_stem, stem_of, title_of
from bellman.files.language.vocabulary import words_of
from bellman.files.options import listing
from bellman.files.table.totals import is_convincing, is_load_column, is_total_column
from discrete import InputError
from discrete.errors import quoted

FAILED_NUMBER = re.compile(r"(?i)#.*[!?]|#?n/?a|nan|-?inf\w*|null|none|tbd|[-–—?]+|[-+~<>]?\d.*")
_DATE = re.compile(r"\d{1,4}[-./]\d\d?[-./]\d{1,4}.*|\d\d?[- ][^\W\d]{3,}\.?[- ]\d+")
NAME_THEM = "name the machines with --machine-columns"


def kind_of(column: Column) -> str:
    """What the column's title says it is."""
    return title_of(column.title).kind


def labels(table: Table, columns: list[Column]) -> str:
    """The columns, for a message."""
    return listing([table.label(column) for column in columns])


def doubt(table: Table, column: Column, what: str, flag: str = "") -> NoReturn:
    """Refuse a column that could be ``what``, naming the options that settle it."""
    either = f"give {flag} {quoted(column.title or column.number)}, or " if flag else ""
    raise InputError(f"{table.label(column)} could be {what}; {either}{NAME_THEM}")


def _holds_times(table: Table, column: Column) -> bool:
    """Whether ``column`` is meant for times, even if they are all missing or mistyped."""
    if kind_of(column) in ("machine", "time") or any(map(is_number, column.cells)):
        return True
    timed = [c.title for c in table.columns if is_number(c.cells[0]) and kind_of(c) == ""]
    if timed and series_stem([timed[-1], column.title]) is not None:
        return True
    filled = [cell for cell in column.cells[:200] if cell]
    if not filled:
        return kind_of(column) == ""
    if kind_of(column) == "" and len(filled) == len(column.cells) == 1:
        return bool(column.title) and column is not table.columns[-1]
    return all(FAILED_NUMBER.fullmatch(cell) and not _DATE.fullmatch(cell) for cell in filled)


def may_be_machine(column: Column) -> bool:
    """Whether the title leaves it open that the column holds times."""
    if words_of(title_of(column.title).name) == ("label",):  # as in fill, cap, label
        return column.number > 1 and any(map(is_number, column.cells[:50]))
    return kind_of(column) not in ("part", "label", "other", "count")


def machine_columns(
    table: Table,
    unused: list[Column],
    name: Column | None,
    count: Column | None,
    setups: list[Column],
) -> list[Column]:
    """Those of the ``unused`` columns that hold times."""
    free = [c for c in unused if may_be_machine(c) and _holds_times(table, c)]
    if name and free and free[0].number < name.number and free[0] is table.columns[0]:
        free = free[kind_of(free[0]) == "" and counts_up(free[0].cells) :]  # numbered rows
    machines = [c for c in free if kind_of(c) != "total" and (c.title or not table.has_header)]
    if len(machines) > 2 and _is_untitled_total(table, machines, count):
        machines.pop()
    if count and (loads := _loads(machines, count)):
        machines = [column for column in machines if column not in loads]
        free = [column for column in free if column not in loads]
    odd = _odd_ones(machines)
    for column in free:
        if kind_of(column) == "rate":
            raise InputError(
                f"{table.label(column)} is not a time per piece; convert it, or {NAME_THEM}"
            )
        if kind_of(column) == "doubt" or column in odd:
            doubt(table, column, "a machine, or something else such as a 'lag' or a 'setup'")
        if column in machines:
            continue
        if not any(is_total_column(column, machines + more, count) for more in ([], setups)):
            if kind_of(column) == "total" and (
                count or set(words_of(column.title)) & vocabulary.TIME
            ):
                continue
            what = "a machine, the counts, or totals that do not add up"
            doubt(table, column, what, "--count-column")
    if not machines:
        found = labels(table, table.columns)
        raise InputError(f"no column of times is among {found}; {NAME_THEM}")
    return machines


def _loads(machines: list[Column], count: Column) -> list[Column]:
    """Columns such as ``cut load``: named after a machine, and its time for the whole lot."""
    named = {about: c for c in reversed(machines) if (about := title_of(c.title).about)}
    return [
        column
        for column in machines
        for about in [title_of(column.title).about]
        for time in (named.get(about[1:]), named.get(about[:-1]), named.get(about))
        if time and time is not column and is_load_column(column, time, count)
    ]


def _odd_ones(machines: list[Column]) -> list[Column]:
    """Titles that do not go with the rest: ``d`` or ``s1`` after ``p1, p2``; a last ``Hours``."""
    stems = [stem_of(column.title) for column in machines]
    odd = []
    if len(machines) > 2 and stems[0] and stems[0] == stems[1]:
        odd += [c for c in machines if len(c.title) == 1 and not kind_of(c)]
        odd += [c for c, stem in zip(machines, stems) if stem == ("s",) != stems[0]]
    if len(machines) > 2 and [c for c in machines if kind_of(c) == "time"] == machines[-1:]:
        odd += machines[-1:]
    return odd


def _is_untitled_total(table: Table, machines: list[Column], count: Column | None) -> bool:
    """Whether the last of ``machines`` sums the others, under a title that does not say so."""
    *others, last = machines
    if kind_of(last) == "machine" or series_stem([others[-1].title, last.title]) is not None:
        return False
    if table.grid.kind == "lists" or table.sized or not is_total_column(last, others, count):
        return False
    if not (kind_of(last) == "time" or table.has_header and is_convincing(last)):
        table.notes.append(f"took {table.label(last)} as a machine, though it sums the others")
        return False
    table.notes.append(f"took {table.label(last)} as totals (if not, {NAME_THEM})")
    return True
