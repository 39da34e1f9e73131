"""Planners' lines: the share proved, the gaps, and the plans against those of plain annealing."""

from __future__ import annotations

import random
from collections.abc import Iterator

from discrete import Shop

KINDS = ("setups", "containers", "containers and matrix", "buffers", "buffers and matrix")
SIZES = [(5, 3), (8, 3), (12, 3), (5, 5), (8, 5), (12, 5), (20, 5), (10, 8), (30, 6), (50, 5)]
"""Types and machines of the lines in single pieces."""
CONTAINER_SIZES = [(5, 3), (8, 4), (12, 3), (20, 5)]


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
