"""The sum of completion times for repeats of any depth, where queues may grow freely.

A container's completion is its longest path back to one machine's state at the start of a block:
its *source*. Paths in a grid cannot swap sides without crossing, so from one container to the next
the source moves only upstream. A block therefore falls into a few stretches with one source each,
and each stretch's sum is known from that machine alone. A repeat is built by doubling, so the cost
is polynomial in the logarithm of its count.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from operator import add
from typing import NamedTuple

from discrete.evaluation.effort import Effort
from discrete.evaluation.maxplus import NEVER, State, after_run
from discrete.model.line import Line, Vector
from discrete.model.words import Word


class _Stretch(NamedTuple):
    """After ``start`` containers of a block, the ``source`` is a machine that is ``free`` then.

    The sum so far is ``correction`` more than if that had been the source throughout.
    """

    start: int
    source: int
    free: int
    correction: int


@dataclass(frozen=True, eq=False, repr=False)
class _Block:
    """Some containers, without the changeover before them. Lists have an entry for each source.

    If that machine alone is free at time 0, ``after`` is the state at the end, ``sums`` the sum
    over all ``pieces``, and ``stretches`` are those of the second of the ``halves``.
    """

    first: int
    last: int
    containers: int
    pieces: int
    after: list[State]
    sums: list[int]
    halves: tuple[_Block, Vector, _Block] | None = None
    stretches: Sequence[list[_Stretch]] = ()


def summed_completions(line: Line, word: Word, effort: Effort) -> int:
    """The sum over all pieces, in ticks. The line has one route, and no limit on waiting."""
    blocks = _Blocks(line.unfolded, effort)
    whole = blocks.of(line.unfold(word))
    return blocks.divided(whole, list(line.unfolded.changeover(None, whole.first)))[0]


class _Blocks:
    def __init__(self, line: Line, effort: Effort) -> None:
        self.line, self.effort = line, effort
        self.known: dict[int | Word, _Block] = {}
        machines = range(line.machines)
        self.units = [[0 if i == h else NEVER for i in machines] for h in machines]

    def of(self, item: int | Word) -> _Block:
        """The block of one container of a type, or of a word."""
        if item not in self.known:
            if isinstance(item, tuple):
                found = self._chained([self._repeated(self.of(x), count) for x, count in item])
            else:
                size = self.line.sizes[item]
                after = [after_run(self.line, unit, item, 1, item) for unit in self.units]
                found = _Block(item, item, 1, size, after, [size * end[-1] for end in after])
            self.known[item] = found
        return self.known[item]

    def divided(self, block: _Block, state: State) -> tuple[int, list[_Stretch]]:
        """The block's sum and its stretches, if the machines are ready for it at ``state``."""
        stretches, total, start = [], 0, 0
        source = len(state) - 1
        while start < block.containers:
            upstream = (h for h in reversed(range(source)) if state[h] is not NEVER)
            ends = {h: max(start, self._takeover(block, state, h, source)) for h in upstream}
            following = min(ends, key=ends.__getitem__, default=0)  # of several, the nearest
            end = ends.get(following, block.containers)
            if end > start:
                correction = total - _summed(block, source, state[source], start)
                stretches.append(_Stretch(start, source, state[source], correction))
                total, start = correction + _summed(block, source, state[source], end), end
            source = following
        return total, stretches

    def _takeover(self, block: _Block, state: State, upstream: int, source: int) -> int:
        """The containers that are done before the paths from ``upstream`` are the longer ones."""

        def overtaken(ends: Sequence[State]) -> bool:
            return state[upstream] + ends[0][-1] > state[source] + ends[1][-1]

        if not overtaken([block.after[upstream], block.after[source]]):
            return block.containers
        before, rivals = 0, [self.units[upstream], self.units[source]]
        while block.halves:
            self.effort.spend(self.line.machines)
            block, changeover, right = block.halves
            if not overtaken(ends := [_through(block, rival) for rival in rivals]):
                before, block = before + block.containers, right
                rivals = [list(map(add, end, changeover)) for end in ends]
        return before

    def _joined(self, left: _Block, right: _Block) -> _Block:
        self.effort.spend(self.line.machines**2)
        changeover = self.line.changeover(left.last, right.first)
        between = [list(map(add, state, changeover)) for state in left.after]
        sums, stretches = zip(*(self.divided(right, state) for state in between))
        return _Block(
            left.first,
            right.last,
            left.containers + right.containers,
            left.pieces + right.pieces,
            [_through(right, state) for state in between],
            list(map(add, left.sums, sums)),
            (left, changeover, right),
            stretches,
        )

    def _repeated(self, block: _Block, count: int) -> _Block:
        found = block
        for digit in f"{count:b}"[1:]:
            found = self._joined(found, found)
            found = self._joined(found, block) if digit == "1" else found
        return found

    def _chained(self, blocks: Sequence[_Block]) -> _Block:
        if len(blocks) == 1:
            return blocks[0]
        half = len(blocks) // 2
        return self._joined(self._chained(blocks[:half]), self._chained(blocks[half:]))


def _through(block: _Block, state: State) -> State:
    """The state after a block."""
    return [max(map(add, state, column)) for column in zip(*block.after)]


def _summed(block: _Block, source: int, free: int, containers: int) -> int:
    """The sum over a block's first ``containers``, if ``source`` alone is ``free`` then."""
    total = 0
    while block.halves and 0 < containers < block.containers:
        left, _, right = block.halves
        if containers <= left.containers:
            block = left
            continue
        containers -= left.containers
        stretch = max(s for s in block.stretches[source] if s.start < containers)
        total += free * left.pieces + left.sums[source] + stretch.correction
        block, source, free = right, stretch.source, free + stretch.free
    return total + free * block.pieces + block.sums[source] if containers else total
