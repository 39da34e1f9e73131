"""From a search to a certificate, and back through the checker."""

import json
import random
from dataclasses import replace
from fractions import Fraction

import pytest
from certificate_oracles import mutated, optimum, random_line

from discrete import InputError, Shop, UnsupportedError, optimize, optimize_orders
from discrete.certificates import certify, verify
from oracles import brute_force, small_shop, tied_shop

THREE_JOBS = Shop.from_times([[1, 5, 1], [6, 1, 6], [2, 3, 4]])
TRAPPED = Shop.from_times([[55, 51, 56], [55, 57, 54]], [424_425, 575_575])


def certified(shop, max_runs=None):
    result = optimize(shop, max_runs)
    certificate = certify(shop, result)
    verdict = verify(certificate.text)
    assert verdict.makespan == result.makespan
    assert (verdict.lower_bound, verdict.scope) == (certificate.lower_bound, certificate.scope)
    assert verdict.scope in (result.scope, "all schedules")
    return certificate


def as_shop(data):
    parts = data["parts"]
    return Shop.from_times(
        [part["times"] for part in parts],
        [part["count"] for part in parts],
        lags=[part.get("lag", 0) for part in parts],
        setups=[part.get("setups", 0) for part in parts],
        batches=[part.get("batch", 1) for part in parts],
        **{key: data[key] for key in ("changeovers", "buffers", "no_wait") if data.get(key)},
    )


@pytest.mark.parametrize(
    ("machines", "features"),
    [(1, {}), (2, {}), (2, {"lags": True}), (2, {"routes": True}), (3, {})],
)
def test_every_optimum_on_up_to_three_machines_is_certified(machines, features):
    for seed in range(60):
        shop = small_shop(seed, machines, **features)
        assert certified(shop).optimal and certified(shop.scaled(10**8)).optimal, seed


def test_tied_loads_are_certified_at_any_size():
    for seed in range(60):
        assert certified(tied_shop(seed, top=9).scaled(10 ** (seed % 9))).optimal, seed


@pytest.mark.parametrize(
    ("rule", "shop"),
    [
        ("tree", Shop.from_times([[1, 26, 27], [0, 19, 16]], [3, 1]).scaled(10**8)),
        ("trap", TRAPPED),
        ("waits", Shop.from_times([[1, 5, 3], [7, 9, 8], [8, 4, 6]], [1, 4, 3]).scaled(10**8)),
        (
            "layers",
            Shop.from_times([[35, 93, 67], [98, 52, 72], [74, 96, 88]], [2, 3, 1]).scaled(10**8),
        ),
    ],
)
@pytest.mark.parametrize("digits", [0, 30])
def test_each_rare_argument_gives_a_small_certificate(rule, shop, digits):
    certificate = certified(shop)
    assert certificate.optimal and len(certificate.text) < 10_000
    data = certificate.to_dict()
    assert data["proof"]["rule"] == rule
    unit = Fraction(1, 7**digits)
    scaled = Shop.from_times([[time * unit for time in row] for row in shop.times], shop.counts)
    assert certified(scaled).lower_bound == certificate.lower_bound * unit


def test_ticks_past_pythons_limit_on_digits():
    rng = random.Random(1)
    rows = [[60 + Fraction(1, rng.randrange(10**38)) for _ in range(3)] for _ in range(45)]
    shop = Shop.from_times([[0, 1, 1], *rows], [10**9] * 46)
    certificate = certified(shop)
    assert certificate.optimal and shop.line.tick.denominator > 10**4300
    assert "≈" in str(verify(certificate))


@pytest.mark.parametrize("machines", [2, 3])
def test_part_full_containers_are_certified(machines):
    for seed in range(80):
        data = random_line(seed, machines, ["batch"], most=3)
        assert certified(as_shop(data)).lower_bound == optimum(data), seed


def test_other_lines_get_their_plan_and_a_true_bound():
    short = 0
    for seed in range(120):
        data = random_line(seed)
        try:
            shop = as_shop(data)
            result = optimize(shop)
        except UnsupportedError:
            continue
        certificate = certify(shop, result)
        assert verify(certificate).lower_bound <= optimum(data) <= certificate.makespan, seed
        assert certificate.lower_bound + certificate.shortfall >= result.lower_bound
        assert ("short of the search's bound" in str(certificate)) == bool(certificate.shortfall)
        short += bool(certificate.shortfall)
    assert short


def test_a_run_limit_gets_the_bound_without_it():
    shop = Shop.from_times([[4, 5, 1], [4, 1, 5]], [4, 4])
    certificate = certified(shop, max_runs=2)
    assert certificate.lower_bound == brute_force(shop)
    assert certificate.shortfall == brute_force(shop, 2) - brute_force(shop) > 0


def test_without_time_the_certificate_is_weaker_and_says_so():
    certificate = certify(TRAPPED, optimize(TRAPPED), time_limit=0)
    assert verify(certificate).holds and certificate.shortfall and "stopped" in str(certificate)


def test_a_plan_that_the_checker_cannot_follow_gets_no_certificate():
    shop = Shop.from_times([[3, 3, 3, 3], [3, 1, 1, 3]])
    with pytest.raises(UnsupportedError, match="no certificate can be made"):
        certify(shop, optimize_orders(shop))


def test_a_false_result_gets_no_certificate():
    result = optimize(THREE_JOBS)
    with pytest.raises(InputError, match="does not hold for this shop"):
        certify(TRAPPED, result)
    listed = replace(result, plan=result.plan.parse("P1, P2, P3"), makespan=18, lower_bound=18)
    with pytest.raises(InputError, match="a plan that beats it"):
        certify(THREE_JOBS, listed)


def test_a_mutated_certificate_is_refused_or_still_true():
    junk = [None, True, 0.5, -1, 10**9, 10**99, "1/3", "x", [], {}, [[]], "all schedules"]
    outcomes = set()
    for seed in range(40):
        rng = random.Random(seed)
        data = certified(as_shop(random_line(seed, 3, ["batch"] * (seed % 2)))).to_dict()
        for turn in range(40):
            try:
                verdict = verify(mutated(data, rng, junk * (turn % 2)))
            except InputError:
                outcomes.add(None)
                continue
            outcomes.add(verdict.holds)
            if verdict:
                assert verdict.lower_bound <= optimum(verdict.shop) <= verdict.makespan
    assert outcomes == {None, True, False}


def test_verify_takes_every_form(tmp_path):
    certificate = certified(THREE_JOBS)
    path = tmp_path / "proof.json"
    path.write_text(certificate.text)
    forms = (certificate, json.loads(certificate.text), certificate.text.encode(), path, str(path))
    assert all(verify(form).optimal for form in forms)
    for bad in (tmp_path, "absent.json", "a\0b", object(), {"format": Fraction(1)}, 10**5000):
        with pytest.raises(InputError, match="cannot be read"):
            verify(bad)
