"""Child processes that give way to the daemon, and never outlive it."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any

NICENESS = 5

_TERMINAL_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGHUP") if hasattr(signal, name)]
"""A terminal sends these to the children too, but they are for the daemon to act on."""


@dataclass(frozen=True)
class Child:
    process: BaseProcess
    connection: Connection
    """Reading from it raises EOFError or OSError once the child has ended."""

    def end(self) -> None:
        """Kill the child if it still runs, and wait until it has gone."""
        self.process.kill()
        self.process.join()


def start_child(name: str, main: Callable[..., None], *arguments: object) -> Child:
    """Run `main` in a new process. It is given its end of a connection to this one, and then the arguments."""
    # A fork would copy the daemon's sockets and the locks of its threads.
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_run_as_child, args=(main, theirs, *arguments), name=name, daemon=True)
    with _terminal_signals_held_back():
        process.start()
    theirs.close()
    return Child(process, ours)


@contextmanager
def _terminal_signals_held_back() -> Iterator[None]:
    """Block the terminal's signals in this thread, and so in a child during the seconds that its imports take."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, _TERMINAL_SIGNALS)
    try:
        # The first child brings this helper with it, and starting the helper unblocks SIGINT.
        resource_tracker.ensure_running()
        signal.pthread_sigmask(signal.SIG_BLOCK, _TERMINAL_SIGNALS)
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _run_as_child(main: Callable[..., None], connection: Connection, *arguments: Any) -> None:
    for signal_number in _TERMINAL_SIGNALS:
        signal.signal(signal_number, signal.SIG_IGN)
    if hasattr(os, "nice"):
        with suppress(OSError):  # a hardened service may be forbidden even this
            os.nice(NICENESS)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    with suppress(EOFError, ConnectionError):
        main(connection, *arguments)


def _exit_with_parent() -> None:
    """Wait until the parent has gone, by whatever signal, and then end this process at once."""
    parent = multiprocessing.parent_process()
    assert parent
    parent.join()
    os._exit(1)
