"""Completion times, against a simulation."""

import random
from dataclasses import replace

import pytest
from completions import simulated_mean
from factory import real_line

from bellman.continuous import constant_mix
from discrete import Feature, Orders, Plan, Repeat, Shop, timetable
from discrete.evaluation.completion import finishing_times, mean_completion
from discrete.evaluation.crossing_paths import summed_completions
from discrete.evaluation.effort import Effort
from discrete.model import word_of
from oracles import container_orders, pieces_of, shop_with, simulate_orders

MATRIX = Feature.SETUPS | Feature.MATRIX
PART_FULL = Feature.CONTAINERS | Feature.PART_FULL


@pytest.mark.parametrize(
    "features",
    [
        Feature.NONE,
        Feature.LAGS,
        Feature.ROUTES | PART_FULL,
        MATRIX | PART_FULL,
        Feature.BUFFERS | MATRIX | PART_FULL,
        Feature.NO_WAIT | MATRIX | PART_FULL,
    ],
    ids=str,
)
def test_the_mean_is_that_of_the_simulation(features):
    for seed in range(30):
        shop = shop_with(features, seed)
        order = random.Random(seed).choice(list(container_orders(shop)))
        assert mean_completion(shop, Plan.from_list(order)) == simulated_mean(shop, order)


def test_machines_may_take_different_orders():
    shop = Shop.from_times([[1, 4], [6, 2]], [2, 1])
    orders = {"M1": ["P1", "P2", "P1"], "M2": ["P2", "P1", "P1"]}
    ends = [end for key, (_, end) in simulate_orders(shop, orders).items() if key[2] == "M2"]
    assert mean_completion(shop, Orders(orders)) * 3 == sum(ends)


def test_a_billion_pieces_in_runs_and_in_repeats():
    shop = Shop.from_times([[1, 3], [3, 1]], [10**9, 10**9])
    assert mean_completion(shop, Plan.parse("(P1, P2)*1e9")) * 2 == 4 * 10**9 + 5
    assert mean_completion(shop, Plan.parse("P1*1e9, P2*1e9")) * 2 == 5 * 10**9 + 4


def test_finishing_times_are_those_of_the_timetable():
    for seed in range(20):
        shop = shop_with(Feature.BUFFERS | PART_FULL, seed)
        plan = Plan.from_list(random.Random(seed).choice(list(container_orders(shop))))
        found = finishing_times(shop, plan, range(shop.pieces + 1))
        for machine, times in zip(shop.machines, found):
            own = [op for op in timetable(shop, plan) if op.machine == machine]
            assert times == [0, *(op.end for op in own for _ in range(op.pieces))]


@pytest.mark.parametrize("features", ["", "setups", "setups matrix containers"])
def test_crossing_paths_sum_nested_repeats(features):
    for seed in range(40):
        shop, plan = real_line(seed, features.split(), depth=3, longest=5)
        if len(shop.machines) == 2:
            lagging = [replace(part, lag=(seed + part.count) % 9 - 4) for part in shop.parts]
            shop = replace(shop, parts=tuple(lagging))
        total = summed_completions(shop.line, word_of(shop, plan), Effort())
        assert shop.line.time(total) == simulated_mean(shop, pieces_of(plan)) * shop.pieces


def test_repeats_that_never_turn_periodic():
    """Each level mixes the two before it. With pieces that are alike, the sum is known."""
    plans = [Plan.parse("P1"), Plan.parse("P2")]
    for _ in range(12):
        plans.append(Plan([Repeat(plans[-1].steps, 5), Repeat(plans[-2].steps, 2)]))
    counts = [plans[-1].counts[name] for name in ("P1", "P2")]
    shop = Shop.from_times([[2, 4, 1]] * 2, counts)
    assert mean_completion(shop, plans[-1]) == 2 * (shop.pieces + 1) + 3
    uneven = Shop.from_times([[3, 7, 2], [9, 2, 5]], [61_803_399, 38_196_601])
    assert mean_completion(uneven, constant_mix(uneven)) / uneven.bound == pytest.approx(0.5)
