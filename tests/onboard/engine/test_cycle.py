import math

import pytest

import keelwatch
from tests.support.bridge import DEPTH, HEADING, LOG, Bridge, waves
from tests.support.common import file, fix, nmea, write_coaster

pytestmark = pytest.mark.usefixtures("remembered_cells")


def test_before_any_input_nothing_is_ok_and_alerts_say_why(tmp_path):
    bridge = Bridge(tmp_path, sea=None)
    state = bridge.run(12, at=None)
    assert state["ukc"]["status"] == "unknown"
    assert state["ukc"]["touch_probability"] is None
    assert state["capsize"]["status"] == "unknown"
    assert state["capsize"]["probability"] is None
    assert set(bridge.alerts) == {"position_lost", "sea_lost"}
    assert bridge.alerts["position_lost"].startswith("No position, speed or heading since the start")


def test_a_fix_alone_gives_advice_with_its_fallbacks_shown_and_a_wider_error(tmp_path):
    bridge = Bridge(tmp_path, sea={"hs_m": 1.0})
    alone = bridge.run(30)["ukc"]["touch_probability"]
    assert bridge.input("speed_through_water_kn") == (8, "fallback")
    assert bridge.input("heading_deg") == (0, "fallback")
    assert bridge.alerts == {}
    assert bridge.run(1, LOG, HEADING)["ukc"]["touch_probability"] < alone
    assert bridge.state["ukc"]["status"] == bridge.state["capsize"]["status"] == "ok"


def test_a_lost_log_keeps_the_foul_tide_and_a_fouled_log_is_not_believed(tmp_path):
    bridge = Bridge(tmp_path)
    bridge.run(2, nmea("VWVHW,,T,,M,10.0,N,,K"))
    bridge.run(25)
    assert bridge.input("speed_through_water_kn") == (10, "fallback")
    assert list(bridge.alerts) == ["log_lost"]
    bridge.run(2, nmea("VWVHW,,T,,M,0.0,N,,K"))
    assert bridge.input("speed_through_water_kn") == (10, "fallback")


def test_one_source_is_kept_until_it_fails(tmp_path):
    bridge, other = Bridge(tmp_path), nmea("GPHDT,3,T")
    bridge.run(3, HEADING, other)
    assert bridge.state["inputs"]["heading_deg"] == {"value": 0, "status": "ok", "source": "HE", "age_s": 0}
    assert bridge.run(11, other)["inputs"]["heading_deg"]["source"] == "GP"
    assert bridge.run(3, HEADING, other)["inputs"]["heading_deg"]["source"] == "GP"


def test_magnetic_heading_and_apparent_wind_are_made_true(tmp_path):
    bridge = Bridge(tmp_path)
    bridge.run(1, nmea("HCHDG,10,,,10,W"), nmea(f"WIMWV,45,R,{8 * math.sqrt(2):.3f},N,A"))
    assert bridge.input("heading_deg") == (0, "ok")
    assert bridge.input("wind_from_deg") == (90, "ok")
    assert bridge.input("wind_speed_kn") == (8, "ok")


def test_a_rising_sea_alarms_with_the_segment_the_time_and_the_speed(tmp_path):
    bridge = Bridge(tmp_path)
    fast = nmea("VWVHW,,T,,M,12.0,N,,K")
    state = bridge.run(6, fast, HEADING, waves(1.1), knots=12)
    advised = state["ukc"]["advised_speed_kn"]
    assert state["ukc"]["status"] == "alarm"
    assert [s["name"] for s in state["ukc"]["segments"]] == ["Outer", "Bar", "Inner"]
    assert bridge.alerts["grounding_risk"].startswith("Grounding risk at Bar in 3 min")
    assert bridge.alerts["grounding_risk"].endswith(f"Take {advised:g} kn")
    assert bridge.run(25, nmea(f"VWVHW,,T,,M,{advised},N,,K"), HEADING, knots=advised)["ukc"]["status"] == "ok"
    assert bridge.alerts == {}


def test_a_lost_position_does_not_clear_the_alarm(tmp_path):
    bridge = Bridge(tmp_path, tide={"level_m": -3})
    assert bridge.run(5, LOG, HEADING)["ukc"]["touch_probability"] > 0.99
    assert bridge.run(60, LOG, HEADING, at=None)["ukc"]["status"] == "unknown"
    assert bridge.alerts["grounding_risk"].startswith("Last known:")
    assert bridge.alerts["position_lost"].startswith("No position for 60 s")


def test_a_lost_wave_sensor_does_not_fall_back_to_the_typed_sea(tmp_path):
    bridge = Bridge(tmp_path)
    bridge.run(1, waves(1.0))
    bridge.second += 3000
    assert bridge.run(1, waves("-9"))["inputs"]["hs_m"]["value"] == 1.0
    bridge.second += 3000
    state = bridge.run(1)
    assert state["ukc"]["status"] == "unknown"
    assert state["capsize"]["status"] == "unknown"
    assert list(bridge.alerts) == ["sea_lost"]


def test_a_high_sea_without_a_direction_is_still_heeded(tmp_path):
    bridge = Bridge(tmp_path)
    assert bridge.run(1, waves(4.0, from_deg=-9))["ukc"]["status"] == "alarm"
    assert bridge.input("waves_from_deg") == (270, "fallback")


@pytest.mark.parametrize(
    ("place", "status", "names", "alerts"),
    [
        ({"north_m": -3000}, "ok", ["Outer", "Bar", "Inner"], []),
        ({"north_m": 1500, "course_deg": 180}, "ok", ["Bar", "Outer"], []),
        ({"north_m": 1500, "east_m": 250}, "unknown", [], ["off_channel"]),
        ({"north_m": 4000}, "inactive", [], []),
        ({"east_m": 30_000}, "inactive", [], []),
    ],
)
def test_the_status_follows_her_place_on_the_channel(tmp_path, place, status, names, alerts):
    bridge = Bridge(tmp_path)
    ukc = bridge.run(5, **place)["ukc"]
    assert ukc["status"] == status
    assert [segment["name"] for segment in ukc["segments"]] == names
    assert list(bridge.alerts) == alerts


def test_her_place_is_that_of_midships_not_of_the_antenna(tmp_path):
    bridge = Bridge(tmp_path, vessel={"antenna": {"forward_m": -30, "port_m": 5}})
    state = bridge.run(1, HEADING, north_m=100)
    assert state["channel"]["distance_m"] == 5
    assert state["ukc"]["segments"][1]["distance_m"] == pytest.approx(1113 - 130, abs=1)


@pytest.mark.parametrize(
    ("vessel", "line", "clearance"),
    [
        ({}, "SDDPT,3.0,-0.5", (1.5, "ok")),
        ({}, "SDDPT,3.0,4.5", (1.5, "ok")),
        ({}, "SDDBT,,f,7.5,M,,F", (1.5, "fallback")),
        ({"transducer_above_keel_m": 1.0}, "SDDPT,3.5,-0.1", (1.5, "ok")),
        ({"transducer": {"forward_m": 40}}, "SDDBK,,f,3.5,M,,F", (1.5, "ok")),
    ],
)
def test_measured_clearance_is_under_her_deepest_point(tmp_path, vessel, line, clearance):
    bridge = Bridge(tmp_path, vessel=vessel, loading={"draught_fore_m": 4, "draught_aft_m": 6})
    bridge.run(1, nmea(line))
    assert bridge.input("measured_ukc_m") == clearance


def test_gradual_shoaling_alarms_at_once_even_with_no_channel(tmp_path):
    bridge = Bridge(tmp_path, channel=None)
    for depth_m in (2.0, 1.5, 1.1):
        bridge.run(1, nmea(f"SDDPT,{depth_m},-0.5"))
    assert bridge.alerts == {}
    bridge.run(1, nmea("SDDPT,0.9,-0.5"))
    assert list(bridge.alerts) == ["low_clearance"]
    bridge.run(30, nmea("SDDPT,,-0.5"))
    assert list(bridge.alerts) == ["low_clearance", "depth_lost"]


def test_an_abrupt_drop_is_a_caution_until_it_has_lasted_15_seconds(tmp_path):
    bridge, shallow = Bridge(tmp_path), nmea("SDDPT,0.7,-0.5")
    bridge.run(2, DEPTH)
    bridge.run(10, shallow)
    assert list(bridge.alerts) == ["sudden_shoal"]
    bridge.run(6, shallow)
    assert list(bridge.alerts) == ["low_clearance"]


@pytest.mark.parametrize(
    ("last_m", "after", "alerts"),
    [(300, ["SDDPT,,-0.5"], []), (9, ["SDDPT,,-0.5"], ["depth_lost"]), (300, [], ["depth_lost"])],
)
def test_losing_the_bottom_is_no_alert_in_deep_water(tmp_path, last_m, after, alerts):
    bridge = Bridge(tmp_path, channel=None)
    bridge.run(1, nmea(f"SDDPT,{last_m},-0.5"))
    bridge.run(15, *map(nmea, after))
    assert bridge.input("measured_ukc_m")[0] is None
    assert list(bridge.alerts) == alerts


@pytest.mark.parametrize(
    ("mean_deg", "swing_deg", "alerts"), [(0, 20, []), (0, 28, ["heavy_roll"]), (-12, 5, ["list"])]
)
def test_measured_roll_and_list_alarm_whatever_the_model_says(tmp_path, mean_deg, swing_deg, alerts):
    bridge = Bridge(tmp_path, checks=frozenset(), channel=None)
    for second in range(70):
        bridge.run(1, nmea(f"IIXDR,A,{mean_deg + swing_deg * math.sin(second / 3):.1f},D,ROLL"))
    assert bridge.state["capsize"]["status"] == "ok"
    assert list(bridge.alerts) == alerts


def tide_file(folder, minutes, level_m=0.3):
    (folder / "tide.csv").write_text(
        f"time,level_m\n2024-06-01T09:50Z,{level_m}\n2024-06-01T10:{minutes:02d}Z,{level_m}\n"
    )
    return {"level_m": None, "file": "tide.csv"}


@pytest.mark.parametrize(("level_m", "status"), [(0.3, "unknown"), (-3, "alarm")])
def test_a_tide_that_ends_before_the_channel_is_unknown_unless_it_already_alarms(tmp_path, level_m, status):
    bridge = Bridge(tmp_path, tide=tide_file(tmp_path, 10, level_m))
    assert bridge.run(2)["ukc"]["status"] == status
    assert "tide_lost" in bridge.alerts


def test_no_tide_is_looked_up_while_the_clock_and_gnss_disagree(tmp_path):
    bridge = Bridge(tmp_path, tide=tide_file(tmp_path, 50))
    assert bridge.run(2)["ukc"]["status"] == "ok"
    state = bridge.run(2, date="020624")
    assert state["ukc"]["status"] == "unknown"
    assert state["channel"]["zone"] == "in"
    assert list(bridge.alerts) == ["clock_wrong"]


def test_typed_values_raise_a_caution_after_three_hours(tmp_path):
    bridge = Bridge(tmp_path)
    assert bridge.run(1, typed_age_s=10_000)["alerts"] == []
    bridge.run(1, typed_age_s=11_000)
    assert "sea and tide and loading" in bridge.alerts["typed_values_old"]


def test_alongside_is_quiet_until_she_moves(tmp_path):
    bridge = Bridge(tmp_path, alongside=True, tide={"level_m": -3})
    state = bridge.run(30, knots=0)
    assert state["mode"] == "alongside"
    assert state["ukc"]["status"] == "alarm"
    assert state["alerts"] == []
    assert bridge.run(5, knots=2)["mode"] == "under_way"
    assert "grounding_risk" in bridge.alerts


def test_near_the_critical_speed_the_status_is_never_ok(tmp_path):
    bridge = Bridge(
        tmp_path,
        vessel={"length_m": 30, "beam_m": 6, "block_coefficient": 0.4, "moulded_depth_m": 3},
        loading={"draught_fore_m": 1, "draught_aft_m": 1},
        sea={"hs_m": 0.1},
    )
    ukc = bridge.run(7, knots=13)["ukc"]
    assert ukc["status"] == "warning"
    assert ukc["touch_probability"] < 1e-6
    assert "0.76" in bridge.alerts["beyond_model"]
    assert ukc["safe_speeds_kn"][-1][1] < 11.95


def test_a_least_clearance_binds_even_when_the_probability_is_small(tmp_path):
    bridge = Bridge(tmp_path, limits={"least_clearance_m": 2.6})
    ukc = bridge.run(5, LOG)["ukc"]
    assert ukc["status"] == "alarm"
    assert ukc["touch_probability"] < 1e-6
    assert "manoeuvring margin 0.1" in bridge.alerts["grounding_risk"]
    advised_kn = ukc["advised_speed_kn"]
    assert bridge.run(1, nmea(f"VWVHW,,T,,M,{advised_kn},N,,K"), knots=advised_kn)["ukc"]["status"] == "ok"


def test_feed_time_cycles_each_second_through_gaps_and_clock_steps(tmp_path):
    log = file(tmp_path, "\n".join(map(fix, [0, 1, 2, 20, 21, 5, 6, 7, 9000])))
    states = list(keelwatch.states(keelwatch.load(write_coaster(tmp_path)), log))
    assert [int(state["time"][17:19]) for state in states[:24]] == [*range(1, 22), 6, 7, 8]
    assert [state["ukc"]["status"] for state in states[:23]] == ["ok"] * 12 + ["unknown"] * 7 + ["ok"] * 4
    assert len(states) == 23 + 120 + 1
    assert states[-1]["time"] == "2024-06-01T12:30:00Z"
    assert min(state["inputs"]["latitude_deg"]["age_s"] for state in states) == 0
