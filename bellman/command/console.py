"""The terminal: answers on standard output, remarks and progress on standard error."""

from __future__ import annotations

import codecs
import contextlib
import io
import shutil
import sys
from collections.abc import Iterable, Iterator
from typing import Any

from discrete.budget import Progress, Watch
from discrete.quantities import Number, percent, pretty
from discrete.tables import visible

_SPELLINGS = dict(
    zip("φασεΣ∫∞≤≥≠−→×·…⎧⎪⎩", "phi alpha sigma eps Sum Int oo <= >= != - -> x * ... { { {".split())  # noqa: SIM905
) | {"ψ": "psi", "λ": "lambda", "μ": "mu"}
_users_characters: set[str] = set()
_preface: list[str] = []


def _spell(error: UnicodeError) -> tuple[str, int]:
    """Our own symbols in ASCII. A user's characters become escapes, which plan text reads back."""
    assert isinstance(error, UnicodeEncodeError)
    text = "".join(
        _SPELLINGS[char]
        if char in _SPELLINGS and char not in _users_characters
        else char.encode("ascii", "backslashreplace").decode()
        for char in error.object[error.start : error.end]
    )
    return text, error.end


def prepare() -> None:
    """Make the streams able to print any text, whatever their encoding."""
    codecs.register_error("bellman-spell", _spell)
    _users_characters.clear()
    _preface.clear()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="bellman-spell")


def protect(names: Iterable[str]) -> None:
    """Never respell a character of these names."""
    _users_characters.update(*names)


def tell(message: str) -> None:
    """A remark on standard error."""
    with contextlib.suppress(OSError):
        print(message, file=sys.stderr or io.StringIO(), flush=True)


def preface(message: str) -> None:
    """Say this before the answer: at once on a terminal, else only when there is an answer."""
    if all(stream and stream.isatty() for stream in (sys.stdout, sys.stderr)):
        tell(f"{message}\n")
    else:
        _preface.append(message)


def answer(result: Any, as_json: bool, remarks: Iterable[str] = (), bare: bool = False) -> None:
    """Print a result. The remarks follow it, on standard error if the output is for a program."""
    from bellman.files import json_text

    for message in _preface:
        if as_json or bare:
            tell(message)
        else:
            print(f"{message}\n")
    _preface.clear()
    closing = "\n".join(remarks)
    if as_json:
        print(json_text(result if isinstance(result, dict) else result.to_dict()), flush=True)
    else:
        print(result if bare or not closing else f"{result}\n\n{closing}", flush=True)
    if closing and (as_json or bare):
        tell(closing)


@contextlib.contextmanager
def watch(unit: str) -> Iterator[Watch | None]:
    """One line that shows the plan and its bound improving, if standard error is a terminal."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield None
        return

    def write(text: str) -> None:
        width = shutil.get_terminal_size().columns - 1
        print(text[:width].ljust(width), end="\r", file=sys.stderr, flush=True)

    def show(makespan: Number, bound: Number) -> None:
        write(
            f"Best {pretty(makespan)} {visible(unit)}".rstrip()
            + f", bound {pretty(bound)}, gap {percent(makespan - bound, bound)} (Ctrl-C stops here)"
        )

    try:
        yield show
    finally:
        write("")


@contextlib.contextmanager
def progress(task: str) -> Iterator[Progress | None]:
    """A progress bar, if standard error is a terminal."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield None
        return
    from rich import console
    from rich import progress as bars

    with bars.Progress(
        bars.TextColumn(f"{task} (Ctrl-C keeps what is finished)"),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        console=console.Console(stderr=True),
        auto_refresh=False,  # a thread would not be safe to fork with the sweep's workers
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    ) as bar:
        number = bar.add_task(task)
        yield lambda done, total: bar.update(number, completed=done, total=total, refresh=True)
