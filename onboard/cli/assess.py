"""plan, windows and stability."""

from pathlib import Path
from typing import Annotated

import typer

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.json_text import to_json
from keelwatch.onboard.cli.options import (
    ConfigPath,
    Force,
    Json,
    Reverse,
    paper_paths,
    require_picture,
    time_option,
    write_paper,
    writing,
)
from keelwatch.onboard.cli.results import plan_lines, stability_lines, window_lines
from keelwatch.onboard.cli.terminal import load_with_progress, remark, say
from keelwatch.onboard.planning import stability as studies
from keelwatch.onboard.planning import transits as planning
from keelwatch.onboard.setup.setup import Setup

Route = Annotated[str | None, typer.Option(metavar="NAME", help="One of [[channel.other]].")]


def _on_route(config_path: Path, name: str | None) -> Setup:
    setup = load_with_progress(config_path)
    if name is not None and name not in setup.environment.routes:
        raise InputError(f"{config_path}: has no route {name!r}. Give one of {', '.join(setup.environment.routes)}")
    return setup.on_route(name or "")


def plan(
    config_path: ConfigPath,
    depart: Annotated[str, typer.Option(metavar="TIME", help="At the first waypoint: 2024-06-01T10:15Z, or now.")],
    speed: Annotated[
        float | None, typer.Option(metavar="KN", help="Through water. [default: the quickest safe plan]")
    ] = None,
    arrive: Annotated[str | None, typer.Option(metavar="TIME", help="Plan to reach the last waypoint then.")] = None,
    reverse: Reverse = False,
    route: Route = None,
    report: Annotated[Path | None, typer.Option(metavar="FILE.html", help="Write a passage plan to print.")] = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Assess one transit of the channel."""
    paths = paper_paths(report, force) if report else None
    time = time_option("--depart", depart)
    arrival = None if arrive is None else time_option("--arrive", arrive)
    setup = _on_route(config_path, route)
    result = planning.plan(setup, time, speed_kn=speed, arrive=arrival, reverse=reverse)
    say(to_json(result) if as_json else "\n".join(plan_lines(result)))
    if paths:
        from keelwatch.replay.passage_plan import passage_plan  # matplotlib is slow to import

        write_paper(paths, **vars(passage_plan(setup, result, reverse)))


def windows(
    config_path: ConfigPath,
    start: Annotated[str, typer.Option("--from", metavar="TIME", help="2024-06-01T10:00Z, or now.")] = "now",
    hours: Annotated[float, typer.Option(metavar="N")] = 24,
    step: Annotated[float, typer.Option(metavar="MIN", help="Between departures.")] = 10,
    speed: Annotated[float | None, typer.Option(metavar="KN", help="Through water. [default: the safest]")] = None,
    reverse: Reverse = False,
    route: Route = None,
    every_step: Annotated[bool, typer.Option("--steps", help="List every departure too.")] = False,
    as_json: Json = False,
) -> None:
    """Find when she may enter the channel, and the greatest draught."""
    time = time_option("--from", start)
    setup = _on_route(config_path, route)
    result = planning.windows(setup, time, hours, step_min=step, speed_kn=speed, reverse=reverse)
    say(to_json(result) if as_json else "\n".join(window_lines(result, every_step)))


def stability(
    config_path: ConfigPath,
    speed: Annotated[float, typer.Option(metavar="KN", help="Through water.")],
    heading: Annotated[float, typer.Option(metavar="DEG", help="True.")],
    at: Annotated[str, typer.Option("--time", metavar="TIME", help="For looking up the sea file.")] = "now",
    polar: Annotated[bool, typer.Option("--polar", help="Assess every heading and speed too.")] = False,
    report: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw the polar and the safe basins.")] = None,
    as_json: Json = False,
) -> None:
    """Assess the risk of capsize on one heading and speed."""
    time = time_option("--time", at)
    require_picture(report)
    setup = load_with_progress(config_path)
    result = studies.stability(setup, speed_kn=speed, heading_deg=heading, time=time, polar=polar or bool(report))
    say(to_json(result) if as_json else "\n".join(stability_lines(result)))
    if report and "basin" not in result:
        remark(f"{report} was not drawn: there is no sea state")
    elif report:
        from keelwatch.onboard.cli.stability_report import draw_stability  # matplotlib is slow to import

        with writing(report):
            draw_stability(setup, result, report)
