"""Too little water is an alarm: when it is measured, and when it is predicted though an input is missing."""

from datetime import datetime

import pytest

import keelwatch
from keelwatch.onboard.cli.render.transits import plan_lines
from tests.support.bridge import HEADING, LOG, Bridge
from tests.support.common import START, file, nmea
from tests.support.interruptions import restart, sound

pytestmark = pytest.mark.usefixtures("remembered_cells")

NO_SEA = {"hs_m": None, "tp_s": None, "from_deg": None}
DRY_BAR = {"level_m": -2.8}
"""She draws 5 m, and the bar then has 4.7 m."""


def sounding(bridge):
    return {alert["id"] for alert in bridge.state["alerts"] if alert["state"] == "unacknowledged"}


@pytest.mark.parametrize("form", ["SDDBK,,f,{:.2f},M,,F", "SDDBT,,f,{:.2f},M,,F", "SDDPT,{:.2f},0.0"])
def test_a_sounding_that_runs_down_to_zero_stays_an_alarm(tmp_path, form):
    bridge = Bridge(tmp_path, vessel={"transducer_above_keel_m": 0.0})
    for depth_m in (2.4, 1.6, 0.8):
        bridge.run(1, LOG, nmea(form.format(depth_m)))
    assert bridge.run(20, LOG, nmea(form.format(0)))["ukc"]["status"] == "alarm"
    assert bridge.input("measured_ukc_m") == (0, "ok")
    assert "Measured clearance 0.00 m" in bridge.alerts["low_clearance"]


@pytest.mark.parametrize("interrupt", [lambda bridge: None, restart])
def test_the_status_stays_alarm_when_the_sounder_is_lost_in_too_little_water(tmp_path, interrupt):
    bridge = Bridge(tmp_path)
    sound(bridge, 2, 0.3)
    interrupt(bridge)
    assert bridge.run(15, LOG, nmea("SDDBK,,f,,M,,F"))["ukc"]["status"] == "alarm"
    assert sound(bridge, 1, 0.9)["status"] == "ok"


@pytest.mark.parametrize(("low_s", "deep_s"), [(13, 1), (3, 1), (2, 1)])
def test_deep_echoes_among_low_soundings_neither_prevent_the_alarm_nor_interrupt_it(tmp_path, low_s, deep_s):
    bridge = Bridge(tmp_path)
    statuses = []
    for second in range(70):
        is_deep = second % (low_s + deep_s) < deep_s
        statuses.append(sound(bridge, 1, 10 if is_deep else 0.1)["status"])
    assert "low_clearance" in sounding(bridge)
    assert set(statuses[statuses.index("alarm") :]) == {"alarm"}


def test_a_false_echo_now_and_then_is_no_alarm(tmp_path):
    bridge = Bridge(tmp_path)
    for _ in range(3):
        sound(bridge, 22, 9.2)
        assert sound(bridge, 8, 0.1)["status"] == "ok"
    assert list(bridge.alerts) == ["sudden_shoal"]


def assert_certain_touch_at_the_bar(bridge):
    ukc = bridge.state["ukc"]
    assert ukc["status"] == "alarm"
    assert ukc["touch_probability"] == 1
    assert [segment["touch_probability"] for segment in ukc["segments"]] == [None, 1, None]
    assert "grounding_risk" in sounding(bridge)
    assert "at Bar" in bridge.alerts["grounding_risk"]


def test_negative_clearance_is_an_alarm_with_no_sea_state(tmp_path):
    bridge = Bridge(tmp_path, sea=NO_SEA, tide=DRY_BAR)
    assert bridge.run(5, LOG, HEADING)["ukc"]["segments"][1]["static_ukc_m"] == -0.3
    assert bridge.alerts["grounding_risk"].endswith("do not go on")
    assert_certain_touch_at_the_bar(bridge)


def test_so_is_clearance_that_only_her_squat_makes_negative(tmp_path):
    bridge = Bridge(tmp_path, sea=NO_SEA, tide={"level_m": -2.4})
    bridge.run(5, LOG, HEADING)
    assert_certain_touch_at_the_bar(bridge)


def test_negative_clearance_is_an_alarm_with_no_speed(tmp_path):
    bridge = Bridge(tmp_path, tide=DRY_BAR)
    for second in range(5):
        bridge.run(1, nmea(f"GPGLL,5400.05{second},N,00800.00,E,10000{second + 1},A,A"), at=None)
    assert_certain_touch_at_the_bar(bridge)
    assert "in 3 min" in bridge.alerts["grounding_risk"]  # 1,020 m at her greatest speed of 12 kn


def test_negative_clearance_is_an_alarm_beyond_the_end_of_the_sea_file(tmp_path):
    file(tmp_path, "time,hs_m,tp_s\n2024-06-01T08:02Z,0.5,6\n2024-06-01T09:02Z,0.5,6\n", "sea.csv")
    bridge = Bridge(tmp_path, sea={"hs_m": None, "tp_s": None, "file": "sea.csv"}, tide=DRY_BAR)
    bridge.run(5, LOG, HEADING)
    assert_certain_touch_at_the_bar(bridge)

    plan = keelwatch.plan(bridge.engine.setup, datetime.fromisoformat(START), speed_kn=8)
    assert "ALARM" in "".join(plan_lines(plan))


def test_negative_clearance_is_an_alarm_with_no_sea_and_no_depth_for_a_leg_further_on(tmp_path):
    legs = "name,lat,lon,depth_m\nOuter,54,8,14\nBar,54.01,8,7.5\nInner,54.02,8,\nQuay,54.03,8,\n"
    bridge = Bridge(tmp_path, legs=legs, sea=NO_SEA, tide=DRY_BAR)
    bridge.run(5, LOG, HEADING)
    assert_certain_touch_at_the_bar(bridge)


def test_with_enough_water_and_no_sea_state_the_risk_is_unknown(tmp_path):
    bridge = Bridge(tmp_path, sea=NO_SEA)
    assert bridge.run(5, LOG, HEADING)["ukc"]["status"] == "unknown"
    assert "grounding_risk" not in bridge.alerts
