"""A Sofar Spotter buoy's JSON and CSV, which have summaries, spectra or both."""

import json
import math
import re
from bisect import bisect_left
from pathlib import Path
from typing import Any

import numpy as np

from keelwatch.drivers.files.fixed_formats import reading_format
from keelwatch.drivers.files.text_files import Row, as_number, find_header, in_time_order, read_table
from keelwatch.drivers.files.waves.wave_defaults import SeaDefaults, Seas
from keelwatch.drivers.files.written_times import parse_time
from keelwatch.models.waves.spectrum import Sea

_JSON_SPECTRUM_KEYS = ("frequency", "varianceDensity", "a1", "b1", "a2", "b2")
_CSV_SPECTRUM_PREFIXES = ("f", "variancedensity", "a1", "b1", "a2", "b2")
_CSV_COLUMNS = ("time", "f_0", "variancedensity_0")
_CSV_FREQUENCY_COLUMN = re.compile(r"f_\d+")

_LARGEST_FIGURE = 1e9  # figures are clipped to this, so that a wild one is refused and does not overflow
_LONGEST_SAMPLE_S = 3600
_MOST_CANDIDATE_SUMMARIES = 3


def _spectral_sea(series: list[Any], defaults: SeaDefaults) -> Sea:
    """Return the sea of the frequencies, the densities and the moments a1, b1, a2 and b2.

    A Spotter's moments are of the direction of travel, anticlockwise from east. They are turned into those of the
    direction that the waves come from, clockwise from north.
    """
    hz, density_m2_hz, a1, b1, a2, b2 = np.clip(np.array(series, dtype=float), -_LARGEST_FIGURE, _LARGEST_FIGURE)
    return defaults.spectrum(hz, density_m2_hz, first=-b1 - 1j * a1, second=-a2 + 1j * b2)


def _summary_sea(hs_m: float, tp_s: float, from_deg: float | None, defaults: SeaDefaults) -> Sea:
    return Sea.of([defaults.system(hs_m, tp_s, math.nan if from_deg is None else from_deg)])


def is_spotter_json(text: str) -> bool:
    """Return whether a text is JSON with a Spotter's summaries or spectra."""
    return text.lstrip().startswith("{") and ('"significantWaveHeight"' in text or '"varianceDensity"' in text)


def _json_summaries(entries: Any, defaults: SeaDefaults) -> Seas:
    """Return the sea of each summary that has a height and a period."""
    seas = {}
    for entry in entries:
        hs_m = entry.get("significantWaveHeight")
        tp_s = entry.get("peakPeriod")
        if hs_m is not None and tp_s is not None:
            time_s = parse_time(entry["timestamp"], None)
            seas[time_s] = _summary_sea(hs_m, tp_s, entry.get("peakDirection"), defaults)
    return seas


def _end_of_sample_s(stamp_s: float, hs_m: float, summaries: Seas, summary_times_s: list[float]) -> float:
    """Return the time of the summary of a spectrum's own sample, or the spectrum's stamp if there is none.

    A spectrum may be stamped with the start of its sample, and its summary with the end. Of the summaries that soon
    follow it, its own is the nearest in height.
    """
    first = bisect_left(summary_times_s, stamp_s)
    following_s = summary_times_s[first : first + _MOST_CANDIDATE_SUMMARIES]
    candidates_s = [time_s for time_s in following_s if time_s - stamp_s <= _LONGEST_SAMPLE_S]
    return min(candidates_s, key=lambda time_s: abs(summaries[time_s].hs_m - hs_m), default=stamp_s)


def read_spotter_json(path: Path, text: str, defaults: SeaDefaults) -> Seas:
    """Read a Spotter's JSON. A spectrum takes the place of the summary of the same sample."""
    with reading_format(path, "Spotter JSON file"):
        document = json.loads(text)
        data = document.get("data", document)
        summaries = _json_summaries(data.get("waves") or (), defaults)
        summary_times_s = sorted(summaries)
        seas = dict(summaries)
        for entry in data.get("frequencyData") or ():
            missing = [math.nan] * len(entry["frequency"])
            sea = _spectral_sea([entry.get(key) or missing for key in _JSON_SPECTRUM_KEYS], defaults)
            stamp_s = parse_time(entry["timestamp"], None)
            seas[_end_of_sample_s(stamp_s, sea.hs_m, summaries, summary_times_s)] = sea
        return seas


def is_spotter_csv(text: str) -> bool:
    """Return whether a text is a table with a Spotter's columns for a spectrum."""
    return find_header(text, _CSV_COLUMNS) is not None


def _csv_sea(row: Row, defaults: SeaDefaults) -> Sea | None:
    """Return a row's spectrum, or its summary if it has dashes in place of a spectrum, or None if it has neither."""
    figures = {column: as_number(cell) for column, cell in row.cells.items()}
    bands = [
        column.removeprefix("f_")
        for column, figure in figures.items()
        if _CSV_FREQUENCY_COLUMN.fullmatch(column) and figure is not None
    ]
    if bands:
        series = [[figures[f"{prefix}_{band}"] for band in bands] for prefix in _CSV_SPECTRUM_PREFIXES]
        return _spectral_sea(series, defaults)
    hs_m = figures.get("hs_m")
    tp_s = figures.get("tp_s")
    if hs_m and tp_s:
        return _summary_sea(hs_m, tp_s, figures.get("from_deg"), defaults)
    return None


def read_spotter_csv(path: Path, text: str, defaults: SeaDefaults) -> Seas:
    """Read a Spotter's table, which has a row for each sample."""
    seas = {}
    with reading_format(path, "Spotter CSV file") as lines:
        for time_s, row in in_time_order(read_table(path, _CSV_COLUMNS), defaults.zone):
            lines.number = row.line
            sea = _csv_sea(row, defaults)
            if sea is not None:
                seas[time_s] = sea
    return seas
