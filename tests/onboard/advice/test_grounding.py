"""Under way in a channel: the speed plan, the port's rules, and her instruments against the prediction."""

import math

import numpy as np
import pytest

from tests.support.bridge import HEADING, LOG, Bridge, waves
from tests.support.common import nmea

pytestmark = pytest.mark.usefixtures("remembered_cells")
FAR_BAR = "name,lat,lon,depth_m\nOuter,54,8,14\nBar,54.06,8,7.5\nInner,54.07,8,12\nQuay,54.08,8,\n"


def log(knots):
    return nmea(f"VWVHW,,T,,M,{knots:.1f},N,,K")


def under_keel(metres):
    return nmea(f"SDDBK,,f,{metres:.2f},M,,F")


def test_a_far_bar_warns_first_alarms_in_time_to_act_and_the_advice_holds_steady(tmp_path):
    bridge, told, advice = Bridge(tmp_path, legs=FAR_BAR, sea={"hs_m": 1.1}, vessel={"max_speed_kn": 11}), {}, set()
    random = np.random.default_rng(0)
    for north_m in range(100, 4000, 25):
        knots = 11 + 0.1 * random.standard_normal()
        ukc = bridge.run(1 + 5 * (north_m == 100), log(knots), HEADING, knots=knots, north_m=north_m)["ukc"]
        told = dict.fromkeys(bridge.alerts, ukc["slowing"]["in_s"]) | told
        advice.add((ukc["status"], ukc["advised_speed_kn"], *(leg["speed_kn"] for leg in ukc["plan"]["legs"])))
    assert told["slow_ahead"] > 900
    assert 540 < told["grounding_risk"] < 600
    ((status, steady_kn, outer_kn, bar_kn, inner_kn),) = advice
    assert status == "alarm"
    assert outer_kn == 11
    assert inner_kn > bar_kn
    assert abs(steady_kn - bar_kn) <= 1
    assert list(bridge.alerts) == ["grounding_risk"]
    assert ukc["plan"]["legs"][1]["limited_by"] == "touch_probability"


def test_a_speed_limit_ahead_is_told_before_it_is_broken(tmp_path):
    legs = "name,lat,lon,depth_m,speed_limit_kn\nOuter,54,8,14,\nHarbour,54.03,8,14,5\nQuay,54.04,8,,\n"
    bridge = Bridge(tmp_path, legs=legs)
    assert bridge.run(12, LOG)["ukc"]["status"] == "ok"
    assert bridge.alerts == {}
    assert bridge.run(12, LOG, north_m=2500)["ukc"]["status"] == "ok"
    assert bridge.alerts == {"slow_ahead": "A lower speed is needed ahead. Slow to 5 kn for Harbour. Begin in 2 min"}
    ukc = bridge.run(20, LOG, north_m=3600)["ukc"]
    assert ukc["status"] == "alarm"
    assert ukc["binding"] == "speed_limit"
    assert ukc["safe_speeds_kn"] == [[4, 5]]
    assert bridge.alerts == {"speed_rule": "Over the speed limit at Harbour now. Take 5 kn"}


def test_when_no_speed_is_safe_it_says_how_long_to_wait(tmp_path):
    rows = [f"2024-06-01T{10 + hour}:00Z,{0.5 * hour - 2.5}" for hour in range(12)]
    (tmp_path / "tide.csv").write_text("\n".join(["time,level_m", *rows]))
    bridge = Bridge(tmp_path, tide={"level_m": None, "file": "tide.csv"})
    wait_s = bridge.run(5, LOG)["ukc"]["wait_s"]
    assert "No speed is safe for 2 h 50 min: wait" in bridge.alerts["grounding_risk"]
    bridge.second += int(wait_s) - 1200
    assert bridge.run(2, LOG)["ukc"]["advised_speed_kn"] is None
    bridge.second += 1200
    assert bridge.run(2, LOG)["ukc"]["advised_speed_kn"] is not None


def test_less_water_than_predicted_raises_the_risk_ahead_and_more_does_not_lower_it(tmp_path):
    bridge = Bridge(tmp_path, sea={"hs_m": 0.8})
    blind = bridge.run(1, LOG)["ukc"]["touch_probability"]
    predicted_m = bridge.run(1, LOG, under_keel(9))["ukc"]["checks"]["predicted_ukc_m"]
    assert predicted_m == pytest.approx(14.3 - 5 - bridge.state["ukc"]["segments"][0]["squat_m"], abs=0.03)
    for measured_m in (predicted_m + 2, predicted_m):
        assert bridge.run(40, LOG, under_keel(measured_m))["ukc"]["touch_probability"] == blind
    ukc = bridge.run(60, LOG, under_keel(predicted_m - 1))["ukc"]
    assert ukc["status"] == "alarm"
    assert set(bridge.alerts) == {"grounding_risk", "less_water"}
    assert 0.75 < ukc["checks"]["shortfall_m"] < 1
    assert bridge.run(70, LOG, under_keel(predicted_m + 2))["ukc"]["touch_probability"] == ukc["touch_probability"]
    assert bridge.run(20, LOG)["ukc"]["status"] == "alarm"


def test_false_echoes_and_the_edge_of_the_next_leg_are_no_shortfall(tmp_path):
    bridge = Bridge(tmp_path)
    bridge.run(25, LOG, under_keel(9.2))
    bridge.run(10, LOG, under_keel(2.0))
    assert bridge.run(50, LOG, under_keel(2.7), north_m=1080)["ukc"]["checks"]["shortfall_m"] == 0


@pytest.mark.parametrize(
    ("hs_m", "heave_std_m", "is_raised"), [(0.8, 0.2, False), (0.8, 0.05, False), (0.8, 0.5, True), (0, 0.6, True)]
)
def test_more_motion_than_predicted_raises_the_risk_ahead(tmp_path, hs_m, heave_std_m, is_raised):
    bridge = Bridge(tmp_path, sea={"hs_m": hs_m})
    blind = bridge.run(1, LOG, HEADING)["ukc"]["touch_probability"]
    for second in range(130):
        ukc = bridge.run(1, LOG, HEADING, nmea(f"IIXDR,D,{heave_std_m * math.sqrt(2) * math.sin(second):.3f},M,HEAVE"))[
            "ukc"
        ]
    assert ukc["checks"]["predicted_motion_m"] == pytest.approx(hs_m / 4, abs=0.01)
    if is_raised:
        assert set(bridge.alerts) == {"grounding_risk", "more_motion"}
        assert bridge.run(20, LOG, HEADING)["ukc"]["status"] == "alarm"
    else:
        assert ukc["touch_probability"] == blind
        assert bridge.alerts == {}


def gauge(station, level_m):
    return nmea(f"PVTM0,{station},01062024,100000,{level_m},0.01,1,6.1,0")


def test_only_the_named_gauge_corrects_the_tide_and_its_loss_leaves_a_fading_residual(tmp_path):
    bridge = Bridge(tmp_path, tide={"gauge_id": "7", "gauge_zero_m": -1.0})
    for line in (gauge(8, 0.8), gauge(7, 9.0)):  # another station, and a wrong datum
        bridge.run(1, LOG, line)
        assert bridge.input("water_level_m") == (0.3, "fallback")
    bar = bridge.run(1, LOG, gauge(7, 0.8))["ukc"]["segments"][1]
    assert bridge.input("water_level_m") == (-0.2, "ok")
    assert bar["tide_m"] == pytest.approx(-0.2, abs=0.01)
    bridge.second += 3600
    bridge.run(1, LOG)
    assert bridge.input("water_level_m") == (round(0.3 - 0.5 * math.exp(-1 / 12), 2), "fallback")
    assert "gauge_lost" in bridge.alerts


def test_a_sea_file_that_ends_before_the_channel_is_unknown(tmp_path):
    (tmp_path / "sea.csv").write_text("time,hs_m,tp_s\n2024-06-01T08:05Z,0.5,6\n2024-06-01T09:05Z,0.5,6\n")
    bridge = Bridge(tmp_path, sea={"hs_m": None, "tp_s": None, "file": "sea.csv"})
    ukc = bridge.run(2, LOG)["ukc"]
    assert ukc["status"] == "unknown"
    assert ukc["reason"] == "no sea state for the time of passing"
    assert list(bridge.alerts) == ["forecast_ends"]


def test_an_old_wave_report_widens_the_error(tmp_path):
    bridge = Bridge(tmp_path)
    fresh = bridge.run(1, LOG, waves(1.0))["ukc"]["touch_probability"]
    bridge.second += 5000
    assert bridge.run(1, LOG)["ukc"]["touch_probability"] > 1.1 * fresh


def test_a_low_measured_clearance_is_an_alarm_whatever_the_model_says(tmp_path):
    ukc = Bridge(tmp_path).run(1, LOG, under_keel(0.3))["ukc"]
    assert ukc["status"] == "alarm"
    assert ukc["binding"] == "measured_clearance"


def test_safe_speeds_from_before_a_gap_in_the_advice_are_not_shown_after_it(tmp_path):
    (tmp_path / "tide.csv").write_text("time,level_m\n2024-06-01T10:00Z,1\n2024-06-01T11:00Z,-1\n2024-06-01T12:00Z,-1")
    tables = {"tide": {"level_m": None, "file": "tide.csv"}, "sea": {"hs_m": 0.1}, "vessel": {"max_speed_kn": 12}}
    bridge, fresh = (Bridge(tmp_path, legs=FAR_BAR, **tables) for _ in range(2))
    before = bridge.run(2, log(4), knots=4, north_m=6400)["ukc"]["safe_speeds_kn"]
    bridge.second = fresh.second = 3600
    for _ in range(2):
        after = bridge.run(1, log(4), knots=4, north_m=6400)["ukc"]["safe_speeds_kn"]
        assert after == fresh.run(1, log(4), knots=4, north_m=6400)["ukc"]["safe_speeds_kn"]
        assert after != before
