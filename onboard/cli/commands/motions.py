"""motions: the six-degree simulator, for one case or a table of them."""

from pathlib import Path
from typing import Annotated

import typer

from keelwatch.drivers.errors import InputError
from keelwatch.onboard.cli.options import ConfigPath, Force, Json, numbers_option
from keelwatch.onboard.cli.output_files import require_new, writing
from keelwatch.onboard.cli.render.terminal import remark, say_json, say_lines

LONGEST_S = 3 * 3600


def _make_output_folder(path: Path, force: bool) -> None:
    """Make the folder, unless it holds the files of an earlier table."""
    for earlier in (path / "table.csv", *path.glob("case-*")):
        require_new(earlier, force)
    with writing(path):
        path.mkdir(parents=True, exist_ok=True)


def motions(
    config_path: ConfigPath,
    speed: Annotated[float, typer.Option(metavar="KN", help="Through water.")],
    wave_heading: Annotated[str, typer.Option(metavar="DEG,...", help="0 is following, 180 head seas.")] = "90",
    sea: Annotated[str | None, typer.Option(metavar="HS/TP,...", help="2/7,3/8 [default: the configured sea]")] = None,
    zero_crossing: Annotated[bool, typer.Option("--zero-crossing", help="The periods in --sea are Tz.")] = False,
    at: Annotated[str, typer.Option("--time", metavar="TIME", help="For looking up the sea file.")] = "now",
    kg: Annotated[str | None, typer.Option(metavar="M,...", help="[default: as loaded]")] = None,
    wind: Annotated[
        float | None, typer.Option(metavar="KN", help="With the waves. [default: as the advice takes it]")
    ] = None,
    approach: Annotated[bool, typer.Option("--approach", help="Inflow feels the horizontal velocity.")] = False,
    seconds: Annotated[int, typer.Option(min=10, max=LONGEST_S, help="Of each run.")] = 1000,
    runs: Annotated[int, typer.Option(min=1, max=100, help="Of each case.")] = 2,
    seed: Annotated[int, typer.Option(min=0, help="Of the waves.")] = 0,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="DIR", help="For the table, histories and plots.")
    ] = None,
    animate: Annotated[bool, typer.Option("--animate", help="Add a GIF of each case's greatest roll.")] = False,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Simulate her in six degrees of freedom, with water on deck, in deep water."""
    from keelwatch.models.numerics.units import KNOT_M_S
    from keelwatch.onboard.cli.render.motions import motions_lines, motions_message
    from keelwatch.onboard.cli.work.loading import load_with_progress
    from keelwatch.onboard.cli.work.motion_cases import chosen_models, chosen_seas, every_case
    from keelwatch.onboard.cli.work.motion_runs import MotionFolder, simulate_cases
    from keelwatch.onboard.planning.arguments import checked_speed_m_s

    speed_m_s = checked_speed_m_s(speed)
    wave_headings_deg = numbers_option("--wave-heading", wave_heading, 0, 360)
    wind_m_s = None if wind is None else numbers_option("--wind", str(wind), 0, 150)[0] * KNOT_M_S
    kgs_m = None if kg is None else numbers_option("--kg", kg, 0, 100)
    if animate and output is None:
        raise InputError("--animate needs somewhere to write. Add -o DIR")
    if output:
        _make_output_folder(output, force)

    setup = load_with_progress(config_path)
    seas = chosen_seas(setup, sea, zero_crossing, at)
    models = chosen_models(setup, kgs_m, feels_approach=approach)
    cases = every_case(setup, models, seas, wave_headings_deg, speed_m_s, wind_m_s)
    folder = MotionFolder(output, setup.config.vessel.name, animate) if output else None
    try:
        table = simulate_cases(cases, seconds, range(seed, seed + runs), folder)
    except ValueError as error:
        raise InputError(f"{config_path}: {error}. Try a lower sea or speed") from None

    if as_json:
        say_json(motions_message(table))
    else:
        say_lines(motions_lines(table))
    if output:
        remark(f"Wrote the table, histories and plots to {output}")
