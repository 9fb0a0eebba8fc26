"""The log and the compass against GNSS and the current."""

import pytest

from tests.support.common import nmea
from tests.support.sailing import Sailing

pytestmark = pytest.mark.usefixtures("remembered_cells")
OPEN_SEA = {"channel": None}
LOW_WATER = {"tide": {"level_m": -0.6}}
"""She clears the bar at 6 kn, and not at 11 kn."""


def at_speed(folder, speed_kn, **tables):
    ship = Sailing(folder, **tables)
    ship.speed_kn = speed_kn
    return ship


def test_her_speed_decides_the_risk_at_low_water(tmp_path):
    assert at_speed(tmp_path, 6, **LOW_WATER).sail(2)["ukc"]["status"] == "ok"
    assert at_speed(tmp_path, 11, **LOW_WATER).sail(2)["ukc"]["status"] == "alarm"


@pytest.mark.parametrize("seconds", [1, 20, 60])
def test_a_log_that_falls_while_gnss_does_not_never_ends_the_alarm(tmp_path, seconds):
    ship = at_speed(tmp_path, 11, **LOW_WATER)
    ship.sail(10)
    ship.sail(seconds, log_error_kn=-4.5 / seconds)
    ship.sail(10)
    assert "ok" not in ship.statuses
    assert ship.state["ukc"]["status"] == "alarm"
    assert "The log reads 6." in ship.alerts["log_suspect"]


def test_the_doubt_of_a_log_outlasts_a_restart_and_ends_when_the_log_comes_right(tmp_path):
    ship = at_speed(tmp_path, 11, **OPEN_SEA)
    ship.sail(10)
    ship.log_error_kn = -3
    ship.sail(10)
    ship.restart()
    ship.sail(30)
    assert ship.input("speed_through_water_kn")[0] == pytest.approx(11, abs=0.2)
    ship.log_error_kn = 0
    ship.sail(25)
    assert ship.alerts == {}


def test_a_log_that_is_low_from_the_start_is_found_by_the_known_current(tmp_path):
    ship = at_speed(tmp_path, 11, current={"speed_kn": 1, "to_deg": 180}, **LOW_WATER)
    ship.current_kn = -1
    ship.log_error_kn = -4.5
    assert ship.sail(8)["ukc"]["status"] == "alarm"
    assert "log_suspect" in ship.alerts


def test_a_set_and_drift_that_follows_a_faulty_log_does_not_excuse_it(tmp_path):
    ship = at_speed(tmp_path, 11, **LOW_WATER)

    def set_and_drift(second):
        return [nmea(f"IIVDR,0,T,,M,{-ship.log_error_kn},N")]

    ship.sail(10, set_and_drift)
    ship.log_error_kn = -4.5
    ship.sail(60, set_and_drift)
    assert ship.statuses == {"alarm"}


@pytest.mark.parametrize("to_kn", [4, -4, 4j, 2.8 - 2.8j])
@pytest.mark.parametrize("building_s", [0, 60])
def test_a_real_tide_of_4_kn_passes_through_a_turn_a_stop_and_sternway(tmp_path, to_kn, building_s):
    ship = at_speed(tmp_path, 7, **OPEN_SEA)
    ship.log_has_sign = building_s == 0
    if building_s:
        ship.sail(20)
        ship.sail(building_s, current_kn=to_kn / building_s)
    ship.current_kn = to_kn
    ship.sail(30)
    ship.sail(90, heading_deg=2)
    ship.sail(100, speed_kn=-0.1)
    ship.sail(30)
    assert ship.raised == set()
    assert ship.input("speed_through_water_kn") == (pytest.approx(3, abs=0.2), "ok")
    assert ship.input("heading_deg") == (pytest.approx(180, abs=1), "ok")


def test_a_fair_tide_that_makes_while_she_holds_her_speed_over_ground_passes(tmp_path):
    ship = at_speed(tmp_path, 10, **LOW_WATER)
    ship.sail(20)
    ship.sail(180, speed_kn=-4 / 180, current_kn=4 / 180)
    assert ship.sail(20)["ukc"]["status"] == "ok"
    assert "log_suspect" not in ship.raised


@pytest.mark.parametrize(("error_kn", "current"), [(-6, None), (-4.5, {"speed_kn": 0, "to_deg": 0})])
def test_an_unlikely_set_and_drift_does_not_vouch_for_a_log(tmp_path, error_kn, current):
    ship = at_speed(tmp_path, 11, current=current, **LOW_WATER)
    ship.log_error_kn = error_kn
    assert ship.sail(8, lambda second: [nmea(f"IIVDR,0,T,,M,{-error_kn},N")])["ukc"]["status"] == "alarm"
    assert "log_suspect" in ship.alerts


def test_without_a_speed_over_ground_the_log_is_checked_by_the_fixes(tmp_path):
    ship = at_speed(tmp_path, 11, **LOW_WATER)
    ship.stuck["RMC"] = None

    def bare_fix(second):
        fields = ship.sent["RMC"].split(",")
        return [nmea(f"GPGLL,{','.join(fields[3:7])},{fields[1]},A")]

    ship.sail(15, bare_fix)
    ship.log_error_kn = -4.5
    ship.sail(30, bare_fix)
    assert ship.statuses == {"alarm"}
    assert "log_suspect" in ship.raised
    assert "position_suspect" not in ship.raised


def test_a_real_crab_angle_passes_as_she_turns_into_a_cross_tide_to_hold_her_course(tmp_path):
    ship = at_speed(tmp_path, 5, **OPEN_SEA)
    ship.sail(20)
    ship.sail(44, current_kn=3.5j / 44, heading_deg=-1)
    ship.sail(60)
    assert ship.raised == set()


@pytest.mark.parametrize("error_deg", [25, -60, 180])
def test_a_step_of_the_compass_is_taken_off_through_a_turn_and_a_restart(tmp_path, error_deg):
    ship = at_speed(tmp_path, 6, **OPEN_SEA)
    ship.sail(10)
    ship.compass_error_deg = error_deg
    ship.sail(30)
    ship.restart()
    ship.sail(45, heading_deg=2)
    assert ship.input("heading_deg") == (pytest.approx(90, abs=2), "fallback")
    assert "compass_suspect" in ship.alerts
    ship.compass_error_deg = 0
    ship.sail(40)
    assert ship.alerts == {}


def test_a_compass_that_sticks_is_found_early_in_the_next_turn(tmp_path):
    ship = at_speed(tmp_path, 8, **OPEN_SEA)
    ship.sail(30)
    ship.stuck["HDT"] = ship.sent["HDT"]
    ship.sail(20, heading_deg=1)
    assert ship.input("heading_deg") == (pytest.approx(20, abs=1), "fallback")
    assert "sensor_frozen" in ship.alerts


def test_going_astern_with_a_steady_compass_is_no_fault(tmp_path):
    ship = at_speed(tmp_path, 3, **OPEN_SEA)
    ship.stuck["HDT"] = nmea("HEHDT,0,T")
    ship.sail(70)
    ship.sail(60, speed_kn=-0.1)
    ship.sail(70)
    assert ship.raised == set()


def test_of_two_logs_the_one_that_gives_the_higher_risk_counts(tmp_path):
    ship = at_speed(tmp_path, 11, **LOW_WATER)
    ship.log_error_kn = -4.5
    state = ship.sail(3, lambda second: [nmea("VDVBW,11.0,0,A,,,V")])
    assert state["ukc"]["status"] == "alarm"
    assert "This is for a speed of 11 kn" in state["ukc"]["notes"][-1]
