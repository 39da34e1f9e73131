"""Can a plan get started, and finished, without idling the busiest machines for too long?

For a target makespan, each busy machine i has an *allowance* of idle time: the target less its
load. That sets the latest time at which it can start its next piece. The *slack* from machine h to
i is that time, less the time at which h is free. A piece must pass from h to i within the slack,
and its work on i then adds to it. A plan read backwards is a plan for the mirrored line, so the
same holds at the far end, and the idle times of the two ends must fit in the allowance together.

Every type is taken to be in endless supply, which only adds to what can be done. Then either every
order fails within some number of pieces, or one comes back to slacks that are nowhere less, and can
go round in that loop for ever (Dickson's lemma). Neither depends on the counts.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence
from operator import ge, le, sub
from typing import NamedTuple, TypeAlias

from discrete.model.line import Vector

Slacks: TypeAlias = Vector  # for each busy machine in turn, from machine 0, 1, … up to itself

_DEEPEST = 3_000  # pieces; looking for a loop costs the square of this
_MOST_FAILED = 20_000  # states that are remembered; each new state is compared with them all


class TooHard(Exception):
    """The search has outgrown its memory."""


class Opening(NamedTuple):
    """The types of some first pieces, a ``loop`` that can follow for ever, and the idle times."""

    first: Vector
    loop: Vector
    idle: Vector


class End:
    """One end of the plan. What it learns holds for every target."""

    def __init__(self, times: Sequence[Vector], busy: Sequence[int]) -> None:
        self.times, self.busy = times, busy
        self.piece = max(map(max, times))
        self.own = [sum(i + 1 for i in busy[: n + 1]) - 1 for n in range(len(busy))]
        self.failed: list[tuple[Slacks, int]] = []  # and within how many pieces
        self.openings: list[Opening] = []

    def after(self, slacks: Slacks, times: Vector) -> Slacks | None:
        """The slacks after one piece, or ``None`` if it makes a busy machine late."""
        out: list[int] = []
        for i in self.busy:
            work, arrival = times[i], slacks[len(out)] + times[i]
            for time in times[: i + 1]:
                free = slacks[len(out)] + work
                arrival = (free if free < arrival else arrival) - time
                out.append(arrival)
            if arrival < 0:
                return None
        return tuple(out)

    def search(
        self, allowances: Vector, far: End | None = None
    ) -> Generator[int, None, Opening | int]:
        """An opening that leaves enough for one at the ``far`` end. If there is none: a number of
        pieces such that every plan with that many or more misses the target."""
        if not far and (known := self.known(allowances)):
            return known
        start = tuple(slack for i, slack in zip(self.busy, allowances) for _ in range(i + 1))
        path: list[tuple[int, Slacks]] = []  # each piece's type, and the slacks after it
        options: list[Iterator[tuple[int, Slacks]]] = [iter([(-1, start)])]
        within = [0]  # for each step of the path, the most pieces that a failure after it needs
        while True:
            if (option := next(options[-1], None)) is None:
                if not path:
                    return within[0]
                options.pop()
                pieces = within.pop() + 1
                self._remember(path.pop()[1], pieces)
                within[-1] = max(within[-1], pieces)
                continue
            slacks = option[1]
            left = tuple(slacks[at] for at in self.own)
            fails: Opening | int | None = self._known_failure(slacks)
            yield 4 + len(self.failed) // 6
            if fails is None and far:
                fails = yield from far.search(left)
            if isinstance(fails, int):
                within[-1] = max(within[-1], fails)
                continue
            path.append(option)
            for depth in range(len(path) - 2, -1, -1):
                if all(map(ge, slacks, path[depth][1])):
                    types = tuple(j for j, _ in path)
                    idle = tuple(map(sub, allowances, left))
                    self.openings.append(Opening(types[1 : depth + 1], types[depth + 1 :], idle))
                    return self.openings[-1]
            if len(path) > _DEEPEST or len(self.failed) > _MOST_FAILED:
                raise TooHard
            options.append(self._next_pieces(slacks))
            within.append(0)
            yield len(path) // 3 + len(self.times) * (2 + len(slacks) // 3)

    def known(self, allowances: Vector) -> Opening | None:
        """An opening found earlier that keeps within these allowances."""
        return next((o for o in self.openings[::-1] if all(map(le, o.idle, allowances))), None)

    def _next_pieces(self, slacks: Slacks) -> Iterator[tuple[int, Slacks]]:
        """Those that fit; first the one that does best by the smallest slacks."""
        piece = self.piece
        fitting = [(j, s) for j, times in enumerate(self.times) if (s := self.after(slacks, times))]
        return iter(sorted(fitting, key=lambda fit: sum([piece / (piece + s) for s in fit[1]])))

    def _known_failure(self, slacks: Slacks) -> int | None:
        for better, pieces in reversed(self.failed):
            if all(map(le, slacks, better)):
                return pieces
        return None

    def _remember(self, slacks: Slacks, pieces: int) -> None:
        self.failed = [entry for entry in self.failed if not all(map(le, entry[0], slacks))]
        self.failed.append((slacks, pieces))
