"""Keeping a solver's own lines out of standard output.

HiGHS now and then prints a debugging line from C whatever its options say, and that would
spoil the JSON of a command. Python's ``redirect_stdout`` does not reach it.
"""

from __future__ import annotations

import contextlib
import os
import sys
import threading
from collections.abc import Iterator

_STDOUT = 1
_ONE_AT_A_TIME = threading.Lock()


@contextlib.contextmanager
def silenced() -> Iterator[None]:
    """Point the process's standard output at nothing. What other threads print is lost too."""
    with _ONE_AT_A_TIME, contextlib.ExitStack() as undo:
        _flush_c_streams()
        with contextlib.suppress(OSError):  # there may be no standard output
            kept = os.dup(_STDOUT)
            undo.callback(os.close, kept)
            undo.callback(os.dup2, kept, _STDOUT)
            undo.callback(_flush_c_streams)
            with open(os.devnull, "wb") as nothing:
                os.dup2(nothing.fileno(), _STDOUT)
        yield


def _flush_c_streams() -> None:
    import ctypes

    with contextlib.suppress(OSError, AttributeError):
        ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)
