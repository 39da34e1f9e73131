"""Step functions, the min-max, regimes, rounding and the guarantees."""

import random
from fractions import Fraction

import numpy as np
import pytest

import discrete
from bellman.continuous import (
    StepFunction,
    best_lengths,
    constant_mix,
    integral,
    minimize,
    regime,
    round_phi,
)
from bellman.continuous.guarantees import rounding_guarantee, value_guarantee
from discrete import InputError, Shop
from oracles import (
    fluid_optimum,
    pieces_of,
    run_orders,
    simulate,
    simulate_orders,
    small_shop,
    tied_shop,
)


def random_phi(shop, rng, parts=8):
    """A φ whose lengths are whole multiples of 1/parts."""
    drops = [part.name for part in shop.parts for _ in range(part.count * parts)]
    cuts = sorted(rng.sample(range(len(drops) + 1), min(4, len(drops))))
    blocks = [drops[start:end] for start, end in zip([0, *cuts], [*cuts, None])]
    rng.shuffle(blocks)
    return StepFunction((name, Fraction(1, parts)) for block in blocks for name in block)


@pytest.mark.parametrize("machines", [2, 3, 4])
def test_integral_against_numerical_integration(machines):
    for seed in range(40):
        shop = small_shop(seed, machines)
        phi, times = random_phi(shop, random.Random(seed)), dict(zip(shop.names, shop.times))
        middles = [Fraction(2 * i + 1, 32) for i in range(16 * shop.pieces)]
        rates = np.array([times[phi(t)] for t in middles], dtype=float).reshape(-1, machines)
        curves = np.vstack([[0] * (machines - 1), np.cumsum(-np.diff(rates), axis=0) / 16])
        best = np.zeros(len(curves))
        for curve in curves.T:
            best = np.maximum.accumulate(best + curve)
        value = integral(shop, phi)
        assert float(value.idle) == pytest.approx(best[-1], abs=1e-9)
        at_points = sum(curves[int(16 * point), i] for i, point in enumerate(value.points))
        assert at_points == pytest.approx(best[-1], abs=1e-9)
        assert list(value.points) == sorted(value.points)
        assert value.makespan == shop.loads[-1] + value.idle


def test_a_phi_for_each_machine_is_the_limit_of_small_pieces():
    for seed in range(15):
        rng, shop = random.Random(seed), small_shop(seed, 4, types=(2, 3), pieces=3)
        phis = {machine: random_phi(shop, rng, 2) for machine in shop.machines}
        orders = {
            machine: [name for name, length in phi.runs for _ in range(int(length * 40))]
            for machine, phi in phis.items()
        }
        span = max(end for _, end in simulate_orders(shop.scaled(40), orders).values())
        assert 0 <= span - 40 * integral(shop, phis).makespan <= 3 * max(map(max, shop.times))


def test_a_phi_must_make_the_lots():
    with pytest.raises(InputError, match="makes 0.5 of 'P1' where 1"):
        integral(Shop.from_times([[1, 2]]), StepFunction([("P1", 0.5)]))


def test_bellmans_rule_against_the_linear_program():
    for seed in range(40):
        shop = small_shop(seed, 2)
        found, made = minimize(shop), [part.name for part in shop.parts if part.count]
        assert found.attained and found.status == "optimal"
        assert found.idle == max(0, shop.loads[0] - shop.loads[1])
        assert integral(shop, best_lengths(shop, made * len(made))).idle == found.idle
    jobs = Shop.from_times([[5, 6], [5, 3], [32, 5], [8, 32], [3, 4]])
    assert [name for name, _ in minimize(jobs).phi.runs] == ["P4", "P1", "P5", "P2", "P3"]


@pytest.mark.parametrize("machines", [2, 3, 4])
def test_best_lengths_against_a_program_of_all_paths(machines):
    for seed in range(15):
        shop = small_shop(seed, machines, types=(2, 3))
        order = random.Random(seed).choice(list(run_orders(shop, 5)))
        phi = best_lengths(shop, [shop.names[j] for j in order])
        assert float(integral(shop, phi).makespan) == pytest.approx(fluid_optimum(shop, order))


def test_lengths_stay_exact_beyond_floating_point():
    shop = Shop.from_times([[4, 5, 1], [4, 1, 5]]).scaled(10**30 + 1)
    phi = best_lengths(shop, ["P1", "P2"] * 3 + ["P1"])
    assert integral(shop, phi).makespan == (8 + Fraction(2, 53)) * (10**30 + 1)


@pytest.mark.parametrize(("machines", "setups"), [(3, False), (4, False), (2, True), (3, True)])
def test_minimize_against_enumeration(machines, setups):
    for seed in range(10):
        shop = small_shop(seed, machines, types=(2, 3), setups=setups).scaled(20)
        found = minimize(shop, 4, None)
        best = min(fluid_optimum(shop, order) for order in run_orders(shop, 4))
        assert (found.status, float(found.makespan)) == ("optimal", pytest.approx(best))
        assert found.runs <= 4 and integral(shop, found.phi).makespan == found.makespan


def test_a_generous_limit_still_finds_few_runs():
    shop = Shop.from_times([[0, 4, 0], [4, 1, 3], [4, 0, 4], [2, 2, 2]], [2, 1, 2, 3])
    found = minimize(shop, 60, None)
    assert found.attained and found.runs <= 24 and found.max_runs == 60


def test_with_no_limit_only_the_bound_is_optimal():
    found = minimize(Shop.from_times([[1, 3, 1], [3, 1, 3]]))
    assert (found.status, found.attained, found.max_runs) == ("bounded", False, 5)
    assert found.best_within_limit and found.makespan == 4 + Fraction(2, 3)
    assert "No φ of at most 5 runs is better" in str(found)


def test_regimes_against_long_frontiers():
    """With twice the cycles, a harmonic excess halves and a geometric one falls further."""
    seen = set()
    rare = [[[4, 5, 1], [4, 1, 5]], [[1, 5, 4], [5, 1, 4]], [[1, 4, 1], [3, 0, 3], [2, 1, 2]]]
    for shop in [*map(Shop.from_times, rare), *(tied_shop(s, top=4, most=2) for s in range(100))]:
        name = regime(shop).name
        seen.add((name, shop.bottlenecks))
        there_and_back = [*shop.names, *shop.names[1:-1]]
        short, long = (
            integral(shop, best_lengths(shop, there_and_back * cycles)).makespan - shop.bound
            for cycles in (8, 16)
        )
        if name == "attained":
            assert long == 0
        elif name == "harmonic":
            assert 0.4 * short < long < 0.6 * short
        else:
            assert 0 < long < 0.4 * short
    assert len({tight for _, tight in seen}) == 7 and len(seen) >= 15


def test_regimes_past_three_machines_are_conjectures_unless_attained():
    harmonic = regime(Shop.from_times([[1, 3, 1, 3], [3, 1, 3, 1]]))
    assert (harmonic.name, harmonic.proved, "conjecture" in str(harmonic)) == (
        "harmonic",
        False,
        True,
    )
    attained = regime(Shop.from_times([[1, 2, 3, 4], [2, 2, 2, 3]]))
    assert (attained.name, attained.proved) == ("attained", True)


@pytest.mark.parametrize(
    ("machines", "kind"), [(2, ""), (3, ""), (4, ""), (2, "lags"), (3, "setups"), (2, "routes")]
)
def test_rounding_keeps_the_counts_and_the_guarantees(machines, kind):
    for seed in range(40):
        shop = small_shop(seed, machines, **{kind: True} if kind else {}).scaled(1 + seed % 3)
        phi = minimize(shop).phi if shop.has_routes else random_phi(shop, random.Random(seed))
        rounded = discrete.makespan(shop, round_phi(shop, phi))
        assert rounded - integral(shop, phi).makespan <= rounding_guarantee(shop, phi)
        assert discrete.makespan(shop, constant_mix(shop)) >= shop.bound
        if not shop.has_setups:
            assert 0 <= discrete.optimize(shop).makespan - shop.bound <= value_guarantee(shop)


def test_whole_pieces_take_at_most_their_passage_longer():
    for seed in range(60):
        shop = small_shop(seed, 3)
        phi = random_phi(shop, random.Random(seed), parts=1)
        error = simulate(shop, pieces_of(round_phi(shop, phi))) - integral(shop, phi).makespan
        assert 0 <= error <= 2 * max(map(max, shop.times))


def test_the_constant_mix_stays_near_the_bound_at_any_size():
    shop = Shop.from_times([[1, 3, 1], [3, 1, 3], [2, 2, 2]], [10**9 + 7, 10**9 + 9, 123_456_789])
    assert 0 < discrete.makespan(shop, constant_mix(shop)) - shop.bound < 200
