"""What an edit of the configuration does to the entries, and to the ages of the typed values."""

import pytest

import keelwatch
from keelwatch.onboard.engine.engine import Engine
from keelwatch.onboard.engine.events import SetupBuilt
from tests.support.bridge import INPUT, Bridge
from tests.support.common import file, write_coaster

pytestmark = pytest.mark.usefixtures("remembered_cells")

HOURS_4_S = 4 * 3600


def reload(bridge, setup):
    bridge.engine.apply(SetupBuilt(None, setup))


def restart(bridge, setup):
    bridge.engine = Engine(setup, bridge.lasting_state().after_restart(now_s=0, stopped_s=0))
    bridge.second = 0


def edited(folder, **changes):
    return keelwatch.load(write_coaster(folder, input=[INPUT], **changes))


def ages_s(state):
    inputs = state["inputs"]
    return inputs["hs_m"]["age_s"], inputs["water_level_m"]["age_s"], state["basis"]["loading_age_s"]


@pytest.mark.parametrize("take_up", [reload, restart])
def test_a_typed_value_is_new_only_when_its_own_figures_change(tmp_path, take_up):
    bridge = Bridge(tmp_path)
    bridge.run(1, typed_age_s=HOURS_4_S)
    take_up(bridge, edited(tmp_path, loading={"list_deg": 1}, tide={"residual_fade_h": 6}))
    assert ages_s(bridge.run(1, typed_age_s=0)) == (HOURS_4_S + 1,) * 3
    assert "typed_values_old" in bridge.alerts

    take_up(bridge, edited(tmp_path, tide={"level_m": 0.4}))
    assert ages_s(bridge.run(1, typed_age_s=0)) == (HOURS_4_S + 2, 0, HOURS_4_S + 2)


def test_a_new_figure_is_new_though_the_cycle_of_the_reload_has_the_old_files_age(tmp_path):
    bridge = Bridge(tmp_path)
    bridge.run(1, typed_age_s=HOURS_4_S)
    reload(bridge, edited(tmp_path, tide={"level_m": 0.4}))
    bridge.run(1, typed_age_s=HOURS_4_S + 1)
    assert bridge.run(1, typed_age_s=2)["inputs"]["water_level_m"]["age_s"] == 2


def with_entries(folder, **changes):
    bridge = Bridge(folder, **changes)
    assert bridge.command("loading", draught_aft_m=5.2, gm_m=0.9) is None
    assert bridge.command("sea", hs_m=0.8) is None
    assert bridge.command("tide", level_m=0.1) is None
    return bridge


@pytest.mark.parametrize("take_up", [reload, restart])
def test_entries_stand_when_other_keys_of_their_tables_change(tmp_path, take_up):
    bridge = with_entries(tmp_path)
    changes = {"loading": {"list_deg": 1}, "sea": {"spread_deg": 30}, "tide": {"residual_fade_h": 6}}
    take_up(bridge, edited(tmp_path, **changes))
    basis = bridge.run(1)["basis"]
    assert basis["entered"] == ["loading", "sea", "tide"]
    assert basis["awaited_loading"] == {"draught_fore_m": 5, "draught_aft_m": 5.2, "gm_m": 0.9}
    assert "entry_lapsed" not in bridge.alerts


@pytest.mark.parametrize("take_up", [reload, restart])
def test_an_entered_figure_lapses_with_an_alert_when_its_own_key_changes(tmp_path, take_up):
    bridge = with_entries(tmp_path)
    take_up(bridge, edited(tmp_path, loading={"gm_m": 1.1}, tide={"level_m": 0.5}))
    state = bridge.run(1)
    assert state["basis"]["awaited_loading"] == {"draught_fore_m": 5, "draught_aft_m": 5.2, "gm_m": 1.1}
    assert (state["inputs"]["water_level_m"]["value"], state["inputs"]["hs_m"]["value"]) == (0.5, 0.8)
    assert bridge.alerts["entry_lapsed"].startswith("The entered tide and loading no longer counts")

    assert bridge.command("acknowledge", id="entry_lapsed") is None
    bridge.run(1)
    assert "entry_lapsed" not in bridge.alerts


def test_an_entry_that_is_written_into_the_configuration_needs_no_alert(tmp_path):
    bridge = with_entries(tmp_path)
    changes = {"loading": {"draught_aft_m": 5.2, "gm_m": 0.9}, "sea": {"hs_m": 0.8}, "tide": {"level_m": 0.1}}
    reload(bridge, edited(tmp_path, **changes))
    assert bridge.run(1)["basis"]["entered"] == []
    assert "entry_lapsed" not in bridge.alerts


def test_a_chosen_route_that_the_configuration_drops_is_told(tmp_path):
    file(tmp_path, "name,lat,lon,depth_m\nA,54,8,20\nB,54.01,8,\n", "deep.csv")
    bridge = Bridge(tmp_path, channel={"other": [{"file": "deep.csv"}]})
    assert bridge.command("route", name="deep") is None
    reload(bridge, edited(tmp_path))
    bridge.run(1)
    assert "The entered route" in bridge.alerts["entry_lapsed"]
