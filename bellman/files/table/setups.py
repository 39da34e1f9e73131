"""Matching setup columns with the machines that they belong to."""

from __future__ import annotations

from collections.abc import Sequence

from bellman.files.grid import Column, Table
from bellman.files.language.numbers import is_number
from bellman.files.language.routes import machines_called
from bellman.files.language.titles import title_of
from bellman.files.language.vocabulary import words_of
from bellman.files.options import listing
from bellman.files.table.columns import DASHES
from bellman.files.table.roles import Roles
from discrete import InputError
from discrete.errors import quoted


def setup_columns(table: Table, roles: Roles, machines: Sequence[str]) -> list[Column | None]:
    """Each machine's column of setups: its own, else the one for all machines, else none."""
    if table.locate:  # made from rows of operations, machine by machine
        return [*roles.setups] or [None] * len(machines)
    if table.setup_row:
        return _from_row(table, roles)
    if _alternate(roles):
        table.notes.append("paired each setup column with the machine beside it")
        return list(roles.setups)
    found: dict[int | None, Column] = {}
    dropped = {title_of(column.title).about for column in roles.unused(table)} - {()}
    for column in roles.setups:
        name, about = title_of(column.title).name, _about(column)
        named = [i for i, m in enumerate(machines) if name in (f"setup {m}", m)]
        named = named or machines_called(about, machines)
        if not (named or column.role) and about in dropped:
            continue
        named = named or _sharing(about, machines, bool(column.role))
        about = () if column.role and not named else about
        if (about or named) and len(named) != 1:
            raise InputError(
                f"{table.label(column)} is a setup, but not clearly of one of the machines "
                f"{listing(machines)}; call it 'setup' for all, or 'setup' and a machine's name"
            )
        if (earlier := found.setdefault(named[0] if named else None, column)) is not column:
            raise InputError(
                f"{table.label(earlier)} and {table.label(column)} set up the same machines; "
                "add a machine's name to each"
            )
    return [found.get(i, found.get(None)) for i in range(len(machines))]


def _sharing(about: tuple[str, ...], machines: Sequence[str], told: bool) -> list[int]:
    """The machine whose title has these words, or, for a column ``told`` to be a setup, most."""
    shared = [len(set(about) & set(words_of(machine))) for machine in machines]
    most = max(shared) if told else len(about)
    return [shared.index(most)] if most and shared.count(most) == 1 else []


def _from_row(table: Table, roles: Roles) -> list[Column | None]:
    if roles.setups:
        raise InputError(f"both a row and {table.label(roles.setups[0])} give setups; keep one")
    cells = {column: table.setup_row[column.number] or "0" for column in roles.machines}
    for column, cell in cells.items():
        if not is_number(cell) and cell not in DASHES:
            raise InputError(
                f"the setup of {table.label(column)}: expected a number, found {quoted(cell)}"
            )
    return [
        Column("a row", [cell] * len(table.lines), column.number, "setup")
        for column, cell in cells.items()
    ]


def _about(column: Column) -> tuple[str, ...]:
    """The words of a setup's title that could name a machine."""
    return tuple(
        w for w in title_of(column.title).about if w not in ("all", "lot", "batch", "machines")
    )


def _alternate(roles: Roles) -> bool:
    """Whether the titles go ``cut, setup, weld, setup`` or ``setup, cut, setup, weld``."""
    if len(roles.setups) != len(roles.machines) or len({c.title for c in roles.setups}) > 1:
        return False
    gaps = {setup.number - time.number for setup, time in zip(roles.setups, roles.machines)}
    return len(roles.setups) > 1 and gaps in ({1}, {-1})
