"""The decorators for compiled loops. Importing this loads Numba: see `compiled.load`."""

from __future__ import annotations

import hashlib
import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast, get_args, get_type_hints

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

_ALLOCATING: dict[str, Any] = {"error_model": "numpy"}
"""No compiled code checks its divisors."""
_IN_PLACE: dict[str, Any] = {**_ALLOCATING, "_nrt": False}
"""Code that makes no array or list need not count references either."""
_INLINED: dict[str, Any] = {
    "forceinline": True,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}


def kernel(function: Function) -> Function:
    """Compile a loop now, or load it from the cache. It runs without the interpreter lock.

    It makes no array or list. Its arguments are annotated as ``int``, ``float``, ``bool``,
    ``Annotated[array, dtype, dimensions]``, or a named tuple of those. Numba would notice a change
    to the kernel's own file only, so the name in the cache stands for its whole folder and for this
    file: keep its helpers and constants in that folder.
    """
    return _cached(function, _IN_PLACE)


def allocating_kernel(function: Function) -> Function:
    """A `kernel` that may make arrays or lists."""
    return _cached(function, _ALLOCATING)


def helper(function: Function) -> Function:
    """Compile a function into the kernels that call it. Python cannot call it."""
    return cast(Function, numba.njit(**_INLINED, **_IN_PLACE)(function))


def jitable(function: Function) -> Function:
    """Compiled when compiled code calls it. Otherwise it is plain Python, with exact integers."""
    register_jitable(**_ALLOCATING)(function)
    return function


def in_place(function: Function) -> Function:
    """A `jitable` function that makes no array or list."""
    register_jitable(**_IN_PLACE)(function)
    return function


def _cached(function: Function, options: dict[str, Any]) -> Function:
    hints = get_type_hints(function, include_extras=True)
    signature = tuple(_numba_type(hints[name]) for name in inspect.signature(function).parameters)
    function.__qualname__ += "_" + _digest(Path(function.__code__.co_filename).parent)
    return cast(Function, numba.njit(signature, cache=True, nogil=True, **options)(function))


@cache
def _digest(folder: Path) -> str:
    sources = (Path(__file__), *sorted(folder.glob("*.py")))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:12]


def _numba_type(hint: Any) -> Any:
    types: Any = numba.types
    if hint in (int, float, bool):
        return {int: types.int64, float: types.float64, bool: types.boolean}[hint]
    if get_args(hint):
        _, dtype, dimensions = get_args(hint)
        return types.Array(getattr(types, dtype), dimensions, "C")
    fields = get_type_hints(hint, include_extras=True).values()
    return types.BaseTuple.from_types([_numba_type(field) for field in fields], hint)
