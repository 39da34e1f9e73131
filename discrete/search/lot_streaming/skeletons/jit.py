"""Decorators for compiled code that allocates, or that must also run on Python's integers."""

from __future__ import annotations

import inspect
from pathlib import Path
from typing import cast, get_type_hints

import numba
from numba.extending import register_jitable

from discrete.search.compiling import Function, _digest, _numba_type


def allocating_kernel(function: Function) -> Function:
    """As ``compiling.kernel``, for a function that makes arrays or lists."""
    hints = get_type_hints(function, include_extras=True)
    signature = tuple(_numba_type(hints[name]) for name in inspect.signature(function).parameters)
    function.__qualname__ += "_" + _digest(Path(__file__).parent)
    compile_it = numba.njit(signature, cache=True, nogil=True, error_model="numpy")
    return cast(Function, compile_it(function))


def jitable(function: Function) -> Function:
    """Compiled when compiled code calls it, and plain Python otherwise."""
    register_jitable(error_model="numpy")(function)
    return function


def in_place(function: Function) -> Function:
    """The same for a function that makes no array or list, and so need not count references."""
    register_jitable(error_model="numpy", _nrt=False)(function)
    return function
