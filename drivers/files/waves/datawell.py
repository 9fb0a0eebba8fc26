"""A Datawell buoy's SPT file, which holds one spectrum: twelve lines of single figures, and a row for each band."""

import re
from datetime import UTC, tzinfo
from pathlib import Path

import numpy as np

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.fixed_formats import CutShortError, reading_format
from keelwatch.drivers.files.waves.wave_defaults import SeaDefaults, Seas, parse_fixed_time_s
from keelwatch.models.waves.spreading import first_moments

_HEADER_AND_FIRST_ROW = re.compile(r"(?:[-+.\dEe]+\s*\n\s*){12}(?:[-+.\dEe]+[ \t]*[,\t][ \t]*){5}")
_TIME_IN_NAME = re.compile(r"(?P<time>\d{4}-\d\d-\d\dT\d\dh\d\d)(?P<utc>Z?)")

_HEADER_LINES = 12
_HS_CM_LINE = 1
_PEAK_DENSITY_LINE = 3
_LARGEST_DENSITY_M2_HZ = 1e6
_LARGEST_RELATIVE_DENSITY = 1.01  # 1, and some rounding

# Design choices: rounding explains this much between the stated height and that of the bands. More means lost bands.
_HS_TOLERANCE_M = 0.02
_HS_TOLERANCE_FRACTION = 0.05


def is_datawell(text: str) -> bool:
    """Return whether a text begins as an SPT file does."""
    return _HEADER_AND_FIRST_ROW.match(text[:1000].lstrip()) is not None


def _time_and_zone(path: Path, defaults: SeaDefaults) -> tuple[str, tzinfo]:
    """Return the time in a file's name, and the zone that it is in."""
    found = _TIME_IN_NAME.search(path.name)
    if found is None:
        raise InputError(f"{path}: has its time only in its name. Name it like buoy}}2024-06-01T10h15Z.spt")
    zone = UTC if found["utc"] else defaults.zone
    if zone is None:
        raise InputError(f"{path}: the time in its name has no Z, so it is local. Set sea.time_zone")
    return found["time"], zone


def read_datawell(path: Path, text: str, defaults: SeaDefaults) -> Seas:
    """Read the one sea of an SPT file. Each band's density is relative to the greatest."""
    time, zone = _time_and_zone(path, defaults)
    with reading_format(path, "Datawell spectrum", text) as lines:
        header = [float(next(lines)) for _ in range(_HEADER_LINES)]
        stated_hs_m = header[_HS_CM_LINE] / 100
        peak_density_m2_hz = header[_PEAK_DENSITY_LINE]
        rows = [line.replace(",", " ").split()[:4] for line in lines]
        hz, relative_density, from_deg, spread_deg = np.array(rows, float).T
        is_peak_in_range = 0 <= peak_density_m2_hz < _LARGEST_DENSITY_M2_HZ
        if not is_peak_in_range or not (np.abs(relative_density) <= _LARGEST_RELATIVE_DENSITY).all():
            raise ValueError("a density is out of range")
        sea = defaults.spectrum(hz, relative_density * peak_density_m2_hz, first_moments(from_deg, spread_deg))
        has_stated_height = abs(sea.hs_m - stated_hs_m) <= _HS_TOLERANCE_M + _HS_TOLERANCE_FRACTION * sea.hs_m
        if not has_stated_height:
            raise CutShortError
        return {parse_fixed_time_s(time, "%Y-%m-%dT%Hh%M", zone): sea}
