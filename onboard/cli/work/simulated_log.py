"""A simulated voyage in the configured sea, written as NMEA."""

import math
import sys
from pathlib import Path
from typing import TextIO

from keelwatch.drivers.times import format_time
from keelwatch.models.waves.spectrum import Sea
from keelwatch.onboard.cli.output_files import writing
from keelwatch.onboard.cli.render.terminal import remark
from keelwatch.onboard.setup.setup import Setup
from keelwatch.replay.real_motion import RealMotion
from keelwatch.replay.simulator import Voyage

OPEN_SEA_MINUTES = 30
_CALM = Sea(0.0, 8.0, 0.0)


def middle_speed_m_s(setup: Setup) -> float:
    """Return the speed mid-way between her least and her most."""
    return (setup.handling.least_m_s + setup.handling.most_m_s) / 2


def default_minutes(setup: Setup, speed_m_s: float) -> float:
    """Return how long to sail: without limit if she will come to the end of a channel."""
    will_arrive = setup.environment.channel is not None and speed_m_s > 0
    return math.inf if will_arrive else OPEN_SEA_MINUTES


class SimulatedLog:
    """The sentences of one voyage. With `six_dof` her motions come from the six-degree simulator."""

    def __init__(
        self,
        setup: Setup,
        start_s: int,
        speed_m_s: float,
        heading_rad: float,
        *,
        reverse: bool,
        seed: int,
        six_dof: bool,
    ) -> None:
        self._setup = setup
        self._start_s = start_s
        self._motion = RealMotion(setup, seed) if six_dof else None
        self._voyage = Voyage(setup, start_s, speed_m_s, heading_rad, reverse, seed, self._motion)

    @property
    def elapsed_s(self) -> float:
        """How much of the voyage has been written."""
        return self._voyage.time_s - self._start_s

    def write(self, path: Path | None, minutes: float, with_timestamps: bool) -> None:
        """Write to `path`, or to standard output, until she arrives or capsizes or the time is up.

        Raises ValueError if the simulator cannot follow her.
        """
        if path is None:
            self._write_to(sys.stdout, minutes, with_timestamps)
            return
        with writing(path), path.open("w", encoding="ascii") as stream:
            self._write_to(stream, minutes, with_timestamps)

    def _write_to(self, stream: TextIO, minutes: float, with_timestamps: bool) -> None:
        voyage = self._voyage
        while not voyage.has_arrived and self.elapsed_s < 60 * minutes:
            voyage.sea = self._setup.environment.sea_at(voyage.time_s) or _CALM
            prefix = f"{format_time(voyage.time_s)} " if with_timestamps else ""
            stream.writelines(f"{prefix}{sentence}\n" for sentence in voyage.second(reports_sea=False))
            if self._motion and self._motion.capsized_s is not None:
                remark(f"She capsized at {format_time(self._start_s + self._motion.capsized_s)}, where the log ends")
                return
