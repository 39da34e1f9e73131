"""Bounds from easier lines. The table of methods solves those too, and their plans are offered."""

from __future__ import annotations

from itertools import chain

from discrete.budget import Strategy
from discrete.model.features import Feature
from discrete.rules.johnson import johnson_word
from discrete.search.race import Race


def free_changeovers(race: Race) -> Strategy:
    """Solve the line with no setups and no run limit. No real plan beats its bound."""
    line = race.line.without(Feature.SETUPS)
    free = Race(line, johnson_word(line), race.budget, table=race.table)
    offered = None
    for work in chain(free.solve(), [0]):
        race.prove(free.lower, free.proof[1] + ", with free changeovers")
        if free.best is not offered:
            race.offer(offered := free.best)
        yield work
