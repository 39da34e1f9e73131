"""Bellman's problem: the step function that minimises the maximum of his integral."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable
from dataclasses import replace

from bellman.continuous.lengths import lengths_for
from bellman.continuous.regimes import Regime, criterion
from bellman.continuous.result import Fluid
from bellman.continuous.step_function import StepFunction, indexed_runs, integral
from bellman.continuous.strategies import search
from bellman.continuous.two_machines import bellman_order, crossing_flows
from discrete import Shop
from discrete.model.line import Line
from discrete.quantities import seconds
from discrete.search.lot_streaming.merging import fewer_runs
from discrete.search.race import FluidRace, few_runs, run

MODEST_EXTRA_RUNS = 3
"""With no run limit and no φ at the bound, the answer has this many runs beyond one a type."""
EFFORT = 250_000
"""The work, in rough microseconds, for each search whose run limit the caller did not set."""
_RESIZED = range(20, 65)  # an unproved φ of so many runs may be equal cycles: HiGHS sizes it afresh


def minimize(shop: Shop, max_runs: int | None = None, time_limit: float | None = 10) -> Fluid:
    """The best φ of at most ``max_runs`` runs: both their order and their lengths, exactly.

    With no limit and no setups, the infimum is the bound, and there may be no best φ. The answer
    is then a φ of few runs that attains the bound or, if none turns up, the best of k + 3 runs.
    With setups, each run costs time, and the number of runs is chosen too.

    >>> print(minimize(Shop.from_times([[4, 5, 1], [4, 1, 5]]), max_runs=3).makespan)
    42/5
    """
    return minimize_within(shop, max_runs, time.monotonic() + seconds(time_limit))


def minimize_within(
    shop: Shop,
    max_runs: int | None,
    deadline: float,
    effort: float = math.inf,
    hints: Iterable[StepFunction] = (),
) -> Fluid:
    """:func:`minimize` up to a time on the monotonic clock, or up to an amount of work."""
    line = Line.of(shop)
    limit = line.run_limit(max_runs)
    if shop.has_routes:
        return _by_rule(shop, crossing_flows(shop, line), limit)
    lots = line.lots(bellman_order(line, line.types))
    if len(lots) < 2 or line.machines == 1 or (line.machines == 2 and not line.has_setups):
        return _by_rule(shop, StepFunction((line.names[j], n) for j, n in lots), limit)
    starts = [lots, *(tuple(indexed_runs(shop, line, phi)) for phi in hints)]

    def searched(runs: int | None, work: float, share: float) -> tuple[FluidRace, bool]:
        race = FluidRace(line, runs)
        for start in starts:
            race.offer(start)
        now = time.monotonic()
        interrupted = search(race, now + share * (deadline - now), work)
        if not interrupted and race.upper == line.bound:
            interrupted = run(fewer_runs(race), deadline, min(work, EFFORT) / 4)
        return race, interrupted

    may_attain = not line.has_setups and (line.machines > 3 or criterion(shop).name == "attained")
    if may_attain and limit is not None and limit > few_runs(len(lots)):
        race, interrupted = searched(few_runs(len(lots)), min(effort, 4 * EFFORT), 0.5)
        if interrupted or race.upper == line.bound:  # short orders are far quicker to try
            found = _of_race(shop, race, interrupted)
            return replace(
                found, lower_bound=shop.bound, max_runs=limit, best_within_limit=found.attained
            )
        starts.append(race.best)
    if limit is not None or line.has_setups:
        race, interrupted = searched(limit, effort, 0.7)
        order, time_left = [j for j, _ in race.best], deadline - time.monotonic()
        if not race.settled and not interrupted and len(order) in _RESIZED and time_left > 0.5:
            race.offer(indexed_runs(shop, line, lengths_for(line, order)))
        return _of_race(shop, race, interrupted)
    race, interrupted = searched(len(lots) + MODEST_EXTRA_RUNS, min(effort, EFFORT), 0.5)
    if race.upper > line.bound and may_attain and not interrupted:
        starts.append(race.best)
        longer, interrupted = searched(few_runs(len(lots)), min(effort, 2 * EFFORT), 1)
        race = longer if longer.upper == line.bound else race
    found = _of_race(shop, race, interrupted)
    return replace(
        found, lower_bound=shop.bound, max_runs=None if found.attained else race.max_runs
    )


def _by_rule(shop: Shop, phi: StepFunction | dict[str, StepFunction], limit: int | None) -> Fluid:
    value = integral(shop, phi)
    return Fluid(shop, phi, value.makespan, value.idle, value.makespan, "Bellman's rule", limit)


def _of_race(shop: Shop, race: FluidRace, interrupted: bool) -> Fluid:
    phi = StepFunction((race.line.names[j], length) for j, length in race.best)
    value = integral(shop, phi)
    return Fluid(
        shop,
        phi,
        value.makespan,
        value.idle,
        lower_bound=race.line.time(race.lower),
        method="linear programs over the orders of runs",
        max_runs=race.max_runs,
        best_within_limit=race.settled,
        interrupted=interrupted,
    )


def regime(shop: Shop, time_limit: float | None = 10) -> Regime:
    """How the best φ of s runs approaches the bound as s grows, if changeovers are free.

    Up to three machines the answer is proved, from the times and loads alone. On more, a φ that
    attains the bound is a proof, and any other answer is a conjecture.

    >>> regime(Shop.from_times([[1, 3, 1], [3, 1, 3]])).name
    'harmonic'
    """
    return regime_within(shop, time.monotonic() + seconds(time_limit))


def regime_within(shop: Shop, deadline: float, known: Fluid | None = None) -> Regime:
    """:func:`regime` up to a time on the monotonic clock, given any φ that is ``known``.

    Ctrl-C is passed on.
    """
    if (found := criterion(shop)).proved:
        return found
    if not (known and (known.attained or known.interrupted)):
        known = minimize_within(shop.without_setups(), None, deadline)
    if known.interrupted:
        raise KeyboardInterrupt
    return criterion(shop, known.attained)
