"""replay and simulate."""

import math
import sys
import time
from collections import Counter
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from keelwatch.drivers.bus import to_json
from keelwatch.drivers.errors import InputError
from keelwatch.drivers.times import DAY_S, format_time
from keelwatch.models.sea.spectrum import Sea
from keelwatch.onboard.commands.options import (
    ConfigPath,
    Force,
    Json,
    NoChecksum,
    Reverse,
    require_new,
    time_option,
    writing,
)
from keelwatch.onboard.commands.terminal import Narrator, load_with_progress, remark, say
from keelwatch.onboard.picture import configured_sea
from keelwatch.onboard.studies import checked_heading_rad, checked_speed_m_s
from keelwatch.replay.player import Player
from keelwatch.replay.simulator import Voyage

OPEN_SEA_MINUTES = 30


def replay(
    config_path: ConfigPath,
    logs: Annotated[list[Path], typer.Argument(metavar="LOG...", show_default=False)],
    speed: Annotated[
        float | None, typer.Option(metavar="N", help="Times real time. [default: as fast as possible]")
    ] = None,
    date: Annotated[str | None, typer.Option(metavar="DAY", help="For a log that tells none: 2024-06-01.")] = None,
    allow_no_checksum: NoChecksum = False,
    as_json: Json = False,
) -> None:
    """Run logs through the advisor, on their own time."""
    if speed is not None and not speed > 0:
        raise InputError(f"--speed is {speed:g}. Give a number above 0")
    for log in logs:
        if not log.is_file():
            raise InputError(f"{log}: is not a file. Check the path")
    day_s = None if date is None else time_option("--date", date).timestamp() // DAY_S * DAY_S
    player = Player(load_with_progress(config_path), logs, day_s, allow_no_checksum)
    narrator, raised, seconds, started_s = Narrator(every=60), Counter[str](), 0, time.monotonic()
    for seconds, cycle in enumerate(player, start=1):
        if speed:
            time.sleep(max(started_s + seconds / speed - time.monotonic(), 0))
        say(to_json(cycle.state)) if as_json else narrator.tell(cycle.state)
        raised.update(alert["priority"] for alert in cycle.alerts if alert["state"] != "normal")
    alerts = ", ".join(f"{count} {priority}{'s' * (count > 1)}" for priority, count in raised.items()) or "no alerts"
    tell = remark if as_json else say
    tell(f"Replayed {seconds} s from {player.lines} lines: {alerts}")
    for reason, count in player.refused.most_common():
        tell(f"Refused {count}: {reason}")


def simulate(
    config_path: ConfigPath,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="[default: standard output]")] = None,
    speed: Annotated[
        float | None, typer.Option(metavar="KN", help="[default: mid-way between her least and most]")
    ] = None,
    depart: Annotated[str, typer.Option(metavar="TIME")] = "now",
    minutes: Annotated[float | None, typer.Option(help="[default: to the channel's end, or 30]")] = None,
    heading: Annotated[float, typer.Option(metavar="DEG", help="True, where there is no channel.")] = 0.0,
    reverse: Reverse = False,
    seed: Annotated[int, typer.Option(min=0, help="Of the waves.")] = 0,
    timestamps: Annotated[bool, typer.Option("--timestamps", help="Put the time before each line.")] = False,
    force: Force = False,
) -> None:
    """Write a simulated voyage as NMEA."""
    start_s, heading_rad = math.floor(time_option("--depart", depart).timestamp()), checked_heading_rad(heading)
    if minutes is not None and not 0 < minutes < math.inf:
        raise InputError(f"--minutes is {minutes:g}. Give a number above 0")
    require_new(output, force)
    setup = load_with_progress(config_path)
    speed_m_s = (setup.handling.least_m_s + setup.handling.most_m_s) / 2 if speed is None else checked_speed_m_s(speed)
    if minutes is None:
        minutes = math.inf if setup.waters.channel and speed_m_s > 0 else OPEN_SEA_MINUTES
    voyage = Voyage(setup, start_s, speed_m_s, heading_rad, reverse, seed)
    with ExitStack() as stack:
        stream = sys.stdout
        if output:
            stack.enter_context(writing(output))
            stream = stack.enter_context(output.open("w", encoding="ascii"))
        while not voyage.has_arrived and voyage.time_s - start_s < 60 * minutes:
            voyage.sea = configured_sea(setup, voyage.time_s).value or Sea(0.0, 8.0, 0.0)
            prefix = f"{format_time(voyage.time_s)} " if timestamps else ""
            stream.writelines(f"{prefix}{line}\n" for line in voyage.second(reports_sea=False))
    if output:
        remark(f"Wrote {voyage.time_s - start_s:.0f} s to {output}")
