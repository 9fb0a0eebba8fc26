"""plan, as it is printed."""

from tests.support.common import START, command, write_coaster


def test_plan_prints_names_as_text_and_exits_0_when_unsafe(tmp_path):
    path = write_coaster(tmp_path, tide={"level_m": -3})
    channel = tmp_path / "channel.csv"
    channel.write_text(channel.read_text().replace("Bar", "[red]{Bar}\x1b[2J"))
    printed = command("plan", path, "--depart", START).stdout
    assert "Grounding ALARM (over 99 %), no safe speed" in printed
    assert "[red]{Bar} [2J" in printed
