import json
import math
from datetime import UTC, datetime, timedelta

import pytest

import keelwatch
from tests.support.common import START, command, write_coaster

TEN = datetime(2024, 6, 1, 10, tzinfo=UTC)


def tidal(folder, **changes):
    """High water at 10:00, and low water six hours later."""
    rows = [
        f"{TEN + timedelta(minutes=m):%FT%TZ},{1.2 * math.cos(m / 720 * math.tau) - 0.7:.3f}" for m in range(0, 840, 10)
    ]
    (folder / "tide.csv").write_text("\n".join(["time,level_m", *rows]))
    return write_coaster(folder, tide={"level_m": None, "file": "tide.csv"}, **changes)


def test_windows_close_at_low_water_agree_with_plan_and_are_unknown_past_the_tide_file(tmp_path):
    setup = keelwatch.load(tidal(tmp_path))
    found = keelwatch.windows(setup, TEN, 15, step_min=30, speed_kn=8)
    assert [period["state"] for period in found["periods"]] == ["open", "closed", "open", "unknown"]
    for step in found["steps"]:
        ukc = keelwatch.plan(setup, datetime.fromisoformat(step["time"]), speed_kn=8)["ukc"]
        assert step["status"] == ukc["status"]
        assert step["touch_probability"] == ukc["touch_probability"]
        assert (step["greatest_draught_m"] is None) == (step["state"] == "unknown")
    assert "reuse the prepared RAOs" in found["notes"][0]


def test_a_ship_loaded_to_the_greatest_draught_just_passes(tmp_path):
    draught_m = keelwatch.windows(keelwatch.load(tidal(tmp_path)), TEN, 0.1, speed_kn=8)["greatest_draught_m"]

    def status(loaded_m):
        setup = keelwatch.load(tidal(tmp_path, loading={"draught_fore_m": loaded_m, "draught_aft_m": loaded_m}))
        return keelwatch.plan(setup, TEN, speed_kn=8)["ukc"]["status"]

    assert status(draught_m) == "warning"
    assert status(draught_m + 0.03) == "alarm"


def test_plan_at_low_water_says_how_long_to_wait_and_windows_prints_its_periods(tmp_path):
    path = tidal(tmp_path)
    assert "Wait 2 h 20 min for a safe departure" in command("plan", path, "--depart", "2024-06-01T16:00Z").stdout
    printed = command("windows", path, "--from", START, "--hours", 12, "--steps").stdout
    assert all(words in printed for words in ("open", "closed", "breaks the touch probability", "Greatest draught"))


def test_plan_is_quicker_than_any_steady_speed_or_arrives_when_asked(tmp_path):
    setup = keelwatch.load(write_coaster(tmp_path, sea={"hs_m": 1.05}))
    quickest = keelwatch.plan(setup, TEN)["ukc"]
    edge_kn = quickest["safe_speeds_kn"][-1][1]
    at_edge, over = (keelwatch.plan(setup, TEN, speed_kn=edge_kn + more)["ukc"] for more in (0, 0.1))
    assert quickest["status"] == "warning"
    assert at_edge["status"] == "warning"
    assert over["status"] == "alarm"
    assert quickest["duration_s"] < at_edge["duration_s"]
    assert quickest["binding"] == at_edge["binding"] == over["binding"] == "touch_probability"
    timed = keelwatch.plan(setup, TEN, arrive=TEN + timedelta(minutes=16), reverse=True)["ukc"]
    assert timed["status"] == "ok"
    assert timed["duration_s"] == pytest.approx(960, abs=3)
    assert timed["segments"][0]["name"] == "Inner"
    with pytest.raises(keelwatch.InputError, match="can arrive between 2024-06-01T10:09"):
        keelwatch.plan(setup, TEN, arrive=TEN + timedelta(minutes=5))


def test_the_spare_clearance_of_equation_18_changes_sign_where_a_segment_uses_up_its_share(tmp_path):
    for hs_m in (1.5, 2.0):
        setup = keelwatch.load(write_coaster(tmp_path, sea={"hs_m": hs_m}, uncertainty={"scale": 0}))
        result = keelwatch.plan(setup, TEN, speed_kn=8)
        passes = [(each["spare_m"] >= 0, each["touch_probability"] <= 1e-4 / 3) for each in result["ukc"]["segments"]]
        assert passes == [(True, True), (hs_m < 2, hs_m < 2), (True, True)]
        assert result["series_probability"] == pytest.approx(result["ukc"]["touch_probability"], rel=0.01)


def test_where_no_squat_formula_is_in_range_the_status_is_at_best_a_warning(tmp_path):
    setup = keelwatch.load(write_coaster(tmp_path, channel={"squat_methods": ["barrass"]}))
    ukc = keelwatch.plan(setup, TEN, speed_kn=6)["ukc"]
    assert ukc["status"] == "warning"
    assert ukc["notes"] == ["No squat formula covers Outer at a depth/draught of 2.86"]
    assert keelwatch.windows(setup, TEN, 0.1)["steps"][0]["status"] == "warning"


def test_two_typed_wave_systems_are_the_same_as_two_rows_of_a_file(tmp_path):
    rows = [
        f"2024-06-01T{hour}:00Z,{system}" for hour in (10, 11) for system in ("swell,0.8,14,200,15", "wind,0.6,6,270,")
    ]
    (tmp_path / "sea.csv").write_text("\n".join(["time,system,hs_m,tp_s,from_deg,spread_deg", *rows]))
    swell = [{"hs_m": 0.8, "tp_s": 14, "from_deg": 200, "spread_deg": 15}]
    typed, filed = (
        keelwatch.plan(keelwatch.load(write_coaster(tmp_path, sea=sea)), TEN, speed_kn=8)["ukc"]
        for sea in ({"system": swell}, {"hs_m": None, "tp_s": None, "file": "sea.csv"})
    )
    assert typed["touch_probability"] == filed["touch_probability"]
    assert typed["segments"][1]["motion_std_m"] == pytest.approx(1 / 4, abs=0.002)


@pytest.mark.parametrize(
    ("column", "cell", "message"),
    [
        ("bottom", "mud", "bottom = 'mud' must be 'hard' or 'soft'"),
        ("trench_m", "3", "no width_m"),
        ("width_m", "9", "her beam"),
    ],
)
def test_a_bad_leg_setting_is_refused_with_its_line(tmp_path, column, cell, message):
    path = write_coaster(tmp_path)
    (tmp_path / "channel.csv").write_text(f"name,lat,lon,depth_m,{column}\nA,54,8,9,{cell}\nB,54.01,8,,\n")
    with pytest.raises(keelwatch.InputError, match=f"line 2: .*{message}"):
        keelwatch.load(path)


def test_a_misspelt_column_is_reported(tmp_path):
    path = write_coaster(tmp_path)
    (tmp_path / "channel.csv").write_text("name,lat,lon,depth_m,speed_limit\nA,54,8,9,6\nB,54.01,8,,\n")
    assert "not used: speed_limit" in json.loads(command("check", path, "--json").stdout)["warnings"][1]


@pytest.mark.parametrize("to_deg", [180, 90])
def test_a_speed_that_cannot_stem_the_current_is_never_safe(tmp_path, to_deg):
    setup = keelwatch.load(write_coaster(tmp_path, current={"speed_kn": 5, "to_deg": to_deg}))
    ukc = keelwatch.plan(setup, TEN, speed_kn=4)["ukc"]
    assert ukc["status"] == "warning"
    assert ukc["binding"] == "headway"
    assert ukc["safe_speeds_kn"][0][0] > 5


def test_an_overloaded_ship_is_shown_her_least_risk_and_the_draught_that_would_do(tmp_path):
    setup, ebb = keelwatch.load(tidal(tmp_path, limits={"least_gross_clearance_m": 2.8})), TEN + timedelta(hours=3)
    ukc, slow = (keelwatch.plan(setup, ebb, speed_kn=knots)["ukc"] for knots in (None, 4))
    assert ukc["binding"] == "gross_clearance"
    assert ukc["touch_probability"] <= 1.2 * slow["touch_probability"]
    assert keelwatch.windows(setup, ebb, 0.1)["greatest_draught_m"] == pytest.approx(7.5 - 0.77 - 2.8, abs=0.06)


def test_one_wild_gauge_reading_adds_little_water_and_zeros_among_waves_are_a_gap(tmp_path):
    (tmp_path / "gauge.csv").write_text("time,level_m\n2024-06-01T09:48Z,-0.2\n2024-06-01T10:00Z,1.2\n")
    setup = keelwatch.load(write_coaster(tmp_path, tide={"gauge_file": "gauge.csv", "gauge_zero_m": 0}))
    assert keelwatch.plan(setup, TEN, speed_kn=8)["ukc"]["segments"][0]["tide_m"] == pytest.approx(0, abs=0.01)
    assert "3 h old" in keelwatch.plan(setup, TEN + timedelta(hours=3), speed_kn=8)["ukc"]["notes"][0]
    rows = [f"2024-06-01T{hour:02}:00Z,{hs_m},8" for hour, hs_m in enumerate([3, 3, 3, 0, 0, 3, 3], start=7)]
    (tmp_path / "sea.csv").write_text("\n".join(["time,hs_m,tp_s", *rows]))
    setup = keelwatch.load(write_coaster(tmp_path, sea={"hs_m": None, "tp_s": None, "file": "sea.csv"}))
    assert keelwatch.plan(setup, TEN + timedelta(minutes=30))["ukc"]["status"] == "unknown"
