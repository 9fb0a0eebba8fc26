"""replay and simulate."""

import math
import sys
import time
from collections import Counter
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.json_text import to_json
from keelwatch.drivers.times import DAY_S, format_time
from keelwatch.models.waves.spectrum import Sea
from keelwatch.onboard.advice import words
from keelwatch.onboard.cli.options import (
    ConfigPath,
    Force,
    Json,
    NoChecksum,
    Reverse,
    paper_paths,
    require_new,
    time_option,
    write_paper,
    writing,
)
from keelwatch.onboard.cli.terminal import Narrator, load_with_progress, remark, say
from keelwatch.onboard.engine.journal import software
from keelwatch.onboard.fusion.sea_and_tide import configured_sea
from keelwatch.onboard.messages.state import is_raised
from keelwatch.onboard.planning.stability import checked_heading_rad, checked_speed_m_s
from keelwatch.replay.player import Player
from keelwatch.replay.real_motion import RealMotion
from keelwatch.replay.recorded import Recording, is_recording
from keelwatch.replay.simulator import Voyage

OPEN_SEA_MINUTES = 30


Sources = Annotated[list[Path], typer.Argument(metavar="CONFIG LOG... | RECORDING", show_default=False)]
Day = Annotated[str | None, typer.Option(metavar="DAY", help="For a log that tells none: 2024-06-01.")]


def _voyage(paths: list[Path], date: str | None, allow_no_checksum: bool) -> Player | Recording:
    if len(paths) <= 2 and is_recording(paths[-1]):
        if paths[1:]:
            remark(f"A recording holds its own configuration, so {paths[0]} is not used")
        return Recording(paths[-1])
    if not paths[1:]:
        raise InputError(
            f"{paths[0]}: is not a recording. Give a configuration and its logs, or the folder of [record]"
        )
    for log in paths[1:]:
        if not log.is_file():
            raise InputError(f"{log}: is not a file. Check the path")
    day_s = None if date is None else time_option("--date", date).timestamp() // DAY_S * DAY_S
    return Player(load_with_progress(paths[0]), paths[1:], day_s, allow_no_checksum)


def _remarks(voyage: Player | Recording) -> list[str]:
    if isinstance(voyage, Player):
        return [f"Refused {count}: {reason}" for reason, count in voyage.refused.most_common()]
    remarks = [f"{name} was not closed, and is read to its last whole record" for name in voyage.torn]
    remarks += [
        f"Recorded by Keelwatch {name}; this is {software()}" for name in sorted(voyage.software - {software()})
    ]
    if voyage.differing:
        remarks.append(f"{voyage.differing} cycles DIFFER from what was published, first at {voyage.first_difference}")
    return remarks


def replay(
    paths: Sources,
    speed: Annotated[
        float | None, typer.Option(metavar="N", help="Times real time. [default: as fast as possible]")
    ] = None,
    date: Day = None,
    allow_no_checksum: NoChecksum = False,
    as_json: Json = False,
) -> None:
    """Run logs, or the daemon's own recording, through the advisor."""
    if speed is not None and not speed > 0:
        raise InputError(f"--speed is {speed:g}. Give a number above 0")
    voyage = _voyage(paths, date, allow_no_checksum)
    narrator, raised, seconds, started_s = Narrator(every=60), Counter[str](), 0, time.monotonic()
    for seconds, cycle in enumerate(voyage, start=1):
        if speed:
            time.sleep(max(started_s + seconds / speed - time.monotonic(), 0))
        say(to_json(cycle.state)) if as_json else narrator.tell(cycle.state)
        raised.update(alert["priority"] for alert in cycle.alerts if is_raised(alert))
    lines = f" from {voyage.lines} lines" if isinstance(voyage, Player) else ""
    (remark if as_json else say)("\n".join([f"Replayed {seconds} s{lines}: {words.counts(raised)}", *_remarks(voyage)]))


def verify(
    path: Annotated[Path, typer.Argument(metavar="RECORDING", show_default=False)], as_json: Json = False
) -> None:
    """Check that a recording replays to exactly the advice that was published. Exit status 1 if not."""
    recording = Recording(path)
    for _ in recording:
        pass
    if not recording.cycles:
        raise InputError(f"{path}: holds no whole cycle. Give another recording")
    found = {key: getattr(recording, key) for key in ("cycles", "differing", "first_difference", "torn")}
    same = f"{recording.cycles - recording.differing} of {recording.cycles} cycles are exactly as published"
    say(to_json(found) if as_json else "\n".join([same, *_remarks(recording)]))
    raise typer.Exit(int(recording.differing > 0))


def report(
    paths: Sources,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE.html")] = Path("voyage-report.html"),
    date: Day = None,
    allow_no_checksum: NoChecksum = False,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Write a voyage report from logs or a recording, with its figures as CSV beside it."""
    from keelwatch.replay.voyage_report import (
        VoyageLog,  # matplotlib is slow to import
        voyage_report,  # matplotlib is slow to import
    )

    targets = paper_paths(output, force)
    if any(target.resolve() == path.resolve() for target in targets for path in paths):
        raise InputError(f"{output}: would replace a file that is read. Choose another name")
    log = VoyageLog(voyage := _voyage(paths, date, allow_no_checksum))
    write_paper(targets, **vars(voyage_report(log, _remarks(voyage))))
    if as_json:
        say(to_json(log.summary()))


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
    six_dof: Annotated[
        bool, typer.Option("--six-dof", help="Take her motions from the six-degree simulator, in deep water.")
    ] = False,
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
        minutes = math.inf if setup.environment.channel and speed_m_s > 0 else OPEN_SEA_MINUTES
    real = RealMotion(setup, seed) if six_dof else None
    voyage = Voyage(setup, start_s, speed_m_s, heading_rad, reverse, seed, real)
    with ExitStack() as stack:
        stream = sys.stdout
        if output:
            stack.enter_context(writing(output))
            stream = stack.enter_context(output.open("w", encoding="ascii"))
        while not voyage.has_arrived and voyage.time_s - start_s < 60 * minutes:
            voyage.sea = configured_sea(setup, voyage.time_s).value or Sea(0.0, 8.0, 0.0)
            prefix = f"{format_time(voyage.time_s)} " if timestamps else ""
            try:
                stream.writelines(f"{prefix}{line}\n" for line in voyage.second(reports_sea=False))
            except ValueError as error:
                raise InputError(f"{config_path}: {error}. Try a lower sea or speed") from None
            if real and real.capsized_s is not None:
                remark(f"She capsized at {format_time(start_s + real.capsized_s)}, where the log ends")
                break
    if output:
        remark(f"Wrote {voyage.time_s - start_s:.0f} s to {output}")
