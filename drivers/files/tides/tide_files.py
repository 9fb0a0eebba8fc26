"""Series of water levels (CSV, NOAA CO-OPS CSV and JSON, NOOS, high and low waters) and of currents."""

import json
import re
from dataclasses import dataclass
from datetime import UTC, datetime, timezone, tzinfo
from pathlib import Path

import numpy as np

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.text_files import (
    Row,
    find_header,
    in_time_order,
    printable,
    read_table,
    read_text,
    reading_format,
)
from keelwatch.drivers.files.tides.tide_constituents import (
    METRES_PER_UNIT,
    TideDefaults,
    is_harmonic,
    read_constituents,
)
from keelwatch.models.numerics.units import KNOT_M_S, Floats
from keelwatch.models.water.harmonics import HarmonicTide
from keelwatch.models.water.tide import CurrentSeries, TideSeries, between_extremes

FASTEST_TIDE_M_S = 6 / 3600
_NAMES = "level", "water_level", "verified", "preliminary", "prediction", "predicted", "pred", "height", "tide"
_LEVELS = [f"{name}{unit}" for name in _NAMES for unit in ("_m", "_cm", "_ft", "_feet", "")]
_UNITS = {"m": "m", "meters": "m", "metres": "m", "metric": "m", "cm": "cm", "ft": "ft", "feet": "ft", "english": "ft"}
_STATED = re.compile(r'^[#\s"]*(units?|datum|time ?zone)"?\s*[:=]\s*"?([^"\n,;\t]*)', re.IGNORECASE | re.MULTILINE)
_NOOS_ROW = re.compile(r"^\s*\d{12}[ \t]+\S+[ \t]*$", re.MULTILINE)
_KIND_COLUMNS, _NO_VALUE = ("type", "ty", "high_low", "hw_lw", "event"), ("", "-", "nan", "null", "n/a", "-999")
_LEAST_HALF_TIDE_S = 2 * 3600


@dataclass(frozen=True, eq=False)
class Levels:
    """As the file gives them, above its own zero."""

    format: str
    times_s: Floats
    levels_m: Floats
    unit: str
    datum: str | None
    are_extremes: bool


@dataclass(frozen=True)
class _Table:
    format: str
    rows: list[Row]
    column: str
    stated: dict[str, str]


def is_tide(text: str) -> bool:
    if text.lstrip().startswith("{"):
        return bool(re.search(r'"(predictions|data)"\s*:\s*\[\s*\{\s*"t"|"error"\s*:\s*\{\s*"message"', text))
    return bool(find_header(text, ("time", "|".join(_LEVELS))) or _NOOS_ROW.search(text[:5000]))


def _json_table(path: Path, text: str) -> _Table:
    """Rows are counted in place of lines."""
    with reading_format(path, "CO-OPS JSON file"):
        whole = json.loads(text)
        if "error" in whole:
            raise InputError(
                f"{path}: holds NOAA's error {printable(whole['error']['message'])[:200]!r}. Fetch it again"
            )
        rows = [
            Row(
                path,
                number,
                {
                    "time": each["t"] + "",
                    "v": str(each["v"]).lower(),
                    "type": str(each.get("type", each.get("ty", ""))),
                },
            )
            for number, each in enumerate(whole.get("predictions") or whole["data"], start=1)
        ]
    return _Table("CO-OPS JSON", rows, "v", {})


def _table(path: Path, text: str) -> _Table:
    if text.lstrip().startswith("{"):
        return _json_table(path, text)
    found = _STATED.findall(text[:5000])
    stated = {key.lower().replace(" ", "").rstrip("s"): printable(value) for key, value in found}
    if not find_header(text, ("time", "|".join(_LEVELS))) and _NOOS_ROW.search(text[:5000]):
        if "level" not in (quantity := stated.get("unit", "waterlevel")).lower() and quantity not in _UNITS:
            raise InputError(f"{path}: holds {quantity}, not water levels. Give another file")
        with reading_format(path, "NOOS file", text) as lines:
            rows = [Row(path, lines.number, dict(zip(("time", "level"), line.split(), strict=True))) for line in lines]
        return _Table("NOOS", rows, "level", stated | {"unit": _UNITS.get(quantity, "m")})
    rows = read_table(path, ("time", "|".join(_LEVELS)))
    columns = [name for name in _LEVELS if any(row.cells.get(name, "") not in _NO_VALUE for row in rows)] or _LEVELS
    unit = columns[0].rpartition("_")[2]
    return _Table("CSV", rows, columns[0], stated | ({"unit": unit} if unit in _UNITS else {}))


def _zone(stated: str, given: tzinfo | None) -> tzinfo | None:
    """NOAA's LST is the station's standard time all year."""
    if stated.upper() in ("GMT", "UTC", "Z"):
        return UTC
    if given and stated.upper() == "LST":
        winter = datetime(2020, 1, 1, tzinfo=given)
        return timezone(
            min(
                filter(None, (each.utcoffset() for each in (winter, winter.replace(month=7)))),
                default=UTC.utcoffset(None),
            )
        )
    return given


def read_levels(path: Path, defaults: TideDefaults, least: int = 2, needs_datum: bool = False) -> Levels:
    """A row without a level is a gap. What the file states is taken before the configuration."""
    table = _table(path, read_text(path))
    rows = [row for row in table.rows if row.cells.get(table.column, "").lower() not in _NO_VALUE]
    if not rows:
        raise InputError(f"{path}: has no levels. Give another file")
    unit = _UNITS.get(table.stated.get("unit", "").lower(), defaults.unit)
    zone, datum = _zone(table.stated.get("timezone", ""), defaults.zone), table.stated.get("datum") or None
    is_own = table.column == "level_m"  # Keelwatch's own CSV, which is above chart datum
    lacks_datum = needs_datum and defaults.datum is None and defaults.file_zero_m is None and not (is_own or datum)
    lacks_zone = (
        zone is None
        and not is_own
        and "time_utc" not in rows[0].cells
        and not re.search(r"[Z+]|:\d\d-\d|UTC|GMT|^\d{10}$", rows[0].time)
    )
    missing = [
        key for key, lacks in (("unit", unit is None), ("time_zone", lacks_zone), ("datum", lacks_datum)) if lacks
    ]
    if missing or unit is None:
        keys = " and ".join(f"tide.{key}" for key in missing)
        raise InputError(f"{path}: does not state its {' or '.join(missing).replace('_', ' ')}. Set {keys}")
    timed, metres = in_time_order(rows, zone), METRES_PER_UNIT[unit]
    if len(timed) < least:
        raise InputError(f"{path}: has too few levels. Give at least {least}")
    times_s = np.array([time_s for time_s, _ in timed])
    levels_m = metres * np.array([row.number(table.column, -20 / metres, 20 / metres) for _, row in timed])
    if len(jumps := np.flatnonzero(np.abs(np.diff(levels_m)) > 0.5 + FASTEST_TIDE_M_S * np.diff(times_s))):
        raise timed[jumps[0] + 1][1].error(
            f"{table.column} changes faster than any tide. Check it and its unit, or leave the cell empty"
        )
    are_marked = all(any(row.cells.get(name, "")[:1].upper() in ("H", "L") for name in _KIND_COLUMNS) for row in rows)
    rises, steps_s = np.sign(np.diff(levels_m)), np.diff(times_s)
    turns = (
        len(timed) > 3
        and (rises[1:] == -rises[:-1]).all()
        and steps_s.min() > _LEAST_HALF_TIDE_S
        and np.ptp(steps_s) > 0
    )
    return Levels(table.format, times_s, levels_m, unit, datum, are_marked or bool(turns))


def read_tide(path: Path, defaults: TideDefaults) -> TideSeries | HarmonicTide:
    """Above chart datum."""
    if is_harmonic(text := read_text(path)):
        return read_constituents(path, text, defaults)
    found = read_levels(path, defaults, needs_datum=True)
    if found.datum and defaults.file_zero_m is None and found.datum.upper() != (defaults.datum or "").upper():
        raise InputError(
            f'{path}: its levels are above {found.datum}. Set tide.datum = "{found.datum}" if the channel\'s depths '
            f"are below that too, or else tide.file_zero_m to the height of {found.datum} above their datum"
        )
    series = TideSeries(found.times_s, found.levels_m + (defaults.file_zero_m or 0))
    return between_extremes(series) if found.are_extremes else series


def read_currents(path: Path, zone: tzinfo | None) -> CurrentSeries:
    times_s, rows = zip(*in_time_order(read_table(path, ("time", "speed_kn", "to_deg")), zone), strict=True)
    knots, to_deg = np.array([(row.number("speed_kn", 0, 15), row.number("to_deg", 0, 360)) for row in rows]).T
    return CurrentSeries(np.array(times_s), knots * KNOT_M_S * np.exp(1j * np.radians(to_deg)))
