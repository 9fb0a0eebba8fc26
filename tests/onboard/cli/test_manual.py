"""The examples in docs/, run as they are written."""

import re

import pytest

from tests.support.common import ROOT, command, write_coaster


@pytest.mark.long
def test_the_first_page_of_the_manual_works_as_written(tmp_path):
    blocks = dict(re.findall(r"```(\w+)\n(.*?)```", (ROOT / "docs/start.md").read_text(), re.DOTALL))
    (tmp_path / "keelwatch.toml").write_text(blocks["toml"])
    (tmp_path / "channel.csv").write_text(blocks["csv"])
    printed = "".join(command(*line.split()[1:], cwd=tmp_path).stdout for line in blocks["sh"].splitlines())
    assert "ALARM: Grounding risk at Bar" in printed
    assert "Ferry" in (tmp_path / "report.html").read_text()


def test_the_python_example_in_the_manual_runs(tmp_path, monkeypatch, capsys):
    command("simulate", write_coaster(tmp_path), "--minutes", 0.1, "--timestamps", "-o", tmp_path / "voyage.log")
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", (ROOT / "docs/commands.md").read_text(), re.DOTALL)[1])
    assert capsys.readouterr().out.count("ok") == 2 + 5
