"""The watch on the environment's files. tests/system/test_daemon.py has it at work in the daemon."""

import keelwatch
from keelwatch.onboard.service import file_watch
from keelwatch.onboard.service.file_watch import FileWatch
from tests.support.common import wait_for, write_coaster


def test_a_reader_that_fails_is_told_as_a_refusal_and_the_watch_goes_on(tmp_path, monkeypatch):
    monkeypatch.setattr(file_watch, "POLL_S", 0.05)
    setup = keelwatch.load(write_coaster(tmp_path))
    channel = tmp_path / "channel.csv"
    read_part = file_watch.read_part

    def failing_on_one_depth(*arguments):
        if "6.66" in channel.read_text():
            raise ArithmeticError
        return read_part(*arguments)

    monkeypatch.setattr(file_watch, "read_part", failing_on_one_depth)
    watch = FileWatch(setup)
    try:
        channel.write_text(channel.read_text().replace("7.5", "6.66"))
        (refused,) = wait_for(watch.take_changes)
        channel.write_text(channel.read_text().replace("6.66", "6.5"))
        (taken,) = wait_for(watch.take_changes)
    finally:
        watch.stopping.set()
    assert refused.environment is None
    assert "could not be read" in refused.fault
    assert taken.environment.channel.legs[1].depth_m == 6.5
