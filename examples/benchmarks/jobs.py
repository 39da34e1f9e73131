"""The classical flow shop, with one piece of each type: how near the best known, and how proved.

Run this file to choose the instances. Each takes up to the time limit.
"""

from __future__ import annotations

import argparse
import json
from collections.abc import Iterable, Iterator
from itertools import groupby, islice
from pathlib import Path
from statistics import mean, median
from typing import NamedTuple

import taillard
from measuring import duration, table, timed

import bellman
import discrete

TITLES = {"unlimited": "unlimited buffers", "blocking": "buffers of 0", "no-wait": "no waiting"}


class Outcome(NamedTuple):
    excess: float | None  # over the best known makespan, if one is known
    gap: float
    seconds: float


def measure(
    title: str,
    instances: Iterable[tuple[str, discrete.Shop, int | None]],
    each: int | None = None,
    time_limit: float = 10,
) -> None:
    """A row for each group of instances, of which the first ``each`` are solved; then all."""

    def solved(shop: discrete.Shop, best: int | None) -> Outcome:
        result, seconds = timed(discrete.optimize, shop, None, time_limit)
        if best and result.lower_bound > best:
            raise SystemExit(f"a bound of {result.lower_bound} is above a known plan's {best}")
        excess = float(result.makespan / best - 1) if best else None
        return Outcome(excess, float(result.makespan / result.lower_bound - 1), seconds)

    def rows() -> Iterator[list[object]]:
        everything = []
        for name, group in groupby(instances, key=lambda instance: instance[0]):
            outcomes = [solved(shop, best) for _, shop, best in islice(group, each)]
            everything += outcomes
            yield summary(name, outcomes)
        if everything:
            yield summary("all", everything)

    header = ["instances", "above the best known", "at most", "proved", "mean gap", "median time"]
    table(title, header, rows())


def summary(name: str, outcomes: list[Outcome]) -> list[object]:
    excesses, gaps, seconds = zip(*outcomes)
    known = [excess for excess in excesses if excess is not None]
    return [
        name,
        *(f"{statistic(known):.2%}" if known else "" for statistic in (mean, max)),
        f"{gaps.count(0)} of {len(gaps)}",
        f"{mean(gaps):.2%}",
        duration(median(seconds)),
    ]


def ruiz_instances(paths: Iterable[Path]) -> list[tuple[str, discrete.Shop, int | None]]:
    """From files in Ruiz's layout, or JSON lines with a name, times, changeovers and best."""
    found = []
    for path in paths:
        if path.suffix != ".jsonl":
            found.append((path.stem, bellman.read_shop(path), None))
            continue
        for case in map(json.loads, path.read_text().splitlines()):
            shop = discrete.Shop.from_times(case["times"], changeovers=case["changeovers"])
            found.append((case["name"], shop, case.get("best")))
    found.sort(key=lambda case: (len(case[1].parts), len(case[1].machines)))
    return [
        (f"{len(shop.parts)} × {len(shop.machines)}, {name.split('_')[0]}", shop, best)
        for name, shop, best in found
    ]


def classical(seed: int, quick: bool) -> None:
    """All of Taillard's instances; with no room, the smaller ones. They have their seeds."""
    for room, most_jobs in (("unlimited", 500), ("blocking", 20), ("no-wait", 50)):
        instances = taillard.instances(room, 20 if quick else most_jobs)
        measure(f"Taillard's instances, {TITLES[room]}", instances, *((1, 0.1) if quick else ()))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--room", choices=TITLES, action="append", help="for Taillard's instances")
    parser.add_argument("--ruiz", type=Path, nargs="+", metavar="FILE", help="Ruiz's instances")
    parser.add_argument("--jobs", type=int, default=500, help="leave out larger instances")
    parser.add_argument("--each", type=int, help="solve only so many of each size")
    parser.add_argument("--time-limit", type=float, default=10, help="seconds for each instance")
    options = parser.parse_args()
    limits = options.each, options.time_limit
    for room in options.room or ([] if options.ruiz else ["unlimited"]):
        measure(
            f"Taillard's instances, {TITLES[room]}", taillard.instances(room, options.jobs), *limits
        )
    if options.ruiz:
        chosen = [
            case for case in ruiz_instances(options.ruiz) if len(case[1].parts) <= options.jobs
        ]
        measure("Ruiz's instances, with changeover matrices", chosen, *limits)
