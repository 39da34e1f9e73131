"""Which column holds the names, the counts, each machine's times, and the rest."""

from __future__ import annotations

import contextlib
import re
from dataclasses import dataclass, field
from itertools import combinations

from bellman.files.grid import Column, Table, Verbatim
from bellman.files.language import vocabulary
from bellman.files.language.numbers import counts_up, is_number
from bellman.files.language.routes import route_of
from bellman.files.language.titles import series_stem, title_of, title_words
from bellman.files.language.units import unit_named
from bellman.files.language.vocabulary import key_of
from bellman.files.options import Options, ask
from bellman.files.table.columns import (
    as_machines,
    as_role,
    figures,
    is_identifier,
    is_text,
    is_whole,
    kind_of,
    labels,
    named_column,
    of_kind,
    says,
    states_unit,
)
from bellman.files.table.evidence import Evidence
from bellman.files.table.machines import candidates, machine_columns, may_be_machine
from bellman.files.table.names import name_column
from discrete import InputError
from discrete.errors import quoted

FROM_ORDERS = "the orders"
"""The title of the column of counts that a join adds."""
_SCALED = re.compile(r"(?i)thousand|million|dozen|\bx ?10+\b|\b1?[,.]?000s?\b|[(\[]k[)\]]|kpcs")
_OTHER_LAGS = frozenset(("max", "maximum", "maximal", "start", "stop", "startlag", "stoplag"))


@dataclass
class Roles:
    """The columns in use. ``setups`` are not yet matched with their machines."""

    name: Column | None = None
    count: Column | None = None
    batch: Column | None = None
    lag: Column | None = None
    route: Column | None = None
    machines: list[Column] = field(default_factory=list)
    setups: list[Column] = field(default_factory=list)
    bases: list[Column] = field(default_factory=list)
    explained: list[Column] = field(default_factory=list)  # left out, with a note that says why

    def unused(self, table: Table) -> list[Column]:
        """The columns of ``table`` that have no role."""
        used = {self.name, self.count, self.batch, self.lag, self.route}
        used.update(self.machines, self.setups, self.bases)
        return [column for column in table.columns if column not in used]


def assign(table: Table, options: Options) -> Roles:
    """The role of each column: as ``options`` say, else as its title and its cells suggest."""
    roles = Roles(machines=_told_machines(table, options))
    if not roles.machines:
        _check_one_table(table)
    roles.count = count_column(table, roles.unused(table))
    roles.bases = [c for c in of_kind(roles.unused(table), "base") if not is_text(c)]
    roles.lag = only(table, of_kind(roles.unused(table), "lag"), "lag")
    roles.route = only(table, of_kind(roles.unused(table), "route"), "route")
    roles.route = roles.route or _vague_route(roles.unused(table))
    roles.setups = [c for c in roles.unused(table) if kind_of(c) == "setup"]
    roles.batch = batch_column(table, roles.unused(table), roles.count)
    roles.name = name_column(table, roles.unused(table), bool(roles.machines), bool(roles.count))
    roles.count = roles.count or vague_count(table, roles.unused(table), bool(roles.machines))
    if not roles.machines:
        free = candidates(table, roles.unused(table), roles.name)
        evidence = Evidence(table, free, roles.name, roles.count, roles.setups)
        roles.machines = machine_columns(evidence)
        roles.explained = [column for column in free if column not in roles.machines]
    _check_meanings(table, roles)
    if roles.name and not (roles.count or options.parts_in or table.flipped):
        _check_direction(table, roles.name)
    return roles


def _check_one_table(table: Table) -> None:
    """Refuse two tables side by side, and pairs of columns such as ``machine 1, time 1``."""
    free = [column for column in table.columns[:100] if not column.role]
    names = [column for column in free if kind_of(column) == "part" and is_text(column)]
    for one, other in combinations(names, 2):
        if one.title == other.title and list(one.cells) != list(other.cells):
            raise InputError(
                f"columns {one.number} and {other.number} both name the parts, but differ; "
                "put the orders on a sheet of their own, or in a file for --orders"
            )
    times = [c for c in free if says(c, vocabulary.TIME) and kind_of(c) == "machine"]
    stops = [c for c in free if says(c, vocabulary.MACHINE) and not says(c, vocabulary.TIME)]
    if len(times) == len(stops) > 1 and all(t.number == s.number + 1 for t, s in zip(times, stops)):
        ask(
            f"{labels(table, stops)} seem to name a machine for each time; a table with a row for "
            "each operation is read with such routes",
            {"all parts take the same machines in the same order": as_machines(table, times)},
        )


def _told_machines(table: Table, options: Options) -> list[Column]:
    told = [named_column(table, title, "--machine-columns") for title in options.machine_list]
    for column in told:
        if told.count(column) > 1 or column.role not in ("", "machine", "time"):
            raise InputError(f"the options name {table.label(column)} twice")
    return told


def only(table: Table, found: list[Column], role: str) -> Column | None:
    """The one column ``found`` for ``role``, if any. Several are refused."""
    if len(found) > 1:
        choices = {f"it is {table.label(c)}": as_role(table, c, role) for c in found}
        ask(f"{labels(table, found)} could each be the {role}", choices)
    return found[0] if found else None


def count_column(table: Table, free: list[Column]) -> Column | None:
    """The one column whose title says that it holds the counts."""
    found = of_kind(free, "count")
    if not any(column.role and column.title != FROM_ORDERS for column in found):
        _check_shares(table, [column for column in free if kind_of(column) == "count"])
    if len(found) > 1:
        found = [c for c in found if any(map(is_number, c.cells[:50]))]
        found = [c for c in found if key_of(c.title) not in ("amount", "volume")] or found
        found = [c for c in found if not says(c, ["batch"])] or found
    count = only(table, found, "count")
    if count and _SCALED.search(count.title):
        raise InputError(f"{table.label(count)} is not in single pieces; multiply it out")
    return count


def _check_shares(table: Table, counts: list[Column]) -> None:
    """Refuse to pass over a second number of pieces that may bear on the times."""
    shares = [column for column in counts if not column.role and _is_share(column)]
    if not 0 < len(shares) < len(counts):
        return
    column = shares[0]
    choices = {
        "it is the pieces that each time is for": as_role(table, column, "base"),
        "it is the pieces in a container": as_role(table, column, "batch"),
        "it does not matter": as_role(table, column, "ignore"),
    }
    if unit := unit_named(title_words(column.title)[-1]):
        choices["it is the rate"] = f"{as_role(table, column, 'time')} --times-in pcs/{unit}"
    ask(f"it is unclear what {table.label(column)} is, beside the counts", choices)


def _is_share(column: Column) -> bool:
    """As ``pieces per cycle`` and ``qty per box`` are, but not ``demand per week``."""
    words = title_words(column.title)
    per = words[words.index("per") + 1 :] if "per" in words else ("order",)
    lot = vocabulary.LOT | vocabulary.SHIFT | {"batch", "month", "year", "day", "week"}
    return lot.isdisjoint(per) and not is_text(column)


def batch_column(table: Table, free: list[Column], count: Column | None) -> Column | None:
    """The pieces in a container. ``batch`` and ``pallet`` may also number or count such things."""
    if found := [c for c in of_kind(free, "batch") if c.role or any(c.cells)]:
        return only(table, found, "batch")
    for column in free if count else ():
        bare = says(column, vocabulary.PALLET | {"batch"}) and len(title_words(column.title)) == 1
        if column.role or not (bare or kind_of(column) == "count" and says(column, ["batch"])):
            continue
        sizes = [cell for cell in column.cells[:200] if cell and cell.casefold() != "lot"]
        if not any(column.cells) or is_identifier(column) or states_unit(column):
            continue
        if sizes and not is_whole([v for v in figures(table, column) if v]):
            continue
        if column is table.columns[0]:
            continue
        serial = len(sizes) > 4 or len(sizes) > 1 and len(sizes[0]) > 2
        if bare and serial and counts_up(sizes, None):
            choices = {
                "it is the pieces in a container": as_role(table, column, "batch"),
                "it only numbers the rows": as_role(table, column, "ignore"),
            }
            ask(f"{table.label(column)} holds consecutive numbers", choices)
        return column
    return None


def _check_meanings(table: Table, roles: Roles) -> None:
    """Refuse a lag whose title says that it is not what the model means by one."""
    if roles.lag and not roles.lag.role and says(roles.lag, _OTHER_LAGS):
        raise InputError(
            f"{table.label(roles.lag)} is not supported: a lag is the least wait from a piece's "
            "end on the first machine to its start on the second; convert it and call it 'lag'"
        )


def _check_direction(table: Table, names: Column) -> None:
    """A part called ``qty`` in a table without counts is likely the title of a row."""
    for row, name in enumerate(names.cells[:50]):
        if key_of(name) in vocabulary.COUNT and not isinstance(name, Verbatim):
            raise InputError(
                f"{table.place(row, names)}: {quoted(name)} could be the title of a row of counts; "
                "put the rows' titles in the first column or, if it is a part, give --parts-in rows"
            )


def _vague_route(free: list[Column]) -> Column | None:
    """The routes under a title such as ``order`` or ``sequence``, known by their cells."""
    for column in free:
        vague = key_of(column.title) in ("order", "sequence", "seq", "flow") and not column.role
        if vague and is_text(column):
            machines = [title_of(c.title).name for c in free if may_be_machine(c) and c != column]
            with contextlib.suppress(InputError):
                if max(len(route_of(cell, machines)) for cell in column.cells[:50] if cell) > 1:
                    return column
    return None


def vague_count(table: Table, unused: list[Column], machines_told: bool) -> Column | None:
    """Whole numbers under a title such as ``n``, ``parts`` or ``to make``."""
    free = [c for c in unused if not (c.role or is_text(c) or isinstance(c.title, Verbatim))]
    free = [c for c in free if any(c.cells) and not (counts_up(c.cells) and c.number == 1)]
    for column in free:
        word = key_of(column.title)
        in_series = word == "n" and any(c.title.casefold() == "m" for c in free)
        if word in ("n", "nb", "number", "nombre", "parts", "items", "jobs") and not in_series:
            return column
        vague = word in ("lot", "batch", "order", "size", "lote", "los", "num")
        if vague and not machines_told and not is_identifier(column):
            choices = {
                "it is the counts": as_role(table, column, "count"),
                "it does not matter": as_role(table, column, "ignore"),
            }
            ask(f"{table.label(column)} could be the counts or a label", choices)
    wanted = [c for c in free if kind_of(c) == "" and _says_wanted(c, free, machines_told)]
    wanted = [c for c in wanted if is_whole(figures(table, c)) and not is_identifier(c)]
    if count := only(table, wanted, "count"):
        table.notes.append(f"took {table.label(count)} as the counts")
    return count


def _says_wanted(column: Column, free: list[Column], machines_told: bool) -> bool:
    """As ``Planned`` and ``To make`` do. A bare ``Build`` may be an operation like the others."""
    words = set(title_words(column.title))
    rest = words - vocabulary.WANTED - vocabulary.PIECES - vocabulary.TO - {"zu", "net"}
    others = [other for other in free if other is not column]
    serial = series_stem([other.title for other in others]) is not None
    apart = machines_told or serial or any(map(states_unit, others))
    wanted = words & vocabulary.WANTED and not rest and not states_unit(column)
    return bool(wanted) and (apart or not words <= vocabulary.MAKE)
