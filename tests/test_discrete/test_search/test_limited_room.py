import random
from dataclasses import replace
from fractions import Fraction

import pytest
from factory import real_line

import discrete
from discrete import Feature, Shop
from discrete.budget import Budget
from discrete.evaluation.span import span
from discrete.search.limited_room.bound import mixed_paths_bound
from discrete.search.limited_room.long_operations import long_operation_bounds
from discrete.search.limited_room.paths import kinds_of_runs, shortfalls
from discrete.search.limited_room.prices import Network, Prices, priced_bound, steps_from
from discrete.search.limited_room.round_trips import round_trip_bounds
from discrete.search.race import Race
from oracles import brute_force, shop_with

MIXES = [
    Feature.BUFFERS,
    Feature.BUFFERS | Feature.SETUPS | Feature.PART_FULL,
    Feature.BUFFERS | Feature.SETUPS | Feature.MATRIX | Feature.PART_FULL,
]


def network_of(line):
    kinds = [kind for part in line.types for kind in kinds_of_runs(line, part)]
    return Network(line, kinds, [steps_from(line, kinds, kind) for kind in kinds])


def bound_of(shop, max_runs=None):
    line = shop.line
    race = Race(line, line.lots(line.types), max_runs=max_runs)
    Budget().run(mixed_paths_bound(race))
    return line.time(race.lower)


@pytest.mark.parametrize("features", ["buffers", "buffers setups", "buffers matrix containers"])
def test_no_rule_lays_a_path_longer_than_the_plan(features):
    for seed in range(250):
        shop, _ = real_line(seed, features.split(), depth=1, longest=25)
        line, rng = shop.line, random.Random(seed)
        network, left, runs = network_of(line), list(line.counts), []
        while choices := [j for j in line.types if left[j]]:
            j = rng.choice(choices)
            left[j] -= (count := rng.choice([1, left[j], rng.randint(1, left[j])]))
            runs.append((j, count + runs.pop()[1] if runs and runs[-1][0] == j else count))
        walk = [
            a
            for j, count in runs
            for a, kind in enumerate(network.kinds)
            if kind.part == j and kind.shortest <= count <= kind.longest
        ]
        kinds = [network.kinds[a] for a in walk]
        gains = [network.opening(kinds[0]), network.closing(kinds[-1])]
        gains += [network.steps[a][b] for a, b in zip(walk, walk[1:])]
        gains += [[c.pace * n for c in k.crossings] for k, (_, n) in zip(kinds, runs, strict=True)]
        paths = [sum(own) - lost for own, lost in zip(zip(*gains), shortfalls(network.kinds))]
        assert max(paths) <= span(line, tuple(runs))


@pytest.mark.parametrize("features", MIXES)
def test_the_bound_is_true_and_often_met(features):
    met = 0
    for seed in range(30):
        shop = shop_with(features, seed)
        limit = len(shop.parts) + seed % 2 if seed % 3 == 0 else None
        bound, optimum = bound_of(shop, limit), brute_force(shop, limit)
        assert bound <= optimum
        met += shop.bound < bound == optimum
    assert met >= 5


@pytest.mark.parametrize("features", MIXES)
def test_any_prices_give_a_true_bound(features):
    for seed in range(60):
        shop, rng = shop_with(features, seed), random.Random(seed)
        network, limit = network_of(shop.line), len(shop.parts) + 1
        optimum = brute_force(shop, limit)
        for most in (0, 3, 3, 30):
            group = frozenset(rng.sample(shop.line.types, rng.randint(1, len(shop.parts))))
            prices = Prices(
                weights=[rng.randint(1, 3) for _ in network.kinds[0].crossings],
                potentials=[rng.randint(-most, most) for _ in network.kinds],
                prizes={group: rng.randint(0, most)},
                toll=rng.randint(0, most),
            )
            assert shop.line.time(priced_bound(network, prices, limit)) <= optimum


@pytest.mark.parametrize("features", MIXES[1:])
def test_round_trips_give_true_bounds(features):
    raised = 0
    for seed in range(60):
        line = (shop := shop_with(features, seed)).line
        bound = max(round_trip_bounds(line, network_of(line).kinds))
        assert line.time(bound) <= brute_force(shop)
        raised += bound > line.bound
    assert raised


def test_long_operations_give_true_bounds():
    raised = 0
    for seed in range(150):
        rng, machines = random.Random(seed), 2 + seed % 3
        times = [[rng.choice([0, 1, 2, 3, 12, 40]) for _ in range(machines)] for _ in range(2)]
        buffers = [rng.choice([0, 0, 1, 2]) for _ in range(machines - 1)]
        shop = Shop.from_times(times, [rng.randint(1, 4), 7], batches=[2, 1], buffers=buffers)
        bound = shop.line.time(max(long_operation_bounds(shop.line)))
        assert bound <= brute_force(shop)
        raised += bound > shop.bound
    assert raised >= 10


def test_a_buffer_cannot_tide_a_machine_over_a_very_long_operation():
    n = 10**7
    shop = Shop.from_times([[100, 1], [1, 2]], [n, 100 * n], buffers=2)
    best = discrete.makespan(shop, f"(P2*100, P1)*{n}")
    assert shop.bound == 201 * n < 295 * n <= bound_of(shop) <= best < 295 * n + 10


@pytest.mark.parametrize("n", [10**3, 10**9, 10**30])
def test_with_dear_setups_each_lot_moves_at_its_slowest_pace(n):
    shop = Shop.from_times([[1, 4], [5, 2]], [n, n], setups=[50, 50], buffers=3)
    best = discrete.makespan(shop, f"P1*{n}, P2*{n}")
    assert shop.bound < 7 * n < best - 50 <= bound_of(shop) <= best


def test_two_machines_without_room_meet_the_bound():
    shop = Shop.from_times([[2, 8], [3, 4], [3, 6], [9, 2]], buffers=0)
    assert bound_of(shop) == 24 > bound_of(replace(shop, buffers=None))


def test_times_too_far_apart_for_the_solver_give_a_true_bound():
    huge, tiny = 10**39, Fraction(1, 10**39)
    for times, setups in [([[huge, tiny], [2, huge]], [1, 1]), ([[tiny, 0], [0, tiny]], [huge, 1])]:
        shop = Shop.from_times(times, [3, 3], setups=setups, buffers=0)
        assert shop.bound <= bound_of(shop) <= brute_force(shop)
