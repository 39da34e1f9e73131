"""Large lots without setups on four to six machines, and large lots with no waiting."""

from __future__ import annotations

import random
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from statistics import median

from lines import line
from measuring import duration, table, timed

import discrete
from bellman.studies.families import FAMILIES

DRAWS = {
    **FAMILIES,
    "planner's": lambda rng, machines, types, _: line(
        rng, "setups", types, machines
    ).without_setups(),
}


def long_lines(seed: int, quick: bool) -> None:
    """10^6 pieces of each family, and planners' lots, with the default time limit."""
    shapes = [(4, 3)] if quick else list(product((4, 5, 6), (2, 3, 5, 10, 20)))

    def rows() -> Iterator[list[object]]:
        for family, draw in DRAWS.items():
            found = []
            for machines, types in shapes:
                rng = random.Random(f"{seed}/{family}/{machines}/{types}")
                result, seconds = timed(discrete.optimize, draw(rng, machines, types, 10**6))
                gap = float(result.makespan / result.lower_bound - 1)
                found.append((gap, result.runs, result.runs <= 4 * types + 8, seconds))
            gaps, runs, few, times = zip(*found)
            yield [
                family,
                f"{gaps.count(0)} of {len(gaps)}",
                f"{max(gaps):.4%}",
                f"{median(runs):,g}",
                sum(few),
                duration(median(times)),
            ]

    header = ["family", "proved", "largest gap", "median runs", "few runs", "median time"]
    table("Large lots on four to six machines, without setups", header, rows())


def no_waiting(seed: int, quick: bool) -> None:
    """About 10^9 pieces of 2 to 10 types, on 3 to 8 machines."""
    kinds = {
        "no setups": lambda shop: shop.without_setups().without_containers(),
        "setups": lambda shop: replace(shop.without_containers(), changeovers=()),
        "a matrix": lambda shop: shop.without_containers(),
    }

    def rows() -> Iterator[list[object]]:
        for kind, change in kinds.items():
            found = []
            for types, machines, number in product(
                range(2, 11), (3, 5, 8), range(1 if quick else 4)
            ):
                rng = random.Random(f"{seed}/{types}/{machines}/{number}")
                shop = change(line(rng, "containers and matrix", types, machines))
                shop = replace(shop.scaled(10**9 // shop.pieces), no_wait=True)
                result, seconds = timed(discrete.optimize, shop)
                found.append((result.status == "optimal", seconds))
            proved, times = zip(*found)
            yield [
                kind,
                f"{sum(proved)} of {len(proved)}",
                duration(median(times)),
                duration(max(times)),
            ]

    table("No waiting, 10^9 pieces", ["with", "proved", "median time", "longest"], rows())
