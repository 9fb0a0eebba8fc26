"""Slow work, which the cycle asks for and never waits for.

The cycle asks for a job by key. Something outside the engine runs it, and the answer comes back as an event. A job that
a cycle does not ask for again is dropped, and so is its answer if that comes after all.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Protocol

STALLED_S = 30.0
"""A design choice: with jobs waiting and no answer for this long, the worker has stalled. Starting one takes 5 s."""

FAILURE_TOLD_S = 10.0
"""A failed job is told for this long. It is asked for again at once, so a lasting failure is told all the time."""


class Urgency(IntEnum):
    """The worker does the lowest first."""

    SAFE_SPEEDS = 0
    PRESENT_RISK = 1
    ADVICE = 2
    DETAIL = 3
    WAIT = 4


class Job(Protocol):
    """A frozen dataclass that holds all that its answer depends on, including any seed."""

    @property
    def key(self) -> str: ...

    @property
    def urgency(self) -> Urgency: ...

    def steps(self) -> Iterator[object | None]:
        """Do the work, and yield the answer last. Before that, yield None wherever it may be put aside or dropped."""


@dataclass(frozen=True)
class JobOrders:
    """What a cycle asks of whatever runs the jobs."""

    new: list[Job]
    wanted: frozenset[str]
    """The keys of all the jobs that are still wanted, new and old."""


@dataclass
class JobLedger:
    """The jobs that have been asked for, and how the worker is keeping up."""

    pending: list[str] = field(default_factory=list)
    waiting_since_s: float | None = None
    """Since when jobs have been pending with no answer to any."""
    failed_s: float | None = None

    def settle(self, key: str) -> bool:
        """Note that a job has ended, and return whether it was still wanted."""
        self.waiting_since_s = None
        if key not in self.pending:
            return False
        self.pending.remove(key)
        return True

    def close_cycle(self, requests: "JobRequests", now_s: float) -> JobOrders:
        """Drop the jobs that a cycle did not ask for, and return its orders."""
        self.pending = list(requests.wanted)
        if not self.pending:
            self.waiting_since_s = None
        elif self.waiting_since_s is None:
            self.waiting_since_s = now_s
        return JobOrders(requests.new, frozenset(self.pending))

    def has_fault(self, now_s: float) -> bool:
        """Tell whether a job has just failed, or the worker has stalled."""
        has_failed = self.failed_s is not None and now_s - self.failed_s <= FAILURE_TOLD_S
        has_stalled = self.waiting_since_s is not None and now_s - self.waiting_since_s > STALLED_S
        return has_failed or has_stalled


class JobRequests:
    """Collects what the stages of one cycle ask for."""

    def __init__(self, ledger: JobLedger, cycle: int) -> None:
        self._pending = ledger.pending
        self._cycle = cycle
        self.wanted: list[str] = []
        self.new: list[Job] = []

    def new_key(self, name: str) -> str:
        """Return a key that no other cycle has used, for a job whose answer depends on the time."""
        return f"{name} {self._cycle}"

    def is_pending(self, key: str) -> bool:
        """Tell whether a job has been asked for, and has neither ended nor been dropped."""
        return key in self._pending or key in self.wanted

    def ask(self, job: Job) -> None:
        """Ask for a job. Asking again for one that is pending only keeps it."""
        if not self.is_pending(job.key):
            self.new.append(job)
        self.keep(job.key)

    def keep(self, key: str) -> None:
        """Say that a pending job is still wanted."""
        if key not in self.wanted:
            self.wanted.append(key)
