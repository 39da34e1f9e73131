"""Completion times, against a simulation."""

import random

import pytest
from completions import simulated_mean

from discrete import Feature, Orders, Plan, Shop, timetable
from discrete.evaluation.completion import finishing_times, mean_completion
from oracles import container_orders, shop_with, simulate_orders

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
