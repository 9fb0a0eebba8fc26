"""init, check and prepare."""

from pathlib import Path
from typing import Annotated

import typer

from keelwatch.drivers.errors import InputError
from keelwatch.onboard.cli.options import ConfigPath, Force, Json
from keelwatch.onboard.cli.output_files import require_new, require_picture, writing
from keelwatch.onboard.cli.render.terminal import say, say_json, say_lines

DEFAULT_REPORT_PATH = Path("ship-report.png")


def init(folder: Annotated[Path, typer.Argument(metavar="DIR", show_default=False)]) -> None:
    """Write a commented starter configuration."""
    from importlib.resources import files

    path = folder / "keelwatch.toml"
    if path.exists():
        raise InputError(f"{path}: exists already and was left as it is. Choose another folder")
    starter = files("keelwatch.onboard.config") / "starter.toml"
    with writing(path):
        folder.mkdir(parents=True, exist_ok=True)
        path.write_bytes(starter.read_bytes())
    say(f"Wrote {path}. Fill in the ship's figures, then run: keelwatch check {path}")


def check(config_path: ConfigPath, as_json: Json = False) -> None:
    """Validate a configuration and its files, and list every assumption made."""
    from keelwatch.onboard.cli.render.configuration import check_lines, check_message
    from keelwatch.onboard.cli.work.check import check_configuration

    checked = check_configuration(config_path)
    if as_json:
        say_json(check_message(checked))
    else:
        say_lines(check_lines(checked))


def prepare(
    config_path: ConfigPath,
    report_path: Annotated[Path | None, typer.Argument(metavar="[REPORT]", help="A .png, .pdf or .svg file.")] = None,
    report: Annotated[
        bool, typer.Option("--report", help="Draw the hull, GZ and RAOs in REPORT [ship-report.png].")
    ] = False,
    export: Annotated[Path | None, typer.Option(help="Write the RAOs to this CSV file.")] = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Build the response surfaces and compile the kernels. Other commands do so when they must."""
    from keelwatch.drivers.files.ship.rao_files import raos_as_csv
    from keelwatch.onboard.cli.render.configuration import prepared_lines, prepared_message
    from keelwatch.onboard.cli.work.loading import load_with_progress
    from keelwatch.onboard.service.warm_up import warm_up

    require_picture(report_path)
    if report and report_path is None:
        report_path = DEFAULT_REPORT_PATH
    require_new(export, force)

    setup = load_with_progress(config_path, all_depths=True)
    warm_up(setup)

    written = []
    if export:
        with writing(export):
            export.write_text(raos_as_csv(setup.ship.raos(), setup.ship.particulars.draught_m), encoding="utf-8")
        written.append(export)
    if report_path:
        from keelwatch.onboard.cli.render.ship_report import draw_report

        with writing(report_path):
            draw_report(setup, report_path)
        written.append(report_path)

    if as_json:
        say_json(prepared_message(setup))
    else:
        say_lines(prepared_lines(setup, written))
