"""The makespan of one common order on a line whose buffers are limited."""

from __future__ import annotations

from discrete.budget import Budget
from discrete.evaluation.effort import Effort
from discrete.evaluation.recurrence import passages
from discrete.evaluation.timeline import Timeline
from discrete.model import words
from discrete.model.line import Line
from discrete.model.words import Word

MOST_STEPS = 2_000_000
"""How far repeats are followed in search of a period: some ten seconds."""

_SHORT_RUN = 64
"""Up to this many containers for each run in the text, following each beats skipping them."""


def span(line: Line, word: Word, budget: Budget | None = None) -> int:
    """The makespan of a tidy word, in ticks.

    For a flat word the cost depends on neither the counts nor the buffers. Repeats that do not turn
    periodic within ``MOST_STEPS`` raise :class:`PastLimitError`.
    """
    if sum(words.counts(word).values()) > _SHORT_RUN * words.size(word):
        return max(
            Timeline(line, word, Effort.allowing(MOST_STEPS, word, line.machines, budget)).free
        )
    effort, free = Effort(None, budget), [0]
    for passage in passages(line, word):
        effort.spend(line.machines)
        free = passage.leaves
    return max(free)
