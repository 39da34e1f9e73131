"""Writing a run sheet: as CSV, or as a workbook that is ready to print."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from fractions import Fraction
from pathlib import Path
from typing import Any

from bellman.files.output import FORMULA, PathLike, replacing, unwritable, write_csv
from bellman.planning import RunSheet
from bellman.planning.durations import in_words
from bellman.planning.run_sheet import Row, plan_text
from discrete import Shop
from discrete.tables import Table, visible

MOST_ROWS = {".csv": 1_000_000, ".xlsx": 100_000}
_NEITHER = (".xls", ".xlsm", ".ods", ".docx", ".pdf", ".png", ".svg", ".json", ".html")

_DATE = "ddd yyyy-mm-dd hh:mm:ss"
_LONGEST_CELL = 32_767  # characters that a spreadsheet keeps
_LARGEST_WHOLE = 10**15  # and it keeps 15 digits
_NUMBER = re.compile(r"~?(-?[\d,]+(?:\.\d+)?)(%?)")  # as our tables show one


def check_run_sheet(path: PathLike, rows: int = 0) -> str:
    """``".xlsx"`` or ``".csv"``, once it is known that ``path`` can take so many ``rows``."""
    suffix = Path(path).suffix.lower()
    if suffix in _NEITHER:
        raise unwritable(path, f"a run sheet is .csv or .xlsx, not {suffix}")
    kind = suffix if suffix in MOST_ROWS else ".csv"
    if rows > MOST_ROWS[kind]:
        raise unwritable(
            path,
            f"the run sheet would have {rows:,} rows, past the limit of {MOST_ROWS[kind]:,} for "
            f"{kind}; ask for a plan of fewer runs, as with solve --max-runs",
        )
    return kind


def write_run_sheet(sheet: RunSheet, path: PathLike, *, inputs: Iterable[Any] = ()) -> None:
    """Write a row for each run and machine. An ``.xlsx`` also gets the summary and the lots."""
    if check_run_sheet(path, sheet.row_count) == ".csv":
        return write_csv(path, Row._fields, sheet.rows(), inputs=inputs)
    with replacing(path, inputs=inputs) as draft:
        _workbook(sheet).save(draft)


def _workbook(sheet: RunSheet) -> Any:
    from openpyxl import Workbook

    shop, book = sheet.shop, Workbook(write_only=True)
    book.properties.creator = "bellman"
    parts, machines = (_width(names) for names in (shop.names, shop.machines))
    runs = _Page(book, "Run sheet", [8, parts, 14, machines, *[25 if sheet.calendar else 16] * 3])
    runs.list_below(Row._fields)
    previous = None
    for row in sheet.rows():
        runs.add(row, "ruled" if row.run != previous else "plain")
        previous = row.run
    runs.sheet.auto_filter.ref = f"A1:G{runs.length}"

    summary = _Page(book, "Summary", [max(16, machines), 25, *[14] * 7])
    for title, *values in _summary(sheet):
        summary.sheet.append([summary.cell(title, "title"), *map(summary.cell, values)])
    summary.add_blocks(["", sheet.evaluation._machine_table(), *sheet._machine_notes()])

    table, *others = shop._blocks()
    assert isinstance(table, Table)
    lots = _Page(book, "Lots", [parts, *(_width([title]) for title in table.header[1:])])
    lots.add_blocks([table, *_unit_note(shop), *others])
    return book


def _summary(sheet: RunSheet) -> Iterator[tuple[Any, ...]]:
    shop, made, calendar = sheet.shop, sheet.evaluation, sheet.calendar
    if calendar:
        yield "Start", calendar.after(0)
        yield "Finish", sheet.finish
        yield "Shifts", calendar.shifts or "round the clock"
        yield "Closed", ", ".join(map(str, calendar.closed)) or "no days"
    yield "Makespan", made.makespan, shop.unit, in_words(shop, made.makespan)
    yield "Runs", made.runs
    yield "Pieces", shop.pieces
    yield "Verdict", sheet._standing()
    yield "Plan", plan_text(sheet.plan, _LONGEST_CELL)


def _unit_note(shop: Shop) -> list[str]:
    return [f"Times are in {shop.unit}."] if shop.unit else []


def _width(texts: Iterable[str]) -> int:
    return min(50, max(10, *map(len, texts)) + 4)


class _Page:
    """One sheet of a workbook, written from the top down, and set to print one page wide."""

    def __init__(self, book: Any, title: str, widths: Sequence[int]) -> None:
        from openpyxl.styles import Border, Font, PatternFill, Side
        from openpyxl.utils import get_column_letter

        self.sheet, self.length = book.create_sheet(title), 0
        for column, width in enumerate(widths, 1):
            self.sheet.column_dimensions[get_column_letter(column)].width = width
        self.sheet.sheet_properties.pageSetUpPr.fitToPage = True
        self.sheet.page_setup.orientation, self.sheet.page_setup.fitToHeight = "landscape", 0
        self.sheet.oddFooter.center.text = "&A, page &P of &N"
        bold = Font(name="Calibri", size=11, bold=True)
        self._looks = {
            "plain": {},
            "title": {"font": bold},
            "header": {"font": bold, "fill": PatternFill("solid", fgColor="DDEBF7")},
            "ruled": {"border": Border(top=Side("thin", "999999"))},
        }

    def list_below(self, header: Sequence[str]) -> None:
        """A first row that stays in view, and heads each printed page."""
        self.sheet.freeze_panes, self.sheet.print_title_rows = "A2", "1:1"
        self.add(header, "header")

    def add(self, values: Iterable[Any], look: str = "plain") -> None:
        self.sheet.append([self.cell(value, look) for value in values])
        self.length += 1

    def add_blocks(self, blocks: Iterable[str | Table]) -> None:
        """Paragraphs, and tables with their figures as numbers."""
        for block in blocks:
            if isinstance(block, str):
                for line in block.split("\n"):
                    self.add([line])
                continue
            self.add(block.header, "header")
            for name, *figures in block.rows:
                self.sheet.append([self.cell(name), *map(self._figure, figures)])
            self.add([])

    def _figure(self, text: str) -> Any:
        found = _NUMBER.fullmatch(text)
        if found is None:
            return self.cell(text)
        cell = self.cell(Fraction(found[1].replace(",", "")) / (100 if found[2] else 1))
        if found[2]:
            cell.number_format = "0.0%"
        return cell

    def cell(self, value: Any, look: str = "plain") -> Any:
        """A date, a number, or text that is never a formula."""
        from openpyxl.cell import WriteOnlyCell

        cell = WriteOnlyCell(self.sheet)
        for part, style in self._looks[look].items():
            setattr(cell, part, style)
        if isinstance(value, datetime):
            cell.value, cell.number_format = value, _DATE
        elif isinstance(value, int | Fraction) and value.denominator > 1:
            cell.value, cell.number_format = float(value), "#,##0.0#####"
        elif isinstance(value, int | Fraction) and value < _LARGEST_WHOLE:
            cell.value, cell.number_format = int(value), "#,##0"
        elif value:
            text = visible(str(value)).replace("\ufffe", r"\ufffe").replace("\uffff", r"\uffff")
            cell.value = text[:_LONGEST_CELL]
            cell.data_type, cell.quotePrefix = "s", bool(FORMULA.match(text))
        return cell
