"""Child processes that give way to the daemon, and never outlive it."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any

NICENESS = 5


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
    process.start()
    theirs.close()
    return Child(process, ours)


def _run_as_child(main: Callable[..., None], connection: Connection, *arguments: Any) -> None:
    # A terminal sends these to the child too, but they are for the daemon to act on.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(signal, "SIGHUP"):
        signal.signal(signal.SIGHUP, signal.SIG_IGN)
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
