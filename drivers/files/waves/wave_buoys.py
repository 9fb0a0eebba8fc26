"""Files from Datawell and Spotter buoys."""

import json
import math
import re
from pathlib import Path
from typing import Any

import numpy as np

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.text_files import as_number, find_header, in_time_order, read_table, reading_format
from keelwatch.drivers.files.waves.wave_defaults import SeaDefaults, Seas
from keelwatch.drivers.files.written_times import parse_time
from keelwatch.models.waves.spectrum import Sea
from keelwatch.models.waves.spreading import first_moments

_SPT = re.compile(r"(?:[-+.\dEe]+\s*\n\s*){12}(?:[-+.\dEe]+[ \t]*[,\t][ \t]*){5}")
_SPT_TIME = re.compile(r"\d{4}-\d\d-\d\dT\d\dh\d\d(Z?)")
_SPOTTER_COLUMNS = "time", "f_0", "variancedensity_0"
_SPOTTER_PARTS = "frequency", "varianceDensity", "a1", "b1", "a2", "b2"
_SAME_SAMPLE_S = 3600


def is_datawell(text: str) -> bool:
    return bool(_SPT.match(text[:1000].lstrip()))


def read_datawell(path: Path, text: str, defaults: SeaDefaults) -> Seas:
    """Twelve lines of its own come first: the second is Hs in cm, and the fourth the greatest density."""
    if not (stamp := _SPT_TIME.search(path.name)):
        raise InputError(f"{path}: has its time only in its name. Name it like buoy}}2024-06-01T10h15Z.spt")
    if not stamp[1] and defaults.zone is None:
        raise InputError(f"{path}: the time in its name has no Z, so it is local. Set sea.time_zone")
    with reading_format(path, "Datawell spectrum", text) as lines:
        system = [float(next(lines)) for _ in range(12)]
        hz, shares, from_deg, spread_deg = np.array([line.replace(",", " ").split()[:4] for line in lines], float).T
        if not 0 <= system[3] < 1e6 or not (np.abs(shares) <= 1.01).all():
            raise ValueError
        sea = defaults.spectrum(hz, shares * system[3], first_moments(from_deg, spread_deg))
        if not abs(sea.hs_m - system[1] / 100) <= 0.02 + 0.05 * sea.hs_m:
            raise StopIteration
        return {(SeaDefaults() if stamp[1] else defaults).time_s(stamp[0].rstrip("Z"), "%Y-%m-%dT%Hh%M"): sea}


def _spotter_sea(defaults: SeaDefaults, parts: list[Any]) -> Sea:
    """Its moments are of the direction of travel, anticlockwise from east."""
    hz, density, a1, b1, a2, b2 = np.clip(np.array(parts, dtype=float), -1e9, 1e9)
    return defaults.spectrum(hz, density, -b1 - 1j * a1, -a2 + 1j * b2)


def is_spotter_json(text: str) -> bool:
    return text.lstrip()[:1] == "{" and ('"significantWaveHeight"' in text or '"varianceDensity"' in text)


def read_spotter_json(path: Path, text: str, defaults: SeaDefaults) -> Seas:
    """A spectrum may be stamped with the start of its sample, and its summary with the end."""
    with reading_format(path, "Spotter JSON file"):
        whole = json.loads(text)
        data, seas = whole.get("data", whole), {}
        for each in data.get("waves") or ():
            size = each.get("significantWaveHeight"), each.get("peakPeriod")
            if None not in size:
                from_deg = math.nan if each.get("peakDirection") is None else each["peakDirection"]
                seas[parse_time(each["timestamp"], None)] = Sea.of([defaults.system(*size, from_deg)])
        summaries = dict(seas)
        ends_s = np.array(sorted(summaries))
        for each in data.get("frequencyData") or ():
            missing = [math.nan] * len(each["frequency"])
            sea = _spotter_sea(defaults, [each.get(name) or missing for name in _SPOTTER_PARTS])
            time_s = parse_time(each["timestamp"], None)
            after = int(np.searchsorted(ends_s, time_s))
            ends = [float(end_s) for end_s in ends_s[after : after + 3] if end_s - time_s <= _SAME_SAMPLE_S]
            seas[min(ends, key=lambda end_s: abs(summaries[end_s].hs_m - sea.hs_m), default=time_s)] = sea
        return seas


def is_spotter_csv(text: str) -> bool:
    return bool(find_header(text, _SPOTTER_COLUMNS))


def read_spotter_csv(path: Path, text: str, defaults: SeaDefaults) -> Seas:
    """A sample without a spectrum has dashes in its place."""
    seas = {}
    with reading_format(path, "Spotter CSV file") as lines:
        for time_s, row in in_time_order(read_table(path, _SPOTTER_COLUMNS), defaults.zone):
            lines.number, cells = row.line, {name: as_number(cell) for name, cell in row.cells.items()}
            bands = [name[2:] for name, value in cells.items() if re.fullmatch(r"f_\d+", name) and value is not None]
            if bands:
                names = "f", "variancedensity", *_SPOTTER_PARTS[2:]
                seas[time_s] = _spotter_sea(defaults, [[cells[f"{name}_{band}"] for band in bands] for name in names])
            elif (hs_m := cells.get("hs_m")) and (tp_s := cells.get("tp_s")):
                from_deg = cells.get("from_deg")
                seas[time_s] = Sea.of([defaults.system(hs_m, tp_s, math.nan if from_deg is None else from_deg)])
    return seas
