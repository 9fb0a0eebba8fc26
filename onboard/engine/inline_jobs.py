"""Running a cycle's jobs here and now, where there is no worker: in the replay of a log, and in tests."""

import logging
from typing import cast

from keelwatch.onboard.advice.advisor import Answer
from keelwatch.onboard.advice.jobs import Job
from keelwatch.onboard.engine.cycle import Cycle
from keelwatch.onboard.engine.engine import Engine
from keelwatch.onboard.engine.events import JobDone, Tick

LOG = logging.getLogger(__name__)


def cycle_with_jobs(engine: Engine, tick: Tick) -> Cycle:
    """Run a cycle and then its jobs. Their answers count from the next cycle, as a worker's would that kept up."""
    cycle = engine.apply(tick)
    for done in run_jobs(cycle):
        engine.apply(done)
    return cycle


def run_jobs(cycle: Cycle) -> list[JobDone]:
    """Run the jobs that a cycle has newly asked for, in the order that the worker would."""
    jobs = sorted(cycle.jobs.new, key=lambda job: job.urgency)
    return [JobDone(cycle.result.revision, job.key, _answer(job)) for job in jobs]


def _answer(job: Job) -> Answer | None:
    try:
        *_, answer = job.steps()
    except Exception:
        LOG.exception("The job %s failed", job.key)
        return None
    return cast(Answer, answer)
