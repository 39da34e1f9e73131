"""The way into the search over skeletons, which loads neither Numba nor NumPy until its turn."""

from __future__ import annotations

from discrete.budget import Strategy
from discrete.model.features import Feature
from discrete.search.compiled import load
from discrete.search.race import Race

_MOST_CONTAINERS = 2**50  # counts must fit 64 bits, and be exact as floats
_MOST_TYPES = 500  # with more, dividing one skeleton would be too long a step


def skeletons_pay(race: Race) -> bool:
    """Whether lots can be split, but not freely."""
    counts = race.line.counts
    splittable = 1 < len(counts) <= _MOST_TYPES and (max(counts) > 1 or not race.whole)
    return splittable and bool(race.features & (Feature.SETUPS | Feature.RUN_LIMIT))


def search_skeletons(race: Race) -> Strategy:
    """Prove a bound, and in the end the best plan, in whole containers or as a fluid."""
    if len(race.line.counts) > 1 and sum(race.line.counts) < _MOST_CONTAINERS:
        tree = yield from load(race, "discrete.search.lot_streaming.skeletons.tree")
        if tree:
            yield from tree.search(race)
