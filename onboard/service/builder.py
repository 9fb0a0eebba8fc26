"""Preparing a new loading or configuration while the cycle goes on."""

import logging
import multiprocessing
import os
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.access import Contents
from keelwatch.onboard.engine.core import Built
from keelwatch.onboard.service.warm_up import warm_up
from keelwatch.onboard.setup.prepare import build
from keelwatch.onboard.setup.setup import Setup

LOG = logging.getLogger(__name__)


class _NeedsSolveError(Exception):
    pass


def _refuse_to_solve(done: int, total: int) -> None:
    raise _NeedsSolveError


def _solve(path: Path, known: Contents | None, loading: dict[str, float] | None) -> None:
    if hasattr(os, "nice"):
        os.nice(10)
    with suppress(InputError):
        build(path, known, loading)


def build_apart(path: Path, known: Contents | None = None, loading: dict[str, float] | None = None) -> Setup:
    """Panels are solved in a process of their own, which leaves its result in the cache and takes its memory away."""
    with suppress(_NeedsSolveError):
        return build(path, known, loading, _refuse_to_solve)
    LOG.info("Building response surfaces")
    solver = multiprocessing.get_context("spawn").Process(target=_solve, args=(path, known, loading), daemon=True)
    solver.start()
    solver.join()
    return build(path, known, loading)


class Builder(threading.Thread):
    """For a loading, from the files in force; without one, from the files as they now are."""

    def __init__(self, setup: Setup, loading: dict[str, float] | None, deliver: Callable[[Built], None]) -> None:
        super().__init__(name="builder", daemon=True)
        self._setup, self._loading, self._deliver = setup, loading, deliver
        self.start()

    def run(self) -> None:
        try:
            known = self._setup.all_contents if self._loading else None
            setup = build_apart(self._setup.path, known, self._loading)
            warm_up(setup)
        except Exception as error:  # whatever it is, the old setup runs on
            LOG.warning("Not taken up: %s", error, exc_info=not isinstance(error, InputError))
            fault = error.without_paths() if isinstance(error, InputError) else "It could not be prepared"
            self._deliver(Built(self._loading, None, fault))
        else:
            self._deliver(Built(self._loading, setup))
