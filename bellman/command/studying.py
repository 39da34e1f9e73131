"""The commands ``study`` and ``frontier``."""

from __future__ import annotations

from typing import Annotated, Any

from typer import Option

import bellman
from bellman.command import console, options
from bellman.command.options import (
    Compare,
    Csv,
    File,
    Json,
    Lots,
    Plot,
    Scale,
    TimeLimit,
    Tolerance,
    reads_lots,
    whole_option,
)

PhiRuns = Annotated[
    int | None, whole_option("S", "Allow φ at most this many runs; the optimum has any.")
]


@reads_lots
def study(
    file: File,
    lots: Lots,
    scales: Annotated[
        str | None,
        Option(
            metavar="1,10,100", help="Multiply the counts by these; by default, up to 10^9 pieces."
        ),
    ] = None,
    tolerance: Tolerance = "1%",
    max_runs: PhiRuns = None,
    compare: Compare = None,
    time_limit: TimeLimit = 20,
    csv: Csv = None,
    plot: Plot = None,
    json: Json = False,
) -> None:
    """How the errors behave as the counts are multiplied."""
    shop = lots.read(file)
    options.check_outputs([file], plot, csv)
    with console.progress("Studying") as progress:
        result = bellman.study(
            shop,
            None if scales is None else options.numbers(scales, "--scales"),
            max_runs=max_runs,
            tolerance=tolerance,
            compare=compare or (),
            time_limit=time_limit,
            progress=progress,
        )
    console.answer(result, json, save_rows(result, csv, plot))


@reads_lots
def frontier(
    file: File,
    lots: Lots,
    vary: Annotated[
        str, Option(metavar="runs|buffer|batch", help="Changeovers, room, or containers.")
    ] = "runs",
    values: Annotated[
        str | None,
        Option(metavar="0,2,8", help="The places (or inf), or the container sizes (or lot)."),
    ] = None,
    max_runs: Annotated[int | None, whole_option("S", "Go up to this many runs.")] = None,
    time_limit: TimeLimit = 20,
    scale: Scale = "1",
    csv: Csv = None,
    plot: Plot = None,
    json: Json = False,
) -> None:
    """What each further changeover buys; or more room, or smaller containers."""
    shop = lots.read(file, scale)
    options.check_outputs([file], plot, csv)
    varied: dict[str, Any] = {"vary": vary, "values": None if values is None else _values(values)}
    with console.progress("Searching") as progress:
        result = bellman.frontier(
            shop, max_runs, time_limit=time_limit, progress=progress, **varied
        )
    console.answer(result, json, save_rows(result, csv, plot))


def _values(text: str) -> list[Any]:
    items = [item.strip().lower() for item in text.split(",")]
    return [item if item in ("inf", "lot") else options.number(item, "--values") for item in items]


def save_rows(result: Any, csv: str | None, plot: str | None) -> list[str]:
    """Write the rows and the picture. With no row finished, files that exist are left alone."""
    from bellman.files import write_csv

    if not result.rows:
        return []
    remarks = []
    if csv is not None:
        records = result.records()
        write_csv(csv, list(records[0]), (record.values() for record in records))
        remarks += options.wrote(csv)
    return remarks + options.draw(result, plot)
