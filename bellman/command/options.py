"""The options that several commands share."""

from __future__ import annotations

import functools
import inspect
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, BadParameter, Option

from bellman.command import console
from discrete import InputError, Shop
from discrete.errors import quoted
from discrete.quantities import Number, exact, ratio, whole
from discrete.tables import visible

if TYPE_CHECKING:
    from bellman.files import Reading


def number(text: str, option: str) -> Number:
    """A number such as ``1e6``, ``0.5`` or ``1/3``."""
    top, slash, bottom = text.partition("/")
    divisor = exact(bottom.strip(), option) if slash else 1
    if not divisor:
        raise InputError(f"{option}: {quoted(text)} divides by 0")
    return ratio(exact(top.strip(), option), divisor)


def whole_number(text: str | int, option: str = "", least: int = 0) -> int:
    """A whole number such as ``1000`` or ``1e9``. It also serves as an option's ``parser``."""
    try:
        return whole(number(str(text), option), option, least)
    except InputError as error:
        if option:
            raise
        raise BadParameter(str(error).removeprefix(": ")) from None


def numbers(listed: str, option: str) -> list[Number]:
    """The numbers in an option such as ``1,10,1e6``."""
    return [number(item, option) for item in listed.split(",")]


def whole_option(metavar: str, help: str) -> Any:
    """An option that takes a whole number, which may be written ``1e3``."""
    return Option(metavar=metavar, help=help, parser=whole_number)


def _text(flag: str, metavar: str, help: str) -> Any:
    return Annotated[str | None, Option(flag, metavar=metavar, help=help)]


File = Annotated[
    str,
    Argument(metavar="FILE", help="The lots: CSV, XLSX, XLS, ODS or JSON; - for standard input."),
]
Json = Annotated[bool, Option("--json", help="Print JSON, and nothing else, on standard output.")]
MaxRuns = Annotated[int | None, whole_option("S", "Allow at most this many runs.")]
TimeLimit = Annotated[
    float, Option(metavar="SECONDS", help="Search for this long in all; inf for no limit.")
]
Scale = Annotated[str, Option(metavar="N", help="Multiply every count by this.")]
Plot = Annotated[str | None, Option(metavar="FILE", help="Draw it, as .png, .svg or .pdf.")]
Csv = Annotated[str | None, Option(metavar="FILE", help="Write the rows as CSV.")]
Tolerance = Annotated[str, Option(metavar="SHARE", help="The error to stay under: 1% or 0.01.")]
Compare = Annotated[
    str | None,
    Option(
        metavar="RULES",
        help="Heuristics to compare: listed, shortest, longest, exchange, johnson; or all.",
    ),
]

_OUTPUTS = ("output", "csv", "timetable", "run_sheet", "certificate", "plot")
"""The commands' parameters that name a file to write."""
_NOT_WRITTEN = (".xlsx", ".xls", ".ods", ".docx", ".pdf", ".png", ".svg", ".json")


def _roles(flag: str, metavar: str, help: str) -> Any:
    return Annotated[list[str] | None, Option(flag, metavar=metavar, help=help)]


_READING = {
    "orders": _text("--orders", "FILE", "The counts, from another file or sheet; or none."),
    "changeovers": _text(
        "--changeovers", "FILE", "The times from part to part, from a file or sheet; or none."
    ),
    "batch": _text("--batch", "N|lot", "The pieces that move together, in one container."),
    "buffers": _text(
        "--buffers", "PLACES", "The places for containers between machines: 8, or 8,inf."
    ),
    "no_wait": Annotated[
        bool | None, Option("--no-wait/--wait", help="Whether nothing may wait between machines.")
    ],
    "parts_in": _text(
        "--parts-in", "rows|columns", "Where the part types are, if the file leaves it open."
    ),
    "sheet": _text("--sheet", "NAME", "The workbook's sheet."),
    "instance": _text(
        "--instance", "NAME_OR_NUMBER", "The shop in a benchmark file, counted from 1."
    ),
    "name_column": _text("--name-column", "COLUMN", "The column of names, by title or position."),
    "count_column": _text("--count-column", "COLUMN", "The column of counts."),
    "machines": _text("--machine-columns", "COLUMNS", "The machines' columns, in line order."),
    "columns": _roles(
        "--column",
        "COLUMN=ROLE",
        "What a column holds: part, count, machine, time, step, setup, lag, route, batch, "
        "family, base, unit, or ignore. May be repeated.",
    ),
    "rows": _roles("--row", "ROW=ROLE", "What a row is: part, setup, or ignore. May be repeated."),
    "times_in": _text(
        "--times-in", "MEASURE", "What the times are: pcs/h, 'min per 100', 'per lot', ..."
    ),
    "blanks": _text("--blanks", "zero|refuse", "What an empty time means; by default, an error."),
    "hidden": _text("--hidden", "skip|read", "What to do with a sheet's hidden rows and columns."),
    "encoding": _text("--encoding", "NAME", "The file's encoding, such as cp1251."),
    "decimal": _text("--decimal", "point|comma", "The decimal mark."),
    "unit": _text("--unit", "UNIT", "The unit of time to convert to, or to show."),
}


@dataclass
class Lots:
    """The options that say how to read the file named on the command line."""

    options: dict[str, Any]
    description: str = ""

    @property
    def files(self) -> list[str]:
        """The other files that are read, and so must not be written."""
        return [self.options[name] for name in ("orders", "changeovers") if self.options.get(name)]

    def reading(self, file: str) -> Reading:
        """The file as it is understood. That is said before the answer."""
        from bellman.files import read

        if [file, *self.files].count("-") > 1:
            raise InputError("standard input can hold only one of the files")
        roles: dict[str, Any] = {
            name: _pairs(self.options.get(name), name) for name in ("columns", "rows")
        }
        reading = read(file, **self.options | roles)
        console.protect([*reading.shop.names, *reading.shop.machines])
        self.description = str(reading)
        name = "standard input" if file == "-" else visible(file)
        console.preface(f"Read {name}: {reading.statement()}")
        return reading

    def read(self, file: str, scale: str = "1") -> Shop:
        """The shop, with its counts multiplied by ``scale``."""
        factor = number(scale, "--scale")
        return self.reading(file).shop.scaled(factor)


def _pairs(given: list[str] | None, name: str) -> dict[str, str] | None:
    for text in given or ():
        if "=" not in text:
            what = name.removesuffix("s")
            raise InputError(f"--{what}: expected {what.upper()}=ROLE, found {quoted(text)}")
    pairs = (text.rpartition("=") for text in given or ())
    return {key: role.strip().lower() for key, _, role in pairs} or None


def reads_lots(command: Callable[..., None]) -> Callable[..., None]:
    """Give ``command`` the reading options on the command line, and pass them to it as ``lots``."""
    signature = inspect.signature(command, eval_str=True)
    parameters = [p for p in signature.parameters.values() if p.name != "lots"] + [
        inspect.Parameter(
            f"read_{name}", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind
        )
        for name, kind in _READING.items()
    ]

    @functools.wraps(command)
    def with_lots(**given: Any) -> None:
        chosen = {name: given.pop(f"read_{name}") for name in _READING}
        lots = Lots(chosen)
        for path in filter(None, map(given.get, _OUTPUTS)) if lots.files else ():
            _check_target(path, lots.files)
        command(lots=lots, **given)

    vars(with_lots)["__signature__"] = signature.replace(parameters=parameters)
    with_lots.__annotations__ = {p.name: p.annotation for p in parameters}
    return with_lots


def check_outputs(inputs: list[str | None], plot: str | None = None, *others: str | None) -> None:
    """Refuse, before any work is done, an output that could not be written."""
    if plot is not None:
        from bellman.display.figures import picture_format

        picture_format(plot)
    paths = [path for path in (plot, *others) if path is not None]
    for path in filter(None, others):
        if path == "-":
            raise InputError("an output needs the name of a file; for the screen, use /dev/stdout")
        if (suffix := os.path.splitext(path)[1].lower()) in _NOT_WRITTEN:
            raise InputError(
                f"cannot write {visible(path)}: this output is CSV or HTML text, not {suffix}"
            )
    for at, path in enumerate(paths):
        _check_target(path, inputs)
        if os.path.realpath(path) in map(os.path.realpath, paths[:at]):
            raise InputError(f"{quoted(path)} is named for two outputs; give each its own file")


def _check_target(path: str, inputs: Sequence[str | None]) -> None:
    from bellman.files import check_target

    try:
        check_target(path, inputs=filter(None, inputs))
    except InputError as error:
        raise InputError(visible(str(error))) from None


def draw(result: Any, plot: str | None) -> list[str]:
    """Write the picture if one was asked for, and return the remark that says so."""
    if plot is None:
        return []
    from bellman.display.figures import save

    save(result, plot)
    return wrote(plot)


def wrote(path: str) -> list[str]:
    """The remark for a file that was written."""
    return [f"Wrote {visible(path)}."]
