"""From the numbers as written (rates, times per 100 or per lot) to times per piece in one unit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from math import gcd, lcm, log2
from typing import NoReturn

from bellman.files.grid import Column, Table, Verbatim
from bellman.files.language import vocabulary as v
from bellman.files.language.numbers import SIXTIETHS
from bellman.files.language.titles import title_of
from bellman.files.language.units import (
    BATCH,
    LOT,
    RATE,
    SECONDS,
    Measure,
    bracketed,
    measure_of,
    unit_named,
)
from bellman.files.options import Options, ask, flag, listing
from bellman.files.table.columns import SAMPLE, kind_of, says
from bellman.files.table.values import Parsed
from discrete import InputError
from discrete.errors import quoted
from discrete.quantities import Number, ratio

_NO_CHANCE_BITS = 16
"""Times that the counts divide are taken for chance unless the odds are 2 to this power to one."""
_Measured = dict[Column, dict[str, tuple[Number, Measure]]]


@dataclass(frozen=True)
class Pieces:
    """How many pieces each row's lot and container hold, and each machine's base quantities."""

    lots: Sequence[int] | None
    containers: Sequence[int] | None
    bases: Mapping[Column, Sequence[int]]


def measure_in(column: Column, general: Measure) -> Measure:
    """What a machine's numbers are. A title may hint at a rate or a total without saying which."""
    measure = title_of(column.title).unit.over(general)
    if measure.per or isinstance(column.title, Verbatim):
        return measure
    words = v.words_of(column.title)
    if not measure.unit and (v.RATE & set(words[-1:] + words[:1]) or "hourly" in words):
        return Measure("", "it sounds like a rate")
    whole = says(column, ("lot", "batch", "order")) and says(column, v.TIME)
    return (
        replace(measure, per="it sounds like a total")
        if whole or says(column, v.TOTAL)
        else measure
    )


def per_piece(
    table: Table,
    parsed: dict[Column, Parsed],
    machines: Sequence[Column],
    pieces: Pieces,
    options: Options,
) -> tuple[dict[Column, list[Number]], str, str | None]:
    """Each column's times, those of ``machines`` for one piece; their unit; that of a bare time.

    ``options.unit`` is the unit of the result, and of the times that state none.
    """
    wanted = (unit_named(options.unit) or options.unit) if options.unit else ""
    general = options.measure.over(table.unit)
    if wanted and general.unit not in SECONDS and general.per != RATE:
        general = replace(general, unit="")
    titled = {c: _of_setup(table, c, general) for c in parsed if c not in machines}
    titled |= {
        c: _of_machine(table, c, general, options.measure, c in pieces.bases) for c in machines
    }
    measured = {c: _measured(parsed[c], titled[c], c in machines) for c in parsed}
    _check_bases(table, {c: measured[c] for c in machines}, pieces, options)
    default = _default_unit(table, measured, titled, wanted)
    for column, cells in measured.items():
        for cell, (value, measure) in cells.items():
            if measure.unit == SIXTIETHS:
                unit = titled[column].unit or default
                value = _sixtieths(table, column, cell, value, unit)
                cells[cell] = value, replace(measure, unit=unit)
            elif not measure.unit:
                cells[cell] = value, replace(measure, unit=default)
    stated = {measure.unit for measure in titled.values() if measure.unit}
    found = {m.unit for cells in measured.values() for value, m in cells.values() if value}
    found = found or stated or {default}
    target = wanted or min(stated or found, key=lambda unit: SECONDS.get(unit, 0))
    if found != {target}:
        if not found | {target} <= SECONDS.keys():
            both = " and ".join(map(quoted, sorted(found | {target})))
            raise InputError(f"--unit: cannot convert {both}; it knows {', '.join(SECONDS)}")
        table.notes.append(f"converted from {' and '.join(sorted(found - {target}))}")
    times = {c: _times(c, cells, target, pieces) for c, cells in measured.items()}
    rated = any(m.per == RATE for cells in measured.values() for _, m in cells.values())
    return times, target, wanted or (target if found == {target} and not rated else None)


def _of_machine(
    table: Table, column: Column, general: Measure, told: Measure, based: bool
) -> Measure:
    """The measure of a machine's cells that state none. If ``based``, it has base quantities."""
    measure = measure_in(column, general)
    container = v.key_of(str(measure.per)) in v.CONTAINER
    unsized = container or measure.per in (LOT, BATCH)
    if told.per and (unsized or not measure.is_known):
        return told if told.per == RATE else Measure(measure.unit).over(told)
    if based and unsized:
        return Measure(measure.unit)
    if container and any(map(_holds_containers, table.columns)):
        return replace(measure, per=BATCH)
    return measure


def _of_setup(table: Table, column: Column, general: Measure) -> Measure:
    """A setup or a lag is neither a rate nor divided among pieces."""
    stated = (title_of(column.title).unit, Measure(table.setup_unit), general)
    return Measure(next((m.unit for m in stated if m.unit and m.per != RATE), ""))


def _holds_containers(column: Column) -> bool:
    return kind_of(column) == "batch" or v.key_of(column.title) in v.CONTAINER | {"batch"}


def _measured(cells: Parsed, titled: Measure, machine: bool) -> dict[str, tuple[Number, Measure]]:
    """Each distinct cell with its measure."""
    own = {u: Measure(u) if u == SIXTIETHS else measure_of(u) for _, u in cells.values()}
    own = {u: (m if machine else Measure(m.unit)).over(titled) for u, m in own.items()}
    return {cell: (value, own[unit]) for cell, (value, unit) in cells.items()}


def _check_bases(table: Table, measured: _Measured, pieces: Pieces, options: Options) -> None:
    """Refuse numbers of which it is unclear how many pieces they are for; note the conversions."""
    kinds = {c: {m for value, m in cells.values() if value} for c, cells in measured.items()}
    every = {measure for found in kinds.values() for measure in found}
    converted = sorted({str(measure) for measure in every if measure.per not in ("", 1)})
    told = options.measure
    if told.per not in ("", 1) and every and all(measure.per != told.per for measure in every):
        raise InputError("--times-in: the file says otherwise what its times are; drop the option")
    for column, found in kinds.items():
        label = table.label(column)
        for measure in sorted(found, key=str):
            per = listing([str(measure.per)])
            if not measure.is_known:
                _ask_basis(f"{label} may not be a time per piece ({per})", "per 100")
            if not measure and converted:
                _ask_basis(
                    f"{label} has no unit, while other times are in {converted[0]}", converted[0]
                )
            if per in (LOT, BATCH) and not _divisors(measure, pieces):
                doubt = f"{label} is per {per}, but its table does not say how many pieces that is"
                ask(doubt, {"it is 100, say": flag("times-in", "per 100")})
            if per and set(pieces.bases.get(column, ())) - {measure.per}:
                raise InputError(f"{label} is in {measure}, but its base quantity differs")
        zeros = [m for cell, (value, m) in measured[column].items() if not value and "0" in cell]
        if any(measure.per == RATE for measure in zeros):
            table.notes.append("took a rate of 0 as a machine that the part skips")
    if converted:
        table.notes.append(f"converted {listing(converted)} to times per piece")
    if any(base != 1 for bases in pieces.bases.values() for base in bases):
        table.notes.append("divided each time by its base quantity")
    elif pieces.lots and not any(m.per for m in every) and _are_multiples(measured, pieces.lots):
        ask(
            "every time is a multiple of its part's count, as if it were for the whole lot",
            {
                "the times are for the whole lot": flag("times-in", "per lot"),
                "they are for one piece": flag("times-in", "per piece"),
            },
        )


def _ask_basis(doubt: str, likely: str) -> NoReturn:
    measures = dict.fromkeys(("per piece", likely, "pcs/h", "per lot"))
    ask(doubt, {f"the numbers are {measure}": flag("times-in", measure) for measure in measures})


def _divisors(measure: Measure, pieces: Pieces) -> Sequence[int] | None:
    """The pieces in each row's lot or container."""
    if measure.per == BATCH:
        return pieces.containers
    return pieces.lots if measure.per == LOT else None


def _are_multiples(measured: _Measured, lots: Sequence[int]) -> bool:
    """Whether dividing by the counts leaves times so round that chance cannot explain it."""
    pairs = [
        (Fraction(cells[cell][0]), lot)
        for column, cells in measured.items()
        for cell, lot in zip(column.cells[:SAMPLE], lots)
        if cells[cell][0] and lot
    ]
    if len({lot for _, lot in pairs}) < 2 or any(100 % (t / lot).denominator for t, lot in pairs):
        return False
    times = [time for time, _ in pairs]
    step = Fraction(gcd(*(t.numerator for t in times)), lcm(*(t.denominator for t in times)))
    fine = lcm(*((time / lot).denominator for time, lot in pairs))
    bits = [log2((step * fine / lot).denominator) for _, lot in set(pairs)]
    return sum(bits) >= _NO_CHANCE_BITS


def _default_unit(
    table: Table, measured: _Measured, titled: Mapping[Column, Measure], wanted: str
) -> str:
    """The unit of the times that state none."""
    every = {m for cells in measured.values() for _, m in cells.values()}
    units = {measure.unit for measure in every} - {""}
    stated = {m.unit for m in titled.values() if m.unit and m.per != RATE}
    bare = [c for c, cells in measured.items() if any(x and not m.unit for x, m in cells.values())]
    if not bare or not units:
        return wanted
    unknown = [column for column in bare if bracketed(column.title)[1] and not titled[column].per]
    if not wanted and (len(stated) != 1 or units - stated or unknown):
        ask(
            f"some times in {table.label((unknown or bare)[0])} have no unit, but others do",
            {f"they are in {unit}": flag("unit", unit) for unit in ("s", "min", "h")},
        )
    default = wanted or stated.pop()
    which = listing(list(dict.fromkeys(map(table.label, bare))))
    table.notes.append(f"took {which} to be in {default}{' too' * (not wanted)} (--unit sets it)")
    return default


def _sixtieths(table: Table, column: Column, cell: str, value: Number, unit: str) -> Number:
    if unit not in ("h", "min", "s"):
        ask(
            f"{table.place(column.cells.index(cell), column)}: {quoted(cell)} could be hours and "
            "minutes, or minutes and seconds",
            {"hours and minutes": "--unit h", "minutes and seconds": "--unit min"},
        )
    return value if unit == "s" else ratio(value, 60)


def _times(
    column: Column, cells: Mapping[str, tuple[Number, Measure]], target: str, pieces: Pieces
) -> list[Number]:
    values = {cell: _converted(value, measure, target) for cell, (value, measure) in cells.items()}
    times = [values[cell] for cell in column.cells]
    shared = {
        m: _divisors(m, pieces) if m.per else pieces.bases.get(column) for _, m in cells.values()
    }
    if not any(shared.values()):
        return times
    sizes = (
        size[row] if (size := shared[cells[c][1]]) else 1 for row, c in enumerate(column.cells)
    )
    return [ratio(time, size) if size else 0 for time, size in zip(times, sizes)]


def _converted(value: Number, measure: Measure, target: str) -> Number:
    if not value:
        return 0
    if measure.per == RATE:
        value = ratio(measure.span, value)
    elif isinstance(measure.per, int):
        value = ratio(value, measure.per)
    return (
        value if measure.unit == target else ratio(value * SECONDS[measure.unit], SECONDS[target])
    )
