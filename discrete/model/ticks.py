"""From a shop's own numbers to a line in whole ticks."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from discrete.errors import InputError
from discrete.model.changeovers import Matrix
from discrete.model.line import Line, Vector
from discrete.model.part import Part
from discrete.quantities import Number, ratio

MAX_TICK_DIGITS = 10_000
"""The most digits in the times' common denominator. Each distinct rate adds a few."""
_TOO_FINE = 10**MAX_TICK_DIGITS


def in_ticks(machines: Sequence[str], parts: Sequence[Part], matrices: Sequence[Matrix]) -> Line:
    """The line that makes ``parts`` on these machines, with unlimited room."""
    width, batches = len(machines), tuple(part.container for part in parts)
    shortfalls = tuple(-part.count % batch for part, batch in zip(parts, batches))
    times = [_for(batch, part.times) for part, batch in zip(parts, batches)]
    values = {value for part in parts for value in (*part.setups, part.lag)}.union(
        *times,
        *(_for(short, part.times) for part, short in zip(parts, shortfalls) if short),
        *(row for matrix in matrices for row in matrix),
    )
    scale = _common_denominator(values)
    scaled = {value: value.numerator * (scale // value.denominator) for value in values}
    common = math.gcd(*scaled.values()) or 1
    whole_ticks = {value: number // common for value, number in scaled.items()}

    def ticks(row: Iterable[Number]) -> Vector:
        return tuple(map(whole_ticks.__getitem__, row))

    zeros, forward = (0,) * width, tuple(range(width))
    return Line(
        machines=width,
        names=tuple(part.name for part in parts),
        counts=tuple(-(-part.count // batch) for part, batch in zip(parts, batches)),
        times=tuple(map(ticks, times)),
        setups=tuple(ticks(part.setups) or zeros for part in parts),
        lags=ticks(part.lag for part in parts),
        routes=tuple(tuple(map(machines.index, part.route)) or forward for part in parts),
        tick=ratio(common, scale),
        batches=batches if max(batches, default=1) > 1 else (),
        shortfalls=shortfalls if any(shortfalls) else (),
        matrix=tuple(tuple(map(ticks, zip(*rows))) for rows in zip(*matrices)),
    )


def _for(pieces: int, times: tuple[Number, ...]) -> tuple[Number, ...]:
    return times if pieces == 1 else tuple(pieces * time for time in times)


def _common_denominator(values: Iterable[Number]) -> int:
    common = 1
    for denominator in {value.denominator for value in values}:
        common = math.lcm(common, denominator)
        if common >= _TOO_FINE:
            raise InputError(
                f"the times are fractions whose common denominator has over {MAX_TICK_DIGITS:,} "
                "digits, which is the limit; round them to a fixed number of decimals"
            )
    return common
