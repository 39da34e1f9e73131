"""The command that shows how a file is understood."""

from __future__ import annotations

from typing import Annotated

from typer import Option

from bellman.command import console, options
from bellman.command.options import File, Json, Lots, reads_lots
from discrete.tables import Table


@reads_lots
def read(
    file: File,
    lots: Lots,
    output: Annotated[
        str | None,
        Option("--output", "-o", metavar="FILE", help="Write it as a clean lots file, in CSV."),
    ] = None,
    json: Json = False,
) -> None:
    """Show the table as it is understood, with the role of each column."""
    from bellman.files import write_shop

    options.check_outputs([file], None, output)
    reading = lots.reading(file)
    if output is not None:
        write_shop(reading.shop, output)
    remarks = [] if output is None else options.wrote(output)
    if json:
        return console.answer({"format": 1, **reading.to_dict()}, True, remarks)
    roles = [Table(["column", "role"], reading.columns, left=(0, 1))] if reading.columns else []
    console.answer("\n\n".join(map(str, [*roles, reading.shop])), False, remarks)
