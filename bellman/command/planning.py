"""The options that put a plan on the calendar, and write its run sheet."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Annotated

from typer import Option

from bellman.command import options
from discrete import InputError, Shop
from discrete.errors import quoted

if TYPE_CHECKING:
    from bellman.planning import Calendar, RunSheet

RunSheetFile = Annotated[
    str | None,
    Option(metavar="FILE", help="Write a row for each run and machine, as .csv or .xlsx."),
]
Start = Annotated[
    str | None,
    Option(metavar="WHEN", help="Give dates and clock times, from '2027-01-11 06:00'."),
]
Shifts = Annotated[
    list[str] | None,
    Option(
        metavar="HOURS",
        help="When the line works: 'Mon-Fri 06:00-14:00,14:30-22:00; Sat 06:00-12:00'. "
        "By default, round the clock.",
    ),
]
Closed = Annotated[
    list[str] | None,
    Option(metavar="DATES", help="Days when no shift starts: 2027-01-13,2027-12-24..2027-12-31."),
]


def calendar_for(
    shop: Shop, start: str | None, shifts: list[str] | None, closed: list[str] | None
) -> Calendar | None:
    """The calendar that the options describe, once it is known to suit ``shop``."""
    from bellman.planning import Calendar

    if start is None:
        if shifts or closed:
            raise InputError("--shifts and --closed need --start, such as '2027-01-11 06:00'")
        return None
    calendar = Calendar(start, shifts or None, closed or ())
    calendar.check(shop)
    return calendar


def check_run_sheet(path: str | None, inputs: list[str | None], *outputs: str | None) -> None:
    """Refuse, before any work is done, a run sheet that could not be written."""
    from bellman.files import check_target, run_sheet

    if path is None:
        return
    if run_sheet.check_run_sheet(path) == ".csv":
        options.check_outputs(inputs, None, path)
    else:
        check_target(path, inputs=filter(None, inputs))
    if os.path.realpath(path) in (os.path.realpath(other) for other in outputs if other):
        raise InputError(f"{quoted(path)} is named for two outputs; give each its own file")


def write_run_sheet(sheet: RunSheet, path: str | None) -> list[str]:
    """Write the run sheet if one was asked for, and return the remark that says so."""
    from bellman.files import run_sheet

    if path is None:
        return []
    run_sheet.write_run_sheet(sheet, path)
    return options.wrote(path)
