"""The numbers in a table's columns, in one unit, with every bad cell on record."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from bellman.files.grid import MISSING, Column, Table, Typed, refuse
from bellman.files.language import vocabulary
from bellman.files.language.numbers import SIXTIETHS, is_number, quantity, styles_of
from bellman.files.language.titles import title_of
from bellman.files.language.units import SECONDS, bracketed, unit_named
from discrete import InputError
from discrete.errors import quoted
from discrete.quantities import Number, ratio

_Parsed = dict[str, tuple[Number, str]]
"""The value and the unit of each distinct cell of a column."""


@dataclass
class Values:
    """Reads columns of ``table``. ``style`` is the decimal mark, or ``None`` for either."""

    table: Table
    style: str | None
    problems: list[tuple[int, int, str]] = field(default_factory=list)

    def complain(self, row: int, column: Column, cause: str) -> None:
        """Put a bad cell on record."""
        self.problems.append((row, column.number, f"{self.table.place(row, column)}: {cause}"))

    def check(self, advice: str = "") -> None:
        """Report all the bad cells so far, in the order of the file."""
        refuse([problem for _, _, problem in sorted(self.problems)], "cells cannot be read", advice)

    def parse(self, column: Column, what: str) -> _Parsed:
        """The cells of ``column``, each a ``what``: ``count``, ``time``, ``setup`` or ``lag``."""
        parsed, bad = {}, {}
        for cell in set(column.cells):
            try:
                parsed[cell] = self._one(cell, what)
            except InputError as error:
                bad[cell] = str(error)
        for row, cell in enumerate(column.cells if bad else ()):
            if cell in bad:
                short = f"the {self.table.grid.noun} has too few cells and ends before this one"
                self.complain(row, column, short if cell is MISSING else bad[cell])
        return parsed

    def _one(self, cell: str, what: str) -> tuple[Number, str]:
        if not cell:
            raise InputError(f"the cell is empty; expected a {what}, or 0 for none")
        value, unit = quantity(cell, self.style or (styles_of(cell) or ["point"])[0])
        if what == "count":
            if not isinstance(value, int) or value < 0 or unit not in ("", "pieces"):
                other = " (--decimal sets the mark)" * (len(styles_of(cell)) > 1 and value > 1)
                raise InputError(
                    f"expected a whole number of 0 or more, found {quoted(cell)}{other}"
                )
        elif unit == "pieces" or (value.numerator < 0 and what != "lag"):
            raise InputError(f"expected a {what} of 0 or more, found {quoted(cell)}")
        return value, unit


def unit_column(columns: list[Column]) -> Column | None:
    """The column, if any, that gives each row's unit of time."""
    for column in columns:
        titled = not vocabulary.UNIT.isdisjoint(vocabulary.words_of(column.title))
        if titled and any(map(unit_named, set(column.cells))):
            return column
    return None


def with_units(column: Column, units: Column) -> Column:
    """``column`` with its row's unit after each plain number, unless its title has a unit."""

    def cell(text: str, unit: str) -> str:
        if not (unit and is_number(text) and text[-1].isdigit()) or ":" in text:
            return text
        joined = f"{text} {unit_named(unit) or unit}"
        return Typed(joined) if isinstance(text, Typed) else joined

    if title_of(column.title).unit:
        return column
    return replace(column, cells=list(map(cell, column.cells, units.cells)))


def in_one_unit(
    table: Table, parsed: dict[Column, _Parsed], told: str | None
) -> tuple[dict[Column, list[Number]], str]:
    """The times of each column, converted to one unit, and that unit.

    The unit that is ``told`` is that of the result, and of the times that state none.
    """
    wanted = (unit_named(told) or told) if told else ""
    default = table.unit if table.unit in SECONDS else wanted or table.unit
    units = {column: title_of(column.title).unit for column in parsed}
    stated = {unit for unit in units.values() if unit}
    in_cells = {unit for cells in parsed.values() for _, unit in cells.values()} - {""}
    bare = [c for c in parsed if not units[c] and any(v and not u for v, u in parsed[c].values())]
    if bare and not default and (stated or in_cells):
        unknown = [column for column in bare if bracketed(column.title)[1]]
        if len(stated) != 1 or in_cells - stated or unknown:
            raise InputError(
                f"some times in {table.label((unknown or bare)[0])} have no known unit, while "
                "others have; give theirs with --unit"
            )
        (default,) = stated
        table.notes.append(f"took {table.label(bare[0])} to be in {default} too (--unit sets it)")
    for column, cells in parsed.items():
        for cell, (value, unit) in cells.items():
            if unit == SIXTIETHS:
                cells[cell] = _sixtieths(table, column, cell, value, units[column] or default)
    found = {u or units[c] or default for c in parsed for v, u in parsed[c].values() if v or u}
    found = found or stated or {default}
    titled = stated | {default} if bare and default else stated
    target = wanted or min(titled or found, key=lambda unit: SECONDS.get(unit, 0))
    if found != {target}:
        if not found | {target} <= SECONDS.keys():
            both = " and ".join(map(quoted, sorted(found | {target})))
            raise InputError(f"--unit: cannot convert {both}; it knows {', '.join(SECONDS)}")
        table.notes.append(f"converted from {' and '.join(sorted(found - {target}))}")
    times = {}
    for column, cells in parsed.items():
        own = units[column] or default
        values = {cell: _converted(v, u or own, target) for cell, (v, u) in cells.items()}
        times[column] = [values[cell] for cell in column.cells]
    return times, target


def _converted(value: Number, unit: str, target: str) -> Number:
    return value if unit == target or not value else ratio(value * SECONDS[unit], SECONDS[target])


def _sixtieths(
    table: Table, column: Column, cell: str, value: Number, unit: str
) -> tuple[Number, str]:
    if unit not in ("h", "min", "s"):
        raise InputError(
            f"{table.place(column.cells.index(cell), column)}: {quoted(cell)} could be hours and "
            "minutes, or minutes and seconds; give --unit h or --unit min"
        )
    return (value if unit == "s" else ratio(value, 60)), unit
