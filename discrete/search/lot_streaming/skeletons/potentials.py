"""One machine's changeovers, split into parts that do not depend on the order of the runs.

A changeover from a to b takes at least ``out_of[a] + into[b]``, plus the toll of each family that
has b but not a. Tolls are never negative, and neither is ``out_of[j] + into[j]``. So any way
through some types pays each of those sums and each family's toll at least once, whether or not the
triangle inequality holds. The parts are the dual prices of an assignment problem, and the tolls
those of the cuts that an assignment of short cycles ignores (Fischetti and Toth's additive bound).

A matrix here has one more row, for the start of the plan, and one more column, for its end.
"""

from __future__ import annotations

from collections.abc import Generator, Sequence
from itertools import combinations
from typing import NamedTuple, TypeAlias

from discrete.transportation import Transportation

Costs: TypeAlias = Sequence[Sequence[int]]
Family: TypeAlias = frozenset[int]

MOST_ASSIGNED = 60
"""With more types than this, the cubic work is left out: each type pays its cheapest entry."""


class Potentials(NamedTuple):
    """The parts of a machine's changeovers. The last entries are for the start and the end."""

    out_of: list[int]
    into: list[int]
    tolls: list[int]

    def left_over(self, costs: Costs) -> list[list[int]]:
        """What each changeover takes beyond leaving and entering."""
        return [[c - u - v for c, v in zip(row, self.into)] for row, u in zip(costs, self.out_of)]


def assigned(costs: Costs) -> Generator[int, None, Potentials]:
    """The prices of giving each type a successor, where a type may also be passed through again.

    For that, each type has a twin, which may send its units to itself at no cost. No way to a
    successor need pass a twin twice, so in some best solution each twin keeps a unit, and its two
    prices therefore add up to 0. A type takes the higher of its own price and its twin's: both have
    the same arcs, so no changeover is overcharged, and ``out_of[j] + into[j]`` is at least 0.
    """
    types = len(costs) - 1
    if types > MOST_ASSIGNED:
        into = [min(costs[a][b] for a in range(types) if a != b) for b in range(types)]
        start = min(first - entry for first, entry in zip(costs[types], into))
        return Potentials([0] * types + [start], [*into, 0], [])
    owners = [*range(types + 1), *range(types)]
    arcs = [{v: costs[a][b] for v, b in enumerate(owners) if a != b} for a in owners]
    problem = Transportation(arcs, [1] * (types + 1) + [types + 2] * types)
    for twin in range(types + 1, len(owners)):
        problem.arcs[twin][twin] = problem.source_prices[twin] = 0
    for node in reversed(range(len(owners))):
        while problem.to_send[node]:
            problem.send_from(node)
            yield 10 + types * types // 4
    out_of, into = (
        [*map(max, prices[:types], prices[types + 1 :]), prices[types]]
        for prices in (problem.source_prices, problem.sink_prices)
    )
    return Potentials(out_of, into, [])


def likely_families(left_over: Costs) -> list[Family]:
    """Sets of types with quick changeovers among them, smallest first (single linkage)."""
    types = range(len(left_over) - 1)
    if len(types) > MOST_ASSIGNED:
        return []
    family_of, found = {j: frozenset([j]) for j in types}, []
    pairs = ((left_over[a][b] + left_over[b][a], a, b) for a, b in combinations(types, 2))
    for _, a, b in sorted(pairs):
        if b not in family_of[a]:
            found.append(family_of[a] | family_of[b])
            family_of.update(dict.fromkeys(found[-1], found[-1]))
    return sorted(found[:-1], key=len)


def with_tolls(costs: Costs, potentials: Potentials, families: Sequence[Family]) -> Potentials:
    """Give each family in turn the largest toll that the changeovers into it can still bear.

    The first run enters its families too, and the start's price is lowered to allow for that.
    """
    types, left = len(costs) - 1, potentials.left_over(costs)
    tolls = []
    for family in families:
        toll = min(left[a][b] for a in range(types) if a not in family for b in family)
        for a in set(range(types + 1)) - family:
            for b in family:
                left[a][b] -= toll
        tolls.append(toll)
    start = potentials.out_of[types] + min(left[types][:types])
    return Potentials([*potentials.out_of[:types], start], potentials.into, tolls)
