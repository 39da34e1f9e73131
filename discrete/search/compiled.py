"""The front of the compiled loops: loading them late, and running them on the second core."""

from __future__ import annotations

import importlib
import logging
import sys
from collections.abc import Callable, Generator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from types import ModuleType
from typing import Any, TypeVar

from discrete.model.line import Line, Vector
from discrete.search.race import Race

Found = TypeVar("Found")

QUICK_TURN = 60_000
"""The work that each plain method gets before Numba, which takes half a second to load."""
_BITS = 50  # of the longest makespan; that leaves room to add a few thousand of them


def load(race: Race, name: str) -> Generator[int, None, ModuleType | None]:
    """The module of kernels, once the quick methods have had their turn; ``None`` without Numba."""
    yield QUICK_TURN
    if name in sys.modules:
        return sys.modules[name]
    try:
        from numba.core import event
    except Exception:  # a broken installation fails in many ways
        return None

    class Notice(event.Listener):
        compiled = False

        def on_start(self, started: Any) -> None:
            if not self.compiled:
                logging.getLogger("discrete").warning(
                    "Compiling part of the search. This happens once, on top of the time limit."
                )
            self.compiled = True

        def on_end(self, ended: Any) -> None:
            pass

    with event.install_listener("numba:compile", notice := Notice()):
        left = race.budget.seconds_left
        kernels = importlib.import_module(name)
    if notice.compiled:
        race.budget.put_back(left)
    return kernels


def in_background(kernel: Callable[[], Found], work: int) -> Generator[int, None, Found]:
    """Run a slice of ``work`` while the other strategies take their turns.

    Its result is collected at a turn that counted work decides, so the answer stays repeatable.
    """
    with ThreadPoolExecutor(1) as second_core:
        running = second_core.submit(kernel)
        yield work
        return running.result()


def _longest(line: Line) -> int:
    """No plan takes longer than this, even with a changeover before every container."""
    entries = (*line.setups, *(entry for row in line.matrix for entry in row))
    return sum(line.loads) + sum(line.counts) * max(map(sum, entries))


def fits(line: Line) -> bool:
    """Whether 64-bit integers are exact for this line's makespans and counts."""
    return max(_longest(line), sum(line.counts)).bit_length() <= _BITS


def coarse(line: Line) -> Line | None:
    """The line on times that are rounded until it ``fits``, for proposals; if there is one."""
    shift = max(0, _longest(line).bit_length() - _BITS)

    def rounded(rows: tuple[Vector, ...]) -> tuple[Vector, ...]:
        return tuple(tuple(time >> shift for time in row) for row in rows)

    if shift:
        matrix = tuple(map(rounded, line.matrix))
        line = replace(line, times=rounded(line.times), setups=rounded(line.setups), matrix=matrix)
    return line if fits(line) else None
