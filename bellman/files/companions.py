"""Finding the orders and the changeovers: in another file, on another sheet, or further down."""

from __future__ import annotations

import contextlib
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from bellman.files import sheets
from bellman.files.formats import source as sources
from bellman.files.formats.delimited import split_text
from bellman.files.formats.objects import grid_of
from bellman.files.formats.workbook import Workbook
from bellman.files.grid import Column, Grid
from bellman.files.joins.changeovers import with_changeovers
from bellman.files.joins.matrix import RUIZ, Block, blocks_in, ruiz_blocks
from bellman.files.joins.orders import Orders
from bellman.files.loading import load
from bellman.files.options import Options, listing
from bellman.files.result import Draft
from bellman.files.table.outline import find_table
from discrete import InputError

SECTION = re.compile(r'(?m)^"?# changeovers"?[,;\t]*$')
"""The line below which a lots file has its own changeovers."""


@contextlib.contextmanager
def located(place: str) -> Iterator[None]:
    """Put ``place`` before the message of any bad input."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}" if place else str(error)) from None


def split_changeovers(text: str) -> tuple[str, str]:
    """``text`` before its changeovers, and from them on, with the lines numbered as before."""
    mark = SECTION.search(text) or RUIZ.search(text)
    if mark is None:
        return text, ""
    return text[: mark.start()], "\n" * text.count("\n", 0, mark.start()) + text[mark.start() :]


@dataclass
class Companions:
    """The tables that go with a table of times. The ``spare`` sheets are not yet used."""

    options: Options
    notes: list[str]
    book: Workbook | None = None
    sheet: str = ""
    spare: list[str] = field(default_factory=list)
    below: str = ""

    def _open(self, given: Any) -> tuple[Any, list[str], str]:
        """What an option names, the sheets to look at if that is a workbook, and its name."""
        worded = isinstance(given, str | int) and not os.path.exists(str(given))
        if self.book and worded and (name := self.book.named(given)):
            return self.book, [name], ""
        data = load(given, self.options, self.notes)
        names = data.visible if isinstance(data, Workbook) else []
        return data, names, sources.name_of(given) or "the table given"

    def _sheet(self, book: Workbook, name: str) -> Grid:
        if book is self.book and name in self.spare:
            self.spare.remove(name)
        return book.grid(name)

    def orders(self, keys: Sequence[Column], counted: bool) -> Orders | None:
        """The orders for the parts in ``keys``, if an option or another sheet has any."""
        given = self.options.orders
        if isinstance(given, str) and given == "none":
            return None
        if given is not None:
            with located(f"the orders in {sources.name_of(given) or 'the table given'}"):
                grid, source = self._orders_in(*self._open(given), keys)
        elif self.book and (name := sheets.orders_sheet(self.book, self.spare, keys, counted)):
            grid, source = self._orders_in(self.book, [name], "", keys)
        else:
            return None
        notes: list[str] = []
        with located(f"the orders in {source}"):
            table, _ = find_table(grid, notes)
            sheets.check_sheet(grid, table, self.options.blanks == "zero")
        self.notes += [f"in the orders, {note}" for note in notes]
        return Orders(replace(table, notes=self.notes), source, self.options)

    def _orders_in(
        self, data: Any, names: list[str], file: str, keys: Sequence[Column]
    ) -> tuple[Grid, str]:
        if not isinstance(data, Workbook):
            return split_text(data) if isinstance(data, str) else grid_of(data), file
        found = sheets.orders_sheet(data, names, keys, False) if len(names) > 1 else None
        name = found or (names or data.names)[0]
        return self._sheet(data, name), _of_sheets(file, [name])

    def with_changeovers(self, draft: Draft) -> Draft:
        """``draft`` with the changeovers that an option, another sheet or its own file has."""
        given = self.options.changeovers
        if isinstance(given, str) and given == "none":
            return replace(draft, shop=replace(draft.shop, changeovers=()))
        if given is not None:
            with located(f"the changeovers in {sources.name_of(given) or 'the table given'}"):
                data, names, source = self._open(given)
                if len(names) > 1:
                    names = sheets.changeover_sheets(data, names) or names[:1]
        elif self.book and (names := sheets.changeover_sheets(self.book, self.spare)):
            data, source = self.book, ""
        elif self.below:
            data, names, source = self.below, [], "the same file"
        else:
            return draft
        source = _of_sheets(source, names)
        with located(f"the changeovers in {source}"):
            blocks, separator = self._blocks(data, names, draft)
            return with_changeovers(draft, blocks, source, separator, self.options, self.notes)

    def _blocks(self, data: Any, names: list[str], draft: Draft) -> tuple[list[Block], str]:
        if isinstance(data, Workbook):
            blocks = []
            for name in names:
                grid = self._sheet(data, name)
                with located(_of_sheets("", [name]) * (len(names) > 1)):
                    table, _ = find_table(grid, [])
                    sheets.check_sheet(grid, replace(table, notes=self.notes), True)
                    blocks += blocks_in(grid, self.notes)
            return blocks, ""
        if isinstance(data, str) and (mark := RUIZ.search(data)):
            line, shop = data.count("\n", 0, mark.end()) + 1, draft.shop
            return ruiz_blocks(data[mark.end() :], line, shop.machines, shop.names), " "
        grid = (
            split_text(split_changeovers(data)[1] or data)
            if isinstance(data, str)
            else grid_of(data)
        )
        return blocks_in(grid, self.notes), grid.separator


def _of_sheets(file: str, names: Sequence[str]) -> str:
    named = f"sheet{'s' * (len(names) > 1)} {listing(names)}" * bool(names)
    return ", ".join(filter(None, (file, named)))
