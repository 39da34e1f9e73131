"""The command ``control``."""

from __future__ import annotations

from typing import Annotated, Any

from typer import Option

from bellman.command import console, options
from bellman.command.options import File, Json, Lots, MaxRuns, Plot, Scale, TimeLimit, reads_lots
from discrete import Feature, InputError, UnsupportedError
from discrete.errors import quoted


@reads_lots
def control(
    file: File,
    lots: Lots,
    order: Annotated[
        str | None, Option(metavar="1,2,1", help="The type of each run, by number or name.")
    ] = None,
    objective: Annotated[
        str | None,
        Option(
            metavar="makespan|mean-completion",
            help="Find the best relaxed control for this, and round it to whole pieces.",
        ),
    ] = None,
    cells: Annotated[
        int | None, options.whole_option("C", "With --objective: one grid of this many cells.")
    ] = None,
    max_runs: MaxRuns = None,
    time_limit: TimeLimit = 10,
    scale: Scale = "1",
    plot: Plot = None,
    json: Json = False,
) -> None:
    """Why this φ: costates, prices and switching functions; or a relaxed control."""
    from bellman.control import costates, relax
    from bellman.control.problem import OBJECTIVES

    if objective not in (None, *OBJECTIVES):
        raise InputError(
            f"--objective: expected {' or '.join(OBJECTIVES)}, found {quoted(objective)}"
        )
    if objective is None and cells is not None:
        raise InputError("--cells sets the grid of a relaxed control, so it needs --objective")
    if objective is not None and order is not None:
        raise InputError("a relaxed control has no order of runs; choose --order or --objective")
    shop = lots.read(file, scale)
    options.check_outputs([file], plot)
    if objective is None:
        if Feature.BUFFERS in shop.features:
            raise UnsupportedError(
                "the costates of an order of runs do not allow for limited buffers; "
                "--objective makespan gives those of a relaxed control, which does"
            )
        found = costates(shop, order, max_runs=max_runs, time_limit=time_limit)
        return console.answer(found, json, options.draw(found, plot))
    shop.line.run_limit(max_runs)
    cost: Any = objective
    relaxed = relax(shop, cost, cells=cells, time_limit=time_limit)
    rounded = relaxed.rounded(max_runs)
    data = relaxed.to_dict() | {"rounded": rounded.to_dict()}
    remarks = options.draw(relaxed, plot)
    console.answer(data if json else f"{relaxed}\n\n{rounded}", json, remarks)
