"""The best plan of exactly so many runs. With setups, that can be worse than one of fewer."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from discrete.model import words
from discrete.model.line import Line
from discrete.model.plan import Orders, Plan
from discrete.model.result import COMMON_ORDERS, Result
from discrete.model.shop import Shop
from discrete.model.words import Word
from discrete.search.lot_streaming.cycles import cycles_of_count
from discrete.search.lot_streaming.enumeration import enumerate_orders
from discrete.search.lot_streaming.local_search import improve_orders
from discrete.search.lot_streaming.longest_run import longest_run_bound
from discrete.search.lot_streaming.program import MOST_EXTRA_RUNS
from discrete.search.race import Race, run
from discrete.search.starts import type_orders


def most_runs(shop: Shop) -> int:
    """The most runs that any plan has: the largest lot needs other pieces between its own."""
    return min(shop.pieces, 2 * (shop.pieces - max(shop.counts)) + 1)


def optimize_runs(
    shop: Shop, runs: int, deadline: float, hints: Iterable[Plan | Orders] = ()
) -> Result:
    """The best common order of exactly ``runs`` runs, from one a type up to :func:`most_runs`."""
    line = Line.of(shop)
    race = Race(line, runs, min_runs=runs)
    race.offer(_spread(line, next(type_orders(line)), runs))
    for hint in hints:
        if isinstance(hint, Plan):
            race.offer(line.word(shop, hint))
    cycles = cycles_of_count(race, runs // len(line.counts))
    strategies = [enumerate_orders(race), cycles, longest_run_bound(race)]
    if runs <= len(line.counts) + MOST_EXTRA_RUNS:
        strategies.append(improve_orders(race))
    interrupted = run(race.together(strategies), deadline)
    return Result(
        line.plan(words.folded(race.best)),
        line.time(race.upper),
        line.time(race.lower),
        race.proof[1],
        COMMON_ORDERS,
        max_runs=runs,
        min_runs=runs,
        interrupted=interrupted,
    )


def _spread(line: Line, order: Sequence[int], runs: int) -> Word:
    """A plan of ``runs`` runs, shared as evenly among the types as their counts allow.

    Always taking a type with the most runs left never forces two runs of one type together.
    """
    left = dict.fromkeys(order, 0)
    for rank, j in enumerate(sorted(order, key=line.counts.__getitem__)):
        left[j] = min(line.counts[j], -(-(runs - sum(left.values())) // (len(order) - rank)))
    pieces, steps, previous = list(line.counts), [], None
    for _ in range(runs):
        previous = j = max((j for j in order if j != previous), key=left.__getitem__)
        steps.append((j, pieces[j] // left[j]))
        pieces[j] -= steps[-1][1]
        left[j] -= 1
    return tuple(steps)
