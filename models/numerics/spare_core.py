"""A second core takes a share of a kernel's work. Nothing waits for it, so a busy machine is none the slower."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from multiprocessing import current_process

import numpy as np
from numpy.typing import NDArray

from keelwatch.models.numerics.units import Floats

NOT_FOUND = -1.0


@cache
def _helper(_process: int | None) -> ThreadPoolExecutor:
    """A forked process needs its own."""
    return ThreadPoolExecutor(1, "spare core")


def begin(job: Callable[..., None], *arguments: object) -> Future[None]:
    return _helper(current_process().pid).submit(job, *arguments)


def shared_out(
    fill: Callable[[NDArray[np.intp], Floats], None], wanted: NDArray[np.intp], size: int, is_long: bool
) -> Callable[[], Floats]:
    """Begins to find some of so many figures, and returns the call that finishes. The others are NaN.

    `fill` works out, in the order given, those that are still `NOT_FOUND`. The two cores start from opposite ends, and
    where they meet both write the same figure.
    """
    found = np.full(size, np.nan)
    found[wanted] = NOT_FOUND
    if is_long:
        begin(fill, wanted[::-1].copy(), found)

    def finish() -> Floats:
        fill(wanted, found)
        return found.copy()

    return finish
