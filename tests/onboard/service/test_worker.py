"""The worker as a real process, with jobs that only wait, fail or end it."""

import os
import signal
import threading
import time
from contextlib import closing
from dataclasses import dataclass
from itertools import count

import pytest

import keelwatch
from keelwatch.onboard.advice.jobs import JobOrders, Urgency
from keelwatch.onboard.service import worker as worker_module
from keelwatch.onboard.service.worker import Worker
from tests.support.common import file, wait_for, write_coaster

SLOWEST_START_S = 200


@dataclass(frozen=True)
class Probe:
    """Answers with the worker's process id. With a `gate`, it first takes marked steps until that file is removed."""

    key: str
    urgency: Urgency = Urgency.ADVICE
    gate: object = None
    fault: object = None

    def steps(self):
        if self.fault == "raise":
            raise ArithmeticError
        if self.fault == "crash":
            os._exit(1)
        while self.gate and self.gate.exists():
            with self.gate.with_suffix(".steps").open("a") as marks:
                marks.write(".")
            time.sleep(0.01)
            yield None
        yield os.getpid()


class Caller:
    """Gives orders to a worker as the cycle does, and keeps the answers by key."""

    def __init__(self, worker, setup):
        self.worker = worker
        self.answers = {}
        self._setup = setup
        self._revisions = count()

    def new_revision(self):
        self.revision = next(self._revisions)
        self.worker.use_setup(self._setup, self.revision)

    def ask(self, *jobs, keeping=()):
        self.worker.submit(JobOrders(list(jobs), frozenset([*keeping, *(job.key for job in jobs)])))

    def wait(self, key):
        def has_come():
            self.answers |= {done.key: done for done in self.worker.take_answers()}
            return key in self.answers

        wait_for(has_come, SLOWEST_START_S)
        return self.answers[key]


@pytest.fixture(scope="module")
def shared_caller(tmp_path_factory):
    setup = keelwatch.load(write_coaster(tmp_path_factory.mktemp("ship")))
    with closing(Worker()) as worker:
        yield Caller(worker, setup)


@pytest.fixture
def caller(shared_caller):
    shared_caller.new_revision()
    shared_caller.answers.clear()
    return shared_caller


def steps_taken(gate):
    marks = gate.with_suffix(".steps")
    return marks.stat().st_size if marks.exists() else 0


def begin_long_job(caller, folder):
    gate = file(folder, "", "gate")
    caller.ask(Probe("long", Urgency.WAIT, gate))
    wait_for(lambda: steps_taken(gate), SLOWEST_START_S)
    return gate


def is_still_worked_on(gate):
    before = steps_taken(gate)
    time.sleep(0.3)
    return steps_taken(gate) > before


def test_a_long_job_gives_way_to_urgent_ones_and_then_goes_on(caller, tmp_path):
    gate = begin_long_job(caller, tmp_path)
    caller.ask(Probe("detail", Urgency.DETAIL), Probe("urgent", Urgency.SAFE_SPEEDS), keeping=["long"])
    caller.wait("detail")
    assert list(caller.answers) == ["urgent", "detail"]
    gate.unlink()
    assert caller.wait("long").answer is not None


def test_a_job_that_is_no_longer_wanted_is_dropped_and_can_be_asked_for_again(caller, tmp_path):
    gate = begin_long_job(caller, tmp_path)
    caller.ask(Probe("next"))
    caller.wait("next")
    assert not is_still_worked_on(gate)
    caller.ask(Probe("long"))
    assert caller.wait("long").answer is not None


def test_a_new_revision_drops_the_old_work(caller, tmp_path):
    gate = begin_long_job(caller, tmp_path)
    caller.new_revision()
    caller.ask(Probe("next"), keeping=["long"])
    assert caller.wait("next").revision == caller.revision
    assert not is_still_worked_on(gate)


@pytest.mark.parametrize("fault", ["raise", threading.Lock()], ids=["raises", "cannot be pickled"])
def test_a_job_that_fails_is_answered_with_nothing_and_the_others_go_on(caller, fault):
    restarts = caller.worker.restarts
    caller.ask(Probe("bad", fault=fault), Probe("good"))
    assert caller.wait("bad").answer is None
    assert caller.wait("good").answer is not None
    assert caller.worker.restarts == restarts


def test_a_long_job_is_not_taken_for_a_hang_but_a_hung_worker_is_replaced(caller, tmp_path, monkeypatch):
    monkeypatch.setattr(worker_module, "HUNG_S", 2.5)
    caller.ask(Probe("first"))
    first_pid = caller.wait("first").answer
    gate = begin_long_job(caller, tmp_path)
    restarts = caller.worker.restarts
    time.sleep(3)
    assert caller.worker.restarts == restarts

    os.kill(first_pid, signal.SIGSTOP)
    gate.unlink()
    assert caller.wait("long").answer not in (None, first_pid)
    assert caller.worker.restarts == restarts + 1


@pytest.mark.long
def test_a_job_that_keeps_crashing_the_worker_is_answered_with_nothing(caller):
    caller.ask(Probe("bad", fault="crash"))
    assert caller.wait("bad").answer is None
    caller.ask(Probe("good"))
    assert caller.wait("good").answer is not None
