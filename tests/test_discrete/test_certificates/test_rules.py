"""The checker's rules against brute force: honest proofs, mutated ones, and forgeries."""

import random
from collections import Counter
from fractions import Fraction
from itertools import combinations_with_replacement

import pytest
from certificate_oracles import json_shop, mutated, optimum, random_line

from discrete.certificates import checker, states
from discrete.certificates.prover import both_ends
from discrete.certificates.tree import Tree
from discrete.certificates.writing import shop_json
from oracles import best_with_passing, finished, small_shop

JUNK = [None, True, 1.5, -1, 10**99, "9" * 5000, "1/3", "", "short", [], [[]], {}, [0, 0, 0]]


def accepts(shop, proof, bound):
    try:
        return bool(checker.check_bound(checker.Shop(shop, 2_000_000), proof, Fraction(bound)))
    except (checker.Invalid, checker.Unreadable):
        return False


def proofs(shop, bound):
    """What each argument finds when it works alone."""
    read = checker.Shop(shop)
    walk = checker.Walk(read, bound // read.tick - 1)
    head = both_ends(walk)
    for weights in ((1, 1), (1, 0), (0, 1)):
        walk.weigh(*weights)
    attempts = [Tree(walk, head, 0, True).grow(), states.corners(walk, head)]
    attempts += [Tree(walk, head, end, False).grow() for end in (0, 1)]
    attempts += [states.layers(walk, end) for end in (0, 1)]
    return [proof for attempt in attempts if (proof := finished(attempt))]


@pytest.mark.parametrize("seed", range(4))
def test_no_pair_bound_passes_the_optimum_whatever_the_features(seed):
    for case in range(150 * seed, 150 * seed + 150):
        shop = random_line(case)
        read, best = checker.Shop(shop), optimum(shop)
        for h, i in combinations_with_replacement(range(read.size), 2):
            assert checker.pair_bound(read, h, i)[0] * read.tick <= best, (case, h, i)


@pytest.mark.parametrize(
    ("machines", "features"),
    [(2, {"lags": True}), (2, {"routes": True}), (2, {"setups": True}), (3, {}), (4, {})],
)
def test_a_bound_on_all_schedules_holds_when_pieces_pass_each_other(machines, features):
    for seed in range(40):
        shop = small_shop(seed, machines, pieces=3, types=(2, 3), **features)
        read, best = checker.Shop(shop_json(shop)), best_with_passing(shop)
        pairs = [*combinations_with_replacement(range(machines), 2), *[(1, 0)] * read.mixed]
        for ticks, scope in (checker.pair_bound(read, *pair) for pair in pairs):
            assert scope == checker.COMMON or ticks * read.tick <= best, seed


def test_a_mutated_proof_or_shop_never_shows_too_much():
    seen = Counter()
    for seed in range(120):
        rng = random.Random(seed)
        shop = random_line(seed, 3, ["batch"] * (seed % 2))
        if not (best := optimum(shop)):
            continue
        neighbours = [(shop, best)]
        for _ in range(4):
            other = mutated(shop, rng)
            if accepts(other, {"rule": "pair", "machines": [0, 0]}, 0):
                neighbours += [(other, optimum(other))] * (sum(checker.Shop(other).counts) < 8)
        for proof in proofs(shop, best):
            assert accepts(shop, proof, best), seed
            seen.update([proof["rule"], *(step[0] for step in proof.get("steps", []))])
            for other, least in neighbours:
                for forged in (proof, mutated(proof, rng), mutated(proof, rng, JUNK)):
                    assert not accepts(other, forged, least + Fraction(1, 2)), (seed, forged)
    assert all(seen[name] for name in ("tree", "trap", "waits", "layers", "rise", "branch"))


def test_no_argument_refutes_a_target_that_can_be_met():
    for seed in range(150):
        shop = random_line(seed, 3, ["batch"] * (seed % 2))
        read = checker.Shop(shop)
        if read.kinds:
            walk = checker.Walk(read, optimum(shop) // read.tick)
            assert finished(states.corners(walk, both_ends(walk))) is None
            assert finished(states.layers(walk, seed % 2)) is None


def tree(*steps, weights=()):
    return {"rule": "tree", "weights": list(weights), "steps": list(steps)}


def fronts(*lists, ceiling=16, freedom=99):
    return {"ceiling": ceiling, "freedom": freedom, "states": list(lists)}


def layers(reserves, start=0, period=0):
    return {"rule": "layers", "end": 0, "reserves": reserves, "start": start, "period": period}


def waits(ahead, container=1):
    return {"rule": "waits", "kind": 0, "container": container, "ahead": ahead, "behind": fronts()}


@pytest.mark.parametrize(
    ("proof", "fault"),
    [
        (tree(), "ends before"),
        (tree(["short"]), "no stock runs short"),
        (tree(["short"], weights=[[-1, -1]]), "negative"),
        (tree(["branch", 0]), "not ruled out"),
        (tree(["like", 0]), "at most"),
        (tree(["branch", 0, 2], ["like", 0], weights=[[1, 1]]), "not covered"),
        (tree(["branch", 0, 2, 2]), "cannot be next"),
        (tree(["rise", 0, 0]), "does not rise"),
        (tree(["rise", 0, 2]), "does not rise"),  # a ≤ b ≤ c, but another would wait less
        ({"rule": "trap", "end": 0, "fronts": fronts([])}, "can leave"),
        ({"rule": "trap", "end": 0, "fronts": fronts()}, "wait its way out"),
        ({"rule": "trap", "end": 0, "fronts": fronts([], freedom=0)}, "wait its way out"),
        ({"rule": "trap", "end": 0, "fronts": fronts([[0, 0, 0]], ceiling=0)}, "ceiling"),
        ({"rule": "trap", "end": 0, "fronts": fronts([[16, 16, 16]])}, "reach its end"),
        (waits(fronts([])), "can leave"),
        (waits(fronts([[16, 16, 16]])), "waits fit"),
        (waits(fronts(), container=2), "at most"),
        (layers(fronts()), "reach its end"),
        (layers(fronts([])), "can leave"),
        (layers(fronts(), 1, 1), "do not repeat"),
    ],
)
def test_forgeries_are_refused_for_the_right_reason(proof, fault):
    shop = checker.Shop(json_shop([[1, 5, 1], [6, 1, 6], [2, 3, 4]], [1, 1, 1]))  # optimum 16
    with pytest.raises((checker.Invalid, checker.Unreadable), match=fault):
        checker.check_bound(shop, proof, Fraction(17))


def test_a_finished_order_cannot_be_refuted_for_lack_of_branches():
    shop = checker.Shop(json_shop([[1, 2, 3]], [1]))
    with pytest.raises(checker.Invalid, match="beats the bound"):
        checker.check_bound(shop, tree(["branch", 0, 0], ["branch", 0]), Fraction(7))


def test_layers_that_never_repeat_end_at_the_limit_on_work():
    shop = checker.Shop(json_shop([[1, 2, 3], [3, 2, 1]], [10**9, 10**9]), 500_000)
    with pytest.raises(checker.Unreadable, match="limit"):
        checker.check_bound(shop, layers(fronts(ceiling=10**11)), Fraction(10**10))
