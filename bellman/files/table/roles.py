"""Which column holds the names, the counts, each machine's times, and the rest."""

from __future__ import annotations

import contextlib
import re
from dataclasses import dataclass, field

from bellman.files.grid import Column, Table, Verbatim
from bellman.files.language import vocabulary
from bellman.files.language.numbers import counts_up, is_number
from bellman.files.language.routes import route_of
from bellman.files.language.titles import series_stem, title_of
from bellman.files.language.vocabulary import words_of
from bellman.files.options import Options, listing
from bellman.files.table.machines import doubt, kind_of, labels, machine_columns, may_be_machine
from bellman.files.table.names import dwarfs, is_text, name_column
from discrete import InputError
from discrete.errors import quoted

_SCALED = re.compile(r"(?i)thousand|million|dozen|\bx ?10+\b|\b1?[,.]?000s?\b|[(\[]k[)\]]|kpcs")
_OTHER_LAGS = frozenset(("max", "maximum", "maximal", "start", "stop", "startlag", "stoplag"))


@dataclass
class Roles:
    """The columns in use. ``setups`` are not yet matched with their machines."""

    name: Column | None = None
    count: Column | None = None
    lag: Column | None = None
    route: Column | None = None
    machines: list[Column] = field(default_factory=list)
    setups: list[Column] = field(default_factory=list)

    def unused(self, table: Table) -> list[Column]:
        """The columns of ``table`` that have no role."""
        used = {self.name, self.count, self.lag, self.route, *self.machines, *self.setups}
        return [column for column in table.columns if column not in used]


def named_column(table: Table, wanted: str | int | None, flag: str) -> Column:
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
            raise InputError(f"{flag}: {quoted(text)} fits several columns; give its position")
    known = listing([column.title or str(column.number) for column in table.columns], 20)
    raise InputError(f"{flag}: there is no column {quoted(text)}; there are {known}")


def _spellings(column: Column) -> set[str]:
    return {column.title.casefold(), title_of(column.title).name.casefold()} - {""}


def assign(table: Table, options: Options) -> Roles:
    """The role of each column: as ``options`` say, else as its title and its cells suggest."""
    roles = _as_told(table, options)
    roles.count = roles.count or _titled(table, roles.unused(table), "count")
    roles.lag = _titled(table, roles.unused(table), "lag")
    roles.route = _titled(table, roles.unused(table), "route") or _vague_route(roles.unused(table))
    roles.setups = [c for c in roles.unused(table) if kind_of(c) == "setup"]
    roles.name = roles.name or name_column(table, roles.unused(table), bool(roles.machines))
    roles.count = roles.count or _vague_count(table, roles)
    roles.machines = roles.machines or machine_columns(
        table, roles.unused(table), roles.name, roles.count, roles.setups
    )
    _check_meanings(table, roles)
    if roles.name and not (roles.count or options.parts_in or table.flipped):
        _check_direction(table, roles.name)
    return roles


def _as_told(table: Table, options: Options) -> Roles:
    roles = Roles()
    if options.name_column is not None:
        roles.name = named_column(table, options.name_column, "--name-column")
    if options.count_column is not None:
        roles.count = named_column(table, options.count_column, "--count-column")
    wanted = options.machines
    for title in wanted.split(",") if isinstance(wanted, str) else wanted or ():
        roles.machines.append(named_column(table, title, "--machine-columns"))
    told = [column for column in (roles.name, roles.count, *roles.machines) if column]
    for column in told:
        if told.count(column) > 1:
            raise InputError(f"the options name {table.label(column)} twice")
    return roles


def _titled(table: Table, free: list[Column], kind: str) -> Column | None:
    """The one column whose title says ``count``, ``lag`` or ``route``."""
    found = [column for column in free if kind_of(column) == kind]
    if kind == "count" and len(found) > 1:
        found = [c for c in found if any(map(is_number, c.cells[:50]))]
        found = [c for c in found if _word(c) not in ("amount", "volume")] or found
    if len(found) > 1:
        advice = "choose with --count-column" if kind == "count" else "keep only one"
        raise InputError(f"{labels(table, found)} could each be the {kind}; {advice}")
    return found[0] if found else None


def _word(column: Column) -> str:
    return "".join(words_of(column.title))


def _check_meanings(table: Table, roles: Roles) -> None:
    """Refuse counts and lags whose titles say that they are not what the model means by them."""
    if roles.count and _SCALED.search(roles.count.title):
        raise InputError(f"{table.label(roles.count)} is not in single pieces; multiply it out")
    if roles.lag and _OTHER_LAGS.intersection(words_of(roles.lag.title)):
        raise InputError(
            f"{table.label(roles.lag)} is not supported: a lag is the least wait from a piece's "
            "end on the first machine to its start on the second; convert it and call it 'lag'"
        )


def _check_direction(table: Table, names: Column) -> None:
    """A part called ``qty`` in a table without counts is likely the title of a row."""
    for row, name in enumerate(names.cells[:50]):
        if "".join(words_of(name)) in vocabulary.COUNT and not isinstance(name, Verbatim):
            raise InputError(
                f"{table.place(row, names)}: {quoted(name)} could be the title of a row of counts; "
                "put the rows' titles in the first column or, if it is a part, give --parts-in rows"
            )


def _vague_route(free: list[Column]) -> Column | None:
    """The routes under a title such as ``order`` or ``sequence``, known by their cells."""
    for column in free:
        if _word(column) in ("order", "sequence", "seq", "flow") and is_text(column):
            machines = [title_of(c.title).name for c in free if may_be_machine(c) and c != column]
            with contextlib.suppress(InputError):
                if max(len(route_of(cell, machines)) for cell in column.cells[:50] if cell) > 1:
                    return column
    return None


def _vague_count(table: Table, roles: Roles) -> Column | None:
    """The counts under a title such as ``n`` or ``parts``, or under none."""
    free = [c for c in roles.unused(table) if not is_text(c) and any(c.cells)]
    for column in free:
        word = _word(column)
        if isinstance(column.title, Verbatim) or (counts_up(column.cells) and column.number == 1):
            continue
        in_series = word == "n" and any(c.title.casefold() == "m" for c in free)
        if word in ("n", "nb", "number", "nombre", "parts", "items", "jobs") and not in_series:
            return column
        if word in ("lot", "batch", "order", "size", "lote", "los", "num") and not roles.machines:
            doubt(table, column, "the counts or a label", "--count-column")
    if roles.machines or len(free) < 3 or kind_of(free[0]) or table.grid.from_python:
        return None
    in_series = series_stem([column.title for column in free[:2]]) is not None
    if roles.name and not in_series and dwarfs(free[0], free[1:]):
        doubt(table, free[0], "the counts or a slow machine", "--count-column")
    return None
