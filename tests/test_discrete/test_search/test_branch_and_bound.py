"""The bounds at each node, against every way of completing it."""

import random

import pytest

from discrete import Feature
from discrete.model import words
from discrete.search.branch_and_bound.bounds import Bounds
from discrete.search.branch_and_bound.nodes import Node, child
from oracles import pieces_of, sequences, shop_with, simulate

SETUPS, MATRIX, PART_FULL = Feature.SETUPS, Feature.MATRIX, Feature.PART_FULL


def best_completion(shop, node):
    line, left = shop.line, {}
    for j, count in enumerate(node.counts):
        lot = line.unfolded.lot_of(j)
        left[lot] = left.get(lot, 0) + count
    plans = (line.plan(words.tidy(node.around(tuple((j, 1) for j in m)))) for m in sequences(left))
    return min(simulate(shop, pieces_of(plan)) for plan in plans)


@pytest.mark.parametrize(
    "features",
    [Feature.NONE, SETUPS, PART_FULL, SETUPS | MATRIX | PART_FULL, PART_FULL | Feature.BUFFERS],
    ids=str,
)
def test_bounds_on_machine_pairs_hold_at_every_node(features):
    for seed in range(50):
        rng, shop = random.Random(seed), shop_with(features, seed)
        line, bounds = shop.line.unfolded, Bounds(shop.line)
        node, ends = Node.root(line), (0,) if shop.buffers else (0, 1)
        while any(node.counts):
            options = bounds.of_children(node, None)
            for at_tail in ends:
                for bound, j, times in options[at_tail]:
                    after = child(line, node, j, at_tail, times)
                    assert line.time(bound) <= best_completion(shop, after)
            at_tail = rng.choice(ends)
            _, j, times = rng.choice(options[at_tail])
            node = child(line, node, j, at_tail, times)
