"""The searches for φ. They share the exact linear programs of the search in whole pieces."""

from __future__ import annotations

from dataclasses import replace

from bellman.continuous.race import FluidRace, fluid_shape
from bellman.continuous.result import MOST_RUNS
from discrete.budget import Strategy
from discrete.model import Vector, words
from discrete.quantities import ratio
from discrete.search import (
    Race,
    anneal_runs,
    annealing_pays,
    enumerate_orders,
    improve_orders,
    longest_run_bound,
    repeated_cycles,
    search_skeletons,
    skeletons_pay,
)

_FEW_EXTRA_RUNS = 8  # up to here local search is enough, and cycles add nothing
_FEW_TYPES = 6  # up to here the complete searches are soon done, and annealing adds nothing
_WORTH_COMPILING = 1_000_000  # with less work allowed, loading the compiled searches costs too much
_FINE_LOT = 10_000  # cycles of whole pieces act as a fluid once every lot has this many


def search(race: FluidRace) -> None:
    """Local search finds good orders, enumeration proves them, and cycles serve for many runs."""
    line = race.line
    strategies = [improve_orders(race), enumerate_orders(race, fluid_shape(line))]
    if race.budget.work > _WORTH_COMPILING:
        strategies += [search_skeletons(race)] if skeletons_pay(race) else []
        strategies += (
            [anneal_runs(race)] if len(line.counts) > _FEW_TYPES and annealing_pays(race) else []
        )
    if (race.max_runs or MOST_RUNS) <= len(line.counts) + _FEW_EXTRA_RUNS:
        return race.run(race.together(strategies))
    fine = 1
    while min(line.counts) * fine < _FINE_LOT:
        fine *= 10

    def longer(rows: tuple[Vector, ...]) -> tuple[Vector, ...]:
        return tuple(tuple(setup * fine for setup in row) for row in rows)

    divided = replace(
        line,
        counts=tuple(count * fine for count in line.counts),
        setups=longer(line.setups),
        matrix=tuple(map(longer, line.matrix)),
        lags=(0,) * len(line.counts),
    )
    most = min(race.max_runs or MOST_RUNS, MOST_RUNS)
    cycles = Race(divided, divided.lots(line.types), race.budget, most)

    def offer_cycles() -> None:
        if cycles.upper < race.upper * fine:
            race.offer((j, ratio(count, fine)) for j, count in words.expand(cycles.best))

    def by_cycles() -> Strategy:
        yield from repeated_cycles(cycles)
        offer_cycles()

    race.run(race.together([*strategies, by_cycles(), longest_run_bound(race)]))
    offer_cycles()
