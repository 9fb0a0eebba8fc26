"""init, check and prepare."""

import math
from importlib.resources import files
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.ship.rao_files import raos_as_csv
from keelwatch.drivers.json_text import to_json
from keelwatch.drivers.storage.potential_store import cache_folder
from keelwatch.models.numerics.units import KNOT_M_S
from keelwatch.onboard.cli.options import ConfigPath, Force, Json, require_new, require_picture, writing
from keelwatch.onboard.cli.terminal import load_with_progress, say
from keelwatch.onboard.config.loader import load_config
from keelwatch.onboard.service.warm_up import warm_up
from keelwatch.onboard.setup.assumptions import assumptions
from keelwatch.onboard.setup.design import design_ship
from keelwatch.onboard.setup.environment import read_environment


def init(folder: Annotated[Path, typer.Argument(metavar="DIR", show_default=False)]) -> None:
    """Write a commented starter configuration."""
    path = folder / "keelwatch.toml"
    if path.exists():
        raise InputError(f"{path}: exists already and was left as it is. Choose another folder")
    with writing(path):
        folder.mkdir(parents=True, exist_ok=True)
        path.write_bytes(files("keelwatch.onboard.config").joinpath("starter.toml").read_bytes())
    say(f"Wrote {path}. Fill in the ship's figures, then run: keelwatch check {path}")


def check(config_path: ConfigPath, as_json: Json = False) -> None:
    """Validate a configuration and its files, and list every assumption made."""
    config = load_config(config_path)
    environment, design = read_environment(config_path, config), design_ship(config_path, config)
    assumed = assumptions(config, design.findings, environment.channel)
    warnings = [*design.findings.warnings, *environment.warnings]
    if environment.sea is None:
        warnings.append("There is no [sea]: both risks are unknown until a wave sensor reports")
    if not config.input:
        warnings.append("There is no [[input]]: `keelwatch run` needs one")
    notes = design.findings.stability_notes
    if as_json:
        say(to_json({"valid": True, "assumptions": assumed, "warnings": warnings, "notes": notes}))
        return
    route = "no channel"
    if channel := environment.channel:
        length_km = sum(leg.length_m for leg in channel.legs) / 1000
        route = f"{len(channel.names)} waypoints over {length_km:.1f} km"
    say(f"{config_path} is valid: {config.vessel.name}, {route}")
    for title, lines in (("Assumed", assumed), ("Notes", notes), ("Warnings", warnings)):
        if lines:
            say("\n  ".join([f"\n{title}:", *lines]))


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
    require_picture(report_path)
    report_path = report_path or (Path("ship-report.png") if report else None)
    require_new(export, force)
    setup = load_with_progress(config_path, all_depths=True)
    warm_up(setup)
    ship = setup.ship
    if export:
        with writing(export):
            export.write_text(raos_as_csv(ship.raos(), ship.particulars.draught_m), encoding="utf-8")
    if report_path:
        from keelwatch.onboard.cli.ship_report import draw_report  # matplotlib is slow to import

        with writing(report_path):
            draw_report(setup, report_path)
    top_kn, heel_deg = round(float(ship.speeds_m_s[-1]) / KNOT_M_S, 1), np.degrees(ship.gz.heel_rad)
    if as_json:
        ratios = np.round(ship.depths_m / ship.particulars.draught_m, 3).tolist()
        summary = {
            "depth_to_draught": [ratio if ratio < math.inf else None for ratio in ratios],
            "highest_speed_kn": top_kn,
            "roll_period_s": round(ship.roll_period_s, 2),
            "gz": np.column_stack([heel_deg, ship.gz.gz_m]).round(4).tolist(),
        }
        say(to_json(summary))
        return
    peak = int(np.argmax(ship.gz.gz_m))
    say(f"{setup.config.vessel.name} is prepared: {len(ship.responses)} depths, 0 to {top_kn:g} kn, every heading")
    say(f"Roll period {ship.roll_period_s:.1f} s; greatest GZ {ship.gz.gz_m[peak]:.2f} m at {heel_deg[peak]:.0f}°")
    if not setup.config.vessel.response:
        say(f"Cached in {cache_folder()}")
    for written in filter(None, (export, report_path)):
        say(f"Wrote {written}")
