"""While a job is pending, the advice is no more hopeful than what is known, and says that it is waiting."""

from dataclasses import replace
from itertools import pairwise

import pytest

from keelwatch.drivers.json_text import to_json
from keelwatch.onboard.advice.grounding import jobs
from keelwatch.onboard.engine.engine import Engine
from keelwatch.onboard.engine.inline_jobs import run_jobs
from tests.support.bridge import HEADING, LOG, Bridge, waves
from tests.support.common import nmea

pytestmark = pytest.mark.usefixtures("remembered_cells")
ROWS = [f"Leg {leg},{54 + leg / 500},{8 + leg % 2 / 50_000},{7.6 if leg == 70 else 14}" for leg in range(91)]
LONG_ROUTE = "\n".join(["name,lat,lon,depth_m", *ROWS])


def without_worker(bridge):
    bridge.is_worker_running = False
    return bridge


def test_before_the_first_scan_only_her_own_speed_is_called_safe(tmp_path):
    ukc = without_worker(Bridge(tmp_path)).run(3, LOG, HEADING)["ukc"]
    assert ukc["status"] == "ok"
    assert ukc["safe_speeds_kn"] == [[8, 8]]
    assert not ukc["speeds_known"]
    assert "safe_speeds" in ukc["waiting_for"]


def test_a_higher_sea_alarms_at_once_and_withdraws_the_old_speeds_until_the_new_ones_come(tmp_path):
    bridge = Bridge(tmp_path)
    calm = bridge.run(4, LOG, HEADING, waves(0.3))["ukc"]
    assert calm["safe_speeds_kn"][-1][1] > 8

    waiting = without_worker(bridge).run(1, LOG, HEADING, waves(1.6))["ukc"]
    assert waiting["status"] == "alarm"
    assert waiting["safe_speeds_kn"] == []
    assert waiting["advised_speed_kn"] is None
    assert waiting["plan"] is None
    assert not waiting["speeds_known"]
    assert "safe_speeds" in waiting["waiting_for"]

    for done in run_jobs(bridge.cycle):
        bridge.engine.apply(done)
    assert bridge.run(1, LOG, HEADING, waves(1.6))["ukc"]["speeds_known"]


def test_an_alarm_whose_speeds_are_pending_neither_names_a_speed_nor_says_that_none_is_safe(tmp_path):
    bridge = without_worker(Bridge(tmp_path))
    bridge.run(8, LOG, HEADING, waves(1.6))
    assert "Stand by" in bridge.alerts["grounding_risk"]
    assert "No speed" not in bridge.alerts["grounding_risk"]


def test_a_closed_channel_stays_closed_while_a_worse_sea_is_scanned(tmp_path):
    bridge = Bridge(tmp_path)
    bridge.run(8, LOG, HEADING, waves(3.0))
    assert "No speed is safe" in bridge.alerts["grounding_risk"]
    without_worker(bridge).run(3, LOG, HEADING, waves(4.0))
    assert "No speed is safe" in bridge.alerts["grounding_risk"]


def test_old_speeds_lapse_when_the_worker_stalls_and_an_alert_says_so(tmp_path):
    bridge = Bridge(tmp_path)
    assert bridge.run(4, LOG, HEADING)["ukc"]["speeds_known"]
    assert not without_worker(bridge).run(16, LOG, HEADING)["ukc"]["speeds_known"]
    bridge.run(40, LOG, HEADING)
    assert "work_failed" in bridge.alerts


def test_an_ok_for_capsize_is_not_carried_into_a_much_higher_sea(tmp_path):
    bridge = Bridge(tmp_path, channel=None)
    assert bridge.run(3, LOG, HEADING, waves(0.5))["capsize"]["status"] == "ok"
    capsize = without_worker(bridge).run(1, LOG, HEADING, waves(9.0))["capsize"]
    assert capsize["status"] == "unknown"
    assert capsize["reason"] == "waiting for the simulation"
    assert "probability" in capsize["waiting_for"]


@pytest.mark.long
@pytest.mark.safety
def test_in_a_fast_turn_the_capsize_risk_is_at_most_a_second_behind(tmp_path):
    headings_deg = range(0, 130, 10)  # a new cell in every second
    turning = Bridge(tmp_path, channel=None)
    steady = Bridge(tmp_path, channel=None)
    turning.run(4, LOG, HEADING, waves(6.0))
    for last_deg, heading_deg in pairwise(headings_deg):
        shown = turning.run(1, LOG, nmea(f"HEHDT,{heading_deg},T"), waves(6.0), course_deg=heading_deg)["capsize"]
        settled = steady.run(4, LOG, nmea(f"HEHDT,{last_deg},T"), waves(6.0), course_deg=last_deg)["capsize"]
        assert "probability" in shown["waiting_for"]
        assert shown["probability"] >= settled["probability"] / 3  # it may rest on the nearest cells alone


def test_the_answer_for_a_sea_that_has_since_risen_is_dropped(tmp_path):
    bridge = without_worker(Bridge(tmp_path))
    bridge.run(1, LOG, HEADING, waves(0.3))
    late_answers = run_jobs(bridge.cycle)
    bridge.run(1, LOG, HEADING, waves(1.6))
    for done in late_answers:
        bridge.engine.apply(done)
    assert bridge.run(1, LOG, HEADING, waves(1.6))["ukc"]["safe_speeds_kn"] == []


def test_the_answer_for_another_setup_is_dropped(tmp_path):
    bridge = without_worker(Bridge(tmp_path))
    bridge.run(1, LOG, HEADING)
    answers = run_jobs(bridge.cycle)
    for done in answers:
        bridge.engine.apply(replace(done, revision=done.revision - 1))
    assert not bridge.run(1, LOG, HEADING)["ukc"]["speeds_known"]
    for done in answers:
        bridge.engine.apply(done)
    assert bridge.run(1, LOG, HEADING)["ukc"]["speeds_known"]


def test_a_search_that_fails_is_told_and_begun_again(tmp_path, monkeypatch):
    bridge = Bridge(tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(jobs, "what_binds", lambda *_: 1 / 0)
        assert bridge.run(8, LOG, HEADING)["ukc"]["plan"] is None
    assert "work_failed" in bridge.alerts
    assert bridge.run(3, LOG, HEADING)["ukc"]["plan"]["safe"]


@pytest.mark.parametrize("level_m", [0, -2])
def test_a_long_route_gets_its_plan_and_a_state_saved_meanwhile_goes_on_alike(tmp_path, level_m):
    tables = {"sea": {"hs_m": 1.1}, "vessel": {"max_speed_kn": 11}, "tide": {"level_m": level_m}}
    bridge = Bridge(tmp_path, legs=LONG_ROUTE, **tables)
    twin = Bridge(tmp_path, legs=LONG_ROUTE, **tables)
    bridge.run(1, LOG, HEADING)
    twin.run(1, LOG, HEADING)
    twin.engine = Engine.resumed(twin.engine.setup, twin.whole_state())
    for seconds in (1, 2, 12):
        assert to_json(twin.run(seconds, LOG, HEADING)) == to_json(bridge.run(seconds, LOG, HEADING))
    assert twin.state["ukc"]["plan"]["safe"] == (level_m == 0)
