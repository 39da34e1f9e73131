"""The command ``report``."""

from __future__ import annotations

import os
from typing import Annotated

from typer import Option

import bellman
from bellman.command import console, options, planning
from bellman.command.options import (
    Compare,
    File,
    Json,
    Lots,
    MaxRuns,
    Scale,
    TimeLimit,
    Tolerance,
    reads_lots,
)
from bellman.command.planning import Closed, Shifts, Start


@reads_lots
def report(
    file: File,
    lots: Lots,
    output: Annotated[
        str, Option("-o", "--output", metavar="FILE.html", help="The page to write.")
    ],
    max_runs: MaxRuns = None,
    tolerance: Tolerance = "1%",
    compare: Compare = None,
    time_limit: TimeLimit = 30,
    scale: Scale = "1",
    start: Start = None,
    shifts: Shifts = None,
    closed: Closed = None,
    json: Json = False,
) -> None:
    """A summary, the answer, pictures, tables and formulas on one HTML page."""
    shop = lots.read(file, scale)
    options.check_outputs([file], None, output)
    calendar = planning.calendar_for(shop, start, shifts, closed)
    with console.progress("Working") as progress:
        result = bellman.report(
            shop,
            output,
            title="Flow line report" + ("" if file == "-" else f": {os.path.basename(file)}"),
            note=f"Read as {lots.description}.",
            max_runs=max_runs,
            tolerance=tolerance,
            compare=compare or (),
            time_limit=time_limit,
            progress=progress,
            calendar=calendar,
        )
    console.answer(result, json, options.wrote(output))
