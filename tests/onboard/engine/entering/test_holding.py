"""Which entries are held until they are confirmed, and which are taken at once."""

from dataclasses import replace

import pytest

from keelwatch.onboard.engine.engine import Engine
from keelwatch.onboard.setup.cross_checks import ALL_CHECKS, CrossCheck
from tests.support.bridge import HEADING, LOG, Bridge, waves
from tests.support.common import file

pytestmark = pytest.mark.usefixtures("remembered_cells")

SHOAL = "name,lat,lon,depth_m\nOuter,54,8,14\nBar,54.01,8,5.2\nInner,54.02,8,12\nQuay,54.03,8,\n"
TIDE = "time,level_m\n2024-06-01T09:30Z,1.2\n2024-06-01T10:30Z,1.2\n2024-06-01T11:30Z,1.2\n"
SWELL = {"hs_m": 1.3, "tp_s": 12}


def sail(bridge, seconds=1, *lines, **place):
    return bridge.run(seconds, LOG, HEADING, *lines, **place)


def in_danger(folder, **changes):
    """Return a bridge with 1.4 m under her keel on the bar, in a swell of 1.3 m."""
    bridge = Bridge(folder, legs=SHOAL, **{"tide": {"level_m": 1.2}, "sea": SWELL} | changes)
    assert sail(bridge)["ukc"]["status"] == "alarm"
    return bridge


def in_safety(folder, **changes):
    bridge = Bridge(folder, **{"tide": {"level_m": 1.2}, "sea": SWELL} | changes)
    assert sail(bridge)["ukc"]["status"] == "ok"
    return bridge


@pytest.fixture(scope="module")
def danger(tmp_path_factory):
    return in_danger(tmp_path_factory.mktemp("danger"))


@pytest.fixture(scope="module")
def safety(tmp_path_factory):
    return in_safety(tmp_path_factory.mktemp("safety"))


def outcome(bridge, name, figures):
    """Return what becomes of a command, and leave the bridge as it was."""
    engine = bridge.engine
    bridge.engine = Engine.resumed(engine.setup, bridge.whole_state())
    reply = bridge.reply(name, **figures)
    bridge.engine = engine
    assert reply["ok"] or reply["held"], reply["error"]
    return "taken" if reply["ok"] else "held"


@pytest.mark.parametrize(
    ("name", "figures", "near_a_limit", "otherwise"),
    [
        ("tide", {"level_m": 12}, "held", "held"),
        ("tide", {"level_m": 3.9}, "held", "held"),  # in feet
        ("tide", {"level_m": 2.1}, "held", "held"),  # swapped digits
        ("tide", {"level_m": 2.4}, "held", "taken"),
        ("tide", {"level_m": 1.7}, "held", "taken"),
        ("tide", {"level_m": 1.5}, "taken", "taken"),
        ("tide", {"level_m": -1.2}, "taken", "taken"),
        ("sea", {"hs_m": 0.13}, "held", "held"),
        ("sea", {"hs_m": 0.8}, "held", "taken"),
        ("sea", {"hs_m": 1.1}, "taken", "taken"),
        ("sea", {"tp_s": 13, "from_deg": 280}, "taken", "taken"),
        ("sea", {"hs_m": 3.1, "tp_s": 8, "from_deg": 180}, "taken", "taken"),
        ("loading", {"draught_fore_m": 1.5}, "held", "held"),
        ("loading", {"draught_fore_m": 4.5, "draught_aft_m": 4.5}, "held", "taken"),
        ("loading", {"draught_fore_m": 4.8, "draught_aft_m": 4.8}, "taken", "taken"),
        ("loading", {"draught_aft_m": 7}, "taken", "taken"),
        ("loading", {"gm_m": 3.3}, "held", "held"),  # in feet
        ("loading", {"gm_m": 1.6}, "held", "taken"),
        ("loading", {"gm_m": 1.2}, "taken", "taken"),
        ("loading", {"gm_m": 0.6}, "taken", "taken"),
        ("loading", {"gm_m": 0.1}, "held", "taken"),
    ],
)
def test_an_entry_is_held_by_how_far_it_is_from_what_is_in_force(
    danger, safety, name, figures, near_a_limit, otherwise
):
    assert outcome(danger, name, figures) == near_a_limit
    assert outcome(safety, name, figures) == otherwise
    if near_a_limit == "held":
        assert outcome(danger, name, figures | {"confirm": True}) == "taken"


def test_a_tide_of_12_for_1_2_leaves_the_alarm_and_raises_an_alert_until_it_is_confirmed(tmp_path):
    bridge = in_danger(tmp_path)
    reply = bridge.reply("tide", level_m=12)
    assert (reply["ok"], reply["held"]) == (False, True)
    assert "10.80 m above the 1.20 m in force" in reply["error"]
    assert "confirm: true" in reply["error"]
    assert reply["in_force"]["figures"] == {"level_m": 1.2, "segment": "Outer"}

    state = sail(bridge, 11)
    assert state["ukc"]["status"] == "alarm"
    assert "The entered tide is not in use" in bridge.alerts["entry_held"]
    (held,) = state["basis"]["held"]
    assert held["request"] == {"command": "tide", "level_m": 12}

    assert (
        bridge.reply("tide", level_m=12, confirm=True)["in_force"]["text"]
        == "In force: tide 12.00 m at Outer (bridge)."
    )
    state = sail(bridge)
    assert state["ukc"]["status"] == "ok"
    assert state["basis"]["held"] == []
    assert "entry_held" not in bridge.alerts


def test_nothing_is_held_without_the_check_but_the_impossible_is_still_refused(tmp_path):
    bridge = in_danger(tmp_path)
    bridge.engine = Engine(replace(bridge.engine.setup, checks=ALL_CHECKS - {CrossCheck.ENTRIES}))
    assert bridge.command("tide", level_m=12) is None
    assert "steep" in bridge.command("sea", hs_m=12, tp_s=1.3)


def test_beside_a_tide_file_an_absurd_level_is_not_taken_in_either_direction(tmp_path):
    bridge = in_safety(tmp_path, tide={"level_m": None, "file": file(tmp_path, TIDE, "tide.csv")})
    assert "above the prediction" in bridge.command("tide", level_m=12)
    assert "no tide reaches" in bridge.command("tide", level_m=-12)
    assert bridge.reply("tide", level_m=-2.1)["held"]
    assert bridge.reply("tide", level_m=2.1)["held"]
    assert sail(bridge)["inputs"]["water_level_m"]["value"] == 1.2


def test_a_period_is_held_only_if_it_lowers_the_risk(tmp_path):
    rows = [
        f"{speed},{depth},{heading},{omega},{heave},0,0,0,0,0"
        for speed in (0, 25)
        for depth in (1, "inf")
        for heading in (0, 90, 180)
        for omega, heave in ((0.05, 1), (0.6, 1), (0.7, 0.1), (6, 0.1))
    ]
    columns = "heave_amp,heave_phase_deg,roll_amp,roll_phase_deg,pitch_amp,pitch_phase_deg"
    raos = file(tmp_path, "\n".join([f"speed_kn,depth_to_draught,heading_deg,omega_rad_s,{columns}", *rows]), "big.csv")
    bridge = in_danger(tmp_path, vessel={"response": raos}, sea={"hs_m": 1.6, "tp_s": 12})
    assert outcome(bridge, "sea", {"tp_s": 7}) == "held"
    assert outcome(bridge, "sea", {"tp_s": 16}) == "taken"


def test_a_sea_far_under_the_last_is_held_while_the_sea_is_unknown(tmp_path):
    bridge = Bridge(tmp_path, channel=None)
    bridge.run(1, waves(2.5))
    bridge.second += 3 * 3600
    assert bridge.run(1)["inputs"]["hs_m"]["value"] is None
    assert outcome(bridge, "sea", {"hs_m": 0.25, "tp_s": 9, "from_deg": 270}) == "held"
    assert outcome(bridge, "sea", {"hs_m": 2.2, "tp_s": 9, "from_deg": 270}) == "taken"


def test_a_typo_in_a_draught_can_be_corrected_at_once_but_a_later_return_is_held(tmp_path):
    bridge = in_safety(tmp_path)
    assert bridge.command("loading", draught_aft_m=6.5) is None
    sail(bridge, 3)
    assert bridge.command("loading", draught_aft_m=5.6) is None
    sail(bridge)
    assert bridge.cycle.result.picture.loading.to_prepare.draught_aft_m == 5.6

    assert bridge.command("loading", draught_aft_m=6.5) is None
    bridge.second += 120
    sail(bridge)
    assert bridge.reply("loading", draught_aft_m=5.6)["held"]


def test_a_withdrawal_that_would_end_an_alarm_is_held(tmp_path):
    bridge = in_safety(tmp_path)
    assert bridge.command("tide", level_m=-1.2) is None
    assert sail(bridge)["ukc"]["status"] == "alarm"
    assert bridge.reply("withdraw", entry="tide")["held"]
    assert sail(bridge)["basis"]["entered"] == ["tide"]

    reply = bridge.reply("withdraw", entry="tide", confirm=True)
    assert reply["in_force"]["text"] == "In force: tide 1.20 m at Outer (configuration)."
    state = sail(bridge)
    assert (state["ukc"]["status"], state["basis"]["entered"], state["basis"]["held"]) == ("ok", [], [])


def test_a_held_entry_can_be_withdrawn_alone(tmp_path):
    bridge = in_safety(tmp_path)
    assert bridge.command("tide", level_m=1.1) is None
    assert bridge.reply("tide", level_m=11)["held"]
    assert bridge.command("withdraw", entry="tide", held=True) is None
    state = sail(bridge)
    assert (state["inputs"]["water_level_m"]["value"], state["basis"]["held"]) == (1.1, [])


def test_a_route_or_a_direction_that_ends_an_alarm_is_held_if_her_place_or_heading_is_against_it(tmp_path):
    file(tmp_path, "name,lat,lon,depth_m\nA,55,8,20\nB,55.01,8,\n", "far.csv")
    file(tmp_path, "name,lat,lon,depth_m\nA,54,8,20\nB,54.005,8,20\nC,54.01,8.01,\n", "fork.csv")
    bridge = in_danger(tmp_path, channel={"other": [{"file": "far.csv"}, {"file": "fork.csv"}]})
    assert "she is on channel, and not on far" in bridge.command("route", name="far")
    assert outcome(bridge, "route", {"name": "fork"}) == "taken"

    reply = bridge.reply("route", direction="reverse")
    assert reply["in_force"]["figures"] == {"name": "channel", "direction": "forward"}
    assert "Her own course" in reply["in_force"]["why"]

    bridge = Bridge(tmp_path, legs=SHOAL, tide={"level_m": 0.3}, sea=SWELL)
    assert bridge.run(2, HEADING, knots=0, north_m=300)["ukc"]["status"] == "alarm"
    assert "heading the other way" in bridge.command("route", direction="reverse")


def test_a_swell_is_taken_beside_a_sensors_sea_and_the_loss_of_a_far_higher_sea_is_held(tmp_path):
    bridge = Bridge(tmp_path, channel=None)
    bridge.run(1, waves(2.0))
    reply = bridge.reply("sea", hs_m=1.9, tp_s=16, from_deg=200)
    assert reply["ok"]
    assert "1.9 m, 16 s, from 200° (bridge)" in reply["in_force"]["why"]
    assert "1.8 m, 16 s, from 200° (bridge)" in bridge.reply("sea", hs_m=1.8)["in_force"]["why"]

    assert bridge.command("sea", hs_m=5) is None
    assert bridge.reply("withdraw", entry="sea")["held"]


def test_a_slight_sea_that_would_settle_the_doubt_about_a_sensor_is_held(tmp_path):
    bridge = Bridge(tmp_path, channel=None)
    bridge.run(3, waves(2.5))
    bridge.run(3, waves(0.1))
    assert bridge.reply("sea", hs_m=0.25)["held"]
    assert bridge.command("sea", hs_m=2.4) is None
