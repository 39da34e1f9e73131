"""Ways to place the pieces that a node has left. To add one, yield its word from ``middles``."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from discrete.evaluation.maxplus import MOST_MACHINES_FOR_REPEATS
from discrete.model import words
from discrete.model.features import Feature
from discrete.model.line import Line
from discrete.model.words import Word
from discrete.rules.mixing import even_mix
from discrete.search.branch_and_bound.nodes import Node


def middles(line: Line, node: Node, orders: Sequence[Sequence[int]], model: Word) -> Iterator[Word]:
    """One run for each type in several orders; the best plan so far, trimmed; and an even mix."""
    counts = list(node.counts[: len(line.counts)])
    for j, part_full in line.part_full.items():
        counts[j] += node.counts[part_full]
    for order in orders:
        yield line.lots(order, counts)
    if not any(isinstance(item, tuple) for item, _ in model):
        trimmed = _without(model, words.counts(words.unchained(node.front)))
        yield _without(trimmed[::-1], words.counts(words.unchained(node.back)))[::-1]
    if line.features in Feature.PART_FULL and line.machines <= MOST_MACHINES_FOR_REPEATS:
        yield even_mix(line.lots(orders[0], counts), block=4 * len(counts))


def _without(word: Word, taken: dict[int, int]) -> Word:
    """``word`` less the first ``taken[j]`` pieces of each type."""
    steps = []
    for j, count in word:
        dropped = min(count, taken.get(j, 0))
        taken[j] = taken.get(j, 0) - dropped
        steps.append((j, count - dropped))
    return tuple(steps)
