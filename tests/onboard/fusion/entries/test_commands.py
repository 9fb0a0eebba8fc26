"""Commands from the bridge, and what the advice rests on after them."""

from datetime import UTC, datetime

import numpy as np
import pytest

import keelwatch
from keelwatch.onboard.config.loadings import LoadingFigures, with_loading
from keelwatch.onboard.engine.engine import Engine
from keelwatch.onboard.engine.events import SetupBuilt
from keelwatch.onboard.setup.prepare import build
from tests.support.bridge import HEADING, LOG, Bridge, waves
from tests.support.common import file, write_coaster

pytestmark = pytest.mark.usefixtures("remembered_cells")
TIDE = "time,level_m\n2024-06-01T09:30Z,1\n2024-06-01T10:30Z,1\n2024-06-01T11:30Z,1\n"


@pytest.mark.parametrize(
    ("name", "figures", "cause"),
    [
        ("scuttle", {}, "one of acknowledge"),
        ("acknowledge", {}, "id is missing"),
        ("acknowledge", {"id": "list"}, "no such alarm"),
        ("loading", {"draught_m": 5}, "takes only draught_fore_m"),
        ("loading", {"gm_m": "high"}, "must be a number"),
        ("loading", {"draught_aft_m": 9}, "moulded_depth_m must be more than the draughts"),
        ("loading", {"gm_m": 15, "confirm": True}, "G far below the keel"),
        ("loading", {"draught_fore_m": 5.2, "gm_m": 15}, "G far below the keel"),
        ("sea", {"hs_m": 12, "tp_s": 1.3, "from_deg": 270, "confirm": True}, "no wave is that steep"),
        ("sea", {"hs_m": 6}, "no wave is that steep: 6 m at 6 s"),
        ("sea", {"hs_m": 25, "tp_s": 18}, "no sea is 25 m high"),
        ("tide", {"level_m": -12, "confirm": True}, "no tide reaches"),
        ("tide", {"level_m": 19, "confirm": True}, "no tide reaches"),
        ("tide", {"level_m": 0.2, "confirm": "yes"}, "true or false"),
        ("withdraw", {"entry": "tide"}, "Nothing to withdraw"),
        ("withdraw", {"entry": "wind"}, "entry = 'wind' must be"),
        ("silence", {"confirm": True}, "takes only id"),
        ("tide", {"level_m": 35}, "at most 20"),
        ("route", {"name": "South"}, "The routes are: channel"),
    ],
)
def test_a_bad_command_is_refused_with_its_cause_and_changes_nothing(tmp_path, name, figures, cause):
    bridge = Bridge(tmp_path)
    before = bridge.whole_state()
    assert cause in bridge.command(name, **figures)
    assert bridge.whole_state() == before


def test_a_deeper_loading_counts_at_once_and_is_never_ok_until_it_is_prepared(tmp_path):
    bridge = Bridge(tmp_path)
    before = bridge.run(2, LOG, HEADING)["ukc"]["segments"][1]["static_ukc_m"]
    assert bridge.command("loading", draught_fore_m=5.4, draught_aft_m=5.4) is None
    state = bridge.run(1, LOG, HEADING)
    assert state["ukc"]["status"] == "warning"
    assert state["capsize"]["status"] == "warning"
    assert state["ukc"]["segments"][1]["static_ukc_m"] == pytest.approx(before - 0.4)
    assert "rests on the old one, 0.40 m deeper" in bridge.alerts["preparing"]
    awaited = LoadingFigures(**state["basis"]["awaited_loading"])
    bridge.engine.apply(SetupBuilt(awaited, build(tmp_path / "keelwatch.toml", loading=awaited)))
    state = bridge.run(2, LOG, HEADING)
    assert state["ukc"]["status"] == "ok"
    assert state["basis"]["loading"]["draught_aft_m"] == 5.4
    assert bridge.alerts == {}
    assert state["ukc"]["segments"][1]["static_ukc_m"] == pytest.approx(before - 0.4)


def test_a_new_gm_shifts_the_booklets_curve_and_the_timed_period(tmp_path):
    file(tmp_path, "heel_deg,gz_m\n0,0\n10,0.175\n20,0.36\n30,0.5\n50,0.4\n", "gz.csv")
    path = write_coaster(tmp_path, loading={"gz": "gz.csv", "roll_period_s": 11})
    ship = build(path, loading=LoadingFigures(5, 5, 0.64)).ship
    assert np.interp(np.pi / 6, ship.gz.heel_rad, ship.gz.gz_m) == pytest.approx(0.5 - 0.36 / 2, abs=0.005)
    assert ship.roll_period_s == pytest.approx(11 / 0.8, rel=0.01)
    config = keelwatch.load(path).config
    assert with_loading(config, LoadingFigures(5, 5, 1.0)) is config


def test_an_observed_sea_replaces_a_typed_one_but_never_lowers_a_measured_one(tmp_path):
    bridge = Bridge(tmp_path, channel=None)

    def after(hs_m, *lines):
        assert bridge.command("sea", hs_m=hs_m, tp_s=9, from_deg=270) is None
        used = bridge.run(1, *lines)["inputs"]["hs_m"]
        return used["value"], used["source"]

    assert [after(0.3), after(0.3, waves(1.0)), after(1.5)] == [(0.3, "bridge"), (1.0, "PNORW"), (1.5, "bridge")]


def test_a_tide_reading_replaces_a_typed_level_and_corrects_a_prediction(tmp_path):
    typed = Bridge(tmp_path)
    predicted = Bridge(tmp_path, tide={"level_m": None, "file": file(tmp_path, TIDE, "tide.csv")})
    assert "above the prediction" in predicted.command("tide", level_m=3)
    for bridge in (typed, predicted):
        assert bridge.command("tide", level_m=-0.2) is None
        assert bridge.run(1)["inputs"]["water_level_m"]["value"] == -0.2


def test_confirming_makes_the_typed_values_new(tmp_path):
    bridge = Bridge(tmp_path)
    bridge.run(1, typed_age_s=4 * 3600)
    assert [bridge.command(name) for name in ("sea", "loading")] == [None, None]
    bridge.run(1, typed_age_s=4 * 3600)
    assert bridge.alerts["typed_values_old"].startswith("The typed tide is")


def test_a_route_and_its_direction_are_chosen_and_her_own_course_overrules(tmp_path):
    file(tmp_path, "name,lat,lon,depth_m\nA,54,8,20\nB,54.002,8,21\nC,54.01,8,\n", "deep.csv")
    bridge = Bridge(tmp_path, channel={"other": [{"name": "Deep", "file": "deep.csv"}]})
    assert bridge.command("route", name="Deep", direction="reverse") is None
    for knots, names in ((0, ["B", "A"]), (8, ["B"])):
        assert [each["name"] for each in bridge.run(4, north_m=400, knots=knots)["ukc"]["segments"]] == names
    setup = keelwatch.load(tmp_path / "keelwatch.toml").on_route("Deep")
    assert keelwatch.plan(setup, datetime(2024, 6, 1, tzinfo=UTC))["ukc"]["segments"][0]["name"] == "A"


def test_entries_and_a_sensors_last_sea_outlast_a_restart_with_their_age_unless_the_file_was_changed(tmp_path):
    bridge = Bridge(tmp_path)
    assert [bridge.command("tide", level_m=0.1), bridge.command("loading", gm_m=1.0)] == [None, None]
    bridge.run(10, waves(1.0))
    saved = bridge.lasting_state()
    for changes, level_m, age_s in (({}, 0.1, 611), ({"tide": {"level_m": 0.5}}, 0.5, None)):
        again = Bridge(tmp_path, **changes)
        again.engine = Engine(again.engine.setup, saved.after_restart(now_s=0, stopped_s=600))
        inputs = again.run(1)["inputs"]
        assert inputs["water_level_m"]["value"] == level_m
        assert inputs["water_level_m"]["age_s"] == age_s
        assert inputs["hs_m"]["value"] == 1.0
        assert inputs["hs_m"]["age_s"] == 610
