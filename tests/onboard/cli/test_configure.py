"""init, check and prepare."""

import json
import re

import pytest

from tests.support.common import command, write_coaster


def test_init_leaves_the_ship_blank_and_never_overwrites(tmp_path):
    command("init", tmp_path / "ship")
    path = tmp_path / "ship/keelwatch.toml"
    assert "vessel.name is missing" in command("check", path, status=2).stderr
    figures = {
        "name": '"Tern"',
        "length_m": 30,
        "beam_m": 8,
        "block_coefficient": 0.6,
        "draught_fore_m": 2.5,
        "draught_aft_m": 3,
        "gm_m": 1,
    }
    path.write_text(re.sub(r"# (\w+) =.*# required.*", lambda m: f"{m[1]} = {figures[m[1]]}", path.read_text()))
    assert "exists already" in command("init", tmp_path / "ship", status=2).stderr
    listed = command("check", path).stdout
    for phrase in ("Tern", "vessel.moulded_depth_m = 3.8", "vessel.bilge_keel_length_m", "no [sea]"):
        assert phrase in listed


def test_check_lists_only_what_was_not_given(tmp_path):
    found = json.loads(command("check", write_coaster(tmp_path, vessel={"downflooding_deg": 35}), "--json").stdout)
    assumed = " ".join(found["assumptions"])
    assert "downflooding_deg" not in assumed
    assert "windage_area_m2" in assumed


@pytest.mark.long
def test_prepare_exports_raos_and_draws_a_report(tmp_path):
    path = write_coaster(tmp_path, vessel={"name": "$\\bad{ Coaster$"})
    done = command("prepare", path, "--report", "--export", "out.csv", "--json", cwd=tmp_path)
    assert json.loads(done.stdout)["depth_to_draught"] == [1, None]
    assert (tmp_path / "ship-report.png").read_bytes().startswith(b"\x89PNG")
    exported = json.loads(command("inspect", tmp_path / "out.csv", "--json").stdout)
    assert exported["kind"] == "rao"
    assert exported["greatest_heave_m_per_m"] == 1
    assert len(exported["headings_deg"]) == 19
