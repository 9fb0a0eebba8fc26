"""inspect: what was read from a file, which is recognised by its content."""

import math
from collections.abc import Iterator
from datetime import UTC
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from keelwatch.drivers.bus import Message, to_json
from keelwatch.drivers.errors import InputError
from keelwatch.drivers.logs import Log
from keelwatch.drivers.mesh_files import mesh_format, read_mesh
from keelwatch.drivers.nmea import Decoder
from keelwatch.drivers.rao_files import DEEP_RATIO, rao_format, read_raos
from keelwatch.drivers.readings import Quantity, Reading
from keelwatch.drivers.sea_files import SeaDefaults, is_ndbc_spectra, read_seas
from keelwatch.drivers.tables import read_channel, read_gz
from keelwatch.drivers.text_files import decode_text, find_header, read_bytes
from keelwatch.drivers.tide_files import TideDefaults, is_harmonic, read_levels, read_tide
from keelwatch.drivers.times import format_time
from keelwatch.models.sea.harmonics import HarmonicTide
from keelwatch.models.units import KNOT_M_S
from keelwatch.onboard.commands.options import Json
from keelwatch.onboard.commands.terminal import say

_SNIFFED_BYTES = 200_000
_LISTED = 6
_DEG = math.radians(1)
# The name and unit of each figure in a reading.
_FIGURES: dict[Quantity, tuple[tuple[str, float], ...]] = {
    Quantity.POSITION: (("latitude_deg", _DEG), ("longitude_deg", _DEG)),
    Quantity.SEA: (("hs_m", 1), ("tp_s", 1), ("waves_from_deg", _DEG)),
    Quantity.HEAVE: (("heave_m", 1),),
    Quantity.WATER_LEVEL: (("water_level_m", 1),),
    Quantity.TURN_RATE: (("turn_rate_deg_min", _DEG / 60),),
    **{q: ((f"{q}_kn", KNOT_M_S),) for q in Quantity if q.startswith("speed")},
    **{q: ((f"{q}_m", 1),) for q in Quantity if q.startswith("depth")},
    **{q: ((f"{q}_kn", KNOT_M_S), (f"{q}_deg", _DEG)) for q in Quantity if "wind" in q},
    **{
        Quantity(q): ((f"{q}_deg", _DEG),)
        for q in ("course", "heading", "magnetic_heading", "variation", "roll", "pitch")
    },
}


def _figures(reading: Reading) -> Iterator[tuple[str, float]]:
    values = reading.value if isinstance(reading.value, tuple) else (reading.value,)
    for (name, unit), value in zip(_FIGURES.get(reading.quantity, ()), values, strict=False):
        if value is not None:
            yield name, round(value / unit, 8)


def _log(path: Path) -> Message:
    log = Log(path, Decoder(), needs_time=False)
    quantities: dict[str, dict[str, float]] = {}
    end_s = log.start_s
    for end_s, readings in log:  # noqa: B007
        for name, value in (figure for reading in readings for figure in _figures(reading)):
            seen = quantities.setdefault(name, {"count": 0, "min": value, "max": value})
            seen.update(count=seen["count"] + 1, min=min(seen["min"], value), max=max(seen["max"], value))
    start, end = (format_time(time_s) if log.has_date else None for time_s in (log.start_s, end_s))
    refused = log.decoder.refused
    counts = {"lines": log.decoder.lines, "refused": refused.total(), "refusals": dict(refused)}
    return {"kind": "log", **counts, "start": start, "end": end, "quantities": quantities}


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
    channel = read_channel(path, half_width_m=1)
    places = np.round(np.degrees([channel.latitudes_rad, channel.longitudes_rad]), 9).tolist()
    rows = zip(channel.names, *places, [*channel.depths_m.tolist(), None], strict=True)
    return {
        "kind": "route",
        "waypoints": [dict(zip(("name", "lat", "lon", "depth_m"), row, strict=True)) for row in rows],
    }


def _tide(path: Path) -> Message:
    tide = read_levels(path, None)
    rows = zip(tide.times_s.tolist(), tide.levels_m.tolist(), strict=True)
    return {"kind": "tide", "records": [{"time": format_time(time_s), "level_m": level_m} for time_s, level_m in rows]}


def _constituents(path: Path) -> Message:
    tide = read_tide(path, TideDefaults(UTC, "m", mean_level_m=0.0))
    assert isinstance(tide, HarmonicTide)
    records = [
        {"name": name, "amplitude": size, "phase_deg": round(lag_rad / _DEG, 6)}
        for name, (size, lag_rad) in tide.constituents.items()
    ]
    needs = ["tide.datum or tide.mean_level_m; for a table, tide.mean_level_m, tide.unit and tide.time_zone"]
    return {"kind": "constituents", "records": records, "needs": needs}


def _sea(path: Path) -> Message:
    record = read_seas(path, SeaDefaults(from_deg=math.nan))
    records = [
        {"time": format_time(time_s), "hs_m": round(sea.hs_m, 4), "tp_s": round(sea.tp_s, 4)}
        | {"from_deg": None if math.isnan(sea.from_rad) else round(sea.from_rad / _DEG, 6)}
        for time_s, sea in zip(record.times_s, record.seas, strict=True)
    ]
    return {"kind": "sea", "records": records}


def _gz(path: Path) -> Message:
    curve = read_gz(path)
    rows = zip(np.round(curve.heel_rad / _DEG, 6).tolist(), curve.gz_m.tolist(), strict=True)
    return {
        "kind": "gz",
        "gm_m": round(curve.gm_m, 3),
        "records": [{"heel_deg": heel, "gz_m": gz_m} for heel, gz_m in rows],
    }


def describe(path: Path) -> Message:
    start = read_bytes(path, first=_SNIFFED_BYTES)
    text = decode_text(start)
    if rao_format(text):
        return _rao(path)
    if is_harmonic(text):
        return _constituents(path)
    if is_ndbc_spectra(text):
        return _sea(path)
    for columns, reader in ((("lat", "lon"), _route), (("level_m",), _tide), (("hs_m",), _sea), (("gz_m",), _gz)):
        if find_header(text.split("\n"), columns):
            return reader(path)
    if any(map(Decoder.is_sentence, start.splitlines())):
        return _log(path)
    if mesh_format(read_bytes(path)):
        return _hull(path)
    raise InputError(f"{path}: is not a kind of file that Keelwatch reads. docs/files.md lists them")


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} {_shown(each)}" for key, each in value.items())
    if isinstance(value, list):
        return ", ".join(map(_shown, value if len(value) <= _LISTED else [*value[:3], "...", value[-1]]))
    return f"{value:.8g}" if isinstance(value, float) else "none" if value is None else str(value)


def inspect(
    paths: Annotated[list[Path], typer.Argument(metavar="FILE...", show_default=False)], as_json: Json = False
) -> None:
    """Show what is read from a log, or from a channel, tide, sea, GZ, hull or RAO file."""
    for path in paths:
        found = describe(path)
        if as_json:
            say(to_json(found))
            continue
        say(f"{path}: {found.pop('kind')}")
        for key, value in found.items():
            if key in ("quantities", "refusals"):
                rows = [f"{name}: {_shown(each)}" for name, each in value.items()]
            elif key in ("records", "waypoints", "needs"):
                rows = [_shown(each) for each in (value if len(value) <= 30 else [*value[:3], "...", value[-1]])]
            else:
                say(f"  {key}: {_shown(value)}")
                continue
            if rows:
                say("\n    ".join([f"  {key}:", *rows]))
