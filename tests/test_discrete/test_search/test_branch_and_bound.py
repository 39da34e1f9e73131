"""The bounds at each node, against exhaustive search."""

import random

import pytest

from discrete.search.branch_and_bound.bounds import Bounds
from discrete.search.branch_and_bound.nodes import Node, child
from oracles import (
    sequences,
    simulate,
    small_shop,
)


@pytest.mark.parametrize("setups", [False, True])
def test_bounds_on_machine_pairs_hold_at_every_node(setups):
    for seed in range(60):
        rng, shop = random.Random(seed), small_shop(seed, 2 + seed % 4, pieces=6, setups=setups)
        line = shop.line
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
            node = child(line, node, j, at_tail, times)
            ends[at_tail].append(line.names[j])
