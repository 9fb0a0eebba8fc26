"""The tide gauge against the prediction and its own stamps."""

import numpy as np
import pytest

import keelwatch
from keelwatch.onboard.engine.events import SetupBuilt
from tests.support.common import file
from tests.support.sailing import Sailing, gauge_report

pytestmark = pytest.mark.usefixtures("remembered_cells")


def predict(folder, level_m):
    file(folder, "time,level_m\n" + "".join(f"2024-06-01T{hour}:00Z,{level_m}\n" for hour in range(10, 16)), "tide.csv")


def with_gauge(folder):
    """Return the ship under a prediction of 1 m."""
    predict(folder, 1.0)
    return Sailing(folder, tide={"level_m": None, "file": "tide.csv", "gauge_id": "7", "gauge_zero_m": 0})


def level_after(ship, reading_m, stamped_s_ago=0):
    ship.sail(1, lambda second: [gauge_report(second - stamped_s_ago, reading_m)])
    return ship.input("water_level_m")[0]


@pytest.mark.parametrize(
    ("reading_m", "level_m", "alerts"),
    [(1.4, 1.4, []), (2.2, 1.0, ["surge"]), (2.6, 1.0, ["gauge_suspect"]), (0.3, 0.3, []), (-0.5, -0.5, ["surge"])],
)
def test_a_gauge_far_from_the_prediction_is_named_and_the_lower_level_counts(tmp_path, reading_m, level_m, alerts):
    ship = with_gauge(tmp_path)
    assert level_after(ship, reading_m) == level_m
    assert list(ship.alerts) == alerts


def test_a_real_fall_shows_through_a_step_of_the_gauge_until_it_steps_back(tmp_path):
    ship = with_gauge(tmp_path)
    levels_m = [level_after(ship, reading_m) for reading_m in (1.0, 1.9, 1.6, 1.3, 1.0, 0.1)]
    assert levels_m == [1.0, 1.0, 0.7, 0.4, 0.1, 0.1]
    assert ship.cycle.result.picture.doubts.gauge is None


def test_of_two_gauges_with_one_name_the_lower_counts(tmp_path):
    ship = with_gauge(tmp_path)
    ship.sail(1, lambda second: [gauge_report(second, 0.6), gauge_report(second, 1.4)])
    assert ship.input("water_level_m")[0] == 0.6


def test_a_first_reading_far_above_a_typed_level_is_named_and_adds_no_water(tmp_path):
    ship = Sailing(tmp_path, tide={"level_m": 0.3, "gauge_id": "7", "gauge_zero_m": 0})
    assert level_after(ship, 1.7) == 0.3
    assert "surge" in ship.alerts


def test_a_surge_that_is_seen_to_grow_is_believed(tmp_path):
    ship = with_gauge(tmp_path)
    ship.speed_kn = 0
    for step in range(11):
        level_m = level_after(ship, 1.0 + 0.1 * step)
        ship.second += 599
    assert level_m == 2.0
    assert "gauge_suspect" not in ship.raised


def test_a_gauge_that_steps_up_to_the_prediction_is_not_believed_even_after_a_restart(tmp_path):
    ship = with_gauge(tmp_path)
    level_after(ship, 0.2)
    ship.restart()
    assert level_after(ship, 1.0) == 0.2
    assert "gauge_suspect" in ship.alerts


def test_a_reading_with_an_old_stamp_adds_no_water(tmp_path):
    ship = with_gauge(tmp_path)
    ship.second = 7200
    assert level_after(ship, 1.4, stamped_s_ago=7200) == 1.0
    assert "stamped 2 h ago" in ship.alerts["gauge_suspect"]


def test_a_deficit_outlasts_a_reload_and_follows_a_corrected_prediction(tmp_path):
    ship = with_gauge(tmp_path)
    level_after(ship, 0.2)
    ship.restart()
    for predicted_m in 1.0, 0.2:
        predict(tmp_path, predicted_m)
        ship.engine.apply(SetupBuilt(None, keelwatch.load(tmp_path / "keelwatch.toml")))
        assert ship.sail(1)["inputs"]["water_level_m"]["value"] == 0.2


def test_a_gauge_that_misses_three_reports_is_named(tmp_path):
    ship = with_gauge(tmp_path)
    ship.sail(31, lambda second: [gauge_report(second, 1.0)] if second % 10 == 1 else [])
    assert ship.sail(30)["alerts"] == []
    ship.sail(10)
    assert "tide gauge PVTM0" in ship.alerts["source_silent"]


def test_missing_water_at_the_gauge_counts_on_a_later_leg_until_the_recovery_has_reached_it(tmp_path):
    file(tmp_path, "time,level_m\n" + "".join(f"2024-06-01T{hour:02d}:00Z,1\n" for hour in range(8, 16)), "tide.csv")
    legs = "name,lat,lon,depth_m,tide_delay_min\nRiver,54,8,12,60\nQuay,54.02,8,,\n"
    ship = Sailing(tmp_path, legs=legs, tide={"level_m": None, "file": "tide.csv", "gauge_id": "7", "gauge_zero_m": 0})
    ship.speed_kn = 0

    def level_on_the_leg_m(reading_m):
        level_after(ship, reading_m)
        picture = ship.cycle.result.picture
        ship.second += 599
        return picture.tide_ahead.level_m(np.array(picture.utc_s - 3600))

    levels_m = [level_on_the_leg_m(reading_m) for reading_m in (0.6, 0.7, 0.8, 0.9, *[1.0] * 8)]
    assert levels_m[0] == pytest.approx(0.6, abs=0.01)
    assert levels_m[5] == pytest.approx(0.6, abs=0.01)
    assert levels_m[-1] == pytest.approx(1.0, abs=0.01)
