"""From an XLSX workbook to a grid."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

from bellman.files import limits
from bellman.files.formats.objects import cell_text
from bellman.files.grid import Grid, Typed
from bellman.files.language.numbers import is_number
from bellman.files.language.titles import title_of
from bellman.files.options import listing
from discrete import InputError
from discrete.errors import quoted


def read_sheet(data: bytes, wanted: str | int | None, notes: list[str]) -> Grid:
    """The cells of the sheet ``wanted``, or of the first that holds a table."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
            limits.check(unpacked, limits.MAX_UNPACKED_BYTES, "bytes once unpacked")
            if "[Content_Types].xml" not in archive.namelist():
                raise InputError("it is an archive, but no XLSX workbook; save it as XLSX or CSV")
        import openpyxl

        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            book = openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=True, keep_links=False
            )
            sheet = _chosen(book.worksheets, wanted, notes)
            return Grid.of(_rows(sheet), "sheet")
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise InputError(f"it is not a readable XLSX workbook ({quoted(error, 80)})") from None


def _chosen(sheets: list[Any], wanted: str | int | None, notes: list[str]) -> Any:
    names = [sheet.title for sheet in sheets]
    if wanted is None:
        ranks = [_rank(sheet) for sheet in sheets] if len(sheets) > 1 else [0]
        at = ranks.index(max(ranks))
    else:
        keys = [name.strip().casefold() for name in names]
        keys += [str(number) for number in range(1, len(names) + 1)]
        key = str(wanted).strip().casefold()
        if key not in keys:
            raise InputError(
                f"--sheet: there is no sheet {quoted(wanted)}; it has {listing(names)}"
            )
        at = keys.index(key) % len(names)
    others = names[:at] + names[at + 1 :] if wanted is None else []
    aside = f", not {listing(others)} (--sheet picks another)" if others else ""
    notes.append(f"sheet {listing([names[at]])}{aside}")
    return sheets[at]


def _rank(sheet: Any) -> int:
    """Higher for a visible sheet, with rows of numbers, under the titles of a lots file."""
    rows = [row for _, row in islice(_rows(sheet), 100)]
    most = max((sum(map(is_number, row)) for row in rows), default=0)
    kinds = [{title_of(cell).kind for cell in row[:50]} for row in rows]
    titled = any(len(found & {"part", "count", "machine"}) > 1 for found in kinds)
    return min(most, 2) + 2 * (titled and most > 0) if sheet.sheet_state == "visible" else 0


def _rows(sheet: Any) -> Iterator[tuple[int, list[str]]]:
    sheet.reset_dimensions()  # the stated size is often wrong
    for number, row in enumerate(sheet.iter_rows(), 1):
        limits.check(number, limits.MAX_ROWS, "rows")
        yield number, [_text(cell) for cell in row]


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, float):  # a spreadsheet keeps 15 digits; the rest is noise
        return Typed(int(value) if value.is_integer() and abs(value) < 2**53 else f"{value:.15g}")
    if type(value) is int and cell.has_style and re.fullmatch("00+", cell.number_format):
        return Typed(str(value).zfill(len(cell.number_format)))
    return cell_text(value)
