"""Functions that are compiled when compiled code calls them, and are plain Python otherwise.

Numba's cache notices a change only in ``kernels.py``: delete it after editing a module it uses.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])


def jitable(function: Function) -> Function:
    """For a function that makes arrays or lists."""
    register_jitable(error_model="numpy")(function)
    return function


def in_place(function: Function) -> Function:
    """For one that makes none. It need not count references, so it compiles and runs faster."""
    register_jitable(error_model="numpy", _nrt=False)(function)
    return function
