"""The coaster's bridge, for tests of the engine."""

import json
from dataclasses import replace

import keelwatch
from keelwatch.drivers.json_text import to_stored_json
from keelwatch.onboard.engine.engine import Engine
from keelwatch.onboard.engine.events import CommandGiven, LinesReceived, Tick
from keelwatch.onboard.engine.inline_jobs import run_jobs
from keelwatch.onboard.engine.migrations import read_state
from keelwatch.onboard.engine.state import EngineState
from keelwatch.onboard.messages.state import reply_message
from keelwatch.onboard.setup.cross_checks import ALL_CHECKS, CrossCheck
from tests.support.common import START_S, check_message, fix, nmea, write_coaster

HEADING = nmea("HEHDT,0,T")
LOG = nmea("VWVHW,,T,,M,8.0,N,,K")
DEPTH = nmea("SDDPT,9.0,-0.5")
LINK = "bridge"
INPUT = {"url": "udp://127.0.0.1:10110", "name": LINK}
"""It is never opened."""


def waves(hs_m, from_deg=270):
    return nmea(f"PNORW,060124,100000,3,4,{hs_m},-9,-9,-9,-9,9,-9,{from_deg},-9,{from_deg},-9")


def through_json(saved):
    """Return a saved state as it is read back from a file."""
    return read_state(json.loads(to_stored_json(saved.to_plain())))


class Bridge:
    """The engine, a second at a time. Jobs are answered before the next cycle, unless `is_worker_running` is False.

    She stays wherever a test puts her, whatever her speed. So by default her position is not checked by dead reckoning.
    """

    def __init__(self, folder, alongside=False, legs=None, checks=ALL_CHECKS - {CrossCheck.POSITION}, **changes):
        path = write_coaster(folder, **{"input": [INPUT]} | changes)
        if legs:
            (folder / "channel.csv").write_text(legs)
        state = EngineState()
        state.fusion.is_alongside = alongside
        self.engine = Engine(replace(keelwatch.load(path), checks=checks), state)
        self.second = 0
        self.is_worker_running = True

    def sail(self, seconds, *lines, typed_age_s=None, at=(), faults=(), **place):
        """Send some lines each second. `at=None` leaves out the fix. It is quick, since no message is checked."""
        for _ in range(seconds):
            self.second += 1
            sent = lines if at is None else (fix(self.second, **place), *lines)
            self.engine.apply(LinesReceived(self.second, LINK, "", [line.encode() for line in sent]))
            self.cycle = self.engine.apply(Tick(self.second, START_S + self.second, typed_age_s, **dict(faults)))
            if self.is_worker_running:
                for done in run_jobs(self.cycle):
                    self.engine.apply(done)

    def run(self, seconds, *lines, **more):
        """Sail, and return the last state."""
        self.sail(seconds, *lines, **more)
        self.state = self.cycle.state
        check_message(json.loads(json.dumps(self.state, allow_nan=False)))
        return self.state

    @property
    def alerts(self):
        """The texts of those whose cause stands."""
        return {alert["id"]: alert["text"] for alert in self.state["alerts"] if alert["state"] != "rectified"}

    def reply(self, name, /, **figures):
        """Give a command, and return the reply as it is sent."""
        given = CommandGiven(self.second, START_S + self.second, "test", {"command": name, **figures})
        return json.loads(json.dumps(reply_message(self.engine.apply(given)), allow_nan=False))

    def command(self, name, /, **figures):
        """Give a command, and return why it was refused or held, if it was."""
        return self.reply(name, **figures)["error"]

    def input(self, name):
        return self.state["inputs"][name]["value"], self.state["inputs"][name]["status"]

    def whole_state(self):
        return through_json(self.engine.whole_state(self.second, START_S + self.second))

    def lasting_state(self):
        return through_json(self.engine.lasting_state(self.second, START_S + self.second))
