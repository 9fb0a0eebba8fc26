"""The reference cases, as they stand."""

import json
import math
import re
import shutil
import subprocess
import sys
from datetime import UTC, datetime
from itertools import islice

import numpy as np
import pytest

import keelwatch
from keelwatch.models.capsize.risk import CapsizeRisk, Situation
from keelwatch.models.waves.spectrum import Sea
from keelwatch.onboard.advice.capsize.advisor import Capsize
from keelwatch.onboard.advice.capsize.measures import Measurer
from keelwatch.onboard.alerts.board import Presence
from keelwatch.onboard.alerts.rules.capsize import capsize_conditions
from tests.references import brute_force
from tests.support.common import KNOT, START, command, shared


@pytest.mark.long
def test_markermeer_gives_both_risks_every_second_no_alarm_and_the_same_bytes_twice():
    arguments = "replay", shared("cases/markermeer/keelwatch.toml"), shared("data/logs/avnav_20160815.log"), "--json"
    output = command(*arguments).stdout
    assert command(*arguments).stdout == output
    states = [json.loads(line) for line in output.splitlines()]
    seconds = [datetime.fromisoformat(state["time"]).timestamp() for state in states]
    assert len(states) == 2022
    assert set(np.diff(seconds)) == {1}
    assert list(dict.fromkeys(s["ukc"]["segments"][0]["name"] for s in states)) == [f"Leg {n}" for n in range(1, 9)]
    assert {(s["ukc"]["status"], s["capsize"]["status"], len(s["alerts"])) for s in states} == {("ok", "ok", 0)}
    assert all(0 < s["ukc"]["touch_probability"] < 1e-5 and 0 < s["capsize"]["probability"] < 1e-5 for s in states)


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


def san_francisco_week(setup, month, day):
    """The state, tide and wave height at each departure."""
    steps = keelwatch.windows(setup, datetime(1996, month, day, tzinfo=UTC), 168)["steps"]
    times_s = np.array([datetime.fromisoformat(step["time"]).timestamp() for step in steps])
    heights_m = np.interp(times_s, setup.environment.sea.times_s, [sea.hs_m for sea in setup.environment.sea.seas])
    return np.array([step["state"] for step in steps]), setup.environment.tide.level_m(times_s), heights_m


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


def follower_ratio():
    """The stated probability over Rice's formula for one point, with moments integrated here."""
    ukc = json.loads(
        command("plan", shared("cases/follower/keelwatch.toml"), "--depart", START, "--speed", 10, "--json").stdout
    )["ukc"]
    omega, off_beam = np.linspace(0.2, 4, 4000), np.linspace(-math.pi / 2, math.pi / 2, 181)[:, None]
    density = brute_force.jonswap(omega, 2.4, 10) * 2 / math.pi * np.cos(off_beam) ** 2
    met = omega + brute_force.wave_number(omega, 11.4) * 10 * KNOT * np.sin(off_beam)
    m2 = np.trapezoid(np.trapezoid(density * met**2, omega), off_beam[:, 0])
    rate = math.sqrt(m2 / 0.36) / math.tau * math.exp(-((3.4 - ukc["segments"][0]["squat_m"]) ** 2) / (2 * 0.36))
    return ukc["touch_probability"] / -math.expm1(-rate * 5561.5 / (10 * KNOT))


def test_the_follower_matches_rices_formula_for_one_point():
    assert follower_ratio() == pytest.approx(1, abs=0.10)


def trawler_advice(folder, heading_deg=0, **changes):
    """At 6 kn; heading north she has the sea on her beam."""
    text = shared("cases/trawler/keelwatch.toml").read_text()
    for key, value in changes.items():
        text = re.sub(rf"(?m)^{key} = .*", f"{key} = {value}", text)
    (folder / "keelwatch.toml").write_text(text)
    setup = keelwatch.load(folder / "keelwatch.toml")
    now = Situation(setup.environment.sea.sea, math.radians(heading_deg), 6 * KNOT, setup.errors)
    return CapsizeRisk(setup.ship).estimate(now).probability, Measurer(setup).measure(now).green_water


def trawler_risks(folder, heights_m):
    return (trawler_advice(folder, hs_m=hs_m)[0] for hs_m in heights_m)


@pytest.mark.long
def test_nearly_no_gm_raises_the_trawlers_risk_and_nearly_closed_ports_change_it(tmp_path):
    assert trawler_advice(tmp_path, hs_m=1, gm_m=0.05)[0] > 3 * trawler_advice(tmp_path, hs_m=1)[0]
    (usual, wet), (closed, dry) = (trawler_advice(tmp_path, hs_m=2, freeing_port_area_m2=m2) for m2 in (1.1, 0.01))
    assert closed != usual
    assert not 2 / 3 < dry.volume_m3 / wet.volume_m3 < 3 / 2


@pytest.mark.long
@pytest.mark.parametrize("heading_deg", [10, 100, 280])
def test_the_bulk_carrier_stays_quiet_in_ordinary_swell(heading_deg):
    setup = keelwatch.load(shared("cases/san-francisco/keelwatch.toml"))
    advice = Capsize(setup).assess(
        Situation(Sea(3, 14, math.radians(280)), math.radians(heading_deg), 10 * KNOT, setup.errors)
    )
    assert advice.status == "ok"
    assert {condition.presence for _, condition in capsize_conditions(setup, advice)} == {Presence.ABSENT}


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
