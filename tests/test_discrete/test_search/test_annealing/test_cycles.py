"""Mixes of repeated cycles, against long simulations and rates worked out by hand."""

import random

import numpy as np

from discrete import Feature, Shop
from discrete.budget import Budget
from discrete.evaluation.span import span
from discrete.model import words
from discrete.search.annealing.cycle_pool import CyclePool
from discrete.search.annealing.cycle_times import time_cycles
from discrete.search.annealing.cycles import cycles_pay, mix_cycles
from discrete.search.optimize import optimize_within
from discrete.search.race import Method, Race
from oracles import simulate

TABLE = [Method("cycles", mix_cycles, Feature.BUFFERS | Feature.SETUPS, pays=cycles_pay)]


def test_a_cycle_takes_what_its_further_repeats_add_in_the_simulation():
    for seed in range(20):
        rng = random.Random(seed)
        times = [[rng.randint(1, 9) for _ in range(3)] for _ in range(3)]
        options = {"setups": [0, 4, 9], "buffers": [rng.randint(0, 3), rng.randint(0, 3)]}
        shop = Shop.from_times(times, [10**4] * 3, **options)
        cycle = [(j, rng.randint(1, 8)) for j in rng.sample(range(3), 3)]
        pool, out = CyclePool(shop.line), np.zeros(1, np.int64)
        time_cycles(pool.data, pool.work, pool.pieces, np.array(cycle), np.array([3]), 60, 12, out)
        pieces = [shop.names[j] for j, length in cycle for _ in range(length)]
        added = simulate(shop, pieces * 72) - simulate(shop, pieces * 60)
        assert shop.line.time(int(out[0])) == added


def test_a_billion_pieces_come_within_a_few_pieces_of_the_load_in_a_short_word():
    # In turn, (1, 3) and (3, 1) keep both machines busy with no room at all; so does (2, 2) alone.
    shop = Shop.from_times([[1, 3], [3, 1], [2, 2]], [10**9, 10**9, 12345], buffers=[0])
    result = optimize_within(shop, None, Budget(), table=TABLE)
    assert result.makespan <= shop.bound + 100
    assert len(str(result.plan)) < 300


def test_every_mix_makes_the_lots_exactly_and_takes_about_what_the_program_says():
    for seed in range(6):
        rng = random.Random(seed)
        times = [[rng.randint(1, 30) for _ in range(4)] for _ in range(5)]
        counts = [rng.choice([1, 7, 10**5, 10**7]) + j for j in range(4)] + [10**7]
        line = Shop.from_times(times, counts, batches=[1, 2, 3, 1, 4], buffers=[1, 0, 4]).line
        pool = CyclePool(line)
        for _ in range(4):
            sum(pool.improve())
            assert words.counts(pool.word()) == dict(enumerate(line.counts))
        assert abs(span(line, pool.word()) / line.bound - pool.pace) < 0.005


def test_cycles_are_not_sought_where_changeovers_are_long():
    def pays(setup):
        line = Shop.from_times([[1, 3], [3, 1]], [1000] * 2, setups=[setup] * 2, buffers=[2]).line
        return cycles_pay(Race(line, line.lots(line.types)))

    assert pays(1) and not pays(200)
