"""Bellman's model with containers, matrices, buffers and no waiting."""

import math
import random
from dataclasses import replace
from fractions import Fraction
from itertools import combinations_with_replacement, groupby, permutations, product

import pytest
from scipy.optimize import linprog

import discrete
from bellman import Shop, StepFunction, UnsupportedError
from bellman.continuous import constant_mix, integral, minimize, regime, round_phi
from bellman.continuous.guarantees import rounding_guarantee, value_guarantee
from bellman.continuous.pace import pace_bound, pace_limit
from discrete import Feature, Plan
from oracles import (
    brute_force,
    changeover,
    container_orders,
    containers_of,
    pieces_of,
    run_orders,
    shop_with,
    simulate,
)

MATRIX, PART_FULL, BUFFERS = Feature.SETUPS | Feature.MATRIX, Feature.PART_FULL, Feature.BUFFERS
PAINT = Shop.from_times(  # white, grey and black: the way through grey is the quick one
    [[1, 1]] * 3, [40, 40, 40], changeovers=[[0, 1, 50], [1, 0, 1], [50, 1, 0]]
)


def random_phi(shop, rng, parts=4):
    """Each lot is cut into so many equal parts, which are shuffled."""
    runs = [(part.name, Fraction(part.count, parts)) for part in shop.parts] * parts
    return StepFunction(rng.sample(runs, len(runs)))


def fluid_on_a_grid(shop, phi):
    """The least times that meet the model's inequalities, at every point of a grid of places."""
    parts = {part.name: part for part in shop.parts}
    runs = [(parts[name], Fraction(length, parts[name].container)) for name, length in phi.runs]
    fine = math.lcm(*(length.denominator for _, length in runs))
    cells = [part for part, length in runs for _ in range(int(length * fine))]
    machines = range(len(shop.machines))
    rooms = [None if n is None else 2 * (n + 1) * fine for n in shop.buffers] + [None] * 9
    clocks = [[0] * len(machines)]  # two rows for a cell: after its changeover, and after its work
    for before, part in zip([None, *cells], cells):
        changing = [changeover(shop, before, part, i) for i in machines]
        for times in changing, [Fraction(part.container * time, fine) for time in part.times]:
            row = []
            for i in machines:
                held = clocks[-rooms[i]][i + 1] if rooms[i] and rooms[i] <= len(clocks) else 0
                row.append(max(clocks[-1][i] + times[i], held, *row))
            clocks.append(row)
    return clocks[-1][-1]


@pytest.mark.parametrize("features", [PART_FULL, MATRIX, BUFFERS, BUFFERS | MATRIX | PART_FULL])
def test_the_integral_is_the_least_solution_of_its_inequalities(features):
    for seed in range(40):
        shop = shop_with(features, seed)
        phi = random_phi(shop, random.Random(seed), 1 + seed % 3)
        assert integral(shop, phi).makespan == fluid_on_a_grid(shop, phi)


def test_a_phi_with_repeats_has_the_value_of_its_runs():
    shop = Shop.from_times([[1, 3, 1], [3, 1, 2]], [60, 40], setups=[1, 2], buffers=[1, 0])
    written = StepFunction([("P1", 6), ("P2", 4)] * 10)
    for line in (shop, replace(shop, buffers=())):
        assert integral(line, Plan.parse("(P1*6, P2*4)*10")).makespan == fluid_on_a_grid(
            line, written
        )
    ten, eleven = (
        integral(shop.scaled(Fraction(n, 10)), Plan.parse(f"(P1*6, P2*4)*{n}")).makespan
        for n in (10, 11)
    )
    far = integral(shop.scaled(10**8), Plan.parse("(P1*6, P2*4)*1e9")).makespan
    assert far == ten + (10**9 - 10) * (eleven - ten)


def test_with_next_to_no_room_a_long_run_moves_at_its_slowest_pace():
    shop = Shop.from_times([[1, 5], [4, 2]], [10**9, 10**9], buffers=0)
    phi = StepFunction([("P1", 10**9), ("P2", 10**9)])
    assert integral(shop, phi).makespan == 9 * 10**9 - 4


@pytest.mark.parametrize("features", [MATRIX | PART_FULL, BUFFERS | MATRIX | Feature.CONTAINERS])
def test_no_plan_is_faster_than_its_fluid(features):
    for seed in range(20):
        shop = shop_with(features, seed)
        for order in list(container_orders(shop))[:10]:
            phi = StepFunction((name, len(list(run))) for name, run in groupby(order))
            assert integral(shop, phi).makespan <= simulate(shop, order)


@pytest.mark.parametrize("features", [PART_FULL, PART_FULL | Feature.LAGS, MATRIX | PART_FULL])
def test_rounding_keeps_to_containers_and_to_its_guarantee(features):
    for seed in range(60):
        shop = shop_with(features, seed).scaled(1 + seed % 3)
        phi = random_phi(shop, random.Random(seed))
        pieces = pieces_of(round_phi(shop, phi))
        assert containers_of(shop, pieces) and len(pieces) == shop.pieces
        assert simulate(shop, pieces) <= fluid_on_a_grid(shop, phi) + rounding_guarantee(shop, phi)
        assert containers_of(shop, pieces_of(constant_mix(shop)))


def test_the_optimum_in_containers_keeps_to_the_guarantee():
    for seed, extra in product(range(40), (Feature.NONE, Feature.LAGS)):
        for shop in (found := shop_with(PART_FULL | extra, seed)), found.with_batch("lot"):
            assert brute_force(shop) - shop.bound <= value_guarantee(shop)


def test_rounding_goes_to_the_nearest_container_even_a_part_full_one():
    shop = Shop.from_times([[1, 2], [2, 1]], [25, 5], batches=[10, 1])
    for first, plan in {
        14: "P1*10, P2*5, P1*15",
        22: "P1*20, P2*5, P1*5",
        23: "P1*25, P2*5",
    }.items():
        phi = StepFunction([("P1", first), ("P2", 5), ("P1", 25 - first)])
        assert str(round_phi(shop, phi)) == plan


def test_rounding_keeps_a_short_run_that_saves_a_changeover():
    phi = StepFunction([("P2", 39.9), ("P1", 40), ("P2", 0.1), ("P3", 40)])
    assert str(round_phi(PAINT.with_batch(10), phi)) == "P2*30, P1*40, P2*10, P3*40"


def infimum(shop, order):
    """The least makespan of an order whose runs may be empty, from every path written out."""
    parts, rows, fixed = [shop.parts[j] for j in order], [], []
    for path in combinations_with_replacement(range(len(shop.machines)), 2 * len(order)):
        rows.append([-1, *(float(part.times[i]) for part, i in zip(parts, path[1::2]))])
        paid = zip([None, *parts], parts, path[::2])
        fixed.append(-float(sum(changeover(shop, *each) for each in paid)))
    lots = [[0, *(int(j == other) for other in order)] for j in range(len(shop.parts))]
    return linprog([1] + [0] * len(order), rows, fixed, lots, shop.counts).fun


def test_with_a_matrix_the_bounds_enclose_the_infimum():
    proved = 0
    for seed in range(18):
        shop = shop_with(MATRIX | PART_FULL, seed)
        found = minimize(shop, 4, None)
        least = min(infimum(shop, order) for order in run_orders(shop, 4))
        assert float(found.lower_bound) - 1e-7 <= least <= float(found.makespan) + 1e-7
        assert found.makespan == integral(shop, found.phi).makespan and found.runs <= 4
        proved += found.status == "optimal"
    assert proved > 9


@pytest.mark.parametrize(
    "features", [BUFFERS, BUFFERS | Feature.SETUPS, BUFFERS | MATRIX | PART_FULL]
)
def test_with_buffers_the_bounds_hold_for_plans_and_for_fluids(features):
    for seed, most in product(range(12), (None, 4)):
        shop = shop_with(features, seed)
        found = minimize(shop, most, 1)
        assert found.lower_bound <= brute_force(shop, most) and found.runs <= (most or found.runs)
        assert found.makespan == integral(shop, found.phi).makespan
        assert most or found.lower_bound <= fluid_on_a_grid(
            shop, random_phi(shop, random.Random(0))
        )


def test_the_pace_of_long_runs_bounds_every_plan():
    above = 0
    for seed in range(40):
        rng = random.Random(seed)
        times = [[rng.randint(1, 9) for _ in range(3)] for _ in range(2)]
        setups, batches = ([rng.randint(1, top) for _ in times] for top in (30, 2))
        places = [rng.choice([0, 0, 1, None]), rng.choice([0, 1])]
        shop = Shop.from_times(times, [23, 24], setups=setups, batches=batches, buffers=places)
        lots = {"P1": ["P1"] * 23, "P2": ["P2"] * 24}
        splits = [
            lots[j][:n] + lots[h] + lots[j][n:] for j, h in permutations(lots) for n in range(24)
        ]
        cycles = [
            [piece for at in range(0, 24, n) for lot in lots.values() for piece in lot[at : at + n]]
            for n in range(1, 13)
        ]
        few, many = (
            min(simulate(shop, plan) for plan in plans if containers_of(shop, plan))
            for plans in (splits, splits + cycles)
        )
        assert pace_limit(shop) <= pace_bound(shop) <= many and pace_bound(shop, 3) <= few
        assert 1000 * pace_limit(shop) <= pace_bound(shop.scaled(1000))
        above += pace_bound(shop) > shop.bound
    assert above > 10


def test_with_buffers_phi_repeats_at_any_size_and_comes_near_its_bound():
    shop = Shop.from_times([[1, 3], [3, 1]], [10**9, 10**9], setups=[30, 30], buffers=99)
    found = minimize(shop, time_limit=None)
    assert found.runs > 10**6 and shop.bound < found.lower_bound <= found.makespan
    assert found.makespan < found.lower_bound * 1.1
    assert discrete.makespan(shop, round_phi(shop, found.phi)) < found.makespan * 1.02
    assert found.to_dict()["phi"] is None and found.to_dict()["cycles"]


def transportation(shop):
    """The least cost of the flows, by SciPy."""
    parts, types = shop.parts, range(len(shop.parts))

    def delay(h, j):
        a, b = parts[h], parts[j]
        ends = [a.container * sum(a.times[: i + 1]) for i in range(len(a.times))]
        starts = [b.container * sum(b.times[:i]) for i in range(len(a.times))]
        changing = (changeover(shop, parts[h], parts[j], i) for i in range(len(ends)))
        return float(max(end + time - start for end, time, start in zip(ends, changing, starts)))

    arcs = list(product(types, types))
    sums = [[arc[end] == j for arc in arcs] for end in (0, 1) for j in types]
    amounts = [part.count / part.container for part in parts] * 2
    return linprog([delay(*arc) for arc in arcs], A_eq=sums, b_eq=amounts).fun


@pytest.mark.parametrize("features", [Feature.NONE, MATRIX | PART_FULL])
def test_no_waiting_has_a_transportation_model(features):
    for seed in range(30):
        shop = shop_with(features | Feature.NO_WAIT, seed).scaled(1 + seed % 4 * 11)
        found = minimize(shop)
        assert float(found.makespan) == pytest.approx(max(shop.bound, transportation(shop)))
        pieces = pieces_of(round_phi(shop, found.phi))
        assert containers_of(shop, pieces) and len(pieces) == shop.pieces
        assert minimize(shop, len(shop.parts)).runs == len(shop.parts)


def test_what_assumes_unlimited_room_is_refused_by_name():
    shop = Shop.from_times([[1, 3, 1], [3, 1, 3]], buffers=1)
    with pytest.raises(UnsupportedError, match="regime.*limited buffers"):
        regime(shop)
    with pytest.raises(UnsupportedError, match="limited buffers"):
        minimize(shop).scaled(2)
    with pytest.raises(UnsupportedError, match="integral.*no waiting"):
        integral(replace(shop, no_wait=True), StepFunction([("P1", 1), ("P2", 1)]))
    assert regime(replace(shop, buffers=()).scaled(9).with_batch(4)).name == "harmonic"
