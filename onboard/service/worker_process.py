"""The worker process: it runs the most urgent job a step at a time, and looks for new orders between steps."""

import logging
import time
from collections.abc import Iterator
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import cast

from keelwatch.onboard.advice.advisor import Answer
from keelwatch.onboard.advice.jobs import Urgency
from keelwatch.onboard.engine.events import JobDone
from keelwatch.onboard.service.job_wire import Alive, JobPacker, WorkOrder
from keelwatch.onboard.service.log_limit import RateLimit
from keelwatch.onboard.service.warm_up import warm_up

LOG = logging.getLogger(__name__)
ALIVE_EVERY_S = 1.0


@dataclass(frozen=True)
class _Running:
    urgency: Urgency
    steps: Iterator[object | None]


def serve_jobs(connection: Connection) -> None:
    """Take orders and send answers until the connection is closed."""
    LOG.addFilter(RateLimit())
    worker = _Worker(connection)
    while True:
        while not worker.has_work or connection.poll():
            worker.take_order(connection.recv())
        worker.step()


class _Worker:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._revision = 0
        self._packer: JobPacker | None = None
        self._running: dict[str, _Running] = {}
        self._spoke_s = 0.0

    @property
    def has_work(self) -> bool:
        return bool(self._running)

    def take_order(self, order: WorkOrder) -> None:
        """Add the new jobs, and drop those that are no longer wanted."""
        if order.setup:
            self._running.clear()
            self._revision = order.revision
            self._packer = JobPacker(order.setup)
            warm_up(order.setup)
            self._send(Alive())
        assert self._packer
        for job in map(self._packer.unpack, order.new_jobs):
            self._running[job.key] = _Running(job.urgency, job.steps())
        self._running = {key: running for key, running in self._running.items() if key in order.wanted}

    def step(self) -> None:
        """Do one step of the most urgent job. Among equals that is the one that was asked for first."""
        key = min(self._running, key=lambda key: self._running[key].urgency)
        try:
            answer = next(self._running[key].steps)
        except Exception:
            LOG.exception("The job %s failed", key)
            self._finish(key, None)
            return
        if answer is not None:
            self._finish(key, cast(Answer, answer))
        elif time.monotonic() - self._spoke_s > ALIVE_EVERY_S:
            self._send(Alive())

    def _finish(self, key: str, answer: Answer | None) -> None:
        del self._running[key]
        self._send(JobDone(self._revision, key, answer))

    def _send(self, message: JobDone | Alive) -> None:
        self._connection.send(message)
        self._spoke_s = time.monotonic()
