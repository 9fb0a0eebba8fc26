"""What an entry puts in force, and what the reply says of it."""

import json

import pytest
from pyais import encode_dict

from keelwatch.drivers.errors import InputError
from keelwatch.onboard.config.loader import load_config
from keelwatch.onboard.config.loadings import LoadingFigures, with_loading
from keelwatch.onboard.engine import journal
from keelwatch.onboard.engine.engine import Engine
from keelwatch.onboard.engine.events import CommandGiven, SetupBuilt
from keelwatch.onboard.engine.records import RECORDS
from keelwatch.onboard.setup.design import check_loading, design_ship
from keelwatch.onboard.setup.prepare import build
from tests.support.bridge import HEADING, LOG, Bridge, waves
from tests.support.common import START_S, file, shared

pytestmark = pytest.mark.usefixtures("remembered_cells")

EBB = "time,level_m\n" + "".join(f"{START_S + 3600 * hour},{2 - 0.5 * hour}\n" for hour in range(-3, 5))
"""It is 2 m at the start, and was 2.5 m an hour before."""

ESTUARY = """name,lat,lon,depth_m,tide_delay_min,tide_factor,tide_offset_m
Mouth,54,8,14,0,1,0
Upriver,54.01,8,9,60,0.8,0.2
Head,54.02,8,9,120,1,0
Quay,54.03,8,,,,
"""
UPRIVER = {"north_m": 1300}


def estuary(folder, **tide):
    return Bridge(folder, legs=ESTUARY, tide={"level_m": None, "file": file(folder, EBB, "tide.csv")} | tide)


def tides_m(bridge, *lines, **place):
    segments = bridge.run(1, LOG, HEADING, *lines, **place)["ukc"]["segments"]
    return {segment["name"]: segment["tide_m"] for segment in segments}


def test_a_level_acts_at_once_on_the_leg_where_it_was_read(tmp_path):
    bridge = estuary(tmp_path)
    before = tides_m(bridge, **UPRIVER)
    assert before["Upriver"] == pytest.approx(0.8 * 2.5 + 0.2, abs=0.04)

    reply = bridge.reply("tide", level_m=1.3)
    assert reply["in_force"]["figures"] == {"level_m": 1.3, "segment": "Upriver"}
    assert reply["in_force"]["why"] is None
    after = tides_m(bridge, **UPRIVER)
    assert after["Upriver"] == pytest.approx(before["Upriver"] - 0.9, abs=0.02)
    assert after["Head"] == pytest.approx(before["Head"] - 0.9 / 0.8, abs=0.02)


def test_extra_water_is_not_counted_on_a_leg_that_the_tide_has_not_carried_it_to(tmp_path):
    bridge = estuary(tmp_path)
    before = tides_m(bridge, **UPRIVER)
    assert bridge.command("tide", level_m=2.4) is None
    after = tides_m(bridge, **UPRIVER)
    assert after["Upriver"] == pytest.approx(before["Upriver"] + 0.2, abs=0.02)
    assert after["Head"] == pytest.approx(before["Head"], abs=0.01)


def test_a_level_of_the_station_or_beside_a_typed_tide_is_carried_to_her_leg(tmp_path):
    typed = Bridge(tmp_path, legs=ESTUARY)
    tides_m(typed, **UPRIVER)
    assert typed.command("tide", level_m=0.1) is None
    assert tides_m(typed, **UPRIVER)["Upriver"] == pytest.approx(0.1)
    assert typed.command("tide", level_m=0.1, at="station") is None
    assert tides_m(typed, **UPRIVER)["Upriver"] == pytest.approx(0.8 * 0.1 + 0.2)


def test_a_level_under_the_gauges_outlasts_its_next_report_and_one_over_it_does_not(tmp_path):
    station = {"type": 8, "dac": 1, "fid": 31, "mmsi": 2655619, "lat": 54.02, "lon": 8.0}
    report = encode_dict(station | {"day": 1, "hour": 10, "minute": 0, "waterlevel": 2.0}, sentence_type="VDM")
    for entered_m, used_m in ((1.1, 1.1), (2.2, 2.0)):
        bridge = estuary(tmp_path, gauge_id=2655619, gauge_zero_m=0)
        bridge.second = -1
        assert bridge.command("tide", level_m=entered_m) is None
        bridge.second = 0
        assert bridge.run(2, *report)["inputs"]["water_level_m"]["value"] == pytest.approx(used_m, abs=0.01)


def test_a_partial_sea_keeps_the_other_figures_in_force(tmp_path):
    bridge = Bridge(tmp_path, channel=None)
    assert bridge.reply("sea", hs_m=0.9)["in_force"] == {
        "entry": "sea",
        "figures": {"hs_m": 0.9, "tp_s": 6, "from_deg": 270},
        "source": "bridge",
        "why": None,
        "text": "In force: sea 0.9 m, 6 s, from 270° (bridge).",
    }
    assert bridge.reply("sea", from_deg=90)["in_force"]["figures"] == {"hs_m": 0.9, "tp_s": 6, "from_deg": 90}
    assert "no sea in force" in Bridge(tmp_path, channel=None, sea=None).command("sea", hs_m=0.9)


def test_the_reply_says_why_a_milder_sea_than_the_sensors_is_not_in_force(tmp_path):
    bridge = Bridge(tmp_path)
    bridge.run(1, LOG, HEADING, waves(2.0))
    reply = bridge.reply("sea", hs_m=0.2)
    assert reply["ok"]
    assert (reply["in_force"]["figures"]["hs_m"], reply["in_force"]["source"]) == (2.0, "PNORW")
    assert "higher risk" in reply["in_force"]["why"]


def test_empty_fields_do_not_revive_a_hidden_entry(tmp_path):
    bridge = Bridge(tmp_path, channel=None)
    assert bridge.command("sea", hs_m=0.5) is None
    bridge.run(1, waves(2.0))
    assert bridge.command("sea").startswith("Nothing to confirm")
    bridge.second += 8 * 3600
    bridge.run(1)
    assert bridge.command("sea").startswith("Nothing to confirm")
    assert bridge.run(1)["inputs"]["hs_m"]["value"] is None
    assert estuary(tmp_path).command("tide").startswith("Nothing to confirm")


def test_a_command_with_a_wrong_figure_is_also_told_what_is_in_force(tmp_path):
    reply = Bridge(tmp_path).reply("loading", gm_m="high")
    assert (reply["ok"], reply["held"]) == (False, False)
    assert reply["in_force"]["figures"] == {"draught_fore_m": 5, "draught_aft_m": 5, "gm_m": 1}


def prepare(bridge):
    """Prepare the loading that the daemon would, and return it."""
    bridge.run(1, LOG, HEADING)
    loading = bridge.cycle.result.picture.loading.to_prepare
    bridge.engine.apply(SetupBuilt(loading, build(bridge.engine.setup.path, loading=loading)))
    return loading


def restart(bridge, setup):
    bridge.engine = Engine(setup, bridge.lasting_state().after_restart(bridge.second, stopped_s=0))


def test_the_last_good_loading_outlasts_a_refused_one_a_failed_one_and_a_restart(tmp_path):
    bridge = Bridge(tmp_path)
    configured = bridge.engine.setup
    assert "GM 0.7 m is being prepared" in bridge.reply("loading", gm_m=0.7)["in_force"]["why"]
    good = prepare(bridge)

    assert "G far below the keel" in bridge.command("loading", gm_m=17)
    restart(bridge, configured)
    assert prepare(bridge) == good

    assert bridge.command("loading", gm_m=0.75) is None
    failed = LoadingFigures(5, 5, 0.75)
    bridge.engine.apply(SetupBuilt(failed, None, "no memory"))
    restart(bridge, configured)
    assert prepare(bridge) == good
    bridge.engine.apply(SetupBuilt(failed, None, "no memory"))
    state = bridge.run(1, LOG, HEADING)
    assert state["basis"]["loading"]["gm_m"] == 0.7
    assert "no memory" in bridge.alerts["loading_refused"]
    assert bridge.cycle.result.picture.loading.to_prepare is None


def replayed(bridge, record):
    entry = journal.JournalEntry(RECORDS.validate_python(json.loads(json.dumps(record))))
    return bridge.engine.apply(journal.recorded_event(entry, bridge.engine.setup))


def test_an_entry_in_an_earlier_recording_counts_as_confirmed_and_one_in_a_new_recording_does_not(tmp_path):
    bridge = Bridge(tmp_path)
    record = journal.event_entry(CommandGiven(0, START_S, "test", {"command": "tide", "level_m": 12})).record
    assert replayed(bridge, record.model_dump()).is_held

    old = {"kind": "command", "received_s": 0, "utc_s": START_S, "origin": "socket"}
    obeyed = [{"command": "tide", "level_m": 12}, {"command": "sea", "hs_m": 12, "tp_s": 1.3, "from_deg": 0}]
    refused = [
        {"command": "sea", "hs_m": 1},
        {"command": "tide", "level_m": 1, "confirm": True},
        {"command": "withdraw", "entry": "tide"},
    ]
    for message in obeyed + refused:
        assert replayed(bridge, old | {"message": message}).ok == (message in obeyed)
    inputs = bridge.run(1)["inputs"]
    assert (inputs["water_level_m"]["value"], inputs["hs_m"]["value"]) == (12, 12)


@pytest.mark.parametrize("name", ["faults/sensors/trawler_1.6.toml", "cases/capsize/dragger15-lines/keelwatch.toml"])
def test_the_quick_check_of_a_loading_agrees_with_preparing_it(name):
    path = shared(name)
    written = load_config(path)
    prepared = design_ship(path, written)
    fore_m = written.loading.draught_fore_m - 0.2
    aft_m = written.loading.draught_aft_m - 0.1
    good = with_loading(written, LoadingFigures(fore_m, aft_m, 0.55))
    ship = design_ship(path, good).ship
    greatest_gm_m = ship.kg_m + ship.gm_m + 0.5 * ship.particulars.draught_m

    def check(gm_m):
        config = with_loading(written, LoadingFigures(fore_m, aft_m, gm_m))
        check_loading(path, config, prepared.body.hull, prepared.ship.particulars)

    check(greatest_gm_m - 0.02)
    for gm_m in (greatest_gm_m + 0.02, 5.5):
        with pytest.raises(InputError, match="G far below the keel"):
            check(gm_m)
