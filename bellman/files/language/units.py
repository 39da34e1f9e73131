"""Units of time: their spellings, and finding one at the end of a column's title."""

from __future__ import annotations

import re
import unicodedata
from fractions import Fraction

from discrete.quantities import Number

SECONDS: dict[str, Number] = {
    "us": Fraction(1, 10**6),
    "ms": Fraction(1, 1000),
    "s": 1,
    "min": 60,
    "h": 3600,
    "days": 86400,
    "weeks": 604800,
}
_SPELLINGS = {
    "us": "us μs usec microsecond microseconds",
    "ms": "ms msec millisecond milliseconds мс",
    "s": "s sec secs second seconds sek sekunden secondes seg segundos secondi с сек секунды "
    "секунд 秒 초 mm:ss m:ss min:sec h:mm:ss hh:mm:ss",
    "min": "min mins m mn minute minutes minuten minutos minuti minuty мин минуты минут хв "
    "分 分钟 分鐘 분",
    "h": "h hr hrs hour hours std stunden heures horas ore uur godz ч час часы часов 時間 小时 "
    "小時 시간 h:mm hh:mm",
    "days": "d day days tage jours días dias giorni дни дней 日 天",
    "weeks": "weeks wks wochen semaines semanas",
}
_UNIT = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_PIECE = r"(?:pcs?|pieces?|parts?|units?|items?|ea|each|job|stk|stück|pièce|pieza|шт|個|件|个)\.?"
_PER_PIECE = re.compile(rf"\s*(?:(?:/|\b(?:per|pro|par|por|je)\s)\s*{_PIECE}|\beach)$")
_PER_RUN = re.compile(r"(?i) ?(?:/ ?|\b(?:per|pro|par|por|je) )(?:lot|batch|run|setup|order|los)\b")
_BRACKETS = re.compile(r"(.*?)[\s_]*[(\[（]([^()\[\]（）]*)[)\]）]", re.DOTALL)
_SUFFIX = re.compile(
    r"(.*?\w)(\s+in\s+|_in_|\s*[,/]\s*|[\s_-]+)([^\s_,-]+(?: per \w+)?)", re.DOTALL
)


def unit_named(text: str) -> str:
    """The unit that ``text`` spells, such as ``min`` for ``Minutes per piece``, or ``""``."""
    word = unicodedata.normalize("NFKC", text[:60]).casefold().strip("()[] ").removeprefix("in ")
    return _UNIT.get(_PER_PIECE.sub("", word).rstrip("."), "")


def bracketed(title: str) -> tuple[str, str]:
    """``title`` without what is in brackets at its end, and that."""
    found = _BRACKETS.fullmatch(title) if len(title) < 200 else None
    return (found[1], found[2].strip()) if found else (title, "")


def split_unit(title: str) -> tuple[str, str]:
    """``("cut", "min")`` for ``cut (min)``, ``cut_min`` or ``cut in minutes``."""
    stem, inside = bracketed(title)
    if inside and inside not in ("D", "M", "US") and (unit := unit_named(inside)):
        return stem, unit
    found = _SUFFIX.fullmatch(title) if len(title) < 200 else None
    if found and found[3] != "US" and (unit := unit_named(found[3])):
        lone_letter = len(found[3]) == 1 and found[3].isascii()  # as in "press D"
        if not lone_letter or (found[3].lower() in "sh" and found[2].strip(" -") != ""):
            return found[1], unit
    return title, ""


def without_per_run(title: str) -> str:
    """``Setup (min)`` for ``Setup (min/lot)``."""
    return _PER_RUN.sub("", title)


def is_rate(text: str) -> bool:
    """Whether ``text`` is like ``pcs/h`` or ``min per 100``: about time, but not a time a piece."""
    sides = re.split(r"/|\bper\b", text.casefold().replace("_", " "))
    if len(sides) != 2 or unit_named(text) or _PER_PIECE.search(text.casefold()):
        return False
    above, below = (sides[0].split() or [""])[-1], sides[1].strip()
    return bool(unit_named(below) and re.fullmatch(_PIECE, above)) or bool(
        unit_named(above) and len(above) + len(below) > 2
    )
