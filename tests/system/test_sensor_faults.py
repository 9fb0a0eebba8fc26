"""The logs of faulty sensors that once gave a false ok."""

import time

import pytest

import keelwatch
from tests.support.common import nmea, shared
from tests.support.live import Feed, daemon, is_ok

pytestmark = pytest.mark.usefixtures("remembered_cells")


def replayed(configuration, log):
    folder = shared("faults/sensors")
    return list(keelwatch.states(keelwatch.load(folder / f"{configuration}.toml"), *folder.glob(f"{log}.log*")))


def standing(state):
    return {alert["id"] for alert in state["alerts"] if alert["state"] != "rectified"}


@pytest.mark.parametrize(
    ("configuration", "log", "alerts"),
    [
        ("squat", "log_drops", {"grounding_risk", "log_suspect"}),
        ("dry", "teleport", {"grounding_risk", "position_suspect"}),
        ("swell", "old_wave", {"grounding_risk", "sea_suspect"}),
        ("swell", "wave_1cm", {"grounding_risk", "sea_suspect"}),
        ("gauge", "gauge_old", {"grounding_risk", "gauge_suspect"}),
        ("fair", "two_sounders", {"low_clearance"}),
    ],
)
def test_the_grounding_alarm_stands_in_every_cycle(configuration, log, alerts):
    states = replayed(configuration, log)
    assert {state["ukc"]["status"] for state in states} == {"alarm"}
    assert standing(states[-1]) == alerts


@pytest.mark.parametrize(
    ("configuration", "log", "status", "alerts"),
    [
        ("dry", "gga_frozen", "unknown", {"position_lost"}),
        ("dry", "two_gps_same", "alarm", {"grounding_risk", "sources_disagree"}),
        ("fair", "list250", "alarm", {"list"}),
    ],
)
def test_the_fault_or_the_danger_is_found(configuration, log, status, alerts):
    last = replayed(configuration, log)[-1]
    assert last["ukc"]["status"] == status
    assert standing(last) >= alerts


@pytest.mark.long
@pytest.mark.safety
def test_a_gyro_that_points_astern_gives_the_capsize_risk_of_her_true_heading():
    true = replayed("trawler_1.6", "tr_true")[-1]
    faulty = replayed("trawler_1.6", "tr_gyro_stuck")[-1]
    assert true["capsize"]["status"] == faulty["capsize"]["status"] == "alarm"
    assert faulty["capsize"]["probability"] >= true["capsize"]["probability"]
    assert standing(faulty) == {"capsize_risk", "compass_suspect"}


@pytest.mark.long
@pytest.mark.safety
def test_the_daemon_names_a_silent_wave_sensor_and_takes_a_backlog_of_fixes_as_stale(tmp_path):
    with Feed() as feed, daemon(tmp_path, [feed.url]) as live:
        live.until(is_ok)
        for _ in range(5):
            stamp = time.strftime("%m%d%y,%H%M%S", time.gmtime())
            feed.more = [nmea(f"PNORW,{stamp},3,4,0.5,-9,-9,-9,-9,6,-9,270,-9,270,-9")]
            live.state()
        feed.more = []
        live.until(lambda state: "source_silent" in standing(state))
        feed.backlog_s = 60
        state = live.until(lambda state: {"position_lost", "clock_wrong"} <= standing(state))
        assert state["ukc"]["status"] == "unknown"
