"""The searches over orders of runs, each alone."""

import random

import pytest

from discrete import Feature, Shop
from discrete.search.branch_and_bound.search import branch_and_bound
from discrete.search.lot_streaming.enumeration import enumerate_orders
from discrete.search.lot_streaming.longest_run import longest_run_bound
from discrete.search.race import Race, Record
from oracles import (
    brute_force,
    finished,
    shop_with,
    simulate,
    small_shop,
    tied_shop,
)


@pytest.mark.parametrize("strategy", [branch_and_bound, enumerate_orders])
def test_each_complete_search_alone_keeps_a_true_bound(strategy):
    raised = 0
    for seed in range(120):
        shop = small_shop(seed, 2 + seed % 3, types=(2, 3), pieces=8, setups=seed % 4 > 0)
        line = shop.line
        if len(line.counts) < 2:
            continue
        limit = None if shop.has_setups and seed % 2 else len(line.counts) + seed % 3
        race, optimum = Race(line, line.lots(line.types), None, limit), brute_force(shop, limit)
        for _ in strategy(race):
            assert line.time(race.lower) <= optimum
        assert line.time(race.lower) == optimum
        raised += race.lower > line.bound
    assert raised > 10


@pytest.mark.parametrize(
    "limits",
    [
        {"enumeration.MOST_EXTRA_RUNS": 0},
        {"whole_lengths._MOST_NODES": 1},
        {"whole_lengths._MOST_NODES": 1, "enumeration._MOST_UNDECIDED": 0},
    ],
)
def test_an_enumeration_at_its_limits_claims_only_what_it_has_seen(limits, monkeypatch):
    for name, value in limits.items():
        monkeypatch.setattr(f"discrete.search.lot_streaming.{name}", value)
    unfinished = 0
    for seed in range(200):
        shop = shop_with(Feature.SETUPS | Feature.MATRIX, seed)
        optimum = brute_force(shop) // shop.line.tick
        race = Race(shop.line, Record(optimum + 1, 0, ()))
        finished(enumerate_orders(race))
        assert race.lower <= optimum
        unfinished += not race.settled
    assert unfinished


def test_the_longest_run_bound_alone():
    raised = 0
    for seed in range(200):
        rng, tied = random.Random(seed), tied_shop(seed, 30, 3)
        setups = [[rng.randint(0, 3) * (seed % 3) for _ in range(3)] for _ in tied.parts]
        shop = Shop.from_times(tied.times, tied.counts, setups=setups)
        limit = None if shop.has_setups and seed % 2 else len(shop.parts) + rng.randint(0, 1)
        race = Race(line := shop.line, line.lots(line.types), None, limit)
        finished(longest_run_bound(race))
        assert line.time(race.lower) <= brute_force(shop, limit)
        raised += race.lower > line.bound
    assert raised > 20


def test_the_longest_run_bound_is_tight_on_a_harmonic_line():
    shop = Shop.from_times([[1, 3, 1], [3, 1, 3]], [12_000, 12_000], setups=[50, 80])
    race = Race(line := shop.line, line.lots(line.types))
    finished(longest_run_bound(race))
    cycles = simulate(shop, (["P1"] * 857 + ["P2"] * 923) * 13 + ["P2"] + ["P1"] * 859)
    assert cycles - 20 < race.lower <= cycles
