"""The two decorators for compiled loops. Importing this loads Numba: see `compiled.load`."""

from __future__ import annotations

import hashlib
import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast, get_args, get_type_hints

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}
"""No loop divides by zero or allocates, so none checks divisors or counts references to arrays."""
_INLINED: dict[str, Any] = {
    "forceinline": True,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}


def kernel(function: Function) -> Function:
    """Compile a loop now, or load it from the cache. It runs without the interpreter lock.

    Its arguments are annotated as ``int``, ``float``, ``Annotated[array, dtype, dimensions]``, or
    a named tuple of those. Numba would notice a change to the kernel's own file only, so the name
    in the cache stands for its whole folder: keep its helpers and constants there.
    """
    hints = get_type_hints(function, include_extras=True)
    signature = tuple(_numba_type(hints[name]) for name in inspect.signature(function).parameters)
    function.__qualname__ += "_" + _digest(Path(function.__code__.co_filename).parent)
    return cast(Function, numba.njit(signature, cache=True, nogil=True, **_OPTIONS)(function))


def helper(function: Function) -> Function:
    """Compile a function into the kernels that call it. Python cannot call it."""
    return cast(Function, numba.njit(**_INLINED, **_OPTIONS)(function))


@cache
def _digest(folder: Path) -> str:
    sources = b"".join(path.read_bytes() for path in sorted(folder.glob("*.py")))
    return hashlib.sha256(sources).hexdigest()[:12]


def _numba_type(hint: Any) -> Any:
    types: Any = numba.types
    if hint in (int, float):
        return types.int64 if hint is int else types.float64
    if get_args(hint):
        _, dtype, dimensions = get_args(hint)
        return types.Array(getattr(types, dtype), dimensions, "C")
    fields = get_type_hints(hint, include_extras=True).values()
    return types.BaseTuple.from_types([_numba_type(field) for field in fields], hint)
