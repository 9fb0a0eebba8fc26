"""The six-degree simulator through its commands, and its voyages through the advisor."""

import csv
import json

import numpy as np
import pytest
from PIL import Image

import keelwatch
from tests.support.common import NASTY, START, command, file, write_tables


def trawler(folder, **tables):
    vessel = {"name": NASTY, "length_m": 24.6, "beam_m": 6.57, "block_coefficient": 0.5, "moulded_depth_m": 3.4}
    well = {"length_m": 12.0, "bulwark_height_m": 1.0, "freeing_port_area_m2": 1.1}
    loading = {"draught_fore_m": 2.64, "draught_aft_m": 2.64, "gm_m": 0.7}
    return write_tables(folder, {"vessel": vessel | {"well": well}, "loading": loading} | tables)


@pytest.mark.long
def test_a_table_has_every_sea_heading_and_kg_and_keeps_what_was_written(tmp_path):
    arguments = "motions", trawler(tmp_path), "--speed", 6, "--seconds", 40, "--runs", 1, "-o", tmp_path / "out"
    arguments += "--sea", "1/7", "--wave-heading", "90,180", "--kg", "2.2,2.4", "--json"
    done = command(*arguments)
    cases = json.loads(done.stdout)["cases"]
    assert [(case["kg_m"], case["wave_heading_deg"]) for case in cases] == [
        (2.2, 90),
        (2.2, 180),
        (2.4, 90),
        (2.4, 180),
    ]
    assert cases[0]["gm_m"] - cases[2]["gm_m"] == pytest.approx(0.2)
    assert cases[0]["roll_std_deg"] > cases[1]["roll_std_deg"]
    assert "4 of 4 runs" in done.stderr
    with (tmp_path / "out/table.csv").open() as table:
        assert [float(row["roll_std_deg"]) for row in csv.DictReader(table)] == [case["roll_std_deg"] for case in cases]
    history = np.genfromtxt(tmp_path / "out/case-01-run-1.csv", delimiter=",", names=True)
    assert history["roll_deg"][-40 * 9 :].std() == pytest.approx(cases[0]["roll_std_deg"], abs=0.1)
    assert (tmp_path / "out/case-04.png").stat().st_size > 10_000
    assert "exists already" in command(*arguments, status=2).stderr


@pytest.mark.long
def test_a_capsize_is_animated(tmp_path):
    said = command("motions", trawler(tmp_path), "--speed", 6, "--sea", "6/8", "-o", tmp_path, "--animate").stdout
    assert "2 of 2" in said
    with Image.open(tmp_path / "case-01.gif") as animation:
        assert animation.n_frames > 60


@pytest.mark.parametrize(
    ("options", "words"),
    [(("--sea", "8/3"), "steeper"), (("--sea", "2/7", "--kg", "3.5"), "no GM"), (("--wave-heading", "x"), "0 to 360")],
)
def test_a_case_that_cannot_be_is_refused(tmp_path, options, words):
    assert words in command("motions", trawler(tmp_path), "--speed", 6, *options, status=2).stderr


@pytest.mark.long
@pytest.mark.safety
def test_a_capsize_voyage_raises_the_alarm_before_the_capsize(tmp_path):
    rows = [f"2024-06-01T10:{minute:02d}:00Z,{hs_m},7.7,90" for minute, hs_m in ((0, 0.2), (1, 0.2), (2, 5), (59, 5))]
    file(tmp_path, "\n".join(["time,hs_m,tp_s,from_deg", *rows]), "sea.csv")
    config, log = trawler(tmp_path, sea={"file": "sea.csv"}), tmp_path / "voyage.log"
    assert "She capsized" in command("simulate", config, "--six-dof", "--speed", 6, "--depart", START, "-o", log).stderr
    states = list(keelwatch.states(keelwatch.load(config), log))
    roll_deg = np.abs([state["inputs"]["roll_deg"]["value"] or 0 for state in states])
    alarmed = [any(alert["id"] == "capsize_risk" for alert in state["alerts"]) for state in states]
    assert states[20]["capsize"]["status"] == "ok"
    assert alarmed[20] is False
    assert roll_deg.max() > 25
    assert all(alarmed[np.argmax(roll_deg > 25) - 10 :])
