"""The searches for φ. They share the exact linear programs of the search in whole pieces."""

from __future__ import annotations

from dataclasses import replace

from discrete.model import words
from discrete.quantities import ratio
from discrete.search.lot_streaming.cycles import repeated_cycles
from discrete.search.lot_streaming.enumeration import enumerate_orders
from discrete.search.lot_streaming.local_search import improve_orders
from discrete.search.lot_streaming.longest_run import longest_run_bound
from discrete.search.race import FluidRace, Race, Strategy, run

MOST_RUNS = 20_000
"""φ is held run by run, so no search gives it more runs than this."""


def search(race: FluidRace, deadline: float, effort: float) -> bool:
    """Local search finds good orders, enumeration proves them, and cycles serve for many runs.

    Returns whether Ctrl-C stopped it.
    """
    line = race.line
    strategies = [improve_orders(race), enumerate_orders(race)]
    if (race.max_runs or MOST_RUNS) <= len(line.counts) + 8:
        return run(race.together(strategies), deadline, effort)
    fine = 1  # cycles of whole pieces act as a fluid, once the lots are divided finely enough
    while min(line.counts) * fine < 10_000:
        fine *= 10
    divided = replace(
        line,
        counts=tuple(count * fine for count in line.counts),
        setups=tuple(tuple(setup * fine for setup in row) for row in line.setups),
        lags=(0,) * len(line.counts),
    )
    cycles = Race(divided, min(race.max_runs or MOST_RUNS, MOST_RUNS))

    def offer_cycles() -> None:
        if cycles.upper < race.upper * fine:
            race.offer((j, ratio(count, fine)) for j, count in words.expand(cycles.best))

    def by_cycles() -> Strategy:
        yield from repeated_cycles(cycles)
        offer_cycles()

    interrupted = run(
        race.together([*strategies, by_cycles(), longest_run_bound(race)]), deadline, effort
    )
    offer_cycles()
    return interrupted
