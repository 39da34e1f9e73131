"""Writing a shop as a lots file that reads back as the same shop."""

from __future__ import annotations

import contextlib
import csv
import io
import json
import re
from collections.abc import Callable, Iterator
from itertools import product

from bellman.files.grid import marked
from bellman.files.language.numbers import without_noise
from bellman.files.language.titles import title_of
from bellman.files.language.units import SECONDS
from bellman.files.output import PathLike, csv_cell, replacing
from bellman.files.reading import read_shop
from discrete import InputError, Shop
from discrete.model import require
from discrete.quantities import Number, exact, plain
from discrete.tables import visible


def write_shop(shop: Shop, path: PathLike) -> None:
    """Write ``shop`` as CSV. Names that the reader would take for something else are marked."""
    require(shop)
    ways = product(
        (lambda name: True, _is_ordinary, lambda name: False), ("", "# unit: per piece\n")
    )
    for keeps, remark in ways:
        with contextlib.suppress(InputError, UnicodeError):
            data = (remark + _text(shop, keeps)).encode()
            if read_shop(io.BytesIO(data)) == shop:
                break
    else:
        raise InputError(
            f"cannot write {visible(str(path))}: a lots file cannot hold this shop; use JSON"
        )
    with replacing(path) as draft:
        draft.write_bytes(data)


def _is_ordinary(name: str) -> bool:
    simple = re.fullmatch(r"\w+(?:[ -]\w+)*", name)
    return bool(simple) and title_of(name)[:2] in (("", name), ("machine", name))


def _number(number: Number) -> str:
    text = plain(number)
    with contextlib.suppress(InputError):
        if isinstance(number, int) or exact(without_noise(text), "") == number:
            return text
    return f"{number.numerator}/{number.denominator}"


def _text(shop: Shop, keeps: Callable[[str], bool]) -> str:
    def cell(name: str) -> str:
        return csv_cell(name) if keeps(name) else marked(name)

    lags, routes, setups = (
        any(getattr(part, extra) for part in shop.parts) for extra in ("lag", "route", "setups")
    )
    in_titles = shop.unit in SECONDS and all(map(keeps, shop.machines))
    unit = f" ({shop.unit})" * in_titles
    batches = any(part.batch != 1 for part in shop.parts)
    header = ["part", "count", *(cell(machine) + unit for machine in shop.machines)]
    header += [f"lag{unit}"] * lags + ["route"] * routes
    header += [f"setup {m if keeps(m) else marked(m)}{unit}" for m in shop.machines] * setups
    header += ["transfer batch"] * batches
    text = io.StringIO()
    if shop.buffers:
        text.write(f"# buffers: {' '.join('inf' if b is None else str(b) for b in shop.buffers)}\n")
    text.write("# no-wait: yes\n" * shop.no_wait)
    if shop.unit and not in_titles:
        spelled = json.dumps(shop.unit).replace(",", "\\u002c")
        text.write(f"# unit: {spelled}\n")
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(header)
    for part in shop.parts:
        row = [cell(part.name), *map(_number, (part.count, *part.times, *[part.lag] * lags))]
        if routes:
            route = ">".join(part.route or shop.machines)
            row.append(csv_cell(route) if all(map(keeps, shop.machines)) else marked(route))
        row += map(_number, (part.setups or (0,) * len(part.times)) * setups)
        writer.writerow(row + [str(part.batch)] * batches)
    if shop.changeovers:
        text.write("\n# changeovers\n")
        writer.writerows(_changeovers(shop, cell, unit))
    return text.getvalue()


def _changeovers(shop: Shop, cell: Callable[[str], str], unit: str) -> Iterator[list[str]]:
    alike = len(set(shop.changeovers)) == 1
    yield ["from", "to", f"time{unit}", *["machine"] * (not alike)]
    for machine, matrix in zip(shop.machines, shop.changeovers[:1] if alike else shop.changeovers):
        for before, times in zip(shop.names, matrix):
            for after, time in zip(shop.names, times):
                if before != after or len(shop.parts) == 1:
                    yield [cell(before), cell(after), _number(time), *[cell(machine)] * (not alike)]
