"""Relaxed controls, against known values, a simulation of the fluid, and the exact optimum."""

import operator
import pickle
import random

import numpy as np
import pytest

from bellman.control import NoSolutionError, clock, made, phi, position, relax
from discrete import InputError, Shop, UnsupportedError
from discrete.mean_completion import optimize_mean_completion
from oracles import perturbed, small_shop

SHOP = Shop.from_times([[1, 5, 1], [4, 3, 5]], [60, 60], names=["a", "b"])
LAST = clock("M3")


def earliest_clocks(found):
    """The fluid's earliest timetable under a control, cell by cell."""
    work = np.array(found.shop.times, float).T @ np.diff(found.made)
    clocks = [np.zeros(len(work))]
    for cell in work.T:
        clocks.append(np.maximum.accumulate(clocks[-1] + cell))
    return np.array(clocks).T


@pytest.mark.parametrize("count", [1, 40, 10**9])
@pytest.mark.parametrize(
    ("times", "value"),
    [
        ([[1, 4], [6, 2]], 3.1875),
        ([[1, 5, 1], [4, 3, 5]], 3.75),
        ([[4, 5, 1], [4, 1, 5]], 4),
        ([[1, 3, 1], [3, 1, 3]], 2),
    ],
)
def test_the_relaxed_mean_completion_time(times, value, count):
    found = relax(Shop.from_times(times, [count, count]), "mean-completion")
    assert found.value == pytest.approx(value * count) and found.ending == "settled"


def test_random_shops_meet_the_dynamics_and_the_minimum_principle():
    for seed in range(15):
        shop = small_shop(seed, 1 + seed % 4, types=(2, 4), pieces=12)
        assert relax(shop, cells=8).value == pytest.approx(float(shop.bound))
        found = relax(shop, "mean-completion", cells=48)
        last = earliest_clocks(found)[-1]
        assert found.value == pytest.approx((last[1:] + last[:-1]).mean() / 2, rel=1e-5)
        assert found.made[:, -1] == pytest.approx(shop.counts)
        assert found.phi.sum(axis=0) == pytest.approx(1, abs=1e-5)
        middles = (found.positions[1:] + found.positions[:-1]) / 2
        assert found.costates.sum(axis=0) == pytest.approx(1 - middles / shop.pieces, abs=1e-6)
        assert found.switching.min() > -1e-6 and abs(found.switching * found.phi).max() < 1e-4
        rates = np.array(shop.times, float) @ found.costates - found.switching
        rates = rates[[count > 0 for count in shop.counts]]
        assert np.ptp(rates - rates[0], axis=1) == pytest.approx(0, abs=1e-5)  # the prices
        assert found.value <= optimize_mean_completion(shop).value + 1e-6


def test_refinement_lowers_the_value_and_reports_the_change():
    shop = Shop.from_times([[3, 7, 2], [9, 2, 5], [4, 4, 11]], [13, 29, 17])
    found = relax(shop, "mean-completion")
    values = [grid.value for grid in found.grids]
    assert values == sorted(values, reverse=True) and found.change == values[-1] - values[-2]
    assert found.value == pytest.approx(relax(shop, "mean-completion", cells=700).value, rel=1e-4)
    assert "settled" in str(found)


def test_one_machine_takes_the_shortest_pieces_first():
    found = relax(Shop.from_times([[5], [1]], [10, 30]), "mean-completion")
    assert found.value == pytest.approx((30 * 15 + 10 * 55) / 40)
    assert [arc["shares"].keys() for arc in found.to_dict()["control"]] == [{"P2"}, {"P1"}]


def test_buffers_hold_between_the_nodes_too():
    rule, values = made("a").at(0.5) == 60, []
    for room in (1, 7, 30, None):
        places = room and room - 1  # one more piece is on the second machine
        shop = Shop.from_times([[1, 3], [3, 1]], [60, 60], names=["a", "b"], buffers=[places])
        found = relax(shop, constraints=rule, cells=120)
        values.append(found.value)
        at = np.linspace(room or 0, 120, 997)
        first = np.interp(at, found.positions, found.clocks[0])
        second = np.interp(at - (room or 0), found.positions, found.clocks[1])
        assert room is None or min(first - second) > -1e-5
    assert values == pytest.approx([357, 339, 270, 240])  # each place saves one piece's 3


def test_a_place_for_a_container_holds_all_its_pieces():
    shop = Shop.from_times([[1, 3], [3, 1]], [60, 60], batches=[10, 10], buffers=[2])
    assert relax(shop, constraints=made("P1").at(0.5) == 60).value == pytest.approx(270)


def test_constraints_on_the_controls_and_the_states():
    rules = [
        made("a").at(1 / 3) >= 30,
        (phi("b") == 0).between(0.9, 1),
        made("b") <= 0.6 * position() + 2,
        clock("M1").at(1 - 2 / 3) <= 100,
    ]
    found = relax(SHOP, "mean-completion", rules)
    assert found.value > relax(SHOP, "mean-completion").value + 1
    assert np.interp(40, found.positions, found.made[0]) > 30 - 1e-5
    assert found.phi[1, found.positions[:-1] >= 108].max() < 1e-6
    assert (found.made[1] - 0.6 * found.positions).max() < 2 + 1e-5


def test_a_cost_of_ones_own():
    """A charge that falls along the sequence puts b last: ∫ (1 − t/120) dt from 60 to 120."""
    charge = phi("b").integral(weight=lambda share: 1 - share)
    assert relax(SHOP, 2 * charge + 7).value == pytest.approx(2 * 15 + 7)
    assert relax(SHOP, LAST.integral() / np.float64(120)).value == pytest.approx(3.75 * 60)
    assert relax(SHOP, -made("a").mean(0, 0.5)).value == pytest.approx(-30)


@pytest.mark.parametrize(
    ("options", "reason", "words"),
    [
        ({"constraints": made("a").at(0.25) >= 31}, "infeasible", "no control on a grid of 256"),
        ({"constraints": LAST.at(1) <= 479, "cells": 9}, "infeasible", "grid of 9 cells"),
        ({"cost": -LAST.at(1)}, "unbounded", "needs a constraint on that clock"),
        ({"time_limit": 0, "cells": 400}, "limit", "time limit was reached"),
    ],
)
def test_a_problem_without_an_answer_gets_a_plain_message(options, reason, words):
    with pytest.raises(NoSolutionError, match=words) as caught:
        relax(SHOP, **options)
    assert pickle.loads(pickle.dumps(caught.value)).reason == reason


@pytest.mark.parametrize(
    ("request_", "words"),
    [
        (lambda: relax(SHOP, "lateness"), "expected 'makespan'"),
        (lambda: relax(SHOP, LAST), "found a Signal"),
        (lambda: relax(SHOP, clock("saw").at(1)), "names no machine"),
        (lambda: relax(SHOP, constraints=[True]), "constraint 1: expected a comparison"),
        (lambda: relax(SHOP, cells=10**9), "too many"),
        (lambda: relax(SHOP, LAST.mean(weight=lambda _: float("nan"))), "finite number"),
        (lambda: made("a").at(40), "from 0 to 1"),
        (lambda: 0 <= phi("a") <= 1, "write a <= x <= b as two"),
        (lambda: phi("a") * phi("b"), "linear"),
        (lambda: phi("a") + LAST.at(1), "cannot be combined"),
    ],
)
def test_bad_input(request_, words):
    with pytest.raises(InputError, match=words):
        request_()


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        ({"setups": [1, 1]}, "setups"),
        ({"changeovers": [[0, 1], [2, 0]]}, "a changeover matrix"),
        ({"no_wait": True}, "no waiting"),
        ({"routes": [[1, 2], [2, 1]]}, "mixed routes"),
    ],
)
def test_other_features_are_refused_by_name(extra, words):
    with pytest.raises(UnsupportedError, match=words):
        relax(Shop.from_times([[1, 2], [2, 1]], **extra))


def test_long_ticks_and_uneven_lots():
    rng = random.Random(1)
    times = [[rng.randint(1, 9) for _ in range(4)] for _ in range(5)]
    shop = perturbed(Shop.from_times(times, [10**12, 1, 0, 10**6, 10**12]), 1, 700)
    found = relax(shop, cells=40)
    assert found.value == pytest.approx(float(shop.bound))
    assert found.rounded(6).plan.counts == {p.name: p.count for p in shop.parts if p.count}


@pytest.mark.parametrize("signal", [made("a"), made("a").at(0.5)], ids=["signal", "value"])
@pytest.mark.parametrize("compare", [operator.lt, operator.gt])
def test_a_strict_constraint_is_refused_in_words(signal, compare):
    with pytest.raises(InputError, match="write <= or >="):
        compare(signal, 3)
