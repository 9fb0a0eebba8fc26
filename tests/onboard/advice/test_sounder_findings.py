"""A shortfall of water: what it outlasts, how a corrected entry changes it, and when it lapses."""

from dataclasses import replace

import pytest

from keelwatch.onboard.setup.cross_checks import CrossCheck
from tests.support.bridge import HEADING, LOG, Bridge
from tests.support.common import START_S, file, nmea
from tests.support.interruptions import TRUE_CLEARANCE_M, reload, restart, sound

pytestmark = pytest.mark.usefixtures("remembered_cells")

LONG_LEGS = "name,lat,lon,depth_m\nOuter,54,8,14\nMiddle,54.01,8,14\nBar,54.03,8,7.5\nQuay,54.04,8,\n"
NOISE_M = 0.16
"""The coaster's heave of a quarter of 0.6 m, with the sounder's own 0.05 m."""


def shortfall_m(bridge, seconds=1, **place):
    """Sail on with no sounder, and return the shortfall."""
    return bridge.run(seconds, LOG, HEADING, **place)["ukc"]["checks"]["shortfall_m"]


def short_of(lack_m):
    return pytest.approx(lack_m - NOISE_M, abs=0.05)


@pytest.fixture
def bridge(tmp_path):
    """She has found 1.5 m less water than predicted, which is an alarm for the bar."""
    bridge = Bridge(tmp_path)
    assert sound(bridge, 36, TRUE_CLEARANCE_M - 1.5)["status"] == "alarm"
    return bridge


@pytest.mark.parametrize("interrupt", [reload, restart])
def test_a_shortfall_and_the_loss_of_the_sounder_both_outlast(bridge, interrupt):
    bridge.run(12, LOG, HEADING)
    interrupt(bridge)
    for _ in range(25):
        assert bridge.run(1, LOG, HEADING)["ukc"]["status"] == "alarm"
        assert set(bridge.alerts) == {"grounding_risk", "less_water", "depth_lost"}
    assert shortfall_m(bridge) == short_of(1.5)


def test_a_shortfall_that_is_in_sight_forbids_ok_before_it_counts(tmp_path):
    ukc = sound(Bridge(tmp_path), 17, TRUE_CLEARANCE_M - 1.5)
    assert ukc["checks"]["shortfall_m"] == 0
    assert ukc["status"] == "warning"
    assert sound(Bridge(tmp_path), 17, TRUE_CLEARANCE_M - 0.2)["status"] == "ok"


def test_a_restart_does_not_begin_the_gathering_of_soundings_again(tmp_path):
    bridge = Bridge(tmp_path)
    sound(bridge, 25, TRUE_CLEARANCE_M - 1.5)
    restart(bridge)
    assert sound(bridge, 7, TRUE_CLEARANCE_M - 1.5)["status"] == "alarm"


@pytest.mark.parametrize("wild", [{"north_m": 6000}, {"east_m": 50_000}])
def test_a_shortfall_outlasts_a_spell_past_the_channel_or_far_from_it(bridge, wild):
    assert bridge.run(30, LOG, HEADING, **wild)["ukc"]["status"] == "inactive"
    assert shortfall_m(bridge, 4) == short_of(1.5)


def test_a_shortfall_lapses_a_quarter_of_an_hour_after_she_has_left(bridge):
    bridge.run(4, LOG, HEADING, north_m=6000)
    bridge.second += 901
    bridge.run(1, LOG, HEADING, north_m=6000)
    assert shortfall_m(bridge, 4) == 0


@pytest.mark.parametrize(("hours", "expected"), [(11, short_of(1.5)), (13, 0)])
def test_a_shortfall_lapses_after_a_stop_of_twelve_hours(bridge, hours, expected):
    restart(bridge, hours * 3600)
    assert shortfall_m(bridge) == expected


@pytest.mark.parametrize("is_sounder_alive", [True, False])
def test_a_tide_of_12_that_is_corrected_leaves_no_shortfall(tmp_path, is_sounder_alive):
    bridge = Bridge(tmp_path, tide={"level_m": 12})
    assert sound(bridge, 40, TRUE_CLEARANCE_M + 0.9)["checks"]["shortfall_m"] == short_of(10.8)
    assert bridge.command("tide", level_m=1.2) is None
    if is_sounder_alive:
        sound(bridge, 12, TRUE_CLEARANCE_M + 0.9)
    assert shortfall_m(bridge) == 0
    assert bridge.state["ukc"]["status"] == "ok"
    bridge.run(11, LOG, HEADING)
    assert set(bridge.alerts) == {"depth_lost"}


@pytest.mark.parametrize("typo_m", [12, -3])
def test_a_true_shortfall_is_the_same_after_a_typo_has_been_corrected(bridge, typo_m):
    reload(bridge, tide={"level_m": typo_m})
    sound(bridge, 40, TRUE_CLEARANCE_M)
    reload(bridge, tide={"level_m": 0.3})
    assert shortfall_m(bridge) == short_of(1.5)


def test_a_reading_beside_a_tide_file_explains_the_soundings_from_before_it(tmp_path):
    file(tmp_path, f"time,level_m\n{START_S - 1800},0.3\n{START_S + 1800},0.3\n", "tide.csv")
    bridge = Bridge(tmp_path, tide={"level_m": None, "file": "tide.csv"})
    sound(bridge, 36, TRUE_CLEARANCE_M - 1.5)
    assert bridge.command("tide", level_m=-0.7) is None
    assert shortfall_m(bridge) == short_of(0.5)


def test_a_typed_level_that_follows_a_rising_tide_makes_no_shortfall_of_old_soundings(tmp_path):
    bridge = Bridge(tmp_path)
    sound(bridge, 36, TRUE_CLEARANCE_M - 0.25)
    bridge.second += 3600
    reload(bridge, tide={"level_m": 1.0})
    assert shortfall_m(bridge) == short_of(0.25)


@pytest.mark.parametrize(
    ("kind", "depth_m", "lack_m"),
    [("DBK", TRUE_CLEARANCE_M - 1.5, 0.5), ("DBS", TRUE_CLEARANCE_M + 5 - 1.5, 1.5)],
)
def test_a_corrected_draught_explains_a_clearance_but_not_a_depth_of_water(tmp_path, kind, depth_m, lack_m):
    bridge = Bridge(tmp_path)
    sound(bridge, 36, depth_m, kind)
    assert bridge.command("loading", draught_fore_m=6, draught_aft_m=6) is None
    assert shortfall_m(bridge) == short_of(lack_m)
    reload(bridge, loading={"draught_fore_m": 6, "draught_aft_m": 6})
    assert shortfall_m(bridge) == short_of(lack_m)


def test_a_corrected_height_of_the_transducer_changes_the_soundings_so_far(tmp_path):
    bridge = Bridge(tmp_path, vessel={"transducer_above_keel_m": 2.0})
    assert sound(bridge, 36, TRUE_CLEARANCE_M + 0.2, "DBT")["checks"]["shortfall_m"] == short_of(1.8)
    reload(bridge, vessel={"transducer_above_keel_m": 0.2})
    assert shortfall_m(bridge) == 0


@pytest.mark.parametrize("interrupt", [reload, restart])
@pytest.mark.parametrize(("old", "new", "lack_m"), [(",14\n", ",13\n", 0.5), (",12\n", ",11\n", 1.5)])
def test_a_corrected_depth_counts_only_for_soundings_in_its_own_leg(bridge, tmp_path, interrupt, old, new, lack_m):
    file(tmp_path, (tmp_path / "channel.csv").read_text().replace(old, new), "channel.csv")
    interrupt(bridge)
    assert shortfall_m(bridge) == short_of(lack_m)


@pytest.mark.parametrize(("sounder", "expected"), [("true", 0), ("frozen", short_of(1.5)), ("hopeful", short_of(1.5))])
def test_in_a_later_leg_only_credible_soundings_end_a_shortfall(tmp_path, monkeypatch, sounder, expected):
    monkeypatch.setattr("keelwatch.onboard.advice.grounding.sounder_check.SHORTFALL_HELD_CYCLES", 40)
    bridge = Bridge(tmp_path, legs=LONG_LEGS)
    sound(bridge, 31, TRUE_CLEARANCE_M - 1.5)
    if sounder == "frozen":
        bridge.run(100, LOG, HEADING, nmea(f"SDDBK,,f,{TRUE_CLEARANCE_M},M,,F"), north_m=1500)
    else:
        sound(bridge, 100, TRUE_CLEARANCE_M + (2 if sounder == "hopeful" else 0), north_m=1500)
    assert shortfall_m(bridge, north_m=1500) == expected


def test_nothing_is_found_with_the_check_switched_off(tmp_path):
    bridge = Bridge(tmp_path)
    setup = bridge.engine.setup
    bridge.engine.setup = replace(setup, checks=setup.checks - {CrossCheck.SOUNDER})
    assert sound(bridge, 36, TRUE_CLEARANCE_M - 1.5)["status"] == "ok"
