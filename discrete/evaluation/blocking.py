"""The makespan with limited buffers, container by container."""

from __future__ import annotations

from collections import deque

from discrete.budget import Budget
from discrete.model import words
from discrete.model.line import Line
from discrete.model.words import Word


def span(line: Line, word: Word, budget: Budget | None = None) -> int:
    """The makespan of a tidy word, in ticks."""
    free, previous = [0] * line.machines, None
    starts = [deque[int](maxlen=places or 0) for places in (0, *line.buffers)]
    for j, count in words.expand(word):
        for _ in range(count):
            if budget:
                budget.heed()
            ready = [time + setup for time, setup in zip(free, line.changeover(previous, j))]
            arrival, previous = 0, j
            for i, places in enumerate((*line.buffers, None)):
                starts[i].append(start := max(ready[i], arrival))
                arrival = start + line.times[j][i]
                if places == 0:
                    arrival = max(arrival, ready[i + 1])
                elif places and len(starts[i + 1]) == places:
                    arrival = max(arrival, starts[i + 1][0])
                free[i] = arrival
    return free[-1]
