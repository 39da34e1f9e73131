"""The command ``verify``, and the certificate that ``solve`` writes for it."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Annotated

import typer

from bellman.command import console
from bellman.command.options import Json
from discrete import InputError, Result, Shop
from discrete.certificates import MOST_BYTES, certify
from discrete.certificates import verify as check
from discrete.errors import quoted
from discrete.tables import visible

CertificateFile = Annotated[
    str | None,
    typer.Option(metavar="FILE", help="Write a proof, as .json, that 'bellman verify' checks."),
]

_LEAST_SECONDS = 60
_TIMES_THE_SEARCH = 6  # writing a step down and checking it costs a few times as much as taking it


def verify(
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="What solve --certificate wrote; - to pipe it in.")
    ],
    json: Json = False,
) -> None:
    """Check a certificate. Exits with 0 if it holds, 1 if not, and 2 if it cannot be read."""
    piped = file == "-" and sys.stdin is not None
    verdict = check(sys.stdin.buffer.read(MOST_BYTES + 1) if piped else Path(file))
    console.protect([repr(verdict.shop)])
    try:
        console.answer(verdict, json)
    except BrokenPipeError:  # a reader that has gone must not turn a refusal into status 0
        if verdict.holds:
            raise
    if not verdict.holds:
        raise typer.Exit(1)


def check_certificate_name(path: str | None, lots_file: str) -> None:
    """Refuse, before the search, a file that the certificate could not or should not replace."""
    from bellman.files import check_target

    if path is None:
        return
    if not path.lower().endswith(".json"):
        raise InputError(f"a certificate is JSON, so its name must end in .json: {quoted(path)}")
    check_target(path, inputs=[lots_file])


def write_certificate(shop: Shop, result: Result, path: str | None, time_limit: float) -> list[str]:
    """Write the certificate of ``result`` if one was asked for, and say what it proves."""
    from bellman.files import replacing

    if path is None:
        return []
    certificate = certify(shop, result, max(_LEAST_SECONDS, _TIMES_THE_SEARCH * time_limit))
    with replacing(path) as draft:
        draft.write_text(certificate.text, encoding="ascii")
    return [f"Wrote {visible(path)}. {certificate}"]
