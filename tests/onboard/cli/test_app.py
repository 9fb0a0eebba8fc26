"""What every command does with bad input."""

import pytest

from tests.support.common import command, write_coaster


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
