"""Bellman's rule for two machines."""

from __future__ import annotations

from collections.abc import Iterable

from bellman.continuous.step_function import StepFunction
from discrete import Shop
from discrete.model import Line
from discrete.rules import arranged


def bellman_order(line: Line, types: Iterable[int], first: int = 0) -> list[int]:
    """``types`` by ascending a − b, where a is the time on machine ``first``; ties as listed.

    The integral of a − b then falls and rises once, so its maximum is at an end: I is
    max(0, Σ n_j (a_j − b_j)), and φ attains the bound.
    """
    return sorted(types, key=lambda j: line.times[j][first] - line.times[j][-1 - first])


def crossing_flows(shop: Shop, line: Line) -> dict[str, StepFunction]:
    """With mixed routes: Jackson's arrangement, with each flow in Bellman's order."""
    orders = arranged(line, lambda types, first: tuple(bellman_order(line, types, first)))
    return {
        machine: StepFunction((line.names[j], line.counts[j]) for j in order)
        for machine, order in zip(shop.machines, orders)
    }
