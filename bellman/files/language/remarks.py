"""What the lines above and below a table say about its times."""

from __future__ import annotations

import contextlib
import json
import re
from collections.abc import Sequence

from bellman.files.language import vocabulary as v
from bellman.files.language.units import RATE, Measure, measure_of, split_basis, unit_named
from bellman.files.language.vocabulary import words_of

_CLAUSE = re.compile(r"[;|]|[.,](?!\d)(?=\s|$)| and (?=\w+ (?:\w+ )?(?:are|in) )")
_PLAIN_UNIT = re.compile(r"(?:\b(?:in|en|em|w|v|i|в) |[(\[（]|[:：=] ?)([^\W\d]+)")
_FIGURE = re.compile(r"(?i)\d ?[^\s\d]* ?(?:/|\bper )|\d ?[upb]p[hm]")
_MONEY = frozenset(("price", "prices", "cost", "costs", "wage", "wages", "eur", "usd"))


def stated_units(remarks: Sequence[Sequence[str]], separator: str) -> tuple[Measure, str]:
    """The measure of the times and the unit of the setups, as far as ``remarks`` state them.

    >>> times, setups = stated_units([["Run times in s per 100 pieces; setups in minutes"]], ",")
    >>> str(times), setups
    ('s per 100', 'min')
    """
    times, setups = Measure(), ""
    for row in remarks[:50]:
        text = separator.join(row).strip(separator)[:2000]
        if found := re.fullmatch(r"# unit: *(.+)", text):
            with contextlib.suppress(ValueError):
                unit = json.loads(found[1]) if found[1][0] == '"' else found[1]
                times = times.over(found[1][0] != '"' and measure_of(unit) or Measure(unit))
                continue
        for clause in _CLAUSE.split(" ".join(filter(None, row))[:500]):
            words = set(words_of(clause))
            measure = _measure_in(clause, words)
            if words & v.SETUP and not words & {"and", "all", "excluding", "without", "no"}:
                setups = setups or measure.unit * (measure.per != RATE)
            else:
                times = times.over(measure)
    return times, setups


def _measure_in(clause: str, words: set[str]) -> Measure:
    about_times = bool(words & (v.TIME | v.UNIT | v.SETUP)) and not words & {"lead", "due"}
    if words & v.BASE - {"per"} and (base := re.search(r"\D(10{1,6})\b\D*$", clause)):
        return Measure("", int(base[1]))
    rest, measure = split_basis(clause)
    if measure.per == RATE:  # "500 pcs/h" is a figure, and "per week" is said of demand
        slow = measure.unit not in ("s", "min", "h") and not words & v.RATE
        fits = not (slow or _FIGURE.search(clause) or words & _MONEY)
    else:
        fits = about_times or bool(measure.unit) and not _FIGURE.search(clause)
        fits = fits or measure.is_known and not words & (_MONEY | v.COUNT | {"weight", "weights"})
    units = map(unit_named, _PLAIN_UNIT.findall(rest) if about_times or "all" in words else ())
    known = measure.is_known or about_times and measure.unit
    return (measure if fits and known else Measure()).over(Measure(next(filter(None, units), "")))
