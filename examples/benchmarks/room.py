"""Limited room: the cost of evaluating a plan as lots and buffers grow, and the bounds' gaps."""

from __future__ import annotations

import statistics
from collections.abc import Callable, Iterator
from dataclasses import replace

from lines import lines
from measuring import duration, table, timed

from discrete import Shop, evaluate, optimize
from discrete.budget import Budget
from discrete.search.limited_room.bound import mixed_paths_bound
from discrete.search.race import Race

TIMES = [[2, 7, 3, 5], [9, 1, 4, 2], [3, 3, 8, 9]]
PLANS: dict[str, Callable[[int], str]] = {
    "four runs": lambda n: f"P1*{n // 2}, P2*{n}, P3*{n}, P1*{n // 2}",
    "a repeat": lambda n: f"(P1*2, P2*2, P3*2)*{n // 2}",
    "nested repeats": lambda n: f"((P1, P2)*10, P3*10)*{n // 10}",
}


def _quickest(work: Callable[[], object]) -> str:
    return duration(min(timed(work)[1] for _ in range(5)))


def _costs(name: str, count: int) -> list[object]:
    shop, plan = Shop.from_times(TIMES, [count] * 3), PLANS[name](count)
    tight = [replace(shop, buffers=places) for places in (2, count // 100)]
    return [
        name,
        f"{3 * count:,}",
        _quickest(lambda: evaluate(shop, plan).queues),
        *(_quickest(lambda s=s: evaluate(s, plan)) for s in tight),
    ]


def _gaps(kind: str, shops: Iterator[Shop], seconds: float) -> list[object]:
    unlimited, paths = [], []
    for shop in shops:
        line, best = shop.line, optimize(shop, time_limit=seconds).makespan
        race = Race(line, line.lots(line.types))
        Budget().run(mixed_paths_bound(race))
        easier = optimize(replace(shop, buffers=None), time_limit=seconds)
        unlimited.append(float(best / easier.lower_bound - 1))
        paths.append(float(best / line.time(race.lower) - 1))
    figures = [f"{f(gaps):.1%}" for gaps in (unlimited, paths) for f in (statistics.mean, max)]
    return [kind, len(paths), *figures]


def room(seed: int, quick: bool) -> None:
    """Print both tables."""
    table(
        "Queues and buffers as the lots grow",
        ["plan", "pieces", "queues", "2 places", "places for 1% of a lot"],
        (_costs(name, count) for name in PLANS for count in (10**3, 10**6, 10**9)),
    )
    each, seconds = (1, 0.5) if quick else (3, 10)
    table(
        "The best plan above two bounds",
        ["lines", "shops", "unlimited room, mean", "worst", "paths, mean", "worst"],
        (_gaps(k, lines(k, each, seed), seconds) for k in ("buffers", "buffers and matrix")),
    )
