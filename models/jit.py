"""The one way kernels are compiled.

A kernel and the kernels it calls stay in one file: numba's cache does not notice an edit to another file.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def _compile(function: Function, **options: Any) -> Function:
    options |= {"nogil": True, "error_model": "numpy"}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no writable cache folder: compile at each start
        return cast(Function, numba.njit(**options)(function))


def kernel(function: Function) -> Function:
    """Compile with strict IEEE arithmetic."""
    return _compile(function)


def vector_kernel(function: Function) -> Function:
    """Compile for SIMD, inlined into its callers. NaN checks vanish, so the caller must check the inputs."""
    return _compile(function, fastmath=True, forceinline=True)
