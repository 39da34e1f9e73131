"""SciPy's mixed-integer solver and the exact method check each other."""

import subprocess
import sys
from fractions import Fraction

import pytest

from bellman.continuous import integral, minimize
from bellman.continuous.milp import minimize_by_milp
from discrete import Feature, Shop, UnsupportedError
from discrete.budget import Budget
from oracles import perturbed, shop_with, small_shop, tied_shop

GEOMETRIC = Shop.from_times([[4, 5, 1], [4, 1, 5]])


def agree(shop, limit):
    found, exact = minimize_by_milp(shop, limit, Budget()), minimize(shop, limit, None)
    assert found.makespan == exact.makespan == integral(shop, found.phi).makespan
    assert found.numerical_bound == pytest.approx(float(exact.makespan), rel=1e-6)
    assert found.runs <= limit and found.lower_bound == shop.bound
    assert (found.status == "optimal") == found.best_within_limit == found.attained


@pytest.mark.parametrize("setups", [False, True])
@pytest.mark.parametrize("machines", [2, 3])
def test_it_agrees_with_the_exact_method(machines, setups):
    for seed in range(25):
        shop = small_shop(seed, machines, types=(1, 3), pieces=60, setups=setups)
        agree(shop, len(shop.parts) + seed % 4)


def test_it_agrees_on_changeover_matrices_and_containers():
    """Where the best order needs a detour of no length, the exact method only brackets it."""
    for seed in range(20):
        shop = shop_with(Feature.SETUPS | Feature.MATRIX | Feature.CONTAINERS, seed)
        limit = len(shop.parts) + seed % 3
        found, exact = minimize(shop, limit, None, method="scipy"), minimize(shop, limit, None)
        assert found.makespan == integral(shop, found.phi).makespan >= exact.lower_bound
        assert float(found.makespan) == pytest.approx(found.numerical_bound)
        assert found.makespan < exact.makespan + Fraction(1, 10**6)
        assert found.makespan == exact.makespan or not exact.best_within_limit


def test_it_agrees_where_the_bound_is_out_of_reach():
    for seed in range(20):
        agree(tied_shop(seed).scaled(10 ** (seed % 10)), 5)


def test_its_bound_is_numerical_and_never_a_proof():
    found = minimize_by_milp(GEOMETRIC, 3, Budget())
    assert (found.makespan, found.lower_bound, found.status) == (Fraction(42, 5), 8, "bounded")
    assert found.to_dict()["numerical_bound"] == pytest.approx(8.4)
    assert "(numerical, not proved)" in str(found)
    assert found.scaled(10).numerical_bound == pytest.approx(84)


def test_with_no_run_limit_it_chooses_as_the_exact_method_does():
    with_setups = Shop.from_times([[1, 3, 1], [3, 1, 3]], [100, 100], setups=[10, 10])
    for shop in (GEOMETRIC, with_setups, Shop.from_times([[1, 5, 1], [4, 3, 5]])):
        assert minimize_by_milp(shop, None, Budget()).makespan == minimize(shop).makespan


def test_with_no_time_it_answers_and_claims_nothing():
    found = minimize_by_milp(GEOMETRIC, 10**9, Budget(0))
    assert found.phi.totals == {"P1": 1, "P2": 1} and found.numerical_bound == 8


def test_long_ticks_do_not_overflow():
    times = [[4, 5, 1], [4, 1, 5], [3, 2, 3], [2, 3, 2]]
    shop = perturbed(Shop.from_times(times, [10**9] * 4), 1, 500)
    found = minimize_by_milp(shop, 5, Budget())
    assert float(found.makespan) == pytest.approx(float(minimize(shop, 5, None).makespan))


def test_other_features_are_refused_by_name():
    shop = Shop.from_times([[1, 2], [2, 1]], routes=[[1, 2], [2, 1]])
    with pytest.raises(UnsupportedError, match="'scipy' is not supported with mixed routes"):
        minimize_by_milp(shop, None, Budget())


def test_the_solver_prints_nothing():
    """On uneven lots such as these, HiGHS prints lines of its own from C."""
    script = """
import random
from bellman.continuous.milp import minimize_by_milp
from discrete import Shop
from discrete.budget import Budget
for seed in range(12):
    rng = random.Random(seed)
    times = [[rng.randint(0, 99) for _ in range(3)] for _ in range(3)]
    counts, setup = [1, 10**9, rng.randint(1, 10**9)], rng.randint(0, 10**9)
    shop = Shop.from_times(times, counts, setups=[setup] * 3)
    minimize_by_milp(shop, 6, Budget())
print("only this")
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "only this\n"
