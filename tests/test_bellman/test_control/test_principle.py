"""The conditions on the costates, and the verdict that rests on them."""

import random
from fractions import Fraction
from itertools import accumulate, pairwise

import pytest

from bellman.continuous import best_lengths, integral, minimize
from bellman.control import costates
from discrete import Feature, InputError, Shop, UnsupportedError
from oracles import fluid_optimum, shop_with, small_shop, tied_shop

GEOMETRIC = Shop.from_times([[4, 5, 1], [4, 1, 5]])


def some_order(shop, seed):
    rng = random.Random(seed)
    made = [part.name for part in shop.parts if part.count]
    order = made + rng.choices(made, k=rng.choice([0, 1, 3]))
    rng.shuffle(order)
    return order


def shops(count, **features):
    for seed in range(count):
        shop = small_shop(seed, 1 + seed % 5, pieces=40, **features)
        if seed % 3 == 0 and not features:
            shop = tied_shop(seed)
        if shop.pieces:
            yield seed, shop


def test_the_worked_example():
    found = costates(GEOMETRIC, "1,2,1")
    assert [arc.length for arc in found.arcs] == [Fraction(3, 5), 1, Fraction(2, 5)]
    assert found.prices == {"P1": Fraction(21, 5), "P2": Fraction(21, 5)}
    assert found.best_lengths and not found.best_of_all
    assert found.trials[0].helps and found.trials[0].makespan == minimize(GEOMETRIC, 4).makespan


@pytest.mark.parametrize("setups", [False, True])
def test_the_conditions_hold_on_random_shops(setups):
    for seed, shop in shops(60, **({"setups": True} if setups else {})):
        found = costates(shop, some_order(shop, seed), time_limit=None)
        times = dict(zip(shop.names, shop.times))
        order = [shop.names.index(arc.part) for arc in found.arcs]
        assert found.best_lengths
        if len(shop.machines) < 5:
            assert float(found.makespan) == pytest.approx(fluid_optimum(shop, order))
        for arc in found.arcs:
            assert min(arc.weights) >= 0 and sum(arc.weights) == 1
            for part, sigma in arc.switching.items():
                rate = sum(w * p for w, p in zip(arc.weights, times[part]))
                assert sigma == rate - found.prices[part]
            assert arc.switching[arc.part] == 0 if arc.length else arc.switching[arc.part] >= 0
        for early, late in pairwise(found.arcs):
            assert all(x >= y for x, y in zip(accumulate(early.weights), accumulate(late.weights)))
        if not shop.has_setups:
            lots = dict(zip(shop.names, shop.counts))
            assert found.makespan == sum(price * lots[p] for p, price in found.prices.items())
            assert found.best_of_all == (found.makespan == shop.bound)


def test_one_more_piece_and_one_more_run_are_solved_again():
    helped = 0
    for seed, shop in shops(30):
        found = costates(shop, some_order(shop, seed), time_limit=None)
        order = [arc.part for arc in found.arcs]
        for part, cost in found.one_more_piece.items():
            more = shop.with_counts([p.count + (p.name == part) for p in shop.parts])
            assert integral(more, best_lengths(more, order)).makespan - found.makespan == cost
            assert cost >= found.prices[part]
        for trial in found.trials:
            longer = [*order[: trial.run], trial.part, *order[trial.run - trial.inside :]]
            assert integral(shop, best_lengths(shop, longer)).makespan == trial.makespan
            assert trial.helps == (trial.makespan < found.makespan)
        if not any(trial.helps and not trial.inside for trial in found.trials):
            for at in range(len(order) + 1):
                for part in found.prices:
                    phi = best_lengths(shop, [*order[:at], part, *order[at:]])
                    assert integral(shop, phi).makespan == found.makespan
        helped += any(trial.helps for trial in found.trials)
    assert helped > 3


def test_bellmans_rule_is_the_best_of_all_controls():
    for seed in range(20):
        if (shop := small_shop(seed, 2, pieces=40)).pieces:
            found = costates(shop)
            assert found.best_of_all and not found.trials and "(proved)" in str(found)


def test_with_changeovers_only_the_bound_shows_the_best_of_all():
    for seed in range(20):
        shop = shop_with(Feature.SETUPS | Feature.MATRIX | Feature.CONTAINERS, seed)
        found = costates(shop, some_order(shop, seed), time_limit=None)
        assert found.best_lengths and found.best_of_all == (found.makespan == shop.bound)


def test_a_phi_that_only_approaches_the_bound_is_not_the_best_of_all():
    detour = [[0, 0, 1], [9, 0, 0], [0, 0, 0]]
    shop = Shop.from_times([[5, 1], [4, 2], [4, 6]], changeovers=[detour, detour])
    found = costates(shop, "1,2,3,2")
    assert integral(shop, found.phi).makespan > found.makespan == shop.bound == 13
    assert not found.best_of_all and "all controls (proved)" not in str(found)


def test_the_makespan_of_an_order_with_empty_runs_is_told_from_that_of_its_phi():
    matrix = [[0, 1, 1], [9, 0, 1], [0, 0, 0]]
    shop = Shop.from_times([[2, 5], [1, 3], [1, 4]], changeovers=[matrix, matrix])
    found = costates(shop, "2,1,3,1,2")
    assert (found.makespan, integral(shop, found.phi).makespan) == (23, 13)
    assert "φ itself takes 10 less." in str(found)


def test_a_long_order_that_is_not_proved_says_so():
    found = costates(GEOMETRIC, [1, 2] * 100)
    assert not (found.best_lengths or found.best_of_all or found.trials)
    assert "not proved the best" in str(found)


@pytest.mark.parametrize(
    ("shop", "options", "error", "words"),
    [
        (GEOMETRIC, {"order": "1,1"}, InputError, "no run of 'P2'"),
        (GEOMETRIC, {"order": "1,3"}, InputError, "run 2: expected a part's name"),
        (GEOMETRIC, {"order": "1,2", "max_runs": 3}, InputError, "not both"),
        (GEOMETRIC.with_counts([0, 0]), {}, InputError, "nothing to control"),
        (Shop.from_times([[1, 2]], buffers=1), {}, UnsupportedError, "limited buffers"),
        (Shop.from_times([[1, 2]], no_wait=True), {}, UnsupportedError, "no waiting"),
    ],
)
def test_refusals(shop, options, error, words):
    with pytest.raises(error, match=words):
        costates(shop, **options)


def test_an_explanation_that_is_cut_short_says_so():
    shop = Shop.from_times([[4, 5, 1], [4, 1, 5]])
    hasty, whole = (costates(shop, "1,2", time_limit=limit) for limit in (0, None))
    assert len(hasty.one_more_piece) < len(whole.one_more_piece) == 2
    assert "time limit was reached" in str(hasty) and "time limit" not in str(whole)
