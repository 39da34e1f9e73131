import random
from itertools import islice

import pytest

import discrete
from discrete import InputError, Orders, Plan, Repeat, Run, Shop
from discrete.evaluation.stretches import outline
from oracles import pieces_of, run_count, simulate, simulate_orders, small_shop

KINDS = [
    (1, {}),
    (2, {}),
    (3, {}),
    (5, {}),
    (3, {"setups": True}),
    (2, {"lags": True}),
    (2, {"lags": True, "setups": True}),
    (2, {"routes": True}),
]


def nested_steps(rng, names, depth):
    return [
        Repeat(nested_steps(rng, names, depth - 1), rng.randint(0, 5))
        if depth and rng.random() < 0.4
        else Run(rng.choice(names), rng.randint(0, 4))
        for _ in range(rng.randint(1, 4))
    ]


def shop_and_plan(seed, machines, extra):
    shop = small_shop(seed, machines, **extra)
    plan = Plan(nested_steps(random.Random(seed), shop.names, 3))
    return shop.with_counts([pieces_of(plan).count(name) for name in shop.names]), plan


def visitors(shop, machine, sequence):
    visits = {part.name for part in shop.parts if machine in (part.route or shop.machines)}
    return [name for name in sequence if name in visits]


@pytest.mark.parametrize(("machines", "extra"), KINDS)
def test_nested_plans_match_a_simulation(machines, extra):
    for seed in range(120):
        shop, plan = shop_and_plan(seed, machines, extra)
        sequence = pieces_of(plan)
        result = discrete.evaluate(shop, plan)
        assert result.makespan == simulate(shop, sequence)
        assert result.runs == run_count(sequence)
        for machine, load in zip(shop.machines, shop.loads):
            assert load + result.setup[machine] + result.idle[machine] == result.makespan
            assert result.idle[machine] >= 0


@pytest.mark.parametrize(("machines", "extra"), KINDS)
def test_timetables_match_a_simulation(machines, extra):
    for seed in range(30):
        shop, plan = shop_and_plan(seed, machines, extra)
        orders = {m: visitors(shop, m, pieces_of(plan)) for m in shop.machines}
        rows = list(discrete.timetable(shop, plan))
        found = {(op.part, op.piece, op.machine): (op.start, op.end) for op in rows}
        assert found == simulate_orders(shop, orders)
        setups = sum(op.setup_end - op.setup_start for op in rows if op.setup_end is not None)
        assert setups == sum(discrete.evaluate(shop, plan).setup.values())


@pytest.mark.parametrize(("machines", "extra"), KINDS)
def test_orders_per_machine_match_a_simulation(machines, extra):
    for seed in range(150):
        rng = random.Random(seed)
        shop = small_shop(seed, machines, pieces=30, **extra)
        orders = {}
        for machine in shop.machines:
            runs = []
            for name, count in zip(shop.names, shop.counts):
                cut = rng.choice([0, rng.randint(0, count)])
                runs += [[name] * cut, [name] * (count - cut)]
            rng.shuffle(runs)
            orders[machine] = visitors(shop, machine, sum(runs, []))
        expected = simulate_orders(shop, orders)
        if expected is None:
            with pytest.raises(InputError, match="deadlock"):
                discrete.makespan(shop, orders)
            continue
        rows = discrete.timetable(shop, Orders(orders))
        assert {(op.part, op.piece, op.machine): (op.start, op.end) for op in rows} == expected
        assert discrete.makespan(shop, orders) == max((e for _, e in expected.values()), default=0)


@pytest.mark.parametrize("detail", [1, 6, 10_000])
@pytest.mark.parametrize(("machines", "extra"), KINDS)
def test_an_outline_accounts_for_all_time(machines, extra, detail):
    for seed in range(25):
        shop, plan = shop_and_plan(seed, machines, extra)
        result = discrete.evaluate(shop, plan)
        stretches = outline(shop, plan, detail)
        assert max((s.end for s in stretches), default=0) == result.makespan
        for machine, load in zip(shop.machines, shop.loads):
            own = [s for s in stretches if s.machine == machine]
            assert sum(sum(s.work.values()) for s in own) == load
            assert sum(s.setup for s in own) == result.setup[machine]
            assert all(a.end <= b.start for a, b in zip(own, own[1:]))


def test_huge_counts_are_exact_and_stream():
    n = 10**30
    shop = Shop.from_times([[3, 4.5, 3.7, 4.1]], [n])
    assert discrete.makespan(shop, f"P1*{n}") * 10 == 153 + 45 * (n - 1)
    assert [op.machine for op in islice(discrete.timetable(shop, f"P1*{n}"), 2)] == ["M1", "M2"]


def test_two_jobs_on_four_machines_gain_from_passing():
    shop = Shop.from_times([[3, 3, 3, 3], [3, 1, 1, 3]])
    assert discrete.makespan(shop, "P1, P2") == discrete.makespan(shop, "P2, P1") == 15
    assert discrete.makespan(shop, "M1: P1, P2; M2: P1, P2; M3: P2, P1; M4: P2, P1") == 14


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ("P1*2", "0 pieces of 'P2' where 1 are needed"),
        ("P1*3, P2", "3 pieces of 'P1' where 2 are needed"),
        ("P1*2, P3", "'P3', which is no part"),
        ("M1: P1*2, P2", "'M2' is given no order"),
        ("M1: P1*2, P2; M2: P1, P2", "the order on 'M2' makes 1 piece of 'P1'"),
        ("saw: P1*2, P2", "'saw' is given an order"),
    ],
)
def test_a_plan_must_make_exactly_the_pieces(plan, message):
    with pytest.raises(InputError, match=message):
        discrete.makespan(Shop.from_times([[1, 2], [3, 4]], [2, 1]), plan)
