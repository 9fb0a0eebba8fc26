"""replay, verify, report and simulate."""

import math
from pathlib import Path
from typing import Annotated

import typer

from keelwatch.drivers.errors import InputError
from keelwatch.onboard.cli.options import ConfigPath, Force, Json, NoChecksum, Reverse, time_option
from keelwatch.onboard.cli.output_files import paper_paths, require_new, write_paper
from keelwatch.onboard.cli.render.terminal import Narrator, remark, say_beside_states, say_json, say_lines

Sources = Annotated[list[Path], typer.Argument(metavar="CONFIG LOG... | RECORDING", show_default=False)]
Day = Annotated[str | None, typer.Option(metavar="DAY", help="For a log that tells none: 2024-06-01.")]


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
    from keelwatch.onboard.cli.render.replays import ReplayTally, replay_remarks
    from keelwatch.onboard.cli.work.replays import open_replay, paced

    if speed is not None and not speed > 0:
        raise InputError(f"--speed is {speed:g}. Give a number above 0")
    source = open_replay(paths, date, allow_no_checksum)
    narrator = Narrator(every=60, as_json=as_json)
    tally = ReplayTally()
    for cycle in paced(source, times_real_time=speed):
        narrator.tell(cycle.state)
        tally.add_second(cycle.result.alerts.changed)
    for line in (tally.summary_line(source), *replay_remarks(source)):
        say_beside_states(line, as_json)


def verify(
    path: Annotated[Path, typer.Argument(metavar="RECORDING", show_default=False)], as_json: Json = False
) -> None:
    """Check that a recording replays to exactly the advice that was published. Exit status 1 if not."""
    from keelwatch.onboard.cli.render.replays import verification_lines, verification_message
    from keelwatch.onboard.cli.work.replays import play_whole_recording

    recording = play_whole_recording(path)
    if as_json:
        say_json(verification_message(recording))
    else:
        say_lines(verification_lines(recording))
    if recording.differing:
        raise typer.Exit(1)


def report(
    paths: Sources,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE.html")] = Path("voyage-report.html"),
    date: Day = None,
    allow_no_checksum: NoChecksum = False,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Write a voyage report from logs or a recording, with its figures as CSV beside it."""
    from keelwatch.onboard.cli.render.replays import replay_remarks
    from keelwatch.onboard.cli.work.replays import open_replay
    from keelwatch.replay.voyage_report import VoyageLog, voyage_report

    targets = paper_paths(output, force)
    if any(target.resolve() == path.resolve() for target in targets for path in paths):
        raise InputError(f"{output}: would replace a file that is read. Choose another name")
    source = open_replay(paths, date, allow_no_checksum)
    log = VoyageLog(source)
    paper = voyage_report(log, replay_remarks(source))
    write_paper(targets, paper.html, paper.csv)
    if as_json:
        say_json(log.summary())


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
    from keelwatch.onboard.cli.work.loading import load_with_progress
    from keelwatch.onboard.cli.work.simulated_log import SimulatedLog, default_minutes, middle_speed_m_s
    from keelwatch.onboard.planning.arguments import checked_heading_rad, checked_speed_m_s

    start_s = math.floor(time_option("--depart", depart).timestamp())
    heading_rad = checked_heading_rad(heading)
    if minutes is not None and not 0 < minutes < math.inf:
        raise InputError(f"--minutes is {minutes:g}. Give a number above 0")
    require_new(output, force)

    setup = load_with_progress(config_path)
    speed_m_s = middle_speed_m_s(setup) if speed is None else checked_speed_m_s(speed)
    if minutes is None:
        minutes = default_minutes(setup, speed_m_s)
    log = SimulatedLog(setup, start_s, speed_m_s, heading_rad, reverse=reverse, seed=seed, six_dof=six_dof)
    try:
        log.write(output, minutes, with_timestamps=timestamps)
    except ValueError as error:
        raise InputError(f"{config_path}: {error}. Try a lower sea or speed") from None
    if output:
        remark(f"Wrote {log.elapsed_s:.0f} s to {output}")
