"""The campaign's stand-in for the daemon's worker. It answers a job before the next cycle, or never."""

import hashlib
import os
import pickle
from pathlib import Path
from typing import cast

from keelwatch.onboard.advice.advisor import Answer
from keelwatch.onboard.advice.capsize.jobs import CellJob
from keelwatch.onboard.advice.jobs import Job, Urgency
from keelwatch.onboard.setup.setup import Setup


def is_worth_answering(job: Job) -> bool:
    """Tell whether a job is needed for a status or an audible alert.

    The others are the speed plan, the time to wait, the measures that raise only cautions, and the further capsize
    cells. Without those cells, the capsize figure is that of the nearest heading, speed and period.
    """
    return job.urgency in (Urgency.SAFE_SPEEDS, Urgency.PRESENT_RISK)


class Worker:
    """A capsize cell depends only on the ship and its key, so all the voyages of a run share them in a folder."""

    def __init__(self, cell_folder: Path) -> None:
        self._cell_folder = cell_folder

    def answer(self, job: Job, setup: Setup) -> Answer:
        """Return the answer to a job that was asked for under a setup."""
        if not isinstance(job, CellJob):
            return _worked_out(job)
        identity = repr((setup.config.vessel.name, setup.config.loading, job.key))
        path = self._cell_folder / hashlib.sha256(identity.encode()).hexdigest()
        if not path.exists():
            # Another process must never read half of it.
            unfinished = path.with_suffix(f".{os.getpid()}")
            unfinished.write_bytes(pickle.dumps(_worked_out(job)))
            unfinished.replace(path)
        return cast(Answer, pickle.loads(path.read_bytes()))


def _worked_out(job: Job) -> Answer:
    *_, answer = job.steps()
    return cast(Answer, answer)
