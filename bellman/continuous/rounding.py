"""From the continuous model to whole pieces, with every count kept."""

from __future__ import annotations

from collections.abc import Mapping

from bellman.continuous.step_function import StepFunction, indexed_runs
from bellman.continuous.two_machines import bellman_order
from discrete import Orders, Plan, Shop
from discrete.model import check_machines, require, words
from discrete.rules import arranged, even_mix
from discrete.search import rounded


def round_phi(shop: Shop, phi: StepFunction | Mapping[str, StepFunction]) -> Plan | Orders:
    """φ in whole pieces. Each type's running total goes to the nearest whole number.

    So no run is added, and no type is ever more than half a piece ahead of φ or behind it.

    >>> phi = StepFunction([("P1", 2.6), ("P2", 5), ("P1", 2.4)])
    >>> print(round_phi(Shop.from_times([[1, 2], [2, 1]], [5, 5]), phi))
    P1*3, P2*5, P1*2
    """
    line = require(shop)

    def plan(own: StepFunction, machine: int | None) -> Plan:
        word = words.tidy(rounded(indexed_runs(shop, line, own, machine)))
        return line.plan(words.folded(word) if len(word) > len(line.counts) else word)

    if isinstance(phi, StepFunction):
        return plan(phi, None)
    check_machines(shop, phi, "order")
    return Orders({name: plan(phi[name], i) for i, name in enumerate(shop.machines)})


def constant_mix(shop: Shop) -> Plan | Orders:
    """The constant mix φ_j = n_j/n in whole pieces: every type spread evenly over the plan.

    With mixed routes, each flow of Jackson's arrangement is mixed on its own.

    >>> print(constant_mix(Shop.from_times([[1, 2], [2, 1]], [200, 100])))
    (P1, P2, P1)*100
    """
    line = require(shop)
    if shop.has_routes:
        flows = arranged(line, lambda types, i: even_mix(line.lots(bellman_order(line, types, i))))
        return Orders(dict(zip(shop.machines, map(line.plan, flows))))
    return line.plan(even_mix(line.lots(bellman_order(line, line.types))))
