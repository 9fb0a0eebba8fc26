"""plan and stability."""

from typing import Annotated

import typer

from keelwatch.drivers.bus import to_json
from keelwatch.onboard import studies
from keelwatch.onboard.commands.options import ConfigPath, Json, Reverse, time_option
from keelwatch.onboard.commands.terminal import load_with_progress, plan_lines, say, stability_lines


def plan(
    config_path: ConfigPath,
    depart: Annotated[str, typer.Option(metavar="TIME", help="At the first waypoint: 2024-06-01T10:15Z, or now.")],
    speed: Annotated[
        float | None, typer.Option(metavar="KN", help="Through water. [default: the advised speed]")
    ] = None,
    reverse: Reverse = False,
    as_json: Json = False,
) -> None:
    """Assess one transit of the channel."""
    time = time_option("--depart", depart)
    result = studies.plan(load_with_progress(config_path), time, speed_kn=speed, reverse=reverse)
    say(to_json(result) if as_json else "\n".join(plan_lines(result)))


def stability(
    config_path: ConfigPath,
    speed: Annotated[float, typer.Option(metavar="KN", help="Through water.")],
    heading: Annotated[float, typer.Option(metavar="DEG", help="True.")],
    at: Annotated[str, typer.Option("--time", metavar="TIME", help="For looking up the sea file.")] = "now",
    as_json: Json = False,
) -> None:
    """Assess the risk of capsize on one heading and speed."""
    time = time_option("--time", at)
    result = studies.stability(load_with_progress(config_path), speed_kn=speed, heading_deg=heading, time=time)
    say(to_json(result) if as_json else "\n".join(stability_lines(result)))
