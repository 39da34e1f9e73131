"""Branch and bound with rising targets, so that a search that is cut short has proved something.

Each pass shows that no order is shorter than its target. The tree grows exponentially with the
target, so the passes before the last add only a fraction to its work.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Generator
from functools import partial

from discrete.budget import Strategy
from discrete.search.compiled import side_by_side
from discrete.search.jobs.incumbent import Incumbent, next_slice
from discrete.search.jobs.kernels import depth_first
from discrete.search.jobs.kernels.tree import Tree, node_work

_GROWTH = 5  # of the nodes from one pass to the next, which the steps aim at
_FIRST_STEP = 1 / 32  # of the gap
_TELLING = 2000  # nodes; a smaller pass says too little about the next to risk the whole gap


def rising_targets(best: Incumbent, tree: Tree, cores: Callable[[], int]) -> Strategy:
    """Prove ever higher bounds, on as many ``cores`` as are free, until the cutoff is reached."""
    reach, before = _FIRST_STEP * (best.cutoff - best.bound), 1
    while not best.solved:
        gap = best.cutoff - best.bound
        step = math.ceil(min(reach, gap / 3))
        if before >= _TELLING and gap <= 2 * reach:
            step = gap
        nodes = yield from _exhaust(best, tree, best.bound + max(1, step), cores)
        growth = math.log(max(nodes / before, 1), _GROWTH)
        reach, before = max(1, step) / min(max(growth, 1 / 2), 2), max(1, nodes)


def _exhaust(
    best: Incumbent, tree: Tree, target: int, cores: Callable[[], int]
) -> Generator[int, None, int]:
    """Find the best order below ``target``, or prove that there is none. Returns the nodes."""
    dives, nodes = [depth_first.start(tree)], 0
    while dives:
        if best.solved:
            return nodes
        if len(dives) < cores():
            dives += depth_first.split(tree, dives.pop())
        target = min(target, best.cutoff)
        allowance, work = next_slice(nodes, node_work(tree))
        slices = [partial(depth_first.search, tree, dive, target, allowance) for dive in dives]
        for dive, (span, expanded) in zip(dives, (yield from side_by_side(slices, work))):
            if span < target:
                best.found(dive.best, span)
            nodes += expanded
        dives = [dive for dive in dives if dive.depth[0] >= 0]
    best.exhausted(min(target, best.span), "branch and bound from both ends")
    return nodes
