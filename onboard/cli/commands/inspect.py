"""inspect: what was read from a file, which is recognised by its content, or what arrives on an input."""

import math
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.access import first_bytes, read_bytes
from keelwatch.drivers.files.logs import is_log
from keelwatch.drivers.files.routes.route_files import is_route, read_route, read_routes
from keelwatch.drivers.files.ship.mesh_files import mesh_format, read_mesh
from keelwatch.drivers.files.ship.rao_files import DEEP_RATIO, rao_format, read_raos
from keelwatch.drivers.files.ship.stability_files import read_gz
from keelwatch.drivers.files.text_files import decode_text, find_header, read_text
from keelwatch.drivers.files.tides.tide_constituents import (
    METRES_PER_UNIT,
    TideDefaults,
    is_harmonic,
    read_constituents,
)
from keelwatch.drivers.files.tides.tide_files import is_tide, read_currents, read_levels
from keelwatch.drivers.files.waves.sea_files import SENSOR_LOG, read_seas, sea_format
from keelwatch.drivers.files.waves.wave_defaults import SeaDefaults
from keelwatch.drivers.json_text import Message, to_json
from keelwatch.drivers.nmea0183 import NMEA_0183
from keelwatch.drivers.protocol import Decoder
from keelwatch.drivers.times import format_time
from keelwatch.drivers.transport.addresses import parse_url
from keelwatch.models.numerics.units import KNOT_M_S
from keelwatch.onboard.cli.options import Json, NoChecksum
from keelwatch.onboard.cli.render.terminal import remark, say
from keelwatch.onboard.cli.work.inspect_feeds import describe_input, describe_log
from keelwatch.onboard.config.field_types import zone_named

_SNIFFED_BYTES = 200_000
_LISTED = 6
_DEG = math.radians(1)
_OPTIONS = {
    "tide.unit": "--unit",
    "tide.time_zone": "--time-zone",
    "time_zone for": "--time-zone",
    "sea.time_zone": "--time-zone",
    "sea.station": "--station",
}


def _hull(path: Path) -> Message:
    mesh = read_mesh(path)
    corners = {
        name: [round(float(value), 4) for value in end(mesh.triangles, axis=(0, 1))]
        for name, end in (("min", np.min), ("max", np.max))
    }
    size = [round(high - low, 4) for low, high in zip(corners["min"], corners["max"], strict=True)]
    needs = [
        "length_m and beam_m, which give its unit and axes; hull_scale if the unit is not m, mm, cm, ft or in",
        "hull_baseline_m if draughts are not measured from the keel midships",
    ]
    return {
        "kind": "hull",
        "format": mesh.format,
        "triangles": len(mesh.triangles),
        "size": size,
        **corners,
        "needs": needs,
    }


def _rao(path: Path) -> Message:
    read = read_raos(path)
    raos, needs = read.raos, []
    if read.format == "wamit":
        needs.append("response_length_m: the ULEN of the run, which scales roll and pitch")
    if read.format != "csv":
        needs.append("response_depth_m, if the run was not in deep water")
    axes = {
        "speeds_kn": raos.speeds_m_s / KNOT_M_S,
        "headings_deg": raos.headings_rad / _DEG,
        "omega_rad_s": raos.omega_rad_s,
    }
    return {
        "kind": "rao",
        "format": read.format,
        **{name: np.round(values, 4).tolist() for name, values in axes.items()},
        "depth_to_draught": [ratio if ratio < DEEP_RATIO else None for ratio in raos.depths_m.tolist()],
        **dict(zip(("length_m", "beam_m", "draught_m"), read.particulars_m or (), strict=False)),
        "greatest_heave_m_per_m": round(float(np.abs(raos.heave).max()), 4),
        "needs": needs,
    }


def _route(path: Path) -> Message:
    routes = read_routes(path)
    route = routes[0] if routes[1:] else read_route(path)
    points = [
        {"name": p.name, "lat": round(p.latitude_deg, 9), "lon": round(p.longitude_deg, 9), "depth_m": p.depth_m}
        for p in route.waypoints
    ]
    needs = [f"channel.route, one of {', '.join(each.name for each in routes)}; the first is shown"] * bool(routes[1:])
    if any(point.depth_m is None for point in route.waypoints[:-1]):
        needs.append("channel.depths: a table of name,depth_m. A leg without a depth is unknown")
    return {"kind": "route", "format": route.format, "name": route.name or None, "waypoints": points, "needs": needs}


def _tide(path: Path, defaults: TideDefaults) -> Message:
    tide = read_levels(path, defaults, least=1)
    rows = zip(tide.times_s.tolist(), np.round(tide.levels_m, 6).tolist(), strict=True)
    return {
        "kind": "tide",
        "format": tide.format + " of high and low waters" * tide.are_extremes,
        "unit": tide.unit,
        "datum": tide.datum,
        "records": [{"time": format_time(time_s), "level_m": level_m} for time_s, level_m in rows],
        "needs": ["tide.datum, or tide.file_zero_m if the levels are not above the datum of the channel's depths"],
    }


def _current(path: Path, defaults: TideDefaults) -> Message:
    current = read_currents(path, defaults.zone)
    records = [
        {"time": format_time(time_s), "speed_kn": round(abs(flow) / KNOT_M_S, 4)}
        | {"to_deg": round(float(np.angle(flow, deg=True)) % 360, 4)}
        for time_s, flow in zip(current.times_s, current.velocities_m_s.tolist(), strict=True)
    ]
    return {"kind": "current", "records": records}


def _constituents(path: Path) -> Message:
    tide = read_constituents(path, read_text(path), TideDefaults(UTC, "m", mean_level_m=0.0))
    records = [
        {"name": name, "amplitude": size, "phase_deg": round(lag_rad / _DEG, 6)}
        for name, (size, lag_rad) in tide.constituents.items()
    ]
    needs = ["tide.datum or tide.mean_level_m; tide.unit and tide.time_zone where the file does not state them"]
    return {"kind": "constituents", "records": records, "needs": needs}


def _sea(path: Path, name: str, defaults: SeaDefaults) -> Message:
    record = read_seas(path, defaults, needs_direction=False)
    records = [
        {"time": format_time(time_s), "hs_m": round(sea.hs_m, 4), "tp_s": round(sea.tp_s, 4)}
        | {"from_deg": None if math.isnan(sea.from_rad) else round(sea.from_rad / _DEG, 4)}
        for time_s, sea in zip(record.times_s, record.seas, strict=True)
    ]
    undirected = sum(not sea.is_directed for sea in record.seas)
    needs = [f"sea.from_deg, or the {undirected} records with no direction are gaps"] * bool(undirected)
    return {"kind": "sea", "format": name, "records": records, "needs": needs}


def _gz(path: Path) -> Message:
    curve = read_gz(path)
    rows = zip(np.round(curve.heel_rad / _DEG, 6).tolist(), curve.gz_m.tolist(), strict=True)
    return {
        "kind": "gz",
        "gm_m": round(curve.gm_m, 3),
        "records": [{"heel_deg": heel, "gz_m": gz_m} for heel, gz_m in rows],
    }


def describe(path: Path, decoder: Decoder, tides: TideDefaults, seas: SeaDefaults) -> Message:
    text = decode_text(first_bytes(path, _SNIFFED_BYTES))
    sea = sea_format(text)
    if path.is_dir():
        return _sea(path, "folder", seas)
    readers: tuple[tuple[object, Callable[[], Message]], ...] = (
        (rao_format(text), lambda: _rao(path)),
        (is_harmonic(text), lambda: _constituents(path)),
        (sea and sea is not SENSOR_LOG, lambda: _sea(path, sea.name if sea else "", seas)),
        (is_tide(text), lambda: _tide(path, tides)),
        (is_route(text), lambda: _route(path)),
        (find_header(text, ("gz_m",)), lambda: _gz(path)),
        (find_header(text, ("time", "to_deg")), lambda: _current(path, tides)),
    )
    if reader := next((reader for recognised, reader in readers if recognised), None):
        return reader()
    if is_log(path):
        found = describe_log(path, decoder)
        if sea:
            with suppress(InputError):  # a dead sensor has no records
                found["records"] = _sea(path, sea.name, seas)["records"]
        return found
    if mesh_format(read_bytes(path)):
        return _hull(path)
    raise InputError(f"{path}: is not a kind of file that Keelwatch reads. docs/files.md lists them")


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} {_shown(each)}" for key, each in value.items())
    if isinstance(value, list):
        return ", ".join(map(_shown, value if len(value) <= _LISTED else [*value[:3], "...", value[-1]]))
    return f"{value:.8g}" if isinstance(value, float) else "none" if value is None else str(value)


def _print(name: str, found: Message) -> None:
    say(f"{name}: {found.pop('kind')}")
    for key, value in found.items():
        if key in ("quantities", "refusals", "sources", "stations"):
            rows = [
                f"{name}: {', '.join(each) if isinstance(each, list) else _shown(each)}" for name, each in value.items()
            ]
        elif key in ("records", "waypoints", "needs"):
            rows = [_shown(each) for each in (value if len(value) <= 30 else [*value[:3], "...", value[-1]])]
            key += f" ({len(value)})" * (key != "needs")
        else:
            say(f"  {key}: {' '.join(value) or 'none' if key == 'not_used' else _shown(value)}")
            continue
        if rows:
            say("\n    ".join([f"  {key}:", *rows]))


def inspect(
    names: Annotated[list[str], typer.Argument(metavar="FILE|URL...", show_default=False)],
    unit: Annotated[str | None, typer.Option(metavar="m|cm|ft", help="Of a tide file that states none.")] = None,
    time_zone: Annotated[str | None, typer.Option(metavar="ZONE", help="Of a file that states none.")] = None,
    station: Annotated[str | None, typer.Option(metavar="NAME", help="In a wave model's file of several.")] = None,
    seconds: Annotated[float, typer.Option(min=0, help="How long to listen to an input.")] = 10,
    allow_no_checksum: NoChecksum = False,
    as_json: Json = False,
) -> None:
    """Show what is read from a log or a route, tide, sea, GZ, hull or RAO file, or what arrives on an input."""
    if unit not in (None, *METRES_PER_UNIT):
        raise InputError(f"--unit is {unit!r}. Give m, cm or ft")
    try:
        zone = zone_named(time_zone)
        urls = {name: parse_url(name) for name in names if "://" in name}
    except ValueError as error:
        raise InputError(f"{'an input' if 'serial:' in str(error) else '--time-zone'} {error}") from None
    faults = []
    for name in names:
        decoder = NMEA_0183.make_decoder(allow_no_checksum=allow_no_checksum)
        try:
            if name in urls:
                remark(f"Listening to {name} for {seconds:g} s")
                found = describe_input(name, decoder, seconds)
            else:
                found = describe(Path(name), decoder, TideDefaults(zone, unit), SeaDefaults(zone, station=station))
        except InputError as error:
            options = " and ".join(dict.fromkeys(flag for key, flag in _OPTIONS.items() if key in str(error)))
            faults.append(f"{error}" + f", or here pass {options}" * bool(options))
        else:
            say(to_json(found)) if as_json else _print(name, found)
    if faults:
        raise InputError("\nkeelwatch: ".join(faults))
