"""Three machines: against the general solvers, and alone up to 10^9 pieces."""

from __future__ import annotations

import importlib.util
from collections.abc import Iterator
from statistics import median
from typing import Any

import peers
from measuring import duration, isolated, shops, table, timed

import discrete

TYPES = (2, 3, 5, 10, 20)


PEERS = {  # what each loads, and whether it models every piece
    "highs": ("scipy.optimize", True),
    "pyjobshop": ("pyjobshop", True),
    "highs_runs": ("ortools.math_opt.python.mathopt", False),
    "cpsat_runs": ("ortools.sat.python.cp_model", False),
}


def _solve(solver: str, shop: discrete.Shop, limit: float) -> tuple[peers.Answer, float]:
    """Imports are left off the clock; building the model is on it."""
    if solver == "ours":
        result, seconds = timed(discrete.optimize, shop, None, limit)
        return (int(result.makespan), result.status == "optimal"), seconds
    importlib.import_module(PEERS[solver][0])
    return timed(getattr(peers, solver), shop, limit)


def _batch_of(solver: str, drawn: list[discrete.Shop], limit: float) -> list[Any]:
    return [_solve(solver, shop, limit) for shop in drawn]


def against_peers(seed: int, quick: bool) -> None:
    """The same shops for all. A peer has *solved* one if it closes its model at the optimum."""
    limit = 2 if quick else 5
    installed = [
        s for s, (name, _) in PEERS.items() if importlib.util.find_spec(name.split(".")[0])
    ]

    def rows() -> Iterator[list[object]]:
        for pieces in (30,) if quick else (30, 1000, 10**9):
            drawn = [shop for _, shop in shops((2,) if quick else TYPES, pieces, 1, seed)]
            ours, _ = found = isolated(_batch_of, "ours", drawn, limit)
            for solver in ("ours", *(s for s in installed if pieces <= 1000 or not PEERS[s][1])):
                outcomes, memory = (
                    found if solver == "ours" else isolated(_batch_of, solver, drawn, limit)
                )
                answers = [
                    (value, closed, best)
                    for ((value, closed), _), ((best, _), _) in zip(outcomes, ours)
                ]
                for value, closed, best in answers if solver in PEERS and PEERS[solver][1] else ():
                    if value is not None and (value < best or (closed and value > best)):
                        raise SystemExit(f"{solver} gives {value} where we give {best}")
                times = [
                    seconds if closed and value == best else max(seconds, limit)
                    for (value, closed, best), (_, seconds) in zip(answers, outcomes)
                ]
                solved = sum(closed and value == best for value, closed, best in answers)
                over = "over " * (2 * solved <= len(drawn))
                yield [
                    f"{pieces:,}",
                    solver,
                    f"{solved} of {len(drawn)}",
                    sum(value == best for value, _, best in answers),
                    sum(value is not None and value < best for value, _, best in answers),
                    over + duration(median(times)),
                    f"{over}{median(times) / median(seconds for _, seconds in ours):,.0f}",
                    f"{memory:.0f} MB",
                ]

    header = ["pieces", "solver", "solved", "at the optimum", "below it", "median time", "ratio"]
    table(f"Against general solvers, {limit} s a shop", [*header, "peak memory"], rows())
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
