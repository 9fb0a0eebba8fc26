"""Harmonic constituents, as NOAA's table or JSON, or tide-database JSON."""

import json
import math
import re
from dataclasses import dataclass, replace
from datetime import UTC, tzinfo
from pathlib import Path
from typing import Any, NamedTuple

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.fixed_formats import reading_format
from keelwatch.drivers.files.text_files import find_header, read_table
from keelwatch.models.water.harmonics import SPEEDS_DEG_H, HarmonicTide

METRES_PER_UNIT = {"m": 1.0, "cm": 0.01, "ft": 0.3048}
CONSTITUENT_COLUMNS = ("name", "amplitude", "phase")

_NOAA_NAMES = {"LA2": "LAM2", "LAMBDA2": "LAM2", "LDA2": "LAM2", "RHO1": "RHO"}
_NOAA_UNITS = {"meters": "m", "feet": "ft"}
_NOT_DATUMS = ("GT", "MN", "DHQ", "DLQ", "HWI", "LWI")  # ranges and intervals that NOAA lists with them

# Design choices: beyond any real tide, so that a wrong unit or a fill value is refused.
_LARGEST_AMPLITUDE_M = 10
_LARGEST_LAG_DEG = 720
_LARGEST_MEAN_LEVEL_M = 20


@dataclass(frozen=True)
class TideDefaults:
    """What the configuration says, for a tide file that does not state it."""

    zone: tzinfo | None = None
    unit: str | None = None
    """A key of `METRES_PER_UNIT`."""
    datum: str | None = None
    """The name of the datum of the channel's depths."""
    mean_level_m: float | None = None
    """The height of mean sea level above that datum."""
    file_zero_m: float | None = None
    """The height of the zero of the file's levels above that datum."""


class _Constituent(NamedTuple):
    """One constituent, in the unit and by the clock of its file."""

    name: str
    amplitude: float
    lag_deg: float


def _in_metres_and_utc(
    path: Path, constituents: list[_Constituent], unit_m: float = 1.0, clock_ahead_h: float = 0
) -> dict[str, tuple[float, float]]:
    """Return the amplitude in metres and the Greenwich phase lag in radians of each constituent, by NOAA's name."""
    converted: dict[str, tuple[float, float]] = {}
    for written_name, amplitude, lag_deg in constituents:
        name = _NOAA_NAMES.get(written_name.upper(), written_name.upper())
        amplitude_m = amplitude * unit_m
        is_in_range = 0 <= amplitude_m < _LARGEST_AMPLITUDE_M and abs(lag_deg) <= _LARGEST_LAG_DEG
        if not is_in_range or name in converted:
            raise InputError(
                f"{path}: the constituent {written_name!r} stands twice or is out of range. Check it and the unit"
            )
        if name in SPEEDS_DEG_H:
            greenwich_lag_deg = lag_deg - SPEEDS_DEG_H[name] * clock_ahead_h
            converted[name] = (amplitude_m, math.radians(greenwich_lag_deg))
        elif amplitude_m > 0:
            raise InputError(
                f"{path}: the constituent {written_name!r} is not one of NOAA's 37. Give a series of levels instead"
            )
    if not any(amplitude_m > 0 for amplitude_m, _ in converted.values()):
        raise InputError(f"{path}: has no constituent with an amplitude. Give another file")
    return converted


def unstated_error(path: Path, keys: list[str]) -> InputError:
    """Return the error for a file that needs these keys of the configuration's `[tide]` table."""
    facts = " or ".join(key.removesuffix("_m").replace("_", " ") for key in keys)
    settings = " and ".join(f"tide.{key}" for key in keys)
    return InputError(f"{path}: does not state its {facts}. Set {settings}")


def _tide_by_defaults(path: Path, constituents: list[_Constituent], defaults: TideDefaults) -> HarmonicTide:
    """Return the tide of constituents whose unit, clock and mean level are all taken from `defaults`."""
    if defaults.zone is None or defaults.unit is None or defaults.mean_level_m is None:
        settings = {"time_zone": defaults.zone, "unit": defaults.unit, "mean_level_m": defaults.mean_level_m}
        raise unstated_error(path, [key for key, value in settings.items() if value is None])
    offset = defaults.zone.utcoffset(None)
    if offset is None:
        raise InputError(
            f'{path}: phases are for a fixed clock. Set tide.time_zone to "UTC" or an offset such as "-08:00"'
        )
    clock_ahead_h = offset.total_seconds() / 3600
    converted = _in_metres_and_utc(path, constituents, METRES_PER_UNIT[defaults.unit], clock_ahead_h)
    return HarmonicTide(defaults.mean_level_m, converted)


def _listed_constituents(entries: list[dict[str, Any]], phase_key: str) -> list[_Constituent]:
    """Return the constituents in a JSON list."""
    return [_Constituent(str(entry["name"]), float(entry["amplitude"]), float(entry[phase_key])) for entry in entries]


def _mean_level_m(path: Path, datums_m: dict[str, float], defaults: TideDefaults) -> float:
    """Return the height of mean sea level above chart datum: as configured, or else from a station's datums."""
    if defaults.mean_level_m is not None:
        return defaults.mean_level_m
    chart_datum = (defaults.datum or "").upper()
    if "MSL" in datums_m and chart_datum in datums_m:
        mean_level_m = datums_m["MSL"] - datums_m[chart_datum]
        if abs(mean_level_m) < _LARGEST_MEAN_LEVEL_M:
            return mean_level_m
    choice = f"tide.datum to the chart's, one of {', '.join(datums_m)}; or set " if "MSL" in datums_m else ""
    raise InputError(f"{path}: its levels need a datum. Set {choice}tide.mean_level_m")


def _read_station_json(path: Path, station: dict[str, Any], defaults: TideDefaults) -> HarmonicTide:
    """Read a station of the tide database, which is in metres and UTC and may list its datums."""
    constituents = _listed_constituents(station["harmonic_constituents"], "phase_UTC")
    datums_m = {name: float(level) for name, level in station.get("datums", {}).items() if name not in _NOT_DATUMS}
    mean_level_m = _mean_level_m(path, datums_m, defaults)
    return HarmonicTide(mean_level_m, _in_metres_and_utc(path, constituents))


def _read_noaa_json(path: Path, document: dict[str, Any], defaults: TideDefaults) -> HarmonicTide:
    """Read NOAA's own JSON, which is in UTC and may state its unit."""
    constituents = _listed_constituents(document["HarmonicConstituents"], "phase_GMT")
    unit = _NOAA_UNITS.get(document.get("units", ""), defaults.unit)
    return _tide_by_defaults(path, constituents, replace(defaults, zone=UTC, unit=unit))


def _read_plain_json(path: Path, document: dict[str, Any], defaults: TideDefaults) -> HarmonicTide:
    """Read JSON that has an amplitude and a phase under each name, and states nothing else."""
    constituents = [
        _Constituent(name, float(entry["amplitude"]), float(entry["phase"]))
        for name, entry in document["constituents"].items()
    ]
    return _tide_by_defaults(path, constituents, defaults)


def _read_noaa_table(path: Path, defaults: TideDefaults) -> HarmonicTide:
    """Read a table of names, amplitudes and phases, which states nothing else."""
    constituents = [
        _Constituent(row.cells.get("name", ""), row.number("amplitude", 0), row.number("phase"))
        for row in read_table(path, CONSTITUENT_COLUMNS)
    ]
    return _tide_by_defaults(path, constituents, defaults)


def is_harmonic(text: str) -> bool:
    """Return whether a text looks like a file of constituents."""
    return bool(re.search(r'constituents"\s*:', text, re.IGNORECASE) or find_header(text, CONSTITUENT_COLUMNS))


def read_constituents(path: Path, text: str, defaults: TideDefaults) -> HarmonicTide:
    """Return the tide above chart datum, from the text of a file of constituents in any of the formats."""
    if not text.lstrip().startswith("{"):
        return _read_noaa_table(path, defaults)
    with reading_format(path, "JSON file of constituents, each with name, amplitude and phase_UTC,"):
        document = json.loads(text)
        if "harmonic_constituents" in document:
            return _read_station_json(path, document, defaults)
        if "HarmonicConstituents" in document:
            return _read_noaa_json(path, document, defaults)
        return _read_plain_json(path, document, defaults)
