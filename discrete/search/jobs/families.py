"""Families: groups of jobs with cheap changeovers among them, and dear ones in and out.

An assignment sees none of the dear ones, since it may go round in each family by itself. But an
order must enter and leave every family. So families get potentials of their own, out of what the
jobs' potentials leave of each step between two families (Fischetti and Toth's additive bounds).
Any grouping gives a true bound, so the families are read off the changeovers.
"""

from __future__ import annotations

import numpy as np

from discrete.search.jobs.kernels.arrays import BACK, FRONT, Integers, Jobs, zeros

_CONTRAST = 2  # a link between families is more than this many times any link within one


def families_of(jobs: Jobs) -> Integers:
    """Each job's family, numbered from 0, by single linkage. All are 0 if none stands out."""
    n = len(jobs.types)
    costs = jobs.changeovers[FRONT].sum(axis=1)[jobs.rows[FRONT, :n, None] + jobs.rows[BACK, :n]]
    order, links = _spanning_tree(costs + costs.T)
    lengths = np.unique(links[1:])
    jumps = np.diff(lengths) * (lengths[1:] > _CONTRAST * lengths[:-1])
    families = zeros(n)
    if jumps.any():
        families[order] = np.cumsum(links > lengths[jumps.argmax()])
    return families


def _spanning_tree(distances: Integers) -> tuple[list[int], Integers]:
    """Prim's order, which finishes a family before it leaves, and the link to each job in it."""
    order, links, nearest = [0], [0], distances[0]
    left = np.arange(1, len(distances))
    while len(left):
        order.append(job := int(left[nearest[left].argmin()]))
        links.append(nearest[job])
        left, nearest = left[left != job], np.minimum(nearest, distances[job])
    return order, np.array(links, np.int64)


def tolls(families: Integers, slack: Integers) -> tuple[Integers, Integers]:
    """What each family costs a lane to pass through, and the corrections for the ends' jobs.

    ``slack`` is each step less its jobs' potentials. No step from one family to another has less
    than the first's toll to leave plus the second's to enter, and neither is negative. So between
    two ends, all families that are present cost their tolls, except that the front's is not
    entered and the back's is not left. An empty end pays the least that makes up for this.
    """
    n, count = len(families), families.max() + 1
    if count < 2:
        return zeros(0), zeros(2, n + 1)
    members = [families == family for family in range(count)]
    enter = np.array([slack[:n, :n][~inside][:, inside].min() for inside in members])
    rest = slack[:n, :n] - enter[families]
    leave = np.array([rest[inside][:, ~inside].min() for inside in members])
    corrections = zeros(2, n + 1)
    corrections[:, :n] = -enter[families], -leave[families]
    corrections[FRONT, n] = (slack[n, :n] - enter[families]).min()
    corrections[BACK, n] = (slack[:n, n] - leave[families]).min()
    return enter + leave, corrections
