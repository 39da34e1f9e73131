"""Which of the remaining columns are machines, and what to ask where that is in doubt."""

from __future__ import annotations

import re
from collections.abc import Sequence
from statistics import median
from typing import NoReturn

from bellman.files.grid import Column, Table
from bellman.files.language import vocabulary
from bellman.files.language.numbers import counts_up, is_number
from bellman.files.language.titles import series_stem, title_of
from bellman.files.language.vocabulary import words_of
from bellman.files.options import ask
from bellman.files.table.columns import (
    FAILED_NUMBER,
    as_machines,
    as_role,
    figures,
    is_whole,
    kind_of,
    labels,
    says,
    states_unit,
)
from bellman.files.table.evidence import Evidence, Verdict, is_named
from discrete import InputError

_DATE = re.compile(r"\d{1,4}[-./]\d\d?[-./]\d{1,4}.*|\d\d?[- ][^\W\d]{3,}\.?[- ]\d+")


def may_be_machine(column: Column) -> bool:
    """Whether the title leaves it open that the column holds times."""
    if not column.role and words_of(title_of(column.title).name) == ("label",):  # fill, cap, label
        return column.number > 1 and any(map(is_number, column.cells[:50]))
    return kind_of(column) in ("", "machine", "time", "stage", "doubt", "total")


def _holds_times(table: Table, column: Column) -> bool:
    """Whether ``column`` is meant for times, even if they are all missing or mistyped."""
    if kind_of(column) in ("machine", "time") and (column.role or not _holds_words(column)):
        return True
    if any(map(is_number, column.cells)):
        return True
    timed = [c.title for c in table.columns if is_number(c.cells[0]) and kind_of(c) == ""]
    if timed and series_stem([timed[-1], column.title]) is not None:
        return True
    filled = [cell for cell in column.cells[:200] if cell]
    if not filled:
        return kind_of(column) == ""
    if kind_of(column) == "" and len(filled) == len(column.cells) == 1:
        return bool(column.title) and column is not table.columns[-1]
    return all(FAILED_NUMBER.fullmatch(cell) and not _DATE.fullmatch(cell) for cell in filled)


def _holds_words(column: Column) -> bool:
    """As a column of colours does under ``Paint`` or ``Finish``."""
    cells = column.cells[:200]
    worded = all(cell[:1].isalpha() and not FAILED_NUMBER.fullmatch(cell) for cell in cells)
    return worded and len(cells) > 2 and not title_of(column.title).unit


def candidates(table: Table, unused: Sequence[Column], name: Column | None) -> list[Column]:
    """Those of the ``unused`` columns that might hold times."""
    free = [c for c in unused if may_be_machine(c) and _holds_times(table, c)]
    if name and free and free[0].number < name.number and free[0] is table.columns[0]:
        free = free[kind_of(free[0]) == "" and counts_up(free[0].cells) :]  # numbered rows
    return free


def machine_columns(evidence: Evidence) -> list[Column]:
    """The candidates that the evidence shows to be machines. One in doubt is refused."""
    table, verdicts = evidence.table, evidence.verdicts()
    machines = [column for column, found in verdicts.items() if found.outcome == "machine"]
    _check_pairs(table, machines)
    if doubts := {c: found for c, found in verdicts.items() if found.outcome == "doubt"}:
        hinted = [c for c in machines if verdicts[c].reasons and not is_named(c)]
        _ask(evidence, machines, doubts, hinted)
    if not machines:
        raise InputError(
            f"no column of times is among {labels(table, table.columns)}; name the machines with "
            "--machine-columns or, if these are orders, give this file with --orders"
        )
    for column, (outcome, reasons) in verdicts.items():
        if outcome == "ignore":
            table.notes.append(f"ignored {table.label(column)}, since {reasons}")
        elif reasons and not states_unit(column) and kind_of(column) != "machine":
            other = f"{as_role(table, column, 'ignore')} leaves it out"
            table.notes.append(
                f"took {table.label(column)} as a machine, though {reasons} ({other})"
            )
    return machines


def _check_pairs(table: Table, machines: Sequence[Column]) -> None:
    """Two columns for each machine, one always far larger, are likely its setup and its time."""
    sides = machines[::2], machines[1::2]
    words = [[set(words_of(title_of(c.title).name)) for c in side] for side in sides]
    differences = {(frozenset(a - b), frozenset(b - a)) for a, b in zip(*words)}
    if len(machines) < 4 or len(machines) % 2 or len(differences) > 1 or not table.has_header:
        return
    if any(column.role or not column.title for column in machines) or any(
        word.isdigit() or len(word) == 1 and word.isascii()
        for side in min(differences)
        for word in side
    ):
        return
    for setups, times in (sides, sides[::-1]):
        usual = [[median(figures(table, c)) for c in side] for side in (setups, times)]
        if all(setup >= 2 * time > 0 for setup, time in zip(*usual)) and sum(usual[0]) >= 4 * sum(
            usual[1]
        ):
            options = [as_role(table, column, "setup") for column in setups]
            ask(
                f"the columns come in pairs, such as {labels(table, machines[:2])}",
                {
                    f"{labels(table, setups)} are setups": " ".join(options),
                    "all are machines": as_machines(table, machines),
                },
            )


def _ask(
    evidence: Evidence, machines: list[Column], doubts: dict[Column, Verdict], hinted: list[Column]
) -> NoReturn:
    table, several = evidence.table, len(doubts) > 1
    rest = as_machines(table, machines) if machines else ""
    choices = {}
    for column in list(doubts)[:3]:
        roles = other_roles(table, column, bool(evidence.count))
        if len(machines) == 2 and says(column, vocabulary.UNCLEAR):
            roles = {"the least wait between the two machines": "lag", **roles}
        for case, role in roles.items() if machines else ():
            choices[f"{table.label(column)} is {case}"] = f"{as_role(table, column, role)} {rest}"
    choices = dict(list(choices.items())[:9])
    if machines:
        choices[f"{'they do' if several else 'it does'} not matter"] = rest
    if 0 < len(hinted) < len(machines):
        sure = [column for column in machines if column not in hinted]
        choices[f"not even {labels(table, hinted)} should count"] = as_machines(table, sure)
    every = [column for column in evidence.candidates if column in machines or column in doubts]
    choices["they are machines" if several else "it is a machine"] = as_machines(table, every)
    column, found = next(iter(doubts.items()))
    why = f"as for {table.label(column)}, {found.reasons}" if several else found.reasons
    ask(f"{labels(table, doubts)} may be no machine{'s' * several}: {why}", choices)


def other_roles(table: Table, column: Column, counted: bool) -> dict[str, str]:
    """What else an unexplained column of numbers could be, in words and as a role."""
    values = figures(table, column)
    roles: dict[str, str] = {}
    if is_whole(values) and not states_unit(column):
        roles |= {"the pieces in a container": "batch"} if counted else {"the counts": "count"}
        if may_be_base(values):
            roles["the number of pieces that each time is for"] = "base"
    return roles | {"the setup before each run": "setup"}


def may_be_base(values: Sequence[float]) -> bool:
    """Whether ``values`` are such as routings give their times for: 1, 10, 100 or 1,000 pieces."""
    return set(values) <= {1, 10, 100, 1000, 10000} and max(values) > 1
