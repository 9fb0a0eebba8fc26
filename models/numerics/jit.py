"""The one way kernels are compiled."""

import functools
import hashlib
import inspect
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache

Function = TypeVar("Function", bound=Callable[..., Any])


@functools.cache
def _stamp(module_name: str) -> str:
    """Of a module's source and constants, and those of every module whose kernels it can call."""
    module = sys.modules[module_name]
    called = {value.py_func.__module__ for value in vars(module).values() if numba.extending.is_jitted(value)}
    constants = [
        (name, value) for name, value in vars(module).items() if name.isupper() and type(value) in (int, float)
    ]
    sources = inspect.getsource(module), repr(constants), *map(_stamp, sorted(called - {module_name}))
    return hashlib.blake2b("".join(sources).encode()).hexdigest()


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """A cache that is damaged, or on a full disk, costs a compilation and nothing else."""

    def _index_key(self, *key: object) -> Any:
        """numba alone would not notice an edit to a kernel or a constant in another file."""
        return super()._index_key(*key), _stamp(self._py_func.__module__)

    def load_overload(self, *key: object) -> Any:
        try:
            return super().load_overload(*key)
        except Exception:  # unpickling can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *entry: object) -> None:
        with suppress(Exception):
            super().save_overload(*entry)


def _compile(function: Function, **options: Any) -> Function:
    compiled = numba.njit(nogil=True, error_model="numpy", **options)(function)
    with suppress(RuntimeError):  # no writable cache folder: compile at each start
        compiled._cache = _ForgivingCache(function)
    return cast(Function, compiled)


def kernel(function: Function) -> Function:
    """Compile with strict IEEE arithmetic."""
    return _compile(function)


def inlined_kernel(function: Function) -> Function:
    """The same, inlined into its callers, which spares counting references to the arrays that it is given."""
    return _compile(function, forceinline=True)


def vector_kernel(function: Function) -> Function:
    """Compile for SIMD, inlined into its callers. NaN checks vanish, so the caller must check the inputs."""
    return _compile(function, fastmath=True, forceinline=True)
