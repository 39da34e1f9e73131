"""The lot sizes to try, and the time that each gets."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeAlias

from discrete.errors import InputError
from discrete.model.shop import Shop, check_shop, listed
from discrete.quantities import Number, exact, ratio

Progress: TypeAlias = Callable[[int, int], None]
"""Called with the number of steps that are done, and the number in all."""

MOST_PIECES = 10**9


def sizes(
    shop: Shop, scales: Iterable[Any] | None, end: float, progress: Progress | None
) -> Iterator[tuple[Number, Shop, float]]:
    """Each scale in rising order, with its shop and its deadline."""
    check_shop(shop)
    given = _ladder(shop) if scales is None else listed(scales, "the scales")
    ladder = sorted({exact(scale, "the scale") for scale in given})
    if not ladder:
        raise InputError("the scales: expected at least one")
    shops = [shop.scaled(scale) for scale in ladder]
    return zip(ladder, shops, deadlines(len(shops), end, progress), strict=True)


def deadlines(steps: int, end: float, progress: Progress | None) -> Iterator[float]:
    """A deadline for each of ``steps``: an even share of the time until ``end``."""
    for done in range(steps + 1):
        if progress:
            progress(done, steps)
        if done < steps:
            now = time.monotonic()
            yield now + (end - now) / (steps - done)


def _ladder(shop: Shop) -> list[Number]:
    """The smallest whole proportions times 1, 2, 5, 10, …; past 1,000 pieces, by powers of ten."""
    common = math.gcd(*shop.counts)
    if not common:
        return [1]
    least = shop.pieces // common
    top = max(1, MOST_PIECES // least)
    steps = [(first, first * 10**power) for power in range(10) for first in (1, 2, 5)]
    kept = [n for first, n in steps if (first == 1 or n * least <= 1000) and 2 * n <= top]
    return [ratio(multiple, common) for multiple in sorted({1, common, top, *kept})]
