"""Planners' lines: the share proved, the gaps, and the plans against those of plain annealing."""

from __future__ import annotations

import random
from collections.abc import Iterator
from itertools import groupby, islice
from statistics import mean, median
from typing import NamedTuple

from measuring import duration, table, timed

import discrete
from discrete import Shop

KINDS = ("setups", "containers", "containers and matrix", "buffers", "buffers and matrix")
SIZES = [(5, 3), (8, 3), (12, 3), (5, 5), (8, 5), (12, 5), (20, 5), (10, 8), (30, 6), (50, 5)]
"""Types and machines of the lines in single pieces."""
CONTAINER_SIZES = [(5, 3), (8, 4), (12, 3), (20, 5)]


class Outcome(NamedTuple):
    gap: float
    behind: float  # the share by which our plan is longer than the peer's
    seconds: float


def line(rng: random.Random, kind: str, types: int, machines: int) -> Shop:
    """Lots of 500 to 50,000, loads within about 10%, and setups of about 8% of the load.

    Containers hold 120 to 500 pieces, and a buffer has 2 to 16 places. With a matrix, the types
    fall into three families, and a change of family takes four times as long as one within it.
    """
    counts = [50 * round(10 * 100 ** rng.random()) for _ in range(types)]
    sizes = [rng.uniform(20, 60) for _ in counts]
    load = sum(count * size for count, size in zip(counts, sizes))
    columns = []
    for _ in range(machines):
        drawn = [size * rng.uniform(0.4, 1.6) for size in sizes]
        scale = load * rng.uniform(0.95, 1.05) / sum(n * time for n, time in zip(counts, drawn))
        columns.append([max(1, round(time * scale)) for time in drawn])
    times = [list(row) for row in zip(*columns)]

    def setup(least: float, most: float) -> int:
        return 60 * round(0.08 * load / types * rng.uniform(least, most) / 60)

    options = {"setups": [[setup(0.25, 1.75) for _ in row] for row in times]}
    if kind != "setups":
        options["batches"] = [rng.choice([120, 240, 300, 500]) for _ in counts]
    if "matrix" in kind:
        families = [rng.randrange(3) for _ in counts]
        options["changeovers"] = [
            [[setup(0.2, 0.5) if a == b else setup(0.8, 2) for b in families] for a in families]
            for _ in range(machines)
        ]
    if "buffers" in kind:
        options["buffers"] = [rng.choice([2, 4, 8, 16]) for _ in range(machines - 1)]
    return Shop.from_times(times, counts, **options)


def lines(kind: str, each: int, seed: int) -> Iterator[Shop]:
    """``each`` lines of every size. A seed gives the same times in every kind."""
    for types, machines in SIZES if kind == "setups" else CONTAINER_SIZES:
        for number in range(each):
            yield line(random.Random(f"{seed}/{types}/{machines}/{number}"), kind, types, machines)


def against_annealing(seed: int, quick: bool) -> None:
    """A table for each kind of line. Both sides get the default time limit."""
    from plain_annealing import plain_annealing

    limit = 0.3 if quick else 10

    def outcome(shop: Shop) -> Outcome:
        result, seconds = timed(discrete.optimize, shop, None, limit)
        peer = discrete.makespan(shop, plain_annealing(shop, limit))
        if peer < result.lower_bound:
            raise SystemExit(f"a bound of {result.lower_bound} is above a known plan's {peer}")
        gap = float(result.makespan / result.lower_bound - 1)
        return Outcome(gap, float(result.makespan / peer - 1), seconds)

    def rows(kind: str) -> Iterator[list[object]]:
        shops = islice(lines(kind, 2, seed), 1 if quick else None)
        everything = []
        for size, group in groupby(shops, lambda shop: (len(shop.parts), len(shop.machines))):
            outcomes = [outcome(shop) for shop in group]
            everything += outcomes
            yield _summary("{} × {}".format(*size), outcomes)
        yield _summary("all", everything)

    if not quick:  # compile first, so that no line's time includes that
        discrete.optimize(line(random.Random(seed), "setups", 20, 5), time_limit=2)
    header = ["types × machines", "proved", "mean gap", "largest gap", "median time"]
    header += ["shorter, equal, longer", "mean difference", "worst"]
    for kind in KINDS:
        table(f"Lines with {kind}, and our plan against plain annealing's", header, rows(kind))


def _summary(name: str, outcomes: list[Outcome]) -> list[object]:
    gaps, behind, seconds = zip(*outcomes)
    return [
        name,
        f"{gaps.count(0)} of {len(gaps)}",
        f"{mean(gaps):.2%}",
        f"{max(gaps):.2%}",
        duration(median(seconds)),
        f"{sum(b < 0 for b in behind)}, {behind.count(0)}, {sum(b > 0 for b in behind)}",
        f"{mean(behind):+.3%}",
        f"{max(behind):+.3%}",
    ]
