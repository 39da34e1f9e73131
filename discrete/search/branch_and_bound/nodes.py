"""A plan under construction: a head, a tail, and the counts left between them."""

from __future__ import annotations

from operator import add
from typing import NamedTuple

from discrete.evaluation.maxplus import after_run, before_run
from discrete.model import words
from discrete.model.line import Line, Vector
from discrete.model.words import Chain, Word


class Node(NamedTuple):
    """``head``: when each machine is done with the head. ``tail``: the time from each machine's
    first piece of the tail to the end, without the setup before that piece.

    ``runs`` counts the runs whose setups are in those times: all but the tail's first.
    """

    head: Vector
    tail: Vector
    counts: Vector
    front: Chain
    back: Chain
    runs: int
    lean: int  # pieces in the head less pieces in the tail

    @classmethod
    def root(cls, line: Line) -> Node:
        """Nothing placed yet."""
        zeros = (0,) * line.machines
        return cls(zeros, zeros, line.counts, (), (), 0, 0)

    @property
    def joints(self) -> tuple[int | None, int | None]:
        """The head's last type and the tail's first."""
        return self.front[0] if self.front else None, self.back[0] if self.back else None

    def around(self, middle: Word) -> Word:
        """The whole plan, with ``middle`` for the counts left."""
        return words.unchained(self.front) + middle + words.unchained(self.back)[::-1]


def head_after(line: Line, node: Node, j: int) -> Vector:
    """The head's times with one more piece of ``j``."""
    return tuple(after_run(line, node.head, j, 1, node.joints[0]))


def tail_after(line: Line, node: Node, j: int) -> Vector:
    """The tail's times with one more piece of ``j``."""
    tail = node.tail
    if node.back:
        tail = tuple(map(add, tail, line.changeover(j, node.back[0])))
    return before_run(line, tail, j, 1)


def child(node: Node, j: int, at_tail: bool, times: Vector) -> Node:
    """``node`` with a piece of ``j`` at one end, whose new times are ``times``."""
    head, tail, counts, front, back, runs, lean = node
    left = (*counts[:j], counts[j] - 1, *counts[j + 1 :])
    if at_tail:
        runs += bool(back) and back[0] != j
        return Node(head, times, left, front, words.extended(back, j, 1), runs, lean - 1)
    runs += not front or front[0] != j
    return Node(times, tail, left, words.extended(front, j, 1), back, runs, lean + 1)
