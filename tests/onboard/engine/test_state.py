"""The saved state: it continues a voyage exactly, and what earlier releases wrote can still be read."""

import json
import math
from collections import deque
from pathlib import Path

import numpy as np
import pytest
from pyais import encode_dict

import keelwatch
from keelwatch.drivers.json_text import to_json, to_stored_json
from keelwatch.models.waves.spectrum import Sea
from keelwatch.onboard.engine import journal
from keelwatch.onboard.engine.engine import Engine
from keelwatch.onboard.engine.events import CommandGiven, LinesReceived, Tick
from keelwatch.onboard.engine.inline_jobs import run_jobs
from keelwatch.onboard.engine.migrations import read_state
from keelwatch.onboard.engine.records import RECORDS
from keelwatch.replay.simulator import WaveMotion
from tests.support.bridge import HEADING, INPUT, LINK, LOG, Bridge, through_json, waves
from tests.support.common import KNOT, START_S, file, fix, nmea, write_coaster

pytestmark = pytest.mark.usefixtures("remembered_cells")

SAMPLE = Path(__file__).with_name("state_version_2.json")
"""Parts of the states of `Voyage`, with the long lists cut short. It stands for files in use, so it is never remade."""

STATION = 2655619
ANSWERED_AFTER_CYCLES = 2
ROLLING_SEA = Sea(1.2, 9.0, math.radians(250))
SPECTRUM_WITH_GAPS = [
    "PNORF,A1,060124,100000,3,0.05,0.05,4,-9,0.0,-0.0,0.1",
    "PNORF,B1,060124,100000,3,0.05,0.05,4,-9,-0.8,-0.8,-0.7",
    "PNORF,A2,060124,100000,3,0.05,0.05,4,-9,-0.5,-0.5,-9",
    "PNORF,B2,060124,100000,3,0.05,0.05,4,-9,0.0,0.0,-9",
    "PNORE,060124,100000,3,0.05,0.05,4,-9,0.9,0.4,0.1",
]


def ais_station(level_m, **more):
    place_and_time = {"lat": 54.02, "lon": 8.0, "day": 1, "hour": 10, "minute": 0}
    header = {"type": 8, "dac": 1, "fid": 31, "mmsi": STATION, "waterlevel": level_m}
    return encode_dict(header | place_and_time | more, sentence_type="VDM")


REPORTS = {
    # The swell has no direction, which is held as NaN.
    2: ais_station(0.2, waveheight=0.7, waveperiod=5, wavedir=200, swellheight=0.6, swellperiod=12, swelldir=360),
    8: [nmea(content) for content in SPECTRUM_WITH_GAPS[:3]],
    9: [*map(nmea, SPECTRUM_WITH_GAPS[3:]), waves(1.06)],
    40: ais_station(-2.9),
    52: [nmea("BNACN,100052.00,,10001,,A,C"), nmea("BNACN,100052.00,,0,,Q,C")],
    60: ais_station(0.1),
}
COMMANDS = {
    14: {"command": "route", "direction": "forward"},
    20: {"command": "sea", "hs_m": 1.2, "tp_s": 9, "from_deg": 250},
    25: {"command": "tide", "level_m": 0.25},
    30: {"command": "loading"},
    48: {"command": "silence"},
    55: {"command": "acknowledge", "id": "grounding_risk"},
    66: {"command": "loading", "gm_m": 0.9},
}


def through_recording(done):
    """Return a job's answer as it is read back from a recording."""
    text = to_stored_json(journal.event_entry(done).record.model_dump())
    return journal.recorded_event(journal.JournalEntry(RECORDS.validate_python(json.loads(text))), None)


class Voyage:
    """A voyage that gives every component something to remember. Its jobs take two cycles."""

    def __init__(self, folder, **vessel):
        rows = "".join(f"{START_S + 1800 * step},{0.3 + 0.01 * step:.2f}\n" for step in range(-4, 60))
        file(folder, f"time,level_m\n{rows}", "tide.csv")
        tide = {"level_m": None, "file": "tide.csv", "gauge_id": STATION, "gauge_zero_m": 0}
        path = write_coaster(folder, input=[INPUT], tide=tide, sea={"station": str(STATION)}, vessel=vessel)
        self.setup = keelwatch.load(path)
        self.engine = Engine(self.setup)
        self.second = 0
        self._answers = deque([[]] * ANSWERED_AFTER_CYCLES)
        self._noise = np.random.default_rng(0)
        self._motion = WaveMotion(self.setup.ship, 0)

    def next_events(self):
        """Return what comes before the next cycle, and its tick."""
        self.second += 1
        events = [LinesReceived(self.second - 0.25, LINK, "", [line.encode() for line in self._lines()])]
        if self.second in COMMANDS:
            events.append(CommandGiven(self.second - 0.125, START_S + self.second, "test", COMMANDS[self.second]))
        events += self._answers.popleft()
        return events, Tick(self.second, START_S + self.second, typed_age_s=100.0)

    def sail(self, events, tick):
        """Apply what `next_events` gave, and return the cycle."""
        for event in events:
            self.engine.apply(event)
        cycle = self.engine.apply(tick)
        self._answers.append([through_recording(done) for done in run_jobs(cycle)])
        return cycle

    def _lines(self):
        second = self.second
        lines = [fix(second, north_m=100 + 0.5 * second), HEADING, LOG, *REPORTS.get(second, [])]
        others = [
            "HCHDT,1,T",
            "WIMWV,45,R,14,N,A",
            "IIVDR,215.0,T,213.5,M,0.2,N",
            f"SDDPT,{8 + second % 3 / 10},-0.5",
            f"IIXDR,A,{self._next_roll_deg():.2f},D,ROLL,A,{math.sin(second):.2f},D,PTCH",
        ]
        return lines + [nmea(content) for content in others]

    def _next_roll_deg(self):
        roll_rad = self._motion.step(ROLLING_SEA, math.inf, 0.0, 8 * KNOT)[1]
        return math.degrees(roll_rad) + self._noise.normal(0, 0.05)


def snapshot_text(engine, second):
    return to_stored_json(engine.whole_state(second, START_S + second).to_plain())


def published(cycle):
    return {
        "state": to_json(cycle.state),
        "alerts": cycle.alert_changes,
        "alert commands": cycle.alert_commands,
        "new jobs": [job.key for job in cycle.jobs.new],
        "wanted jobs": cycle.jobs.wanted,
    }


def sail_with_a_twin(voyage, seconds):
    """Sail beside a twin that is made anew from JSON before every cycle. Return the snapshots."""
    twin = Engine(voyage.setup.with_own_tables())
    snapshots = []
    for _ in range(seconds):
        events, tick = voyage.next_events()
        for event in events:
            twin.apply(event)
        # A part of a recording is replayed with empty tables.
        setup = twin.setup.with_own_tables() if voyage.second % 10 == 0 else twin.setup
        twin = Engine.resumed(setup, through_json(twin.whole_state(tick.steady_s, tick.utc_s)))
        assert published(twin.apply(tick)) == published(voyage.sail(events, tick))

        snapshot = snapshot_text(voyage.engine, voyage.second)
        assert json.loads(snapshot_text(twin, voyage.second)) == json.loads(snapshot)
        snapshots.append(json.loads(snapshot)["engine"])
    return snapshots


@pytest.mark.long
@pytest.mark.safety
def test_a_snapshot_at_any_cycle_continues_exactly(tmp_path):
    snapshots = sail_with_a_twin(Voyage(tmp_path), 110)

    # The rest shows that the voyage tried what it was meant to.
    fusion = snapshots[-1]["fusion"]
    advisor = snapshots[-1]["advisor"]
    sources = fusion["sensors"]["sources"]
    assert sources["sea"]["all"][0]["value"]["sea"][-1][-1] == "nan"  # the swell's direction
    assert "nan" in sources["spectrum"]["all"][0]["value"]["spectrum"]["moments"][0][0]
    assert len(sources["heading"]["all"]) == 2
    assert fusion["sea_and_tide"]["residual"]
    assert all(fusion["manual_inputs"][name] for name in ("direction", "loading", "sea", "tide"))
    assert advisor["grounding"]["motion"]["measured_m"]
    assert advisor["capsize"]["roll"]["findings"]["measured_std_rad"]
    assert "grounding_risk" in snapshots[-1]["alerter"]["board"]["tracks"]
    pending_kinds = {key.split()[0] for snapshot in snapshots for key in snapshot["jobs"]["pending"]}
    assert pending_kinds >= {"safe_speeds", "plan", "wait", "measures"}


@pytest.mark.long
def test_a_snapshot_continues_exactly_through_the_fit_of_her_roll_period(tmp_path):
    """The imported RAOs have no roll, so this ship's panels are solved."""
    snapshots = sail_with_a_twin(Voyage(tmp_path, response=None), 750)
    assert snapshots[-1]["advisor"]["capsize"]["roll"]["findings"]["period"]


def test_a_plan_with_an_infinite_risk_ratio_is_kept(tmp_path):
    bridge = Bridge(tmp_path, tide={"level_m": -3}, limits={"least_clearance_m": 1.0})
    bridge.run(4, LOG, HEADING)
    speeds = bridge.whole_state().engine.advisor.grounding.speeds
    assert speeds.scanned.answer.plan.risk_ratio == math.inf

    twin = Bridge(tmp_path, tide={"level_m": -3}, limits={"least_clearance_m": 1.0})
    twin.engine = Engine.resumed(twin.engine.setup, bridge.whole_state())
    twin.second = bridge.second
    assert twin.run(12, LOG, HEADING) == bridge.run(12, LOG, HEADING)


def leaves(value, path=()):
    """Yield the path and the value of everything in some JSON that has nothing inside it."""
    if value and isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(inner, (*path, key))
    else:
        yield path, value


def test_a_stored_state_of_version_2_loads_with_nothing_dropped():
    """If this fails, a field was renamed, removed or changed. Raise STATE_VERSION, and add a migration."""
    stored = json.loads(SAMPLE.read_text())
    loaded = dict(leaves(json.loads(to_stored_json(read_state(stored).to_plain()))))
    lost = [path for path, value in leaves(stored) if loaded.get(path, "dropped") != value]
    assert lost == []


def entry_1(figures, over):
    return {"figures": figures, "utc_s": START_S - 100.0, "age_s": 100.0, "over": over}


def alert_1(state, priority, text):
    return {"state": state, "priority": priority, "text": text, "escalation": 1, "changed_s": START_S - 60}


def test_a_state_of_version_1_keeps_its_sea_report_its_entries_and_its_alerts(tmp_path):
    made = {
        "sea": entry_1({"hs_m": 0.9, "tp_s": 7.0, "from_deg": 200.0}, {"hs_m": 0.6, "tp_s": 6.0, "from_deg": 270.0}),
        "tide": entry_1({"level_m": -3.0}, {"level_m": 0.3}),
        "loading": entry_1({"draught_aft_m": 5.2}, {"draught_fore_m": 5.0, "draught_aft_m": 5.0, "gm_m": 1.0}),
    }
    alerts = {
        "grounding_risk": alert_1("silenced", "alarm", "Grounding risk at Bar. Take 6 kn") | {"has_cause": True},
        "heavy_roll": alert_1("rectified", "alarm", "Rolling 28°") | {"has_cause": False},
    }
    stored = {
        "version": 1,
        "utc_s": START_S,
        "alerts": alerts,
        "entries": {"made": made, "route": "", "direction": "reverse"},
        "sea": {"source": "P", "report": [1.4, 8.0, math.pi, None], "age_s": 50.0},
    }
    bridge = Bridge(tmp_path)
    restored = read_state(stored).after_restart(now_s=0.0, stopped_s=600.0)
    bridge.engine = Engine(bridge.engine.setup, restored)
    state = bridge.run(1, at=None)

    assert state["inputs"]["hs_m"] == {"value": 1.4, "status": "ok", "source": "P", "age_s": 651}
    assert state["inputs"]["waves_from_deg"]["value"] == 180
    assert state["inputs"]["water_level_m"]["value"] == -3
    assert state["basis"]["awaited_loading"] == {"draught_fore_m": 5, "draught_aft_m": 5.2, "gm_m": 1}
    assert set(bridge.cycle.result.picture.typed_ages_s.values()) == {701}
    assert restored.fusion.manual_inputs.sea.figures.hs_m == 0.9
    assert bridge.cycle.result.picture.chosen_direction == "reverse"
    shown = {alert["id"]: alert for alert in state["alerts"]}
    assert shown["grounding_risk"]["state"] == "unacknowledged"
    assert shown["grounding_risk"]["text"] == "Last known: Grounding risk at Bar. Take 6 kn"
    assert shown["heavy_roll"]["state"] == "rectified"
