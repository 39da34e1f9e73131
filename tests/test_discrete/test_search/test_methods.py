"""Every entry of the table of methods, alone, on every mix of the features that it allows."""

import random
from itertools import combinations

import pytest

from discrete import Feature, Plan, makespan
from discrete.budget import Budget
from discrete.search.methods import METHODS
from discrete.search.optimize import optimize_within
from oracles import best_with_passing, brute_force, perturbed, pieces_of, shop_with, simulate

SHOPS_FOR_EACH_MIX = 3
WORK = 40_000


@pytest.fixture(autouse=True)
def compiled_methods_start_at_once(monkeypatch):
    monkeypatch.setattr("discrete.search.compiled.QUICK_TURN", 0)


def mixes(method):
    allowed = list(method.allows)
    for size in range(len(allowed) + 1):
        for chosen in combinations(allowed, size):
            yield Feature(sum(feature.value for feature in chosen))


def questions(method, features, change=lambda shop, seed: shop):
    """The method's results on small shops with just these features, where it holds."""
    seen = []

    def watched(race):
        seen.append(race.features)
        return method.strategy(race)

    alone = method._replace(strategy=watched, pays=lambda race: race.features == features)
    for seed in range(60):
        if (shop := shop_with(features, seed)) is None:
            return
        shop, limit = change(shop, seed), None
        if Feature.RUN_LIMIT in features:
            types = len(shop.line.counts)
            limit = random.Random(seed).randint(types, min(types + 2, shop.line.most_runs))
        exactly = Feature.EXACT_RUNS in features
        seen.clear()
        budget = Budget().capped(WORK)
        result = optimize_within(shop, limit, budget, exactly=exactly, table=[alone])
        if seen:
            yield shop, limit, exactly, result


def check(shop, limit, exactly, result):
    if shop.has_routes:
        assert result.lower_bound <= best_with_passing(shop) <= result.makespan
        assert makespan(shop, result.plan) == result.makespan and result.runs <= (limit or 99)
        return
    assert result.lower_bound <= brute_force(shop, limit, exactly) <= result.makespan
    assert isinstance(result.plan, Plan)
    assert simulate(shop, pieces_of(result.plan)) == result.makespan


@pytest.mark.parametrize("method", METHODS, ids=lambda method: method.name)
def test_a_method_is_right_on_every_mix_of_its_features(method):
    every_mix, covered = list(mixes(method)), Feature.NONE
    wanted = max(SHOPS_FOR_EACH_MIX, 40 // len(every_mix))
    for features in every_mix:
        for _, question in zip(range(wanted), questions(method, features)):
            check(*question)
            covered |= features
    assert covered == method.allows


@pytest.mark.parametrize("digits", [20, 200, 400])
@pytest.mark.parametrize("method", METHODS, ids=lambda method: method.name)
def test_a_method_is_right_on_long_numbers(method, digits):
    every_mix, checked = list(mixes(method)), 0
    for features in random.Random(digits).sample(every_mix, len(every_mix)):
        found = questions(method, features, lambda shop, seed: perturbed(shop, seed, digits))
        for _, question in zip(range(max(1, 6 // len(every_mix))), found):
            check(*question)
            checked += 1
        if checked >= 6:
            break
    assert checked


def test_no_method_sees_a_feature_that_it_does_not_allow():
    seen = []

    def spy(method):
        def strategy(race):
            seen.append((race.features, method.allows))
            return method.strategy(race)

        return method._replace(strategy=strategy)

    for feature in Feature:
        for seed in range(6):
            if shop := shop_with(feature, seed):
                optimize_within(shop, None, Budget().capped(WORK), table=[*map(spy, METHODS)])
    assert seen and all(features in allowed for features, allowed in seen)
