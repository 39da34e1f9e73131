"""Cells of text that remember where in the file they came from."""

from __future__ import annotations

import contextlib
import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from bellman.files import limits
from bellman.files.language.units import Measure
from bellman.files.options import listing
from bellman.files.output import FORMULA
from discrete import InputError

MAX_SHOWN = 15


class Typed(str):
    """A number that was stored as one, so that its point is a decimal point."""


class Verbatim(str):
    """A name marked as such. It is never a keyword, a number or a comment."""


class _Missing(str):
    pass


MISSING: str = _Missing()
"""What stands past the end of a short line. It equals ``""``."""


AFTER_MERGE: str = _Missing()
"""The empty cell to the right of a merged one, at which a title over several columns ends."""


def marked(name: str) -> str:
    """``name`` as a cell that reads back unchanged, whatever it holds."""
    return "'" + json.dumps(name)


def unmarked(cell: str) -> str:
    """Undo ``marked``, and the apostrophe that keeps a spreadsheet from running a name."""
    if cell.startswith("'\""):
        with contextlib.suppress(ValueError):
            return Verbatim(json.loads(cell[1:]))
    return cell[1:] if cell.startswith("'") and FORMULA.match(cell, 1) else cell


@dataclass(frozen=True)
class Grid:
    """Rows as they stand in a file, empty ones left out. ``lines`` numbers them from 1.

    ``kind`` is ``"text"``, ``"sheet"``, ``"lists"``, or ``"frame"`` if row 0 is surely a header.
    """

    rows: list[list[str]]
    lines: list[int]
    kind: str = "text"
    separator: str = ""
    name: str = ""  # of the sheet
    hidden_rows: Sequence[int] = ()  # these are left out
    hidden_columns: frozenset[int] = frozenset()
    unsaved: Sequence[tuple[int, int]] = ()  # the line and column of each formula with no result

    @classmethod
    def of(cls, rows: Iterable[tuple[int, list[str]]], kind: str, separator: str = "") -> Grid:
        """The grid of numbered ``rows``, checked against the limits as they arrive."""
        grid, cells = cls([], [], kind, separator), 0
        for line, row in rows:
            cells += len(row)
            if cells > limits.MAX_CELLS or len(grid.rows) > limits.MAX_ROWS:
                limits.check(cells, limits.MAX_CELLS, "cells")
                limits.check(len(grid.rows), limits.MAX_ROWS, "rows")
            if any(row):
                grid.rows.append(row)
                grid.lines.append(line)
        return grid

    @property
    def noun(self) -> str:
        """What a row is called in messages."""
        return "line" if self.kind == "text" else "row"

    @property
    def from_python(self) -> bool:
        """Whether a program built it, so that bare numbers mean just what they say."""
        return self.kind in ("lists", "frame")

    def place(self, line: int, column: int) -> str:
        """A cell's address; both numbers count from 1."""
        if self.kind != "sheet":
            return f"{self.noun} {line}, column {column}"
        letters = ""
        while column:
            column, letter = divmod(column - 1, 26)
            letters = chr(65 + letter) + letters
        return f"cell {letters}{line}"


@dataclass(frozen=True, eq=False)
class Column:
    """A title (or ``""``) and the cells under it. ``number`` is its position in the file.

    ``role`` is what it is known to hold, whatever its title says.
    """

    title: str
    cells: Sequence[str]
    number: int
    role: str = ""


@dataclass(frozen=True)
class Table:
    """The rectangle of data in a grid. ``lines`` has the position of each row in the file."""

    grid: Grid
    columns: list[Column]
    lines: Sequence[int]
    header_line: int | None
    notes: list[str] = field(default_factory=list)
    flipped: bool = False
    sized: bool = False  # a line of sizes says that every cell is a time
    unit: Measure = Measure()  # of the times that state none
    setup_unit: str = ""
    setup_row: Mapping[int, str] = field(default_factory=dict)  # by the column's number
    locate: Callable[[int, Column], str] | None = None

    @property
    def has_header(self) -> bool:
        """Whether the columns have titles."""
        return self.header_line is not None

    def place(self, row: int, column: Column) -> str:
        """The address of a cell, with its column's title."""
        at = (self.lines[row], column.number)
        if self.locate:
            address = self.locate(row, column)
        else:
            address = self.grid.place(*(at[::-1] if self.flipped else at))
        return f"{address} ({listing([column.title])})" if column.title else address

    def row_name(self, row: int) -> str:
        """``line 4``, or ``column 4`` where parts are in columns."""
        return f"{'column' if self.flipped else self.grid.noun} {self.lines[row]}"

    def label(self, column: Column) -> str:
        """A column's title, or its position if it has none."""
        noun = self.grid.noun if self.flipped else "column"
        return listing([column.title]) or f"{noun} {column.number}"

    def without(self, rows: set[int]) -> Table:
        """The table with ``rows`` left out."""
        kept = [row for row in range(len(self.lines)) if row not in rows]
        columns = [replace(c, cells=[c.cells[row] for row in kept]) for c in self.columns]
        return replace(self, columns=columns, lines=[self.lines[row] for row in kept])


def refuse(problems: Sequence[str], noun: str, advice: str = "") -> None:
    """Raise one error for all of ``problems``, up to a screenful, if there are any."""
    if len(problems) == 1:
        raise InputError(problems[0] + (f"; {advice}" if advice else ""))
    if problems:
        lines = [f"{len(problems):,} {noun}:", *problems[:MAX_SHOWN]]
        lines += [f"and {len(problems) - MAX_SHOWN:,} more"] * (len(problems) > MAX_SHOWN)
        raise InputError("\n  ".join(lines + [advice] * bool(advice)))
