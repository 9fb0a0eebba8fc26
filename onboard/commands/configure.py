"""init, check and prepare."""

import math
from importlib.resources import files
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from keelwatch.drivers.bus import to_json
from keelwatch.drivers.errors import InputError
from keelwatch.drivers.potential_store import cache_folder
from keelwatch.drivers.rao_files import raos_as_csv
from keelwatch.models.grounding.channel import Channel
from keelwatch.models.grounding.track import USUAL_TURN_RADIUS_LENGTHS
from keelwatch.models.units import KNOT_M_S
from keelwatch.onboard.channels import waypoints_of
from keelwatch.onboard.commands.options import ConfigPath, Force, Json, require_new, require_picture, writing
from keelwatch.onboard.commands.terminal import load_with_progress, say
from keelwatch.onboard.config import Config
from keelwatch.onboard.config_file import load_config
from keelwatch.onboard.design import design_ship
from keelwatch.onboard.warm_up import warm_up
from keelwatch.onboard.waters import read_waters


def init(folder: Annotated[Path, typer.Argument(metavar="DIR", show_default=False)]) -> None:
    """Write a commented starter configuration."""
    path = folder / "keelwatch.toml"
    if path.exists():
        raise InputError(f"{path}: exists already and was left as it is. Choose another folder")
    with writing(path):
        folder.mkdir(parents=True, exist_ok=True)
        path.write_bytes(files("keelwatch.onboard").joinpath("starter.toml").read_bytes())
    say(f"Wrote {path}. Fill in the ship's figures, then run: keelwatch check {path}")


def unused_tables(config: Config) -> list[str]:
    unused = {"display": "this version has no display", "record": "this version records nothing"}
    return [f"[{table}] has no effect: {why}" for table, why in unused.items() if getattr(config, table)]


_LEG_ASSUMPTIONS = {
    "width_m": "squat is for open water",
    "bottom": "hard",
    "water_density_kg_m3": "sea water, 1025",
    "wave_factor": "the sea is the same in every leg",
    "tide_delay_min": "the tide comes at the same time in every leg",
}


def _channel_assumptions(config: Config, channel: Channel) -> list[str]:
    assert config.channel and config.tide
    datum = f" ({config.tide.datum})" if config.tide.datum else ""
    assumed = [f"tide: levels are above the datum of the channel's depths{datum}"]
    columns = waypoints_of(config.channel)[0].row.cells
    given = {*columns, *config.channel.model_fields_set}
    assumed += [f"channel.{key}: {text}" for key, text in _LEG_ASSUMPTIONS.items() if key not in given]
    if "half_width_m" not in given:
        assumed.append(f"channel.half_width_m = {config.channel.half_width_m:g}")
    if None in channel.turn_radii_m[1:]:
        assumed.append(f"channel.turn_radius_m: {USUAL_TURN_RADIUS_LENGTHS:g} ship lengths where none is given")
    if "water_density_kg_m3" not in config.loading.model_fields_set:
        assumed.append("loading.water_density_kg_m3: her draughts were read in sea water, 1025")
    if any(reach.is_soft for reach in channel.reaches) and "penetration_m" not in config.limits.model_fields_set:
        assumed.append(f"limits.penetration_m = {config.limits.penetration_m:g}: allowed on a soft bed")
    return assumed + [
        f"{table}: none, unless it is measured" for table in ("current", "wind") if not getattr(config, table)
    ]


def _setting_assumptions(config: Config, channel: Channel | None) -> list[str]:
    assumed = _channel_assumptions(config, channel) if channel else []
    if config.sea.spread_deg is None:
        assumed.append("sea.spread_deg: cos² spreading, and JONSWAP where no spectrum is given")
    for key in ("touch_probability", "capsize_probability", "roll_deg", "list_deg"):
        if key not in config.limits.model_fields_set:
            assumed.append(f"limits.{key} = {getattr(config.limits, key):g}")
    if config.limits.least_clearance_m is None:
        assumed.append("limits.least_clearance_m: only a measured clearance under 0.5 m alarms")
    return assumed


def check(config_path: ConfigPath, as_json: Json = False) -> None:
    """Validate a configuration and its files, and list every assumption made."""
    config = load_config(config_path)
    waters, design = read_waters(config_path, config), design_ship(config_path, config)
    assumptions = design.findings.assumptions + _setting_assumptions(config, waters.channel)
    warnings = [*design.findings.warnings, *waters.warnings, *unused_tables(config)]
    if waters.sea is None:
        warnings.append("There is no [sea]: both risks are unknown until a wave sensor reports")
    if not config.input:
        warnings.append("There is no [[input]]: `keelwatch run` needs one")
    notes = design.findings.stability_notes
    if as_json:
        say(to_json({"valid": True, "assumptions": assumptions, "warnings": warnings, "notes": notes}))
        return
    route = "no channel"
    if channel := waters.channel:
        length_km = sum(leg.length_m for leg in channel.legs) / 1000
        route = f"{len(channel.names)} waypoints over {length_km:.1f} km"
    say(f"{config_path} is valid: {config.vessel.name}, {route}")
    for title, lines in (("Assumed", assumptions), ("Notes", notes), ("Warnings", warnings)):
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
        from keelwatch.onboard.commands.ship_report import draw_report  # matplotlib is slow to import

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
