"""Harmonic constituents, as NOAA's table or JSON, or tide-database JSON."""

import json
import math
import re
from dataclasses import dataclass, replace
from datetime import UTC, tzinfo
from pathlib import Path
from typing import Any

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.text_files import find_header, read_table, reading_format
from keelwatch.models.water.harmonics import SPEEDS_DEG_H, HarmonicTide

METRES_PER_UNIT = {"m": 1.0, "cm": 0.01, "ft": 0.3048}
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
    file_zero_m: float | None = None


def _constituents(
    path: Path, given: list[tuple[str, float, float]], ahead_h: float = 0
) -> dict[str, tuple[float, float]]:
    """From names, metres, and phase lags in degrees on a clock that is some hours ahead of UTC."""
    found: dict[str, tuple[float, float]] = {}
    for text, size_m, lag_deg in given:
        name = _ALIASES.get(text.upper(), text.upper())
        if not (0 <= size_m < 10 and abs(lag_deg) <= 720) or name in found:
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


def _unstated(path: Path, defaults: TideDefaults, given: list[tuple[str, float, float]]) -> HarmonicTide:
    """From amplitudes and phases whose unit and clock the file does not state."""
    zone, unit, mean_level_m = defaults.zone, defaults.unit, defaults.mean_level_m
    if zone is None or unit is None or mean_level_m is None:
        keys = {"time_zone": zone, "unit": unit, "mean_level_m": mean_level_m}
        missing = [key for key, value in keys.items() if value is None]
        what = " or ".join(key.removesuffix("_m").replace("_", " ") for key in missing)
        raise InputError(f"{path}: does not state its {what}. Set {' and '.join(f'tide.{key}' for key in missing)}")
    if (offset := zone.utcoffset(None)) is None:
        raise InputError(
            f'{path}: phases are for a fixed clock. Set tide.time_zone to "UTC" or an offset such as "-08:00"'
        )
    in_metres = [(name, size * METRES_PER_UNIT[unit], lag_deg) for name, size, lag_deg in given]
    return HarmonicTide(mean_level_m, _constituents(path, in_metres, offset.total_seconds() / 3600))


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
    return bool(re.search(r'constituents"\s*:', text, re.IGNORECASE) or find_header(text, CONSTITUENT_COLUMNS))


def read_constituents(path: Path, text: str, defaults: TideDefaults) -> HarmonicTide:
    if not text.lstrip().startswith("{"):
        rows = read_table(path, CONSTITUENT_COLUMNS)
        given = [(row.cells.get("name", ""), row.number("amplitude", 0), row.number("phase")) for row in rows]
        return _unstated(path, defaults, given)
    with reading_format(path, "JSON file of constituents, each with name, amplitude and phase_UTC,"):
        whole = json.loads(text)
        if "harmonic_constituents" in whole:
            return _station(path, whole, defaults)
        if "HarmonicConstituents" in whole:  # NOAA's own
            given = [
                (str(c["name"]), float(c["amplitude"]), float(c["phase_GMT"])) for c in whole["HarmonicConstituents"]
            ]
            unit = {"meters": "m", "feet": "ft"}.get(whole.get("units"), defaults.unit)
            return _unstated(path, replace(defaults, zone=UTC, unit=unit), given)
        given = [(name, float(c["amplitude"]), float(c["phase"])) for name, c in whole["constituents"].items()]
        return _unstated(path, defaults, given)
