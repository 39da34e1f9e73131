"""Each bound and dominance rule alone, against exhaustive search."""

import random
from itertools import islice

import pytest

from discrete import Shop
from discrete.evaluation import maxplus
from discrete.model import words
from discrete.model.line import Line
from discrete.search.branch_and_bound import search as general
from discrete.search.branch_and_bound.bounds import Bounds
from discrete.search.branch_and_bound.nodes import Node, child
from discrete.search.lot_streaming.enumeration import enumerate_orders
from discrete.search.lot_streaming.longest_run import longest_run_bound
from discrete.search.race import FluidRace, Race
from discrete.search.three_machines.completions import COMPLETIONS
from discrete.search.three_machines.escape import escape
from discrete.search.three_machines.johnson_bounds import JohnsonBound, neutral_weights
from discrete.search.three_machines.periodic import periodic
from discrete.search.three_machines.reachability import unreachable
from discrete.search.three_machines.two_ended import take_rising, two_ended
from discrete.search.three_machines.walk import End, Front, after, covers, longest, start
from oracles import (
    brute_force,
    dynamic_program,
    finished,
    fluid_optimum,
    run_orders,
    sequences,
    simulate,
    small_shop,
    tied_shop,
)


def fits(times, state, counts):
    """Whether some order fits: the definition of the walk, a piece at a time."""
    if not any(counts):
        return True
    x, y, m = state
    for j, (a, b, c) in enumerate(times):
        wait = max(0, a - x)
        if counts[j] and wait <= m and y - wait >= b:
            left = [n - (i == j) for i, n in enumerate(counts)]
            if fits(times, (x + wait + b - a, y - wait + c - b, m - wait), left):
                return True
    return False


def walks(count):
    for seed in range(count):
        rng = random.Random(seed)
        top = rng.choice([2, 4, 9])
        times = [tuple(rng.randint(0, top) for _ in range(3)) for _ in range(rng.randint(1, 4))]
        counts = tuple(rng.randint(0, 2) for _ in times)
        yield rng, times, tuple(rng.randint(0, 2 * top) for _ in range(3)), counts


@pytest.fixture(scope="module")
def solved():
    """Lines with their optima in ticks: small ones of every kind, and longer ones with ties."""
    shops = [small_shop(seed, 3, types=(2, 4), pieces=9) for seed in range(120)]
    shops += [tied_shop(seed).scaled(1 + seed % 4) for seed in range(120)]
    lines = [(Line.of(shop), shop) for shop in shops if shop.bound]
    return [(line, int(dynamic_program(shop) / line.tick)) for line, shop in lines]


def test_the_walk_decides_the_makespan(solved):
    for line, optimum in solved:
        if sum(line.counts) <= 7 and optimum > line.bound:
            assert fits(line.times, start(line, optimum), line.counts)
            assert not fits(line.times, start(line, optimum - 1), line.counts)


def test_runs_agree_with_single_pieces():
    for _, times, state, _ in walks(500):
        now, count = state, 0
        while count < 9 and (now := after(now, times[0])):
            count += 1
            assert after(state, times[0], count) == now
        assert longest(state, times[0], 9) == count
        assert count == 9 or after(state, times[0], count + 1) is None


def test_a_gauge_that_runs_short_rules_out_every_order():
    refuted = 0
    for rng, times, state, counts in walks(1500):
        for weights in [(1, 0), (0, 1), (1, 1), (rng.randint(0, 5), 3), *neutral_weights(times)]:
            gauge = JohnsonBound(times, *weights)
            if gauge.spare(state, counts) < 0:
                refuted += 1
                assert not fits(times, state, counts)
            room = {
                j: sum(state) for j in range(len(times)) if counts[j] and after(state, times[j])
            }
            tried = set(room)
            gauge.sift(state, counts, room)
            for j in tried - set(room):
                left = [n - (i == j) for i, n in enumerate(counts)]
                assert not fits(times, after(state, times[j]), left)
    assert refuted > 500


def test_a_state_that_covers_another_loses_no_order():
    for rng, times, state, counts in walks(3000):
        other = tuple(max(0, value + rng.randint(-3, 3)) for value in state)
        front = Front()
        front.add(other)
        assert front.admits(state) != covers(other, state)
        if covers(other, state) and fits(times, state, counts):
            assert fits(times, other, counts)


def test_placing_fillers_first_loses_no_order():
    for _, times, state, counts in walks(3000):
        left = list(counts)
        placed, _ = take_rising(End(times), state, left, ())
        assert fits(times, placed, left) == fits(times, state, counts)


SEARCHES = {
    "both ends": two_ended,
    "one end": lambda *question: two_ended(*question, both=False),
    "traps": unreachable,
    "periodic": periodic,
    "escape": escape,
}


@pytest.mark.parametrize("name", SEARCHES)
def test_each_search_alone(name, solved):
    decided = 0
    for line, optimum in solved:
        for target in range(max(line.bound, optimum - 2), optimum + 1):
            question = End.head_of(line), start(line, target), line.counts
            answer = finished(SEARCHES[name](*question))
            decided += answer != "unknown"
            if answer is None:
                assert target < optimum
            elif answer != "unknown":
                assert words.counts(answer) == dict(enumerate(line.counts))
                assert maxplus.span(line, words.tidy(answer)) <= target
            else:
                assert "end" not in name
    assert decided > 100


@pytest.mark.parametrize("finisher", COMPLETIONS)
def test_a_finisher_returns_only_plans_that_fit(finisher):
    found = 0
    for seed in range(100):
        line = Line.of(tied_shop(seed, 9).scaled(10 ** (seed % 10)))
        target = line.bound + 10 + seed
        word, _ = finisher(End.head_of(line), start(line, target), line.counts)
        if word is not None:
            found += 1
            assert words.counts(word) == dict(enumerate(line.counts))
            assert maxplus.span(line, words.tidy(word)) <= target
    assert found > 20


@pytest.mark.parametrize("setups", [False, True])
def test_bounds_on_machine_pairs_hold_at_every_node(setups):
    for seed in range(60):
        rng, shop = random.Random(seed), small_shop(seed, 2 + seed % 4, pieces=6, setups=setups)
        line = Line.of(shop)
        node, ends = Node.root(line), ([], [])
        while any(node.counts):
            options = Bounds(line).of_children(node, None)
            for at_tail in (0, 1):
                for bound, j, _ in options[at_tail]:
                    left = {
                        n: c - (i == j) for i, (n, c) in enumerate(zip(line.names, node.counts))
                    }
                    new = [line.names[j]]
                    wholes = (
                        ends[0] + (rest + new if at_tail else new + rest) + ends[1][::-1]
                        for rest in sequences(left)
                    )
                    assert line.time(bound) <= min(simulate(shop, whole) for whole in wholes)
            at_tail = rng.randrange(2)
            _, j, times = rng.choice(options[at_tail])
            node = child(node, j, at_tail, times)
            ends[at_tail].append(line.names[j])


@pytest.mark.parametrize("strategy", [general.search, enumerate_orders])
def test_each_complete_search_alone_keeps_a_true_bound(strategy):
    raised = 0
    for seed in range(120):
        shop = small_shop(seed, 2 + seed % 3, types=(2, 3), pieces=8, setups=seed % 4 > 0)
        line = Line.of(shop)
        if len(line.counts) < 2:
            continue
        limit = None if shop.has_setups and seed % 2 else len(line.counts) + seed % 3
        race, optimum = Race(line, limit), brute_force(shop, limit)
        race.offer(line.lots(line.types))
        for _ in strategy(race):
            assert line.time(race.lower) <= optimum
        assert line.time(race.lower) == optimum
        raised += race.lower > line.bound
    assert raised > 10


def test_the_longest_run_bound_alone():
    raised = 0
    for seed in range(200):
        rng, tied = random.Random(seed), tied_shop(seed, 30, 3)
        setups = [[rng.randint(0, 3) * (seed % 3) for _ in range(3)] for _ in tied.parts]
        shop = Shop.from_times(tied.times, tied.counts, setups=setups)
        limit = None if shop.has_setups and seed % 2 else len(shop.parts) + rng.randint(0, 1)
        race = Race(line := Line.of(shop), limit)
        race.offer(line.lots(line.types))
        finished(longest_run_bound(race))
        assert line.time(race.lower) <= brute_force(shop, limit)
        raised += race.lower > line.bound
    assert raised > 20


def test_the_longest_run_bound_is_tight_on_a_harmonic_line():
    shop = Shop.from_times([[1, 3, 1], [3, 1, 3]], [12_000, 12_000], setups=[50, 80])
    race = Race(line := Line.of(shop))
    race.offer(line.lots(line.types))
    finished(longest_run_bound(race))
    cycles = simulate(shop, (["P1"] * 857 + ["P2"] * 923) * 13 + ["P2"] + ["P1"] * 859)
    assert cycles - 20 < race.lower <= cycles


@pytest.mark.parametrize("setups", [False, True])
def test_the_orders_skipped_in_the_continuous_model_are_no_better(setups):
    for seed in islice((s for s in range(99) if all(small_shop(s, 3, types=(3, 3)).counts)), 12):
        shop = small_shop(seed, 3, types=(3, 3), setups=True) if setups else tied_shop(seed, 9)
        line, limit = Line.of(shop), len(shop.parts) + 1 + (not setups)
        race = FluidRace(line, limit)
        race.offer(line.lots(line.types))
        finished(enumerate_orders(race))
        best = min(fluid_optimum(shop, order) for order in run_orders(shop, limit))
        assert race.settled and float(line.time(race.lower)) == pytest.approx(best)
