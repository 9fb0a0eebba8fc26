"""Tide and current files: series as CSV, and harmonic constituents as NOAA's table or tide-database JSON."""

import json
import math
from dataclasses import dataclass
from datetime import tzinfo
from pathlib import Path
from typing import Any

import numpy as np

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.tables import in_time_order
from keelwatch.drivers.text_files import find_header, read_table, read_text
from keelwatch.models.sea.harmonics import SPEEDS_DEG_H, HarmonicTide
from keelwatch.models.sea.tide import CurrentSeries, TideSeries
from keelwatch.models.units import KNOT_M_S

METRES_PER_UNIT = {"m": 1.0, "cm": 0.01, "ft": 0.3048}
FASTEST_TIDE_M_S = 6 / 3600
CONSTITUENT_COLUMNS = ("name", "amplitude", "phase")
_ALIASES = {"LA2": "LAM2", "LAMBDA2": "LAM2", "LDA2": "LAM2", "RHO1": "RHO"}
_NOT_DATUMS = ("GT", "MN", "DHQ", "DLQ", "HWI", "LWI")  # ranges and intervals that NOAA lists with them


@dataclass(frozen=True)
class TideDefaults:
    """For what a file does not state."""

    zone: tzinfo | None = None
    unit: str | None = None
    datum: str | None = None
    mean_level_m: float | None = None


def read_levels(path: Path, zone: tzinfo | None, least: int = 2) -> TideSeries:
    """A row without a level is a gap."""
    timed = [
        pair for pair in in_time_order(read_table(path, ("time", "level_m")), zone) if pair[1].cells.get("level_m")
    ]
    if len(timed) < least:
        raise InputError(f"{path}: has too few levels. Give at least {least}")
    times_s, levels_m = np.array([(time_s, row.number("level_m", -20, 20)) for time_s, row in timed]).T
    if len(jumps := np.flatnonzero(np.abs(np.diff(levels_m)) > 0.5 + FASTEST_TIDE_M_S * np.diff(times_s))):
        raise timed[jumps[0] + 1][1].error("level_m changes faster than any tide. Check it, or leave the cell empty")
    return TideSeries(times_s, levels_m)


def read_currents(path: Path, zone: tzinfo | None) -> CurrentSeries:
    times_s, rows = zip(*in_time_order(read_table(path, ("time", "speed_kn", "to_deg")), zone), strict=True)
    knots, to_deg = np.array([(row.number("speed_kn", 0, 15), row.number("to_deg", 0, 360)) for row in rows]).T
    return CurrentSeries(np.array(times_s), knots * KNOT_M_S * np.exp(1j * np.radians(to_deg)))


def _constituents(
    path: Path, given: list[tuple[str, float, float]], ahead_h: float = 0
) -> dict[str, tuple[float, float]]:
    """From names, metres, and phase lags in degrees on a clock that is some hours ahead of UTC."""
    found: dict[str, tuple[float, float]] = {}
    for text, size_m, lag_deg in given:
        name = _ALIASES.get(text.upper(), text.upper())
        if not (0 <= size_m < 10 and math.isfinite(lag_deg)) or name in found:
            raise InputError(f"{path}: the constituent {text!r} stands twice or is out of range. Check it and the unit")
        if name in SPEEDS_DEG_H:
            found[name] = size_m, math.radians(lag_deg - SPEEDS_DEG_H[name] * ahead_h)
        elif size_m > 0:
            raise InputError(
                f"{path}: the constituent {text!r} is not one of NOAA's 37. Give a series of levels instead"
            )
    if not any(size_m for size_m, _ in found.values()):
        raise InputError(f"{path}: has no constituent with an amplitude. Give another file")
    return found


def _constituent_table(path: Path, defaults: TideDefaults) -> HarmonicTide:
    zone, unit, mean_level_m = defaults.zone, defaults.unit, defaults.mean_level_m
    if zone is None or unit is None or mean_level_m is None:
        keys = {"time_zone": zone, "unit": unit, "mean_level_m": mean_level_m}
        missing = " and ".join(f"tide.{key}" for key, value in keys.items() if value is None)
        raise InputError(f"{path}: states no unit, mean level or time zone of its phases. Set {missing}")
    if (offset := zone.utcoffset(None)) is None:
        raise InputError(
            f'{path}: phases are for a fixed clock. Set tide.time_zone to "UTC" or an offset such as "-08:00"'
        )
    given = [
        (row.cells.get("name", ""), row.number("amplitude", 0) * METRES_PER_UNIT[unit], row.number("phase"))
        for row in read_table(path, CONSTITUENT_COLUMNS)
    ]
    return HarmonicTide(mean_level_m, _constituents(path, given, offset.total_seconds() / 3600))


def _station(path: Path, station: dict[str, Any], defaults: TideDefaults) -> HarmonicTide:
    given = [(str(c["name"]), float(c["amplitude"]), float(c["phase_UTC"])) for c in station["harmonic_constituents"]]
    datums = {name: float(level) for name, level in station.get("datums", {}).items() if name not in _NOT_DATUMS}
    mean_level_m, datum = defaults.mean_level_m, (defaults.datum or "").upper()
    if mean_level_m is None:
        if not {"MSL", datum} <= set(datums) or not abs(datums["MSL"] - datums[datum]) < 20:
            choice = f"tide.datum to the chart's, one of {', '.join(datums)}; or set " if "MSL" in datums else ""
            raise InputError(f"{path}: its levels need a datum. Set {choice}tide.mean_level_m")
        mean_level_m = datums["MSL"] - datums[datum]
    return HarmonicTide(mean_level_m, _constituents(path, given))


def is_harmonic(text: str) -> bool:
    return '"harmonic_constituents"' in text or bool(find_header(text.split("\n", 40), CONSTITUENT_COLUMNS))


def read_tide(path: Path, defaults: TideDefaults) -> TideSeries | HarmonicTide:
    text = read_text(path)
    if not text.lstrip().startswith("{"):
        return _constituent_table(path, defaults) if is_harmonic(text) else read_levels(path, defaults.zone)
    try:
        return _station(path, json.loads(text), defaults)
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise InputError(
            f"{path}: is not JSON with harmonic_constituents, each with name, amplitude and phase_UTC. Check the file"
        ) from None
