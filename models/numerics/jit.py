"""The one way that kernels are compiled with numba, and cached on disk."""

import functools
import hashlib
import inspect
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache, NullCache

Function = TypeVar("Function", bound=Callable[..., Any])


class CompileNeededError(Exception):
    """A kernel would have had to be compiled inside `refusing_to_compile()`. The message names it."""


class _ThreadPolicy(threading.local):
    """Whether the current thread may compile."""

    may_compile = True


_policy = _ThreadPolicy()
_SHARED: set[int] = set()
"""The identities of the plain functions that kernels can call."""


@contextmanager
def refusing_to_compile() -> Iterator[None]:
    """Make a kernel raise CompileNeededError where it would otherwise be compiled, in the calling thread only.

    Kernels that are already in memory or in the cache on disk run as usual. One that was refused can be called again
    later, and is then looked for in the cache afresh. A process never gets the compiler's memory back, so one that
    runs for long uses this to leave the compiling to a child.
    """
    could_compile = _policy.may_compile
    _policy.may_compile = False
    try:
        yield
    finally:
        _policy.may_compile = could_compile


def _check_may_compile(function: Callable[..., Any]) -> None:
    if not _policy.may_compile:
        raise CompileNeededError(f"{function.__module__}.{function.__qualname__} has not been compiled")


@functools.cache
def _source_hash(module_name: str) -> str:
    """Return a hash of a module's source and constants, and of those of every module whose kernels it can call."""
    module = sys.modules[module_name]
    members = vars(module)
    constants = [(name, value) for name, value in members.items() if name.isupper() and type(value) in (int, float)]
    callees = [value for value in members.values() if numba.extending.is_jitted(value) or id(value) in _SHARED]
    kernel_modules = {callee.__module__ for callee in callees}
    called_hashes = [_source_hash(name) for name in sorted(kernel_modules - {module_name})]
    text = "".join([inspect.getsource(module), repr(constants), *called_hashes])
    return hashlib.blake2b(text.encode()).hexdigest()


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """numba's cache on disk, where damage or a full disk costs a compilation and nothing else."""

    def _index_key(self, *key: object) -> Any:
        """Add the source's hash to numba's key, which would not notice an edit to a kernel in another file."""
        return super()._index_key(*key), _source_hash(self._py_func.__module__)

    def load_overload(self, *key: object) -> Any:
        """Return the compiled kernel, or None to have numba compile it."""
        compiled = None
        try:
            compiled = super().load_overload(*key)
        except Exception:  # unpickling can raise anything
            with suppress(OSError):
                self.flush()
        if compiled is None:
            _check_may_compile(self._py_func)
        return compiled

    def save_overload(self, *entry: object) -> None:
        """Store the compiled kernel if the disk allows."""
        with suppress(Exception):
            super().save_overload(*entry)


class _AbsentCache(NullCache):  # type: ignore[misc]
    """What a kernel has when no cache folder is writable: it is compiled at each start."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def load_overload(self, *key: object) -> None:
        """Return None to have numba compile the kernel."""
        _check_may_compile(self._function)


def _make_kernel(function: Function, **options: Any) -> Function:
    """Return the function as a kernel that releases the GIL, and is compiled or loaded at its first call."""
    dispatcher = numba.njit(nogil=True, error_model="numpy", **options)(function)
    try:
        dispatcher._cache = _ForgivingCache(function)
    except RuntimeError:  # numba found no writable cache folder
        dispatcher._cache = _AbsentCache(function)
    return cast(Function, dispatcher)


def kernel(function: Function) -> Function:
    """Compile with strict IEEE arithmetic."""
    return _make_kernel(function)


def inlined_kernel(function: Function) -> Function:
    """Compile as `kernel` does, inlined into its callers, which spares counting references to its arrays."""
    return _make_kernel(function, forceinline=True)


def shared_with_kernels(function: Function) -> Function:
    """Leave a function as plain Python, and let kernels call it as well. It is inlined into them."""
    numba.extending.register_jitable(forceinline=True)(function)
    _SHARED.add(id(function))
    return function


def vector_kernel(function: Function) -> Function:
    """Compile for SIMD, inlined into its callers. NaN checks vanish, so the caller must check the inputs."""
    return _make_kernel(function, fastmath=True, forceinline=True)
