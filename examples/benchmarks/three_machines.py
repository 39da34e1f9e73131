"""Three machines: against the general solvers, and alone up to 10^9 pieces."""

from __future__ import annotations

import importlib.util
from collections.abc import Iterator
from functools import partial
from statistics import median
from typing import NamedTuple

import peers
from measuring import duration, isolated, isolated_each, shops, table, timed

import discrete

TYPES = (2, 3, 5, 10, 20)


PEERS = {  # what each loads, and whether it models every piece
    "highs": ("scipy.optimize", True),
    "pyjobshop": ("pyjobshop", True),
    "highs_runs": ("ortools.math_opt.python.mathopt", False),
    "cpsat_runs": ("ortools.sat.python.cp_model", False),
}


class Attempt(NamedTuple):
    makespan: int | None
    closed: bool
    seconds: float
    crashed: bool = False


def _solve(solver: str, limit: float, shop: discrete.Shop) -> Attempt:
    """Imports are left off the clock; building the model is on it."""
    if solver == "ours":
        result, seconds = timed(discrete.optimize, shop, None, limit)
        return Attempt(int(result.makespan), result.status == "optimal", seconds)
    importlib.import_module(PEERS[solver][0])
    (makespan, closed), seconds = timed(getattr(peers, solver), shop, limit)
    return Attempt(makespan, closed, seconds)


def _attempts(solver: str, drawn: list[discrete.Shop], limit: float) -> tuple[list[Attempt], float]:
    found, memory = isolated_each(partial(_solve, solver, limit), drawn)
    return [attempt or Attempt(None, False, limit, crashed=True) for attempt in found], memory


def _check(solver: str, theirs: list[Attempt], ours: list[Attempt]) -> None:
    """Stop if a model of every piece contradicts us."""
    for (value, closed, *_), (best, *_) in zip(theirs, ours):
        if value is not None and (value < best or (closed and value > best)):
            raise SystemExit(f"{solver} gives {value} where we give {best}")


def _compared(theirs: list[Attempt], ours: list[Attempt], limit: float) -> list[object]:
    pairs = [(attempt, own.makespan) for attempt, own in zip(theirs, ours)]
    solved = [attempt.closed and attempt.makespan == best for attempt, best in pairs]
    typical = median(
        a.seconds if done else max(a.seconds, limit) for a, done in zip(theirs, solved)
    )
    over = "over " * (2 * sum(solved) <= len(solved))
    return [
        f"{sum(solved)} of {len(solved)}",
        sum(attempt.makespan == best for attempt, best in pairs),
        sum(attempt.makespan is not None and attempt.makespan < best for attempt, best in pairs),
        sum(attempt.crashed for attempt in theirs),
        over + duration(typical),
        f"{over}{typical / median(own.seconds for own in ours):,.0f}",
    ]


def against_peers(seed: int, quick: bool) -> None:
    """The same shops for all. A peer has *solved* one if it closes its model at the optimum."""
    limit = 2 if quick else 5
    installed = [
        s for s, (name, _) in PEERS.items() if importlib.util.find_spec(name.split(".")[0])
    ]

    def rows() -> Iterator[list[object]]:
        for pieces in (30,) if quick else (30, 1000, 10**9):
            drawn = [shop for _, shop in shops((2,) if quick else TYPES, pieces, 1, seed)]
            ours, memory = _attempts("ours", drawn, limit)
            yield [f"{pieces:,}", "ours", *_compared(ours, ours, limit), f"{memory:.0f} MB"]
            for solver in installed:
                _, every_piece = PEERS[solver]
                if every_piece and pieces > 1000:
                    continue
                theirs, memory = _attempts(solver, drawn, limit)
                if every_piece:
                    _check(solver, theirs, ours)
                yield [f"{pieces:,}", solver, *_compared(theirs, ours, limit), f"{memory:.0f} MB"]

    header = ["pieces", "solver", "solved", "at the optimum", "below it", "crashed"]
    header += ["median time", "ratio", "peak memory"]
    table(f"Against general solvers, {limit} s a shop", header, rows())
    print("\nAll proved values agree, in the models of pieces.")
    if len(installed) < len(PEERS):
        print("Some peers are left out: install the extra 'benchmark'.")


def _batch(pieces: int, each: int, seed: int) -> list[tuple[str, int, bool, int, float]]:
    found = []
    for family, shop in shops(TYPES, pieces, each, seed):
        result, seconds = timed(discrete.optimize, shop, None, 1)
        found.append((family, len(shop.parts), result.status == "optimal", result.runs, seconds))
    return found


def as_lots_grow(seed: int, quick: bool) -> None:
    """Shares proved, times, runs and memory, with one second a shop."""
    sizes = (1000, 10**9) if quick else (30, 100, 1000, 10**6, 10**9)
    found = {pieces: isolated(_batch, pieces, 1 if quick else 25, seed) for pieces in sizes}
    base = median(seconds for *_, seconds in found[1000][0])
    rows = []
    for pieces, (batch, memory) in found.items():
        times = [seconds for *_, seconds in batch]
        few = [runs <= 4 * k + 8 for family, k, _, runs, _ in batch if family == "random"]
        rows.append(
            [
                f"{pieces:,}",
                f"{sum(proved for _, _, proved, *_ in batch)} of {len(batch)}",
                duration(median(times)),
                f"{median(times) / base:.2f}",
                duration(max(times)),
                f"{median(runs for *_, runs, _ in batch):g}",
                f"{sum(few) / len(few):.0%}",
                f"{memory:.0f} MB",
            ]
        )
    header = ["pieces", "proved", "median time", "ratio to 1,000", "longest", "median runs"]
    table("As the lots grow, 1 s a shop", [*header, "few runs", "peak memory"], rows)
