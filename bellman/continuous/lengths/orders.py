"""An order of runs as users write it: ``1,2,1``, or a list of names and type numbers."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from itertools import groupby
from numbers import Integral
from typing import Any

from discrete import InputError, Shop
from discrete.errors import quoted
from discrete.model import Line, spell_name

MOST_RUNS = 10_000
"""The most runs beyond one a type."""

_ITEM = re.compile(r'\s*("(?:[^"\\]|\\.)*"\s*|[^,]*),')


def order_items(order: Any) -> list[Any]:
    """The runs that an order lists. In text, bare digits are type numbers."""
    if isinstance(order, str):
        items = [item.strip() for item in _ITEM.findall(order + ",")]
        return [int(x) if re.fullmatch(r"[1-9][0-9]{0,17}", x) else x for x in items]
    if not isinstance(order, Iterable):
        raise InputError(f"the order: expected a list such as 1,2,1, found {quoted(order)}")
    return list(order)


def type_index(names: Sequence[str], item: Any, place: str) -> int:
    """The index of the type with this name, or with this number from 1."""
    if isinstance(item, Integral) and not isinstance(item, bool) and 1 <= int(item) <= len(names):
        return int(item) - 1
    for spelled in (str, spell_name, '"{}"'.format):
        if str(item) in (spellings := list(map(spelled, names))):
            return spellings.index(str(item))
    if item in (numbers := [str(j + 1) for j in range(len(names))]):
        return numbers.index(item)
    raise InputError(
        f"{place}: expected a part's name or a type number from 1 to {len(names)}, "
        f"found {quoted(item)}"
    )


def named_order(shop: Shop, order: Any) -> list[str]:
    """The part of each run."""
    items = enumerate(order_items(order), 1)
    return [shop.names[type_index(shop.names, x, f"the order, run {r}")] for r, x in items]


def order_of(shop: Shop, line: Line, order: Iterable[str]) -> list[int]:
    """The type of each run of a named ``order``, checked. Parts that are not made are left out."""
    names, index, known = list(order), line.index, set(shop.names)
    for name in names:
        if name not in known:
            raise InputError(f"the order names {quoted(name)}, which is no part of this shop")
    if missing := index.keys() - names:
        raise InputError(f"the order has no run of {quoted(min(missing, key=index.__getitem__))}")
    types = [j for j, _ in groupby(index[name] for name in names if name in index)]
    if len(types) - len(index) > MOST_RUNS:
        raise InputError(
            f"the order has {len(types):,} runs; the limit is {MOST_RUNS:,} beyond one a type"
        )
    return types
