"""Schedules with an order per machine, followed run by run.

Pieces of a run leave a machine in a few evenly spaced bursts, so the cost depends on the number
of runs and not on the counts. The same arithmetic serves whole pieces and a continuous flow.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from discrete.errors import InputError, quoted
from discrete.model.line import Line
from discrete.quantities import Number, ratio


class Burst(NamedTuple):
    """``amount`` pieces on one machine: the first starts at ``start``, the rest every ``pace``.

    ``setup_start`` is when the machine began the setup before them, if it did one.
    """

    machine: int
    part: int
    amount: Number
    start: Number
    pace: Number
    end: Number
    setup_start: Number | None


def bursts(
    line: Line, orders: Sequence[Iterable[tuple[int, Number]]], *, whole: bool = True
) -> Iterator[Burst]:
    """Every burst of the earliest timetable, in ticks, given each machine's maximal runs.

    With ``whole`` false the pieces are a fluid: amounts may be fractions, and a drop passes
    through a machine, and through a lag, in no time.
    """
    arrivals: dict[tuple[int, int], deque[tuple[Number, Number, Number]]] = {}
    for j, route in enumerate(line.routes):
        arrivals.update({(i, j): deque() for i in route})
        arrivals[route[0], j].append((line.counts[j], 0, 0))
    queues = [iter(order) for order in orders]
    current: list[tuple[int, Number] | None] = [next(queue, None) for queue in queues]
    free: list[Number] = [0] * line.machines
    set_for: list[int | None] = [None] * line.machines
    while any(current):
        moved = False
        for i, run in enumerate(current):
            if run is None or not (waiting := arrivals[i, run[0]]):
                continue
            moved = True
            j, left = run
            amount, arrival, pace = waiting.popleft()
            time = line.times[j][i]
            setup = line.changeover(set_for[i], j)[i]
            setup_start, start = free[i] if setup else None, max(arrival, free[i] + setup)
            taken = min(amount, left)
            spacing: Number = time
            if pace > time and start == arrival:  # starved: the machine follows the arrivals
                spacing = pace
            elif pace > time:  # it works back to back until it has caught up with them
                lead, gain = start - arrival, pace - time
                taken = min(taken, lead // gain + 1 if whole else ratio(lead, gain))
            if taken < amount:
                waiting.appendleft((amount - taken, arrival + taken * pace, pace))
            free[i] = start + (taken - 1) * spacing + time if whole else start + taken * spacing
            set_for[i] = j
            current[i] = (j, left - taken) if taken < left else next(queues[i], None)
            route = line.routes[j]
            if i != route[-1]:
                ready = start + time + line.lags[j] if whole else start
                arrivals[route[route.index(i) + 1], j].append((taken, ready, spacing))
            yield Burst(i, j, taken, start, spacing, free[i], setup_start)
        if not moved:
            stuck = " and ".join(quoted(line.names[run[0]]) for run in current if run)
            raise InputError(
                f"these orders deadlock: the machines wait for {stuck}, each still queued on "
                "the other machine"
            )
