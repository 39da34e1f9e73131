"""The classical rules, and Johnson's working."""

import random
from fractions import Fraction

import pytest

import discrete
from discrete import InputError, Plan, Shop, UnsupportedError
from oracles import brute_force, pieces_of, simulate, simulate_orders, small_shop

FIVE_JOBS = Shop.from_times([[5, 6], [5, 3], [32, 5], [8, 32], [3, 4]])

KNOWN = {
    "Johnson (1954)": ([[4, 5], [4, 1], [30, 4], [6, 30], [2, 3]], {}, 47),
    "ties": ([[5, 2], [1, 1], [2, 5]], {}, 10),
    "Ignall and Schrage (1965)": ([[13, 3, 12], [7, 12, 16], [26, 9, 7], [2, 6, 1]], {}, 62),
    "dominance type by type": ([[6, 5, 6], [10, 6, 3], [8, 6, 7], [8, 6, 5], [5, 5, 4]], {}, 46),
    "a zero time": ([[10, 70, 20], [20, 80, 0], [40, 20, 30]], {}, 180),
    "four machines": ([[1, 4, 4, 1], [4, 1, 1, 4]], {}, 14),
    "one lot, decimals": ([[3, 4.5, 3.7, 4.1]], {"counts": [60]}, Fraction("280.8")),
    "lags": ([[3, 2], [2, 3]], {"lags": [5, 4]}, 12),
}


@pytest.mark.parametrize("name", KNOWN)
def test_known_optima(name):
    times, options, optimum = KNOWN[name]
    result = discrete.optimize(Shop.from_times(times, **options))
    assert (result.status, result.makespan) == ("optimal", optimum)


def test_five_jobs():
    made = discrete.evaluate(FIVE_JOBS, discrete.johnson(FIVE_JOBS))
    assert (str(made.plan), made.makespan, made.idle["M2"]) == ("P5, P1, P4, P3, P2", 56, 6)


def by_hand(shop):
    """Johnson's rule as it is taught."""
    left, front, back = list(shop.parts), [], []
    while left:
        part = min(left, key=lambda p: (min(p.times), p.times[0] > p.times[1]))
        left.remove(part)
        (front if part.times[0] <= part.times[1] else back).append(part.name)
    return front + back[::-1]


def test_tie_rules_and_the_steps_shown():
    for seed in range(200):
        rng = random.Random(seed)
        shop = Shop.from_times([[rng.randint(0, 3), rng.randint(0, 3)] for _ in range(6)])
        assert pieces_of(discrete.johnson(shop)) == by_hand(shop)
        steps = sorted(discrete.explain(shop).steps, key=lambda step: step.place)
        assert [step.part for step in steps] == by_hand(shop)


def test_dominated_middle_machine():
    for seed in range(60):
        rng = random.Random(seed)
        times = [[rng.randint(4, 9), rng.randint(0, 4), rng.randint(0, 9)] for _ in range(3)]
        shop = Shop.from_times([row[:: (-1) ** seed] for row in times], [2, 2, 1])
        assert discrete.makespan(shop, discrete.johnson(shop)) == brute_force(shop)
        assert "is dominated" in discrete.explain(shop).dominance


@pytest.mark.parametrize(("machines", "lags"), [(2, False), (3, False), (2, True)])
@pytest.mark.parametrize("scale", [1, 30])
def test_the_largest_sum_is_the_idle_time(machines, lags, scale):
    for seed in range(50):
        shop = small_shop(seed, machines, lags=lags).scaled(scale)
        if shop.pieces:
            plan = discrete.baseline(shop, "longest")
            u, v = (discrete.explain(shop, plan).critical[i] for i in (0, -1))
            total = shop.loads[-1] + u.k + (v.h or 0)
            assert u.position <= v.position
            assert max(total, *shop.loads) == simulate(shop, pieces_of(plan))


def test_working_names_where_dominance_fails():
    text = str(discrete.explain(Shop.from_times(KNOWN["dominance type by type"][0])))
    assert "min a >= max b fails: P5 has a = 5, and P2 has b = 6" in text
    assert "only a heuristic" in text
    with pytest.raises(UnsupportedError, match="two or three machines"):
        discrete.explain(Shop.from_times([[1, 2, 3, 4]]))


@pytest.mark.parametrize(
    ("times", "stuck", "optimum"),
    [([[2, 1], [1, 1], [1, 2]], 6, 5), ([[1, 5, 1], [6, 1, 6], [2, 3, 4]], 18, 16)],
)
def test_adjacent_exchange_can_miss_the_optimum(times, stuck, optimum):
    shop = Shop.from_times(times)
    assert discrete.makespan(shop, discrete.adjacent_exchange(shop)) == stuck
    assert discrete.optimize(shop).makespan == optimum


@pytest.mark.parametrize(("machines", "setups"), [(2, False), (3, False), (4, False), (3, True)])
def test_adjacent_exchange_ends_where_no_swap_helps(machines, setups):
    for seed in range(80):
        shop = small_shop(seed, machines, types=(2, 6), setups=setups)
        runs = list(discrete.adjacent_exchange(shop).steps)
        span = simulate(shop, pieces_of(Plan(runs)))
        assert span <= simulate(shop, pieces_of(discrete.baseline(shop, "listed")))
        for at in range(len(runs) - 1):
            swapped = Plan([*runs[:at], runs[at + 1], runs[at], *runs[at + 2 :]])
            assert simulate(shop, pieces_of(swapped)) >= span


def test_priority_orders():
    shop = Shop.from_times([[3, 3], [1, 1], [9, 1], [5, 1]], [1, 9, 1, 1])
    orders = [str(discrete.baseline(shop, rule)) for rule in ("listed", "shortest", "longest")]
    assert orders == ["P1, P2*9, P3, P4", "P2*9, P1, P4, P3", "P3, P1, P4, P2*9"]
    with pytest.raises(InputError, match="choose from listed"):
        discrete.baseline(shop, "fastest")


@pytest.mark.parametrize("machines", [1, 2, 3])
def test_one_common_order_loses_nothing(machines):
    for seed in range(150):
        rng, shop = random.Random(seed), small_shop(seed, machines)
        pieces = [part.name for part in shop.parts for _ in range(part.count)]
        orders = {machine: rng.sample(pieces, len(pieces)) for machine in shop.machines}
        span = max((end for _, end in simulate_orders(shop, orders).values()), default=0)
        assert simulate(shop, pieces_of(discrete.common_order(shop, orders))) <= span


def test_no_common_order_is_promised_on_four_machines():
    with pytest.raises(UnsupportedError, match="more than three"):
        discrete.common_order(Shop.from_times([[3, 3, 3, 3]]), "P1")


def test_the_rules_count_containers():
    whole = Shop.from_times([[5, 6], [5, 3], [1, 2]], [10, 20, 30], batches="lot")
    jobs = Shop.from_times([[50, 60], [100, 60], [30, 60]])
    working = discrete.explain(whole, "P1*10, P3*30, P2*20")
    assert working.sums == discrete.explain(jobs, "P1, P3, P2").sums
    assert discrete.makespan(whole, discrete.adjacent_exchange(whole)) == brute_force(jobs)
    with pytest.raises(discrete.UnsupportedError, match="part-full containers"):
        discrete.explain(whole.with_batch(7))
