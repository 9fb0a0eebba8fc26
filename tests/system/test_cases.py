"""The reference cases, as they stand."""

import json
import math
import shutil
import subprocess
import sys
from datetime import UTC, datetime
from itertools import islice

import numpy as np
import pytest

import keelwatch
from keelwatch.models.capsize.cells import Situation
from keelwatch.models.capsize.ensemble import Cell, Ensemble
from keelwatch.models.numerics.uncertainty import Uncertainty
from keelwatch.models.waves.spectrum import Sea
from keelwatch.onboard.advice.capsize.assessment import assess_in_full
from keelwatch.onboard.alerts.conditions import Presence
from keelwatch.onboard.alerts.rules.capsize import capsize_conditions
from tests.support.cases import follower_ratio, san_francisco_week, trawler_advice, trawler_setup
from tests.support.common import KNOT, command, shared


@pytest.mark.long
@pytest.mark.safety
def test_markermeer_gives_both_risks_every_second_no_alarm_and_the_same_bytes_twice():
    arguments = "replay", shared("cases/markermeer/keelwatch.toml"), shared("data/logs/avnav_20160815.log"), "--json"
    output = command(*arguments).stdout
    assert command(*arguments).stdout == output
    states = [json.loads(line) for line in output.splitlines()]
    seconds = [datetime.fromisoformat(state["time"]).timestamp() for state in states]
    assert len(states) == 2022
    assert set(np.diff(seconds)) == {1}
    assert list(dict.fromkeys(s["ukc"]["segments"][0]["name"] for s in states)) == [f"Leg {n}" for n in range(1, 9)]
    assert not any(state["alerts"] for state in states)
    assert {state["ukc"]["status"] for state in states} == {"ok"}
    assert all(0 < state["ukc"]["touch_probability"] < 1e-5 for state in states)
    assert "probability" in states[0]["capsize"]["waiting_for"]
    assert {state["capsize"]["status"] for state in states[1:]} == {"ok"}
    assert all(0 < state["capsize"]["probability"] < 1e-5 for state in states[1:])


@pytest.mark.long
def test_markermeer_alarms_with_two_metres_of_water(tmp_path):
    shutil.copyfile(shared("cases/markermeer/keelwatch.toml"), tmp_path / "keelwatch.toml")
    (tmp_path / "channel.csv").write_text(shared("cases/markermeer/channel.csv").read_text().replace(",4.1", ",2.0"))
    states = list(
        islice(
            keelwatch.states(keelwatch.load(tmp_path / "keelwatch.toml"), shared("data/logs/avnav_20160815.log")), 10
        )
    )
    assert {state["ukc"]["status"] for state in states} == {"alarm"}
    assert [(alert["id"], alert["priority"]) for alert in states[-1]["alerts"]] == [("grounding_risk", "alarm")]


@pytest.mark.long
def test_san_francisco_closes_as_the_swell_grows_low_water_first_and_a_gap_is_unknown():
    setup = keelwatch.load(shared("cases/san-francisco/keelwatch.toml"))
    calm, stormy = san_francisco_week(setup, 9, 9), san_francisco_week(setup, 3, 11)
    assert set(calm[0][4 * 144 + 1 : 6 * 144]) == {"unknown"}  # 13 and 14 September are missing
    assert stormy[0][2 * 144 + 9] == "unknown"  # and so is 01:00 on 13 March
    states, tides_m, heights_m = np.concatenate([calm[0], stormy[0]]), *np.hstack([calm[1:], stormy[1:]])
    bands = [(states != "unknown") & (np.digitize(heights_m, [1.2, 1.6, 2.5]) == band) for band in range(4)]
    shares = [np.mean(states[band] == "open") for band in bands]
    assert shares[0] > shares[1] > shares[2] > shares[3] == 0
    assert tides_m[bands[1] & (states == "closed")].mean() < tides_m[bands[1] & (states == "open")].mean() - 0.2


def test_the_follower_matches_rices_formula_for_one_point():
    assert follower_ratio() == pytest.approx(1, abs=0.10)


def trawler_risks(folder, heights_m):
    return (trawler_advice(folder, hs_m=hs_m)[0] for hs_m in heights_m)


@pytest.mark.long
def test_nearly_no_gm_raises_the_trawlers_risk(tmp_path):
    assert trawler_advice(tmp_path, hs_m=1, gm_m=0.05)[0] > 3 * trawler_advice(tmp_path, hs_m=1)[0]


def trawler_deck_water_m3(folder, freeing_port_area_m2):
    """Return the mean water on deck at the end of 512 seeded runs in a 3 m beam sea, among those that do not fail."""
    setup = trawler_setup(folder, hs_m=3, freeing_port_area_m2=freeing_port_area_m2)
    cell = Cell(setup.environment.sea.sea, depth=-1, heading=0, speed=0, beam_wind_m_s=0.0, errors=Uncertainty())
    ensemble = Ensemble(setup.ship, cell)
    normals = np.random.default_rng(0).standard_normal((ensemble.dimensions, 512), dtype=np.float32)
    runs, signals = ensemble.start(normals)
    is_afloat = ensemble.score_in(runs, signals) < 1
    return runs.water_m2[is_afloat].mean() * setup.ship.well.length_m


def test_nearly_closed_freeing_ports_hold_more_water_on_deck_in_the_same_waves(tmp_path):
    """The sea must come over the bulwark: in a lower one, open ports let in more than they let out.

    The probability of capsize cannot show the effect, which is smaller than its sampling error.
    """
    open_m3 = trawler_deck_water_m3(tmp_path, freeing_port_area_m2=1.1)
    closed_m3 = trawler_deck_water_m3(tmp_path, freeing_port_area_m2=0.01)
    assert open_m3 > 1
    assert closed_m3 > 2 * open_m3


@pytest.mark.long
@pytest.mark.parametrize("heading_deg", [10, 100, 280])
def test_the_bulk_carrier_stays_quiet_in_ordinary_swell(heading_deg):
    setup = keelwatch.load(shared("cases/san-francisco/keelwatch.toml"))
    advice = assess_in_full(
        setup.capsize_settings,
        Situation(Sea(3, 14, math.radians(280)), math.radians(heading_deg), 10 * KNOT, setup.errors),
    )
    assert advice.status == "ok"
    assert {condition.presence for _, condition in capsize_conditions(setup.alert_settings, advice)} == {
        Presence.ABSENT
    }


@pytest.mark.long
def test_the_trawlers_risk_rises_with_the_sea(tmp_path):
    risks = list(trawler_risks(tmp_path, (0.5, 0.75, 1.0, 1.5, 2.0, 7.0)))
    assert all(np.diff(risks) > 0)
    assert risks[0] < 1e-6 < 1e-3 < risks[-1]


def test_a_warm_cycle_loads_no_heavy_library():
    script = (
        "import sys, keelwatch; next(keelwatch.states(keelwatch.load(sys.argv[1]), sys.argv[2])); print(*sys.modules)"
    )
    paths = shared("cases/trawler/keelwatch.toml"), shared("data/logs/avnav_20160815.log")
    keelwatch.load(paths[0])
    loaded = subprocess.run(
        [sys.executable, "-c", script, *paths], capture_output=True, text=True, check=True
    ).stdout.split()
    assert {"capytaine", "pandas", "xarray", "matplotlib", "numba"} & set(loaded) == {"numba"}


def test_several_real_logs_are_merged_by_time():
    logs = [
        shared(f"data/logs/sikuliaq_2018/{name}.log")
        for name in ("gnss_cnav", "gyro_1", "speedlog", "sb_echosounder_2")
    ]
    state = list(islice(keelwatch.states(keelwatch.load(shared("cases/follower/keelwatch.toml")), *logs), 5))[-1]
    assert datetime.fromisoformat(state["time"]) == datetime(2018, 12, 6, 0, 0, 5, tzinfo=UTC)
    names = "latitude_deg", "heading_deg", "speed_through_water_kn", "measured_ukc_m"
    assert [state["inputs"][name]["source"] for name in names] == ["GN", "HE", "VD", "SD"]
    assert state["ukc"]["status"] == "inactive"
