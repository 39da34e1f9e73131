"""The least makespan in whole pieces: by a rule where one is exact, otherwise by search."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable

from discrete.errors import UnsupportedError
from discrete.evaluation.evaluate import makespan
from discrete.model import words
from discrete.model.line import Line
from discrete.model.plan import Orders, Plan
from discrete.model.result import ALL_SCHEDULES, COMMON_ORDERS, Result
from discrete.model.shop import Shop, check_shop
from discrete.quantities import seconds
from discrete.rules.jackson import jackson
from discrete.rules.johnson import dominating_machine, johnson_order, johnson_pairs
from discrete.search.branch_and_bound import search as general
from discrete.search.insertion import insert_lots
from discrete.search.lot_streaming.cycles import repeated_cycles
from discrete.search.lot_streaming.enumeration import enumerate_orders
from discrete.search.lot_streaming.local_search import improve_orders
from discrete.search.lot_streaming.longest_run import longest_run_bound
from discrete.search.lot_streaming.merging import fewer_runs, merge_runs
from discrete.search.race import FluidRace, Race, Strategy, few_runs, limited, run
from discrete.search.three_machines import search as three


def optimize(shop: Shop, max_runs: int | None = None, time_limit: float | None = 10) -> Result:
    """The best plan of at most ``max_runs`` runs, with a proved lower bound.

    The status is ``"optimal"`` only if the two are equal. At the time limit (``None`` for none),
    or on Ctrl-C, the best plan and bound so far come back. Among optimal plans, one of few runs is
    preferred. The answer is the same on every call that ends before its time limit.

    >>> result = optimize(Shop.from_times([[1, 5, 1], [6, 1, 6], [2, 3, 4]]))
    >>> result.status, result.makespan, str(result.plan)
    ('optimal', 16, 'P3, P2, P1')
    """
    return optimize_within(shop, max_runs, time.monotonic() + seconds(time_limit))


def check_supported(shop: Shop) -> None:
    """Refuse a shop whose plans can be evaluated but not optimised."""
    check_shop(shop)
    if shop.has_lags and shop.has_setups:
        raise UnsupportedError("optimising with both lags and setups is not supported")


def optimize_within(
    shop: Shop,
    max_runs: int | None,
    deadline: float,
    effort: float = math.inf,
    hints: Iterable[Plan | Orders] = (),
    polish: int = 0,
) -> Result:
    """:func:`optimize` up to a time on the monotonic clock, or up to an amount of work.

    The answer is no worse than any common order among ``hints`` that keeps the run limit.
    ``polish`` is further work to spend on finding an equal plan of fewer runs.
    """
    line = Line.of(shop)
    limit = line.run_limit(max_runs)
    check_supported(shop)
    if shop.has_routes:
        orders = jackson(shop)
        span = makespan(shop, orders)
        return Result(orders, span, span, "Jackson's rule", ALL_SCHEDULES, limit)
    race = Race(line, limit if limit is not None and limit < shop.pieces else None)
    race.offer(line.lots(johnson_order(johnson_pairs(line))))
    given = [] if _exact_rule(line) else [hint for hint in hints if isinstance(hint, Plan)]
    late = []  # a plan of many runs must not end the search for one of few
    for hint in given:
        if hint.runs > few_runs(len(line.counts)) and not line.has_setups:
            late.append(hint)
        else:
            race.offer(line.word(shop, hint))
    interrupted = run(_solve(race), deadline, effort)
    for hint in late:
        race.offer(line.word(shop, hint))
    if not interrupted and race.record[1] > len(line.counts):
        interrupted = run(merge_runs(race), deadline, 500 * len(line.counts))
    if polish and not interrupted:
        interrupted = run(fewer_runs(race), deadline, polish)
    passing_may_help = line.machines > 3 or shop.has_lags or shop.has_setups or race.max_runs
    return Result(
        plan=line.plan(words.folded(race.best) if race.record[1] > len(line.counts) else race.best),
        makespan=line.time(race.upper),
        lower_bound=line.time(race.lower),
        method=race.proof[1],
        scope=COMMON_ORDERS if passing_may_help and len(line.counts) > 1 else ALL_SCHEDULES,
        max_runs=limit,
        interrupted=interrupted,
    )


def _exact_rule(line: Line) -> str | None:
    """The name of the rule by which Johnson's order is optimal on this line, if it is."""
    if line.machines == 2 and not line.has_setups:
        return "Johnson's rule with lags" if any(line.lags) else "Johnson's rule"
    if len(line.counts) < 2 or line.machines == 1:
        return "there being nothing to choose but one run for each type"
    if line.machines == 3 and not line.has_setups and dominating_machine(line) is not None:
        return "Johnson's three-machine rule (the middle machine is dominated)"
    return None


def _solve(race: Race) -> Strategy:
    """All the strategies that suit the race. It already holds a plan in Johnson's order."""
    line = race.line
    if rule := _exact_rule(line):
        race.proof = (race.upper, rule)
        return
    restricted = line.has_setups or race.max_runs is not None
    if line.machines == 3 and not restricted:
        yield from race.together([three.search(race)])
        return
    strategies = [insert_lots(race), general.search(race)]
    if max(line.counts) > 1:
        strategies += [repeated_cycles(race), improve_orders(race)]
        if restricted:
            strategies += [enumerate_orders(race), longest_run_bound(race)]
        if restricted and sum(line.counts) > 200:  # too many pieces to decide one by one
            strategies[1] = limited(strategies[1], 200_000)
        if race.max_runs is not None:
            strategies.append(_continuous_bound(race))
    if restricted:
        strategies.insert(0, _free_changeovers(race))
    yield from race.together(strategies)


def _free_changeovers(race: Race) -> Strategy:
    """Solve the line with no setups and no run limit. No real plan beats its bound."""
    free = Race(race.line.without_setups())
    free.offer(race.line.lots(johnson_order(johnson_pairs(free.line))))
    offered = None
    steps = _solve(free)
    while True:
        step = next(steps, None)
        race.prove(free.lower, free.proof[1] + ", with free changeovers")
        if free.best is not offered:
            race.offer(offered := free.best)
        if step is None:
            return
        yield step


def _continuous_bound(race: Race) -> Strategy:
    """Solve the continuous model within the run limit. Whole pieces can only take longer."""
    fluid = FluidRace(race.line, race.max_runs)
    fluid.offer(race.line.lots(race.line.types))
    yield from fluid.together([improve_orders(fluid), enumerate_orders(fluid)])
    race.prove(math.ceil(fluid.lower), "the continuous model within the run limit")
