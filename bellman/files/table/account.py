"""What to tell the user about a table: the roles of its columns, and how to mend bad cells."""

from __future__ import annotations

from collections.abc import Sequence

from bellman.files.grid import Column, Table
from bellman.files.language.numbers import is_number
from bellman.files.options import flag, listing
from bellman.files.table.columns import as_role, kind_of
from bellman.files.table.roles import Roles
from bellman.files.table.values import Values


def roles_in_words(table: Table, roles: Roles, units: Sequence[Column]) -> list[tuple[str, str]]:
    """Each column with its role, in words."""
    found: dict[Column | None, str] = {
        **dict.fromkeys(roles.explained, "ignored, as explained"),
        **dict.fromkeys((c for c in table.columns if c.role == "family"), "family"),
        **dict.fromkeys(units, "unit of time"),
        **dict.fromkeys(roles.bases, "base quantity"),
        **dict.fromkeys(roles.setups, "setup"),
        **{c: f"time on machine {at}" for at, c in enumerate(roles.machines, 1)},
        roles.name: "part",
        roles.count: "count",
        roles.batch: "pieces in a container",
        roles.lag: "lag",
        roles.route: "route",
    }
    return [(table.label(c), found.get(c, "ignored")) for c in table.columns]


def origins_of(table: Table, roles: Roles) -> list[str]:
    """Phrases that say where the counts, containers, lags, routes and setups came from."""
    found = [f"counts from {table.label(roles.count)}" if roles.count else "one piece of each"]
    for what, columns in (
        ("containers", [roles.batch]),
        ("lags", [roles.lag]),
        ("routes", [roles.route]),
        ("setups", roles.setups),
    ):
        if titles := list(dict.fromkeys(table.label(column) for column in columns if column)):
            found.append(f"{what} from {listing(titles)}")
    return found


def advice_on(table: Table, roles: Roles, values: Values) -> str:
    """A column that is mostly bad may well be no machine."""
    empty = any("empty" in text for _, _, text in values.problems)
    if empty and table.grid.unsaved:
        return "a formula counts as empty until a spreadsheet program has saved its result"
    for row in sorted({row for row, _, _ in values.problems})[:1]:
        apart = row and table.lines[row] > table.lines[row - 1] + 1 and not table.locate
        if apart and not any(is_number(column.cells[row]) for column in table.columns):
            return (
                f"{table.row_name(row)} seems to start another table; move it to a sheet of its "
                "own, or to a file for --orders or --changeovers"
            )
    for column in roles.machines[:50]:
        bad = sum(number == column.number for _, number, _ in values.problems)
        if 2 * bad >= len(column.cells) and kind_of(column) != "machine" and not column.role:
            option = as_role(table, column, "ignore")
            return f"if {table.label(column)} is no machine, add {option}"
    for other, what in ((roles.route, "routes"), (roles.batch, "sizes of containers")):
        if other and sum(n == other.number for _, n, _ in values.problems) == len(table.lines):
            option = as_role(table, other, "ignore")
            return f"if {table.label(other)} holds no {what}, give it another title or add {option}"
    if roles.count and roles.count.cells.count("") == 1 and not table.locate:
        row = roles.count.cells.index("")
        option = flag("row", f"{table.lines[row]}=ignore")
        return f"if {table.row_name(row)} is no part, add {option} (or =setup, for setups)"
    return "if empty cells mean 0, add --blanks zero" * (empty and not values.blanks_are_zero)
