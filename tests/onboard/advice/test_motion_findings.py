"""More motion, more roll and a low GM: what they outlast, how soon they are found, and what a correction does."""

from dataclasses import replace

import pytest

from keelwatch.onboard.setup.cross_checks import CrossCheck
from tests.onboard.alerts import scenarios
from tests.support.bridge import HEADING, LOG, Bridge
from tests.support.common import nmea
from tests.support.interruptions import heave, reload, restart, roll

pytestmark = pytest.mark.usefixtures("remembered_cells")

TRAWLER = {"channel": None} | {name: scenarios.BOLD_TRAWLER[name] for name in ("vessel", "loading", "limits")}


def load_deeper(bridge):
    reload(bridge, loading={"draught_aft_m": 5.1})


def checks(bridge, seconds=1):
    """Sail on with no motion sensor, and return the figures of the checks."""
    return bridge.run(seconds, LOG, HEADING)["ukc"]["checks"]


@pytest.fixture
def heaving(tmp_path):
    """She heaves with the surface, so 0.7 m RMS is a sea of 2.8 m. The typed one is 0.6 m."""
    bridge = Bridge(tmp_path)
    assert heave(bridge, 55, 0.7)["status"] == "alarm"
    return bridge


@pytest.mark.parametrize("interrupt", [reload, restart, load_deeper])
def test_more_motion_outlasts(heaving, interrupt):
    measured_m = checks(heaving)["measured_motion_m"]
    interrupt(heaving)
    for _ in range(20):
        assert heaving.run(1, LOG, HEADING)["ukc"]["status"] == "alarm"
    assert {"grounding_risk", "more_motion"} <= set(heaving.alerts)
    assert checks(heaving)["measured_motion_m"] == pytest.approx(measured_m, rel=0.1)


def test_a_restart_does_not_begin_the_first_minute_of_motion_again(tmp_path):
    bridge = Bridge(tmp_path)
    heave(bridge, 40, 0.7)
    restart(bridge)
    assert heave(bridge, 12, 0.7)["status"] == "alarm"


def test_more_motion_lapses_after_a_stop_of_twelve_hours(heaving):
    restart(heaving, 13 * 3600)
    assert checks(heaving)["measured_motion_m"] is None


def test_a_corrected_sea_ends_more_motion_and_a_wrong_one_brings_it_back_with_the_sensor_dead(heaving):
    measured_m = checks(heaving, 12)["measured_motion_m"]
    reload(heaving, sea={"hs_m": 2.8})
    corrected = checks(heaving)
    assert corrected["measured_motion_m"] == corrected["predicted_motion_m"] == pytest.approx(0.7, abs=0.01)
    reload(heaving, sea={"hs_m": 0.3})
    assert checks(heaving)["measured_motion_m"] == pytest.approx(measured_m, abs=0.01)


def test_a_sea_that_was_too_high_for_a_while_does_not_erase_more_motion(heaving):
    reload(heaving, sea={"hs_m": 6, "tp_s": 9})
    heave(heaving, 20, 0.7)
    reload(heaving, sea={"hs_m": 0.6})
    assert checks(heaving)["measured_motion_m"] > 0.45


@pytest.mark.parametrize("std_m", [0.0, 0.15])
def test_a_sensor_that_freezes_or_suddenly_agrees_with_the_prediction_does_not_wash_it_out(heaving, std_m):
    assert heave(heaving, 200, std_m)["checks"]["measured_motion_m"] > 0.4
    assert {"grounding_risk", "more_motion"} <= set(heaving.alerts)


def test_a_sea_that_is_typed_much_too_low_is_found_by_the_next_sample(tmp_path):
    bridge = Bridge(tmp_path, sea={"hs_m": 2.8})
    heave(bridge, 120, 0.7)
    assert "more_motion" not in bridge.alerts
    reload(bridge, sea={"hs_m": 0.6})
    assert heave(bridge, 12, 0.7)["status"] == "alarm"
    assert "more_motion" in bridge.alerts


def test_a_sea_that_has_really_gone_down_is_no_finding(tmp_path):
    bridge = Bridge(tmp_path, sea={"hs_m": 2.8})
    heave(bridge, 120, 0.7)
    heave(bridge, 60, 0.15)
    reload(bridge, sea={"hs_m": 0.6})
    assert heave(bridge, 20, 0.15)["status"] == "ok"
    assert "more_motion" not in bridge.alerts


def test_nothing_is_found_with_the_check_switched_off(tmp_path):
    bridge = Bridge(tmp_path)
    setup = bridge.engine.setup
    bridge.engine.setup = replace(setup, checks=setup.checks - {CrossCheck.MOTION})
    for _ in range(30):
        bridge.run(1, LOG, HEADING, nmea("IIXDR,D,0.7,M,HEAVE,A,5,D,ROLL"))
        bridge.run(1, LOG, HEADING, nmea("IIXDR,D,-0.7,M,HEAVE,A,-5,D,ROLL"))
    assert bridge.alerts == {}


def trawler(hs_m, gm_m=0.7):
    return TRAWLER | {"sea": {"hs_m": hs_m}, "loading": TRAWLER["loading"] | {"gm_m": gm_m}}


def roll_check(bridge, seconds=1):
    return bridge.run(seconds, LOG, HEADING)["capsize"]["roll_check"]


def test_more_roll_outlasts_a_restart_and_is_worked_out_afresh_for_a_corrected_sea(tmp_path):
    bridge = Bridge(tmp_path, **trawler(0.1))
    bridge.is_worker_running = False
    implied_hs_m = roll(bridge, 55, 8, 6.1)["implied_hs_m"]
    assert implied_hs_m > 0.3
    restart(bridge)
    assert roll_check(bridge, 12)["implied_hs_m"] == implied_hs_m
    assert {"more_roll", "roll_lost"} <= set(bridge.alerts)
    reload(bridge, **trawler(implied_hs_m))
    assert roll_check(bridge)["implied_hs_m"] is None
    reload(bridge, **trawler(0.1))
    assert roll(bridge, 130, 0)["implied_hs_m"] >= 0.9 * implied_hs_m  # the sensor is back, but frozen


@pytest.mark.long
@pytest.mark.safety
def test_a_low_gm_outlasts_a_restart_and_a_loading_until_the_gm_is_corrected(tmp_path):
    """Her natural period is 6.1 s at the declared GM of 0.7 m, so 9 s means 0.7 (6.1 / 9)² = 0.32 m."""
    bridge = Bridge(tmp_path, **trawler(0.3))
    bridge.is_worker_running = False
    assert roll(bridge, 360, 2, 9)["gm_verdict"] == "low"
    restart(bridge)
    assert roll_check(bridge)["gm_m"] == pytest.approx(0.32, abs=0.04)
    reload(bridge, **trawler(0.3, gm_m=0.35))
    assert roll_check(bridge)["gm_verdict"] == "cannot tell"
    reload(bridge, **trawler(0.3, gm_m=0.7))
    assert roll_check(bridge)["gm_verdict"] == "low"
    assert "gm_low" in bridge.alerts

    restart(bridge, 13 * 3600)
    assert roll_check(bridge)["gm_verdict"] == "low"
    reload(bridge, **trawler(0.3, gm_m=0.9))
    assert roll_check(bridge)["gm_verdict"] == "cannot tell"
