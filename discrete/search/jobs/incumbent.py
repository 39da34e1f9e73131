"""What the compiled searches share, and how their findings reach the race."""

from __future__ import annotations

import math

from discrete.model.line import Line
from discrete.search.compiled import fits
from discrete.search.jobs.kernels.arrays import Integers
from discrete.search.jobs.stations import jobs_of
from discrete.search.race import Race

SLICE = 25_000
"""The work between two looks at the budget, and at what the other searches have found."""
_FIRST_SLICE = 500  # a search that is over at once should not be charged for a whole slice


class Incumbent:
    """The best order of the jobs of ``line``, which is the race's own or a rounded copy of it."""

    def __init__(self, race: Race, line: Line) -> None:
        self.race, self.jobs, self.exact = race, jobs_of(line), fits(race.line)
        self.order: Integers | None = None
        slowest = self.jobs.changeovers[0].sum(axis=1).max()
        self.span = int(self.jobs.times[0].sum() + len(self.jobs.types) * slowest) + 1
        self._exhausted = 0
        self.proof_in_sight = False  # as the branch and bound reckons
        self.cores_for_proof = 1  # 2 while the beams leave it theirs

    @property
    def cutoff(self) -> int:
        """The makespan to beat. Until an order is known, it is longer than any."""
        return min(self.span, math.ceil(self.race.upper)) if self.exact else self.span

    @property
    def bound(self) -> int:
        """Nothing shorter is worth looking for."""
        return max(self._exhausted, math.ceil(self.race.lower) if self.exact else 0)

    @property
    def solved(self) -> bool:
        """Whether no order of these jobs beats the cutoff, so that the searches can stop."""
        return self.bound >= self.cutoff

    def offer(self, order: Integers) -> None:
        """Let the race evaluate an order, padded with no job at each end."""
        self.race.offer((j, 1) for j in self.jobs.types[order[1:-1]].tolist())

    def found(self, order: Integers, span: int) -> None:
        """Record an order in which the jobs of each type keep their own order."""
        if span < self.span:
            self.order, self.span = order.copy(), span
            self.offer(order)

    def exhausted(self, cutoff: int, method: str) -> None:
        """Record that no order is shorter than ``cutoff``. On rounded times that proves nothing."""
        self._exhausted = max(self._exhausted, cutoff)
        if self.exact:
            self.race.prove(cutoff, method)


def next_slice(steps_so_far: int, step_work: float) -> tuple[int, int]:
    """The steps to allow a search next, and their work. Slices double until they are full."""
    steps = math.ceil(min(max(_FIRST_SLICE / step_work, steps_so_far), SLICE / step_work))
    return steps, math.ceil(steps * step_work)
