"""Annealing as the only method of a race."""

import random
from fractions import Fraction

import pytest

from bellman.continuous.race import FluidRace
from discrete import Feature, Shop
from discrete.budget import Budget
from discrete.search.annealing import search
from discrete.search.annealing.search import anneal_runs, annealing_pays, shed_runs
from discrete.search.optimize import optimize_within
from discrete.search.race import Method, Race, few_runs
from oracles import brute_force, fluid_optimum, perturbed, run_orders, shop_with

SETUPS, MATRIX, PART_FULL = Feature.SETUPS, Feature.MATRIX, Feature.PART_FULL
ALL = SETUPS | MATRIX | PART_FULL | Feature.BUFFERS
TABLE = [
    Method("annealing", anneal_runs, ALL | Feature.RUN_LIMIT | Feature.EXACT_RUNS, annealing_pays)
]


def annealed(shop, limit=None, exactly=False, work=None):
    budget = Budget().capped(work) if work else Budget()
    return optimize_within(shop, limit, budget, exactly=exactly, table=TABLE)


def splittable(features, count):
    shops = (shop_with(features, seed) for seed in range(200))
    return [s for s in shops if len(s.line.counts) > 1 and max(s.line.counts) > 1][:count]


@pytest.mark.parametrize("features", [SETUPS, SETUPS | MATRIX | PART_FULL, Feature.BUFFERS, ALL])
def test_it_ends_by_itself_at_the_optimum_of_small_shops(features):
    for shop in splittable(features, 6):
        assert annealed(shop).makespan == brute_force(shop)


@pytest.mark.parametrize("exactly", [False, True])
def test_it_finds_the_optimum_within_a_run_limit(exactly):
    for shop in splittable(ALL, 8):
        limit = len(shop.line.counts) + 1
        assert annealed(shop, limit, exactly).makespan == brute_force(shop, limit, exactly)


def test_long_numbers_are_rounded_for_the_proposals():
    for seed, shop in enumerate(splittable(SETUPS, 4)):
        shop = perturbed(shop, seed, 400)
        assert annealed(shop).makespan <= brute_force(shop) * (1 + Fraction(1, 10**9))


def test_the_answer_is_repeatable_and_a_billion_pieces_cost_no_more():
    rng = random.Random(0)
    times = [[rng.randint(1, 99) for _ in range(4)] for _ in range(6)]

    def result(scale):
        shop = Shop.from_times(times, [1000 * scale] * 6, setups=[2000 * scale] * 6)
        return annealed(shop, work=100_000)

    assert result(1).plan == result(1).plan
    assert result(10**6).makespan <= result(1).makespan * 10**6 * Fraction(101, 100)


def test_it_finds_the_best_step_function_of_the_continuous_model():
    shop = Shop.from_times([[4, 5, 1, 2], [4, 1, 5, 3], [1, 3, 2, 6]], [1, 2, 1])
    line = shop.line
    race = FluidRace(line, line.lots(line.types), max_runs=5)
    Budget().capped(120_000).run(anneal_runs(race))
    least = min(fluid_optimum(shop, order) for order in run_orders(shop, 5))
    assert line.time(race.upper) == pytest.approx(least)


def test_without_numba_the_first_plan_stands(monkeypatch):
    def missing(race, name):
        yield 1

    monkeypatch.setattr(search, "load", missing)
    assert annealed(Shop.from_times([[3, 1, 2], [1, 3, 2]], [50, 50], setups=[1, 1])).runs == 2


def test_a_plan_of_very_many_free_runs_is_traded_for_one_of_few():
    line = Shop.from_times([[1, 2, 9, 1], [9, 1, 3, 1], [2, 8, 4, 1]], [3000] * 3).line
    cycle = ((0, 1), (2, 1), (1, 1))
    race = Race(line, ((cycle, 3000),))
    before = race.upper
    Budget().run(shed_runs(race))
    assert race.upper <= before and race.record.runs <= few_runs(3)
