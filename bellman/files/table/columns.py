"""Single columns: what each is said to hold, what its cells are like, and how to name it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from bellman.files.grid import Column, Table, Verbatim
from bellman.files.language import vocabulary as v
from bellman.files.language.numbers import is_number, quantity, styles_of
from bellman.files.language.titles import title_of, title_words
from bellman.files.language.units import bracketed
from bellman.files.options import Options, flag, listing
from discrete import InputError
from discrete.errors import quoted

SAMPLE = 60
"""The rows that are looked at to judge a column. More would not change the verdict."""
DASHES = frozenset(("-", "--", "–", "—", "−"))
FAILED_NUMBER = re.compile(r"(?i)#.*[!?]|#?n/?a|nan|-?inf\w*|null|none|tbd|[-–—?]+|[-+~<>]?\d.*")
_MARKS = frozenset("%$€£¥₽")
_PHYSICAL = re.compile(r"[\s(\[](°[CF]|[cm]?m[²³]|k[NVW]h?|Nm|[kM]Pa|psi|rpm)[)\]]?$")
_MARKED = re.compile(r"[-+]?[\d.,' ]+ ?([%$€£¥₽]|[^\W\d]+)|([$€£¥₽]) ?[\d.,' ]+")


def kind_of(column: Column) -> str:
    """What the column is said to hold: by an option or, failing that, by its title."""
    return column.role or title_of(column.title).kind


def of_kind(columns: Iterable[Column], kind: str) -> list[Column]:
    """The columns of that kind. One that an option names takes the place of the others."""
    found = [column for column in columns if kind_of(column) == kind]
    return [column for column in found if column.role] or found


def says(column: Column, words: Iterable[str]) -> bool:
    """Whether the column's title has one of ``words``."""
    return not isinstance(column.title, Verbatim) and not set(title_words(column.title)).isdisjoint(
        words
    )


def is_text(column: Column) -> bool:
    """Whether most of the filled cells are no numbers."""
    cells = [cell for cell in column.cells[:200] if cell and cell not in DASHES]
    return 2 * sum(not is_number(cell) for cell in cells) > len(cells)


def is_distinct(column: Column) -> bool:
    """Whether no cell is repeated."""
    return len(set(column.cells)) == len(column.cells)


def figures(table: Table, column: Column) -> list[float]:
    """The column's first numbers, roughly, and 0 for any other cell. For judging it only."""
    usual = "comma" if table.grid.separator == ";" else "point"

    def figure(cell: str) -> float:
        styles = styles_of(cell)
        try:
            return float(quantity(cell, usual if usual in styles else "".join(styles[:1]))[0])
        except InputError:
            return 0

    return [figure(cell) if is_number(cell) else 0 for cell in column.cells[:SAMPLE]]


def is_whole(values: Sequence[float]) -> bool:
    """Whether ``values`` could be numbers of pieces."""
    return any(values) and all(value >= 0 and value % 1 == 0 for value in values)


def states_unit(column: Column) -> bool:
    """Whether the title or the cells give a unit of time."""
    in_cells = (is_number(c) and (":" in c or c[-1].isalpha()) for c in column.cells[:5])
    pieces = v.key_of(column.cells[0].lstrip("0123456789., ")) in v.PIECES | v.COUNT_PHRASE
    return bool(title_of(column.title).unit.unit) or any(in_cells) and not pieces


def foreign_unit(column: Column) -> str:
    """The unit of the title or of all the cells, if it is money, a share, a weight or the like."""
    cells = [cell for cell in column.cells[:SAMPLE] if cell]
    marks = {(found[1] or found[2]) if (found := _MARKED.fullmatch(c)) else "" for c in cells}
    above = re.split(r"/| per ", bracketed(column.title)[1])[0].strip()
    if above.lower() in _MARKS | {"mm", "eur", "usd"}:
        return listing([above])
    if (physical := _PHYSICAL.search(column.title)) and not re.search(r"\d", column.title):
        return physical[1]
    return listing(sorted(marks)) if {m.lower() for m in marks} <= v.NO_TIME_UNIT | _MARKS else ""


def is_identifier(column: Column) -> bool:
    """Whether the cells are digits of one length, padded with zeros or long and alike."""
    cells = [cell for cell in column.cells[:SAMPLE] if cell]
    if not all(cell.isdigit() for cell in cells) or len({len(cell) for cell in cells}) != 1:
        return False
    long = len(cells[0]) > 5 and len(cells) > 1 and not all(c.endswith("00") for c in cells)
    return any(re.match(r"0\d\d", c) for c in cells) or long and len({c[:2] for c in cells}) == 1


def labels(table: Table, columns: Iterable[Column]) -> str:
    """The columns, for a message."""
    return listing([table.label(column) for column in columns])


def spelled(table: Table, column: Column) -> str:
    """How an option names the column: by its title if that is safe, else by its position."""
    title = column.title
    alone = sum(other.title == title for other in table.columns) == 1
    safe = title.isprintable() and re.fullmatch(r"[^\s,-][^,]{0,39}", title) and not title.isdigit()
    return str(title) if alone and safe else str(column.number)


def as_role(table: Table, column: Column, role: str) -> str:
    """The option that gives the column that role."""
    if own := {"part": "name-column", "count": "count-column"}.get(role):
        return flag(own, spelled(table, column))
    return flag("column", f"{spelled(table, column)}={role}")


def as_machines(table: Table, columns: Sequence[Column]) -> str:
    """The option that makes just these columns the machines."""
    names = [spelled(table, c) if len(columns) < 13 else str(c.number) for c in columns]
    return flag("machine-columns", ",".join(names))


def named_column(table: Table, wanted: str | int | None, option: str) -> Column:
    """The column with the title ``wanted``, in any letter case, or at that position from 1."""
    text = str(wanted).strip()
    for found in (
        [c for c in table.columns if c.title == text and not isinstance(wanted, int)],
        [c for c in table.columns if str(c.number) == text],
        [c for c in table.columns if text.casefold() in _spellings(c)],
    ):
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(f"{option}: {quoted(text)} fits several columns; give its position")
    known = listing([column.title or str(column.number) for column in table.columns], 20)
    raise InputError(f"{option}: there is no column {quoted(text)}; there are {known}")


def _spellings(column: Column) -> set[str]:
    return {column.title.casefold(), title_of(column.title).name.casefold()} - {""}


def with_roles(table: Table, roles: dict[Column, str]) -> Table:
    """``table``, with these columns known to have these roles."""
    columns = [replace(c, role=roles[c]) if c in roles else c for c in table.columns]
    return replace(table, columns=columns)


def as_told(table: Table, options: Options) -> Table:
    """``table``, with the roles that ``options`` give to its columns."""
    roles: dict[Column, str] = {}
    for wanted, role, option in (
        (options.name_column, "part", "--name-column"),
        (options.count_column, "count", "--count-column"),
        *((title, role, "--column") for title, role in (options.columns or {}).items()),
    ):
        if wanted is not None:
            column = named_column(table, wanted, option)
            if roles.setdefault(column, role) != role:
                raise InputError(f"the options name {table.label(column)} twice")
    return with_roles(table, roles)
