"""A CSV file that is written a row at a time, so that an interruption loses nothing."""

from __future__ import annotations

import contextlib
import csv
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TextIO

from bellman.files.output import PathLike, check_target, csv_cell
from discrete import InputError
from discrete.tables import visible


@contextlib.contextmanager
def growing_csv(path: PathLike) -> Iterator[Callable[[Mapping[str, Any]], None]]:
    """A function that adds a flat row to ``path``. An old file is kept until the first row."""
    check_target(path)
    file: TextIO | None = None

    def add(row: Mapping[str, Any]) -> None:
        nonlocal file
        lines = [list(row.values())] if file else [list(row), list(row.values())]
        try:
            file = file or open(  # noqa: SIM115 (it is closed below)
                path, "w", encoding="utf-8", errors="backslashreplace", newline=""
            )
            csv.writer(file).writerows(map(csv_cell, line) for line in lines)
            file.flush()
        except BrokenPipeError:
            raise
        except OSError as error:
            raise InputError(
                f"cannot write {visible(str(path))}: {error.strerror or error}"
            ) from None

    try:
        yield add
    finally:
        if file:
            with contextlib.suppress(OSError):  # every row is flushed, or was reported
                file.close()
