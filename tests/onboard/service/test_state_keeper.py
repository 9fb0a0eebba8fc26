"""The state on disk: what is saved comes back, and no damage passes unseen or stops the daemon."""

import copy
import json
import math
import time

import pytest

from keelwatch.onboard.engine.engine import Engine
from keelwatch.onboard.engine.events import CommandGiven, LinesReceived, Tick
from keelwatch.onboard.service.state_keeper import StateKeeper, restored_state, state_text
from tests.support.bridge import HEADING, LINK, LOG, Bridge, waves
from tests.support.common import fix, wait_for
from tests.support.interruptions import TRUE_CLEARANCE_M, sound

ODD_VALUES = [None, True, -1, 7, 1e300, -1e300, math.nan, 10**400, "", "\ud800", [], {}]


@pytest.fixture(scope="module")
def setup(tmp_path_factory):
    return Bridge(tmp_path_factory.mktemp("ship")).engine.setup


def enter(engine, name, **figures):
    reply = engine.apply(CommandGiven(time.monotonic(), time.time(), "test", {"command": name, **figures}))
    assert reply.ok


def run_cycles(engine, count, *lines):
    """Run some cycles as the daemon does, and return the last state."""
    for second in range(count):
        now_s = time.monotonic() + second
        engine.apply(LinesReceived(now_s, LINK, "", [line.encode() for line in lines]))
        state = engine.apply(Tick(now_s, math.floor(time.time()) + second)).state
        json.dumps(state, allow_nan=False)
        engine.lasting_state(now_s, time.time()).to_plain()
    return state


def save(engine, path):
    keeper = StateKeeper(path)
    keeper.keep(engine, has_changed=True)
    keeper.close()


@pytest.fixture(scope="module")
def version_2(setup, tmp_path_factory):
    engine = Engine(setup)
    enter(engine, "loading", draught_aft_m=5.2)
    enter(engine, "tide", level_m=-3)
    run_cycles(engine, 1, waves(1.1))
    path = tmp_path_factory.mktemp("state") / "state.json"
    save(engine, path)
    return json.loads(path.read_text())


@pytest.fixture
def version_1():
    alert = {"state": "acknowledged", "priority": "alarm", "text": "Risk", "escalation": 0, "has_cause": True}
    made = {"utc_s": time.time(), "age_s": 5.0}
    entries = {
        "tide": made | {"figures": {"level_m": -3.0}, "over": {"level_m": 0.3}},
        "loading": made
        | {"figures": {"gm_m": 0.9}, "over": {"draught_fore_m": 5.0, "draught_aft_m": 5.0, "gm_m": 1.0}},
    }
    return {
        "version": 1,
        "utc_s": time.time(),
        "alerts": {"grounding_risk": alert | {"changed_s": time.time()}},
        "entries": {"made": entries, "route": "", "direction": None},
        "sea": {"source": "P", "report": [1.4, 8.0, 3.0, None], "age_s": 50.0},
    }


def paths_in(value, path=()):
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield (*path, key)
            yield from paths_in(inner, (*path, key))


def changed(stored, path, value):
    stored = copy.deepcopy(stored)
    holder = stored
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = value
    return stored


def restored(folder, setup, text):
    path = folder / "state.json"
    path.write_text(text)
    return restored_state(path, setup)


def test_the_last_of_many_quick_changes_is_the_one_restored(tmp_path, setup):
    engine = Engine(setup)
    keeper = StateKeeper(tmp_path / "state.json")
    for centimetres in range(1, 51):
        enter(engine, "tide", level_m=-centimetres / 100)
        keeper.keep(engine, has_changed=True)
    keeper.close()
    assert restored_state(tmp_path / "state.json", setup).fusion.manual_inputs.tide.figures.level_m == -0.5


def test_a_whole_state_of_either_version_is_used(tmp_path, setup, version_1, version_2):
    for stored in (version_1, version_2):
        state = restored(tmp_path, setup, json.dumps(stored))
        assert not state.has_lost_entries
        assert state.fusion.manual_inputs.tide.figures.level_m == -3


def test_a_first_start_has_lost_nothing(tmp_path, setup):
    assert not restored_state(tmp_path / "absent.json", setup).has_lost_entries


@pytest.mark.parametrize("text", ["", "\0" * 99, "null", "[]", "{}", '{"version": 2', "[" * 100_000], ids=range(7))
def test_a_file_that_is_no_state_is_put_aside_and_told(tmp_path, setup, text):
    state = run_cycles(Engine(setup, restored(tmp_path, setup, text)), 1)
    assert "entries_lost" in [alert["id"] for alert in state["alerts"]]
    assert [path.name for path in tmp_path.iterdir()] == ["state.damaged"]


def test_a_state_of_a_later_version_is_put_aside(tmp_path, setup, version_2):
    later = {key: value for key, value in version_2.items() if key != "sha256"} | {"version": 3}
    assert restored(tmp_path, setup, state_text(later)).has_lost_entries


@pytest.mark.parametrize(
    ("good", "damaged"), [("5.2", "5.0"), ('"manual_inputs"', '"manual_inputz"'), ('"sha256"', '"sha257"')]
)
def test_damage_that_leaves_a_credible_state_is_found(tmp_path, setup, version_2, good, damaged):
    assert restored(tmp_path, setup, json.dumps(version_2).replace(good, damaged)).has_lost_entries


def test_no_odd_value_in_a_state_of_version_1_stops_the_first_cycles(tmp_path, setup, version_1):
    """That version has no checksum, so its damage reaches the engine unless it is seen for what it is."""
    for path in paths_in(version_1):
        for value in ODD_VALUES:
            state = restored(tmp_path, setup, json.dumps(changed(version_1, path, value)))
            if state.has_lost_entries:
                continue
            last = run_cycles(Engine(setup, state), 2, fix(0), LOG, HEADING)
            assert "model_failed" not in [alert["id"] for alert in last["alerts"]], (path, value)


@pytest.mark.parametrize(
    ("path", "value"),
    [
        (("sea", "report", 0), -1.4),
        (("sea", "report", 0), math.nan),
        (("sea", "age_s"), -1e9),
        (("entries", "made", "tide", "age_s"), -1e9),
    ],
)
def test_a_figure_that_version_1_cannot_have_written_is_damage(tmp_path, setup, version_1, path, value):
    assert restored(tmp_path, setup, json.dumps(changed(version_1, path, value))).has_lost_entries


def test_a_finding_is_saved_at_once_though_no_alert_has_changed(tmp_path):
    bridge = Bridge(tmp_path)
    path = tmp_path / "state.json"
    keeper = StateKeeper(path)
    sound(bridge, 2, TRUE_CLEARANCE_M - 0.3)
    keeper.keep(bridge.engine, has_changed=True)
    wait_for(path.exists)
    shortfall_m = sound(bridge, 30, TRUE_CLEARANCE_M - 0.3)["checks"]["shortfall_m"]
    assert bridge.alerts == {}
    keeper.keep(bridge.engine, has_changed=False)
    keeper.close()
    saved = json.loads(path.read_text())["engine"]["advisor"]["grounding"]["sounder"]
    assert saved["shortfall_m"] == pytest.approx(shortfall_m, abs=0.001)
    assert shortfall_m > 0.1
