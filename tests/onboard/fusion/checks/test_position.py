"""The fix against dead reckoning, against its own time stamp, and at the berth."""

import pytest

from tests.support.common import fix
from tests.support.sailing import Sailing

pytestmark = pytest.mark.usefixtures("remembered_cells")
DRY = {"tide": {"level_m": -2.5}}
BAR_ENDS_M = 6680


def nearing_the_end_of_the_bar(folder):
    ship = Sailing(folder, **DRY)
    ship.place_m = BAR_ENDS_M - 700 + 0j
    ship.sail(10)
    return ship


@pytest.mark.parametrize("jump_m", [900, 111_000, 5000j])
def test_a_jump_of_the_fix_does_not_end_the_alarm_even_after_a_restart(tmp_path, jump_m):
    ship = nearing_the_end_of_the_bar(tmp_path)
    ship.fix_error_m = jump_m
    ship.sail(15)
    assert "has jumped" in ship.alerts["position_suspect"]
    ship.restart()
    ship.sail(60)
    assert ship.statuses == {"alarm"}
    assert "position_suspect" in ship.alerts


def test_three_wild_fixes_make_no_sound(tmp_path):
    ship = Sailing(tmp_path)
    ship.sail(10)
    ship.fix_error_m = 111_000
    ship.sail(3)
    ship.fix_error_m = 0
    ship.sail(20)
    assert ship.raised == set()
    assert ship.statuses == {"ok"}


def test_a_fix_that_runs_ahead_of_her_speed_is_named(tmp_path):
    ship = nearing_the_end_of_the_bar(tmp_path)
    ship.sail(100, fix_error_m=5)
    assert ship.statuses == {"alarm"}
    assert "has drifted" in ship.alerts["position_suspect"]


@pytest.mark.parametrize("wrong", [{"course_deg": 180}, {"course_deg": 120}, {"knots": 0}])
def test_a_wrong_speed_or_course_beside_right_fixes_does_not_end_the_alarm(tmp_path, wrong):
    ship = Sailing(tmp_path, **DRY)
    ship.sail(10)
    ship.stuck["RMC"] = None
    ship.sail(40, lambda second: [fix(second, ship.place_m.real, **wrong)])
    assert ship.statuses == {"alarm"}
    assert "position_suspect" in ship.alerts


def test_two_receivers_that_take_turns_under_one_name_both_count(tmp_path):
    ship = Sailing(tmp_path, **DRY)
    ship.place_m = BAR_ENDS_M - 700 + 0j
    for second in range(40):
        ship.fix_error_m = 0 if second % 2 else 800
        ship.sail(1)
    assert {"grounding_risk", "sources_disagree"} <= ship.alerts.keys()


def test_a_fix_that_returns_after_an_outage_is_believed_wherever_she_can_have_gone(tmp_path):
    ship = Sailing(tmp_path, channel=None)
    ship.sail(10)
    ship.stuck["RMC"] = None
    ship.current_kn = 4j
    ship.sail(200, heading_deg=0.5)
    ship.stuck.clear()
    ship.sail(30)
    assert ship.raised == set()


def test_fixes_that_fall_a_minute_behind_are_stale_until_they_catch_up(tmp_path):
    ship = Sailing(tmp_path)
    ship.sail(70)
    ship.fix_delay_s = 60
    assert ship.sail(15)["ukc"]["status"] == "unknown"
    assert ship.input("latitude_deg") == (None, "stale")
    assert {"position_lost", "clock_wrong"} <= ship.alerts.keys()
    ship.fix_delay_s = 0
    assert ship.sail(10)["ukc"]["status"] == "ok"
    assert ship.alerts == {}


@pytest.mark.parametrize(("behind_s", "gap"), [(60, "60 s"), (3 * 86400, "3 days")])
def test_fixes_that_are_old_from_the_start_raise_the_clocks_alert(tmp_path, behind_s, gap):
    ship = Sailing(tmp_path)
    ship.clock_error_s = behind_s
    ship.sail(2)
    assert f"differ by {gap}. The fixes are that old, or the clock is fast" in ship.alerts["clock_wrong"]


@pytest.mark.parametrize("error_s", [20, -100])
def test_a_small_steady_error_of_the_computers_clock_does_not_age_the_fixes(tmp_path, error_s):
    ship = Sailing(tmp_path)
    ship.clock_error_s = error_s
    assert ship.sail(30)["ukc"]["status"] == "ok"
    assert ship.raised == set()


def test_a_step_of_the_computers_clock_does_not_age_the_fixes(tmp_path):
    ship = Sailing(tmp_path)
    ship.sail(5)
    ship.clock_error_s = 3600
    ship.sail(20)
    assert ship.statuses == {"ok"}


def test_she_is_no_longer_alongside_when_the_log_reads_8_kn_beside_a_frozen_fix(tmp_path):
    ship = Sailing(tmp_path, alongside=True)
    ship.speed_kn = 0
    assert ship.sail(5)["mode"] == "alongside"
    ship.stuck["RMC"] = None
    assert ship.sail(80, lambda second: [fix(second - second % 2, knots=0)], speed_kn=0.1)["mode"] == "under_way"


def test_she_is_no_longer_alongside_when_she_has_crept_away(tmp_path):
    ship = Sailing(tmp_path, alongside=True, channel=None)
    ship.speed_kn = 0.9
    assert ship.sail(150)["mode"] == "alongside"
    assert ship.sail(100)["mode"] == "under_way"


def test_a_stream_past_the_berth_leaves_her_alongside(tmp_path):
    ship = Sailing(tmp_path, alongside=True, channel=None)
    ship.speed_kn = 3
    ship.current_kn = -3
    assert ship.sail(100)["mode"] == "alongside"


def test_the_bridge_can_say_that_a_fix_which_has_jumped_is_right(tmp_path):
    ship = nearing_the_end_of_the_bar(tmp_path)
    ship.fix_error_m = 111_000
    ship.sail(10)
    assert ship.command("forget", instrument="position", confirm=True) is None
    assert ship.sail(1)["ukc"]["status"] == "inactive"
