"""The command ``sweep``."""

from __future__ import annotations

import contextlib
import logging
import signal
from collections.abc import Iterator
from typing import Annotated, Any

from typer import Option

import bellman
from bellman.command import console, options
from bellman.command.options import (
    Json,
    Plot,
)
from bellman.command.studying import PhiRuns, save_rows
from discrete import InputError
from discrete.errors import quoted


def sweep(
    family: Annotated[
        str,
        Option(
            metavar="NAMES", help="random, correlated, balanced, near; several, or all, in turn."
        ),
    ] = "random",
    machines: Annotated[int, Option(metavar="M", help="Machines in each shop.")] = 3,
    types: Annotated[int, Option(metavar="K", help="Part types in each shop.")] = 3,
    shops: Annotated[int, Option(metavar="N", help="How many shops to draw.")] = 20,
    sizes: Annotated[
        str, Option(metavar="PIECES", help="The sizes at which each shop is studied.")
    ] = "10,100,1000,1e6,1e9",
    seed: Annotated[int, Option(metavar="N", help="The same seed gives the same rows.")] = 0,
    max_runs: PhiRuns = None,
    time_limit: Annotated[
        float, Option(metavar="SECONDS", help="Work for each row, counted in steps and not timed.")
    ] = 1,
    workers: Annotated[int, Option(metavar="N", help="Local processes.")] = 1,
    dask: Annotated[
        str | None,
        Option(metavar="ADDRESS", help="Run on this Dask scheduler, or on a 'local' one."),
    ] = None,
    csv: Annotated[str | None, Option(metavar="FILE", help="Write each row as it is done.")] = None,
    worst: Annotated[
        str | None, Option(metavar="FILE", help="Save the worst shop as a lots file.")
    ] = None,
    plot: Plot = None,
    json: Json = False,
) -> None:
    """The errors over many random shops."""
    from bellman.files import growing_csv, write_shop

    options.check_outputs([], plot, csv, worst)
    rising: Any = options.numbers(sizes, "--sizes")
    with contextlib.ExitStack() as stack:
        result = bellman.sweep(
            family,
            machines=machines,
            types=types,
            shops=shops,
            sizes=rising,
            seed=seed,
            max_runs=max_runs,
            time_limit=time_limit,
            workers=workers,
            executor=None if dask is None else stack.enter_context(_cluster(dask, workers)),
            on_row=None if csv is None else stack.enter_context(growing_csv(csv)),
            progress=stack.enter_context(console.progress("Sweeping")),
        )
    remarks = options.wrote(csv) if csv and result.rows else []
    if worst is not None and result.worst:
        write_shop(result.worst.shop, worst)
        remarks += options.wrote(worst)
    console.answer(result, json, [*remarks, *save_rows(result, None, plot)])


@contextlib.contextmanager
def _cluster(address: str, workers: int) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--dask needs the extra: pip install 'bellman-flowshop[dask]'") from None
    try:
        if address == "local":
            handler = signal.signal(signal.SIGINT, signal.SIG_IGN)  # the workers inherit this
            try:
                client = Client(
                    n_workers=max(1, workers),
                    threads_per_worker=1,
                    dashboard_address=None,
                    silence_logs=logging.CRITICAL,
                )
            finally:
                signal.signal(signal.SIGINT, handler)
        else:
            client = Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise InputError(f"--dask: cannot use {quoted(address)}: {error}") from None
    with client:
        yield client
