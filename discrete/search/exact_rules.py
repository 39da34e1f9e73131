"""The classical rules, as methods for the lines that they solve exactly."""

from __future__ import annotations

from discrete.budget import Strategy
from discrete.evaluation.span import span_of_orders
from discrete.model import words
from discrete.model.features import Feature
from discrete.rules.jackson import jackson_orders
from discrete.rules.johnson import johnson_word
from discrete.search.race import Race, Record


def by_johnson(race: Race) -> Strategy:
    """Johnson's order is optimal, for any of three reasons; the table says where."""
    line = race.line
    if line.machines == 2 and Feature.SETUPS not in line.features:
        reason = "Johnson's rule with lags" if any(line.lags) else "Johnson's rule"
    elif len(line.counts) < 2 or line.machines == 1:
        reason = "there being nothing to choose but one run for each type"
    else:
        reason = "Johnson's three-machine rule (the middle machine is dominated)"
    race.proof = (race.offer(johnson_word(line)), reason)
    yield len(line.counts)


def by_jackson(race: Race) -> Strategy:
    """Jackson's orders are optimal on two machines with mixed routes."""
    orders = jackson_orders(race.line)
    found = span_of_orders(race.line, orders)
    race.record = Record(found, max(map(words.runs, orders)), race.best, orders)
    race.proof = (found, "Jackson's rule")
    yield len(race.line.counts)
