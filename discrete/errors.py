"""The errors that bad input raises."""

from collections.abc import Iterable, Mapping
from typing import Any


class InputError(ValueError):
    """Input that cannot be used. The message names the place and the cause."""


class UnsupportedError(InputError):
    """A valid request for a combination of features that is not supported."""


def quoted(value: object, width: int = 40) -> str:
    """``value`` for a message: in quotes, on one line, and cut short if it is long."""
    if isinstance(value, int) and value.bit_length() > 1000:
        return "a number of hundreds of digits"
    text = str(value)
    return repr(text if len(text) <= width else text[: width - 3] + "...")


def check_name(name: object, kind: str) -> None:
    """Refuse a name that is no text, or blank."""
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"a {kind} needs some text for its name, found {quoted(name)}")


def is_list(value: object) -> bool:
    """Whether ``value`` is a list of some kind."""
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def listed(values: Any, place: str) -> tuple[Any, ...]:
    """``values`` as a tuple, if they are a list of some kind."""
    if not isinstance(values, tuple | list) and not is_list(values):
        raise InputError(f"{place}: expected a list, found {quoted(values)}")
    return tuple(values)
