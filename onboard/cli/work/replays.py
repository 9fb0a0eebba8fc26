"""Opening logs or a recording, and playing them."""

import time
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TypeVar

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.times import DAY_S
from keelwatch.onboard.cli.options import time_option
from keelwatch.onboard.cli.render.terminal import remark
from keelwatch.onboard.cli.work.loading import load_with_progress
from keelwatch.replay.player import Player
from keelwatch.replay.recorded import Recording, is_recording

Second = TypeVar("Second")


def _midnight_s(date: str) -> float:
    """Return the start of the UTC day that was given with `--date`."""
    return time_option("--date", date).timestamp() // DAY_S * DAY_S


def open_replay(paths: list[Path], date: str | None, allow_no_checksum: bool) -> Player | Recording:
    """Open what the arguments name: a recording, or a configuration and its logs."""
    if len(paths) <= 2 and is_recording(paths[-1]):
        if len(paths) == 2:
            remark(f"A recording holds its own configuration, so {paths[0]} is not used")
        return Recording(paths[-1])

    config_path, *log_paths = paths
    if not log_paths:
        raise InputError(
            f"{config_path}: is not a recording. Give a configuration and its logs, or the folder of [record]"
        )
    for log_path in log_paths:
        if not log_path.is_file():
            raise InputError(f"{log_path}: is not a file. Check the path")
    day_s = None if date is None else _midnight_s(date)
    return Player(load_with_progress(config_path), log_paths, day_s, allow_no_checksum)


def paced(seconds: Iterable[Second], times_real_time: float | None) -> Iterator[Second]:
    """Yield each second of a voyage when it is due, or at once if no pace is given."""
    started_s = time.monotonic()
    for count, second in enumerate(seconds, start=1):
        if times_real_time:
            due_s = started_s + count / times_real_time
            time.sleep(max(due_s - time.monotonic(), 0))
        yield second


def play_whole_recording(path: Path) -> Recording:
    """Play a recording to its end and return it, with its counts of the cycles that differ."""
    recording = Recording(path)
    for _ in recording:
        pass
    if not recording.cycles:
        raise InputError(f"{path}: holds no whole cycle. Give another recording")
    return recording
