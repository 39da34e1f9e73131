"""Weighing what a table shows for and against a column of numbers being a machine."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import mean, median
from typing import NamedTuple

from bellman.files.grid import Column, Table, Verbatim
from bellman.files.language import vocabulary as v
from bellman.files.language.numbers import is_number, small_whole
from bellman.files.language.titles import stem_of, title_of
from bellman.files.language.units import bracketed
from bellman.files.language.vocabulary import key_of, words_of
from bellman.files.options import listing
from bellman.files.table.columns import SAMPLE, figures, is_whole, kind_of, says
from bellman.files.table.computed import formula_of, is_convincing

HINT, SIGN, STRONG, OVERRIDING, DECISIVE = 1, 2, 4, 9, 10
"""The weights of evidence. A hint is too little to doubt a column by; two hints are enough."""
_MOST_COMPARED = 60
"""A table with more columns of numbers is machine-made, and has no helper columns to find."""
_NO_TIME = re.compile(r"[-+]?[\d.,' ]+ ?([%$€£¥₽]|[^\W\d]+)|([$€£¥₽]) ?[\d.,' ]+")
_PERIOD = re.compile(
    r"(?i)(?:jan|feb|mar|apr|may|ju[nl]|aug|sep|oct|nov|dec|mon|tue|wed|thu|fri)\W*\d*"
    r"|\d+[-./]\d+(?:[-./]\d+)?.*|20\d\d"
)


class Sign(NamedTuple):
    """One piece of evidence: for a machine if its weight is positive, else against."""

    weight: int
    reason: str


class Verdict(NamedTuple):
    """``machine``, ``ignore`` or ``doubt``, and what speaks against a machine."""

    outcome: str
    reasons: str


def verdict(signs: Sequence[Sign]) -> Verdict:
    """A column is left out only on decisive evidence that little contradicts."""
    against = sorted(sign for sign in signs if sign.weight < 0)
    total = sum(sign.weight for sign in signs)
    if against and against[0].weight <= -DECISIVE and total <= -OVERRIDING + SIGN:
        return Verdict("ignore", against[0].reason)
    reasons = ", and ".join(sign.reason for sign in against[:2])
    return Verdict("machine" if total >= -HINT else "doubt", reasons)


def is_named(column: Column) -> bool:
    """Whether the title is that of a machine or an operation, apart from any unit."""
    title = title_of(column.title)
    bare = title_of(title.name).kind if title.unit else title.kind
    return isinstance(column.title, Verbatim) or bare in ("machine", "stage") and bool(title.about)


def states_unit(column: Column) -> bool:
    """Whether the title or the cells give a unit of time."""
    in_cells = (is_number(c) and (":" in c or c[-1].isalpha()) for c in column.cells[:5])
    pieces = key_of(column.cells[0].lstrip("0123456789., ")) in v.PIECES | v.COUNT_PHRASE
    return bool(title_of(column.title).unit.unit) or any(in_cells) and not pieces


def foreign_unit(column: Column) -> str:
    """The unit of the cells, if they are all percentages, money, weights or the like."""
    cells = [cell for cell in column.cells[:SAMPLE] if cell]
    marks = {(found[1] or found[2]) if (found := _NO_TIME.fullmatch(c)) else "" for c in cells}
    foreign = all(mark.lower() in v.NO_TIME_UNIT or mark in tuple("%$€£¥₽") for mark in marks)
    return listing(sorted(marks)) if foreign else ""


def is_identifier(column: Column) -> bool:
    """Whether the cells are digits of one length, padded with zeros or long and alike."""
    cells = [cell for cell in column.cells[:SAMPLE] if cell]
    if cells and all(cell.isdigit() for cell in cells) and len({len(c) for c in cells}) == 1:
        long = len(cells[0]) > 5 and len(cells) > 1 and not all(c.endswith("00") for c in cells)
        padded = any(re.match(r"0\d\d", cell) for cell in cells)
        return padded or long and len({cell[:2] for cell in cells}) == 1
    return False


@dataclass
class Evidence:
    """What ``table`` shows about its ``candidates``, the columns that might hold times."""

    table: Table
    candidates: Sequence[Column]
    name: Column | None
    count: Column | None
    setups: Sequence[Column]
    hidden: frozenset[int]

    def __post_init__(self) -> None:
        counts = [self.count] if self.count else []
        columns = (*self.candidates, *counts, *self.setups)
        self.figures = {column: figures(self.table, column) for column in columns}
        self.rivals = [c for c in self.candidates if kind_of(c) not in ("total", "doubt")]
        self.named = [column for column in self.rivals if is_named(column)]
        self.timed = [column for column in self.rivals if states_unit(column)]

    def verdicts(self) -> dict[Column, Verdict]:
        """The verdict on each candidate. Helper columns follow what they are computed from."""
        found: dict[Column, Verdict] = {}
        machines: list[Column] = []
        for column in self.candidates:
            signs = [*self._of_title(column), *self._of_company(column)]
            if len(self.candidates) <= _MOST_COMPARED:
                signs += [*self._of_numbers(column), *self._of_formula(column, machines)]
            found[column] = Verdict("machine", "") if column.role else verdict(signs)
            machines += [column] * (found[column].outcome == "machine")
        return found

    def _of_title(self, column: Column) -> Iterator[Sign]:
        title, kind = title_of(column.title), kind_of(column)
        if is_named(column):
            yield Sign(STRONG, "its title names a machine")
        if states_unit(column):
            yield Sign(SIGN, "it states a unit of time")
        if unit := foreign_unit(column) or _foreign_title(column):
            yield Sign(-DECISIVE, f"it is in {unit}")
        if kind == "total":
            plain = self.count or says(column, v.TIME)
            yield Sign(-DECISIVE if plain else -STRONG, "its title says that it is a total")
        elif kind == "doubt" or says(column, v.UNCLEAR) and not _is_an_operation(column):
            yield Sign(-OVERRIDING, "its title suggests something else")
        elif _PERIOD.fullmatch(column.title):
            yield Sign(-STRONG, "its title is a date")
        elif self.table.has_header and not column.title:
            yield Sign(-STRONG, "it has no title")
        if column.number in self.hidden:
            seen = [title_of(c.title).about for c in self.rivals if c.number not in self.hidden]
            twin = any(about and set(about) <= set(title.about) for about in seen)
            yield Sign(-2 * DECISIVE if twin else -OVERRIDING, "it is hidden")

    @cached_property
    def _series(self) -> tuple[str, ...] | None:
        """The stem of titles such as ``M1, M2``, if half of the columns or more have one."""
        stems = Counter(stem_of(column.title) for column in self.rivals if column.title)
        del stems[None]
        stem, members = stems.most_common(1)[0] if stems else (None, 0)
        return stem if members > 1 and 2 * members >= len(self.rivals) else None

    def _of_company(self, column: Column) -> Iterator[Sign]:
        """How the column compares with the others, which are likely to be written alike."""
        stem, unit = stem_of(column.title), title_of(column.title).unit.unit
        if self.timed and not states_unit(column):
            said_once = self.timed == self.rivals[:1] and kind_of(self.timed[0]) != "time"
            yield Sign(-HINT if said_once else -STRONG, "unlike the machines it states no unit")
        elif self._series and stem != self._series and not states_unit(column):
            yield Sign(-SIGN, "it is not one of the series that the machines form")
        elif not is_named(column) and not unit and 2 * len(self.named) >= max(len(self.rivals), 3):
            yield Sign(-HINT, "unlike the others its title names no machine")
        if len(self.candidates) > _MOST_COMPARED or not self.table.has_header:
            return
        others = [other for other in self.rivals if other is not column]
        if _symbol(column) in set("rdwq") and "p" in map(_symbol, others):
            yield Sign(-STRONG, "beside p for the times, its letter stands for something else")
        if kind_of(column) == "time" and len(others) > 1 and "time" not in map(kind_of, others):
            yield Sign(-STRONG, "it is a time of no particular machine")
        if unit in ("days", "weeks") and {"s", "min"} & {
            title_of(c.title).unit.unit for c in others
        }:
            yield Sign(-STRONG, f"it is in {unit}, and the machines take minutes or less")
        serial = [
            small_whole(words_of(c.title)[-1])
            for c in self.rivals
            if stem and stem == stem_of(c.title)
        ]
        if (
            len(serial) > 1
            and self.named
            and not is_named(column)
            and serial[0] not in (None, 0, 1)
        ):
            yield Sign(-HINT, "it is numbered like a week")
        yield from self._of_place(column)

    def _of_place(self, column: Column) -> Iterator[Sign]:
        known = [other.number for other in (*self.named, *self.timed) if other is not column]
        if len(known) < 2 or is_named(column):
            return
        if min(known) < column.number < max(known):
            yield Sign(HINT, "it stands between machines")
            return
        ends = sorted((column.number, min(known, key=lambda at: abs(at - column.number))))
        between = [c for c in self.table.columns if ends[0] < c.number < ends[1]]
        if any(c not in self.candidates and c not in self.setups for c in between):
            yield Sign(-HINT, "it stands apart from the machines")

    def _of_numbers(self, column: Column) -> Iterator[Sign]:
        own = self.figures[column]
        pool = self.named if len(self.named) > 1 else self.rivals
        others = [self.figures[other] for other in pool if other is not column]
        first = column is self.candidates[0] and self.name and not self.count
        if not others or not (self.table.has_header or first and not self.table.sized):
            return
        if is_identifier(column) and not all(map(is_identifier, self.rivals)):
            yield Sign(-DECISIVE, "its numbers look like identifiers")
        if len(others) < 2 or column.title and stem_of(column.title) == self._series is not None:
            return
        usual = max(map(median, others))
        if len(own) > 2 and len(set(own)) == 1 and all(len(set(other)) > 1 for other in others):
            yield Sign(-HINT, "it is the same for every part")
        elif len(own) > 3 and sorted(own) == list(range(1, len(own) + 1)):
            yield Sign(-HINT, "it ranks the parts")
        if all(0.5 <= x <= 1 for x in own) and not is_whole(own) and all(map(is_whole, others)):
            yield Sign(-HINT, "its numbers look like shares")
        if states_unit(column) or not is_whole(own):
            return
        if median(own) >= 5 * usual > 0:
            far = median(own) >= 50 * usual
            yield Sign(-SIGN if far else -HINT, "its numbers are far larger than the times")
        if first and mean(own) > max(map(mean, others)):
            jobs = self.name and says(self.name, ("job", "jobs", "task"))
            if not jobs or min(own) > 2 * max(map(max, others)):
                yield Sign(-HINT, "it stands where the counts would")
        if first and not any(map(is_whole, others)) and len(own) > 2:
            yield Sign(-HINT, "it alone holds whole numbers")

    def _of_formula(self, column: Column, machines: Sequence[Column]) -> Iterator[Sign]:
        if self.table.sized or self.table.grid.kind == "lists" and not self.table.has_header:
            return
        others = [other for other in self.rivals if other is not column]
        found = formula_of(column, machines, self.figures, self.count, self.setups)
        if not found and len(others) > len(machines):  # a total or a load may come first
            found = formula_of(column, others, self.figures, self.count, self.setups)
            found = found if found and (found.for_lot or "sum" in found.text) else None
        if not found:
            return
        reason = f"it is {listing([found.text], 1) if found.source else found.text}"
        about = set(title_of(found.source.title).about) if found.source else set()
        announced = (
            kind_of(column) in ("total", "time") or self.table.has_header and not column.title
        )
        if (
            announced
            or about
            and about <= set(title_of(column.title).about)
            or found.for_lot
            and is_convincing(column)
        ):
            yield Sign(-2 * DECISIVE, reason)
        elif is_named(column) or column.title and stem_of(column.title) == self._series is not None:
            return
        elif self.table.has_header and is_convincing(column):
            yield Sign(-DECISIVE, reason)
        elif len(column.cells) > 1:
            yield Sign(-HINT, reason)


def _is_an_operation(column: Column) -> bool:
    """As ``transfer press`` is, and ``press queue`` and ``old press`` are not."""
    words = words_of(title_of(column.title).name)
    return words[0] in ("transfer", "transport", "buffer") and words[-1] in v.OPERATION | v.MACHINE


def _foreign_title(column: Column) -> str:
    """The unit in a title such as ``feed (mm/s)`` or ``tooling (€/h)``."""
    inside = bracketed(column.title)[1]
    above = re.split(r"/| per ", inside)[0].strip()
    return (
        listing([inside])
        if above and (above in "$€£¥₽%" or above.lower() in ("mm", "eur", "usd"))
        else ""
    )


def _symbol(column: Column) -> str:
    """The letter of a title such as ``p``, ``p2`` or ``r_j``."""
    found = re.fullmatch(r"([A-Za-z])(?:_?[ij]|_?\d+)?", column.title)
    return found[1].lower() if found else ""
