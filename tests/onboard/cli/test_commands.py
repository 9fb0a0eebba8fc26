import json
import re

import pytest

from tests.support.common import ROOT, START, command, shared, write_coaster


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
    assert all(
        word in listed for word in ("Tern", "vessel.moulded_depth_m = 3.8", "vessel.bilge_keel_length_m", "no [sea]")
    )


def test_check_lists_only_what_was_not_given(tmp_path):
    found = json.loads(command("check", write_coaster(tmp_path, vessel={"downflooding_deg": 35}), "--json").stdout)
    assumed = " ".join(found["assumptions"])
    assert "downflooding_deg" not in assumed
    assert "windage_area_m2" in assumed


def test_plan_prints_names_as_text_and_exits_0_when_unsafe(tmp_path):
    path = write_coaster(tmp_path, tide={"level_m": -3})
    channel = tmp_path / "channel.csv"
    channel.write_text(channel.read_text().replace("Bar", "[red]{Bar}\x1b[2J"))
    printed = command("plan", path, "--depart", START).stdout
    assert "Grounding ALARM (over 99 %), no safe speed" in printed
    assert "[red]{Bar} [2J" in printed


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["plan", "--depart", "teatime"], "--depart: 'teatime' is not a time"),
        (["stability", "--speed", "nan", "--heading", "0"], "Give one from 0 to 60"),
        (["replay", "absent.log"], "absent.log: is not a file"),
        (["run"], "Add [[input]]"),
        (["simulate", "-o", "raos.csv"], "--force"),
    ],
)
def test_bad_arguments_exit_2_with_one_line(tmp_path, arguments, message):
    done = command(arguments[0], write_coaster(tmp_path), *arguments[1:], status=2, cwd=tmp_path)
    assert done.stdout == ""
    assert done.stderr.count("keelwatch: ") == 1
    assert message in done.stderr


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


def test_inspect_knows_files_by_their_content():
    names = (
        "hulls/dtmb5415.stl",
        "rao_formats/wamit/tanker.gdf",
        "rao_formats/wamit/tanker.4",
        "rao_formats/veres/s175.re1",
    )
    paths = [shared(f"data/{name}") for name in (*names, "waves-nmea/20150730.wavss.log", "hulls/dtmb5415_gz.csv")]
    found = [json.loads(line) for line in command("inspect", *paths, "--json").stdout.splitlines()]
    assert [each["kind"] for each in found] == ["hull", "hull", "rao", "rao", "log", "gz"]
    assert "response_length_m" in found[2]["needs"][0]
    assert found[3]["speeds_kn"] == [0, 5, 10, 15, 20]
    assert found[4]["quantities"]["hs_m"]["min"] > 0  # most of its reports are of a sensor stuck at zero
    assert "triangles: 3436" in command("inspect", paths[0]).stdout


@pytest.mark.long
def test_the_first_page_of_the_manual_works_as_written(tmp_path):
    blocks = dict(re.findall(r"```(\w+)\n(.*?)```", (ROOT / "docs/start.md").read_text(), re.DOTALL))
    (tmp_path / "keelwatch.toml").write_text(blocks["toml"])
    (tmp_path / "channel.csv").write_text(blocks["csv"])
    printed = "".join(command(*line.split()[1:], cwd=tmp_path).stdout for line in blocks["sh"].splitlines())
    assert "ALARM: Grounding risk at Bar" in printed
    assert "Ferry" in (tmp_path / "report.html").read_text()


@pytest.mark.long
def test_the_trawler_demo_alarms_is_obeyed_and_clears():
    printed = command("demo", "trawler", "--speed", 1000).stdout
    assert re.search(r"ALARM: Capsize risk .* Take \d{3}°.*comes round.*cleared: capsize risk", printed, re.DOTALL)


def test_the_python_example_in_the_manual_runs(tmp_path, monkeypatch, capsys):
    command("simulate", write_coaster(tmp_path), "--minutes", 0.1, "--timestamps", "-o", tmp_path / "voyage.log")
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", (ROOT / "docs/commands.md").read_text(), re.DOTALL)[1])
    assert capsys.readouterr().out.count("ok") == 2 + 5
