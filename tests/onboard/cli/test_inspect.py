"""inspect, on files."""

import json

from tests.support.common import command, shared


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


def test_a_file_that_is_not_recognised_does_not_hide_the_next(tmp_path):
    (tmp_path / "letter.txt").write_text("Dear Sir")
    (tmp_path / "current.csv").write_text("time,speed_kn,to_deg\n2024-06-01T00:00Z,1,30\n2024-06-01T01:00Z,2,300\n")
    done = command("inspect", "letter.txt", "current.csv", status=2, cwd=tmp_path)
    assert "letter.txt: is not a kind of file" in done.stderr
    assert done.stdout.splitlines() == [
        "current.csv: current",
        "  records (2):",
        "    time 2024-06-01T00:00:00Z, speed_kn 1, to_deg 30",
        "    time 2024-06-01T01:00:00Z, speed_kn 2, to_deg 300",
    ]
