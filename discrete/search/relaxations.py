"""Bounds from easier lines. The table of methods solves those too, and their plans are offered."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import chain

from discrete.budget import Strategy
from discrete.evaluation.effort import PastLimitError
from discrete.model.features import Feature
from discrete.model.line import Line
from discrete.model.words import Word
from discrete.rules.johnson import johnson_word
from discrete.search.race import Race


def free_changeovers(race: Race) -> Strategy:
    """With no setups and no run limit."""
    return _follow(race, race.line.without(Feature.SETUPS), None, "with free changeovers")


def unlimited_room(race: Race) -> Strategy:
    """With room for any queue. If that line's best plan loses nothing, it is proved at once."""
    line = race.line.without(Feature.BUFFERS | Feature.NO_WAIT)
    return _follow(race, line, race.max_runs, "with unlimited room")


def part_full_anywhere(race: Race) -> Strategy:
    """With each part-full container free to go anywhere, and not only last in its lot."""
    line = replace(race.line.unfolded, owners=())
    return _follow(race, line, None, "with part-full containers in any place", race.line.fold)


def _follow(
    race: Race,
    line: Line,
    max_runs: int | None,
    remark: str,
    back: Callable[[Word], Word] = tuple,
) -> Strategy:
    """Solve the easier ``line``. No real plan beats its bound; ``back`` makes its plans real."""
    easier = Race(line, johnson_word(line), race.budget, max_runs, table=race.table)
    offered = None
    for work in chain(easier.solve(), [0]):
        race.prove(easier.lower, f"{easier.proof[1]}, {remark}")
        if easier.best is not offered:
            with suppress(PastLimitError):  # with buffers, deep repeats may never turn periodic
                race.offer(back(offered := easier.best))
        yield work
