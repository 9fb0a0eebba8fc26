"""NDBC's wave files, real-time and historical: standard, summary, and spectral with its four directional files."""

import math
import re
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.access import exists
from keelwatch.drivers.files.text_files import read_text, reading_format
from keelwatch.drivers.files.waves.wave_defaults import SeaDefaults, Seas
from keelwatch.models.numerics.units import Complexes, Floats
from keelwatch.models.waves.spectrum import PEAK_OVER_MEAN_PERIOD, Sea

_HEADER = re.compile(r"^#?(?:YY|YYYY) +MM +DD +hh( +mm)?(.*)$", re.MULTILINE)
_HISTORICAL_NAME = re.compile(r"(\w{5})w(\d{4}.*)")
_REAL_TIME_ENDINGS = ".swdir", ".swdir2", ".swr1", ".swr2"
_POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
_COMPASS_DEG = {point: 22.5 * step for step, point in enumerate(_POINTS.split())}
_MISSING, _SAME_BURST_S = 999, 1500


def is_ndbc(text: str) -> bool:
    return bool(_HEADER.search(text[:2000]))


def _rows(path: Path, text: str) -> dict[float, tuple[list[str], list[str], int]]:
    """By time: the words of the header and of the row, without those of the time, and the row's line."""
    rows, names, time_words = {}, None, 0
    with reading_format(path, "NDBC file", text, comment="#yr") as lines:
        for line in lines:
            if header := _HEADER.fullmatch(line):
                names, time_words = header[2].split(), 5 if header[1] else 4
            elif names is not None and not line.startswith("#"):
                words = line.split()
                year, month, day, hour, minute = (*map(int, words[:time_words]), 0)[:5]
                if not 1900 <= (year := year + 1900 * (year < 100)) < 2200:
                    raise ValueError
                time_s = datetime(year, month, day, hour, minute, tzinfo=UTC).timestamp()
                rows[time_s] = names, words[time_words:], lines.number
    return rows


def _bands(path: Path, text: str) -> dict[float, tuple[Floats, Floats]]:
    """By time: the frequencies, and a figure for each, NaN where it is missing."""
    found, headers = {}, dict[int, Floats]()
    hz: Floats = np.empty(0)
    with reading_format(path, "NDBC spectral file") as lines:
        for time_s, (names, words, lines.number) in _rows(path, text).items():
            if words[-1].endswith(")"):
                words = words[len(words) % 2 :]  # after the frequency that parts swell from wind sea
                before, hz = hz, np.array([word.strip("()") for word in words[1::2]], dtype=float)
                words = words[::2] if len(hz) >= len(before) or (hz != before[: len(hz)]).any() else []  # cut short
            else:
                if id(names) not in headers:
                    headers[id(names)] = np.array(names, dtype=float)
                hz = headers[id(names)]
            values = np.array([_MISSING if word == "MM" else word for word in words], dtype=float)
            if len(values) != len(hz) or not (values >= 0).all():
                raise ValueError
            found[time_s] = hz, np.where(values < _MISSING, values, np.nan)
    return found


def _moments(path: Path) -> dict[float, Complexes]:
    """From the files beside it with α1, α2, r1 and r2. Historical ones give r in hundredths."""
    paths, unit = [path.with_suffix(ending) for ending in _REAL_TIME_ENDINGS], 1.0
    if name := _HISTORICAL_NAME.fullmatch(path.name):
        paths, unit = [path.with_name(f"{name[1]}{letter}{name[2]}") for letter in "dijk"], 0.01
    parts, found = [_bands(each, read_text(each)) if exists(each) else {} for each in paths], {}
    for time_s, (hz, _) in parts[0].items():
        rows = [part.get(time_s, (hz, hz * np.nan))[1] for part in parts]
        if all(len(row) == len(hz) for row in rows):
            found[time_s] = np.array(rows[2:]) * unit * np.exp(1j * np.radians(rows[:2]) * [[1], [2]])
    return found


def _spectra(path: Path, text: str, defaults: SeaDefaults) -> Seas:
    header, _, body = text.strip().partition("\n")
    if re.search(r"alpha\d_|r\d_", header) or "." not in body or re.fullmatch(r"\w{5}[dijk]\d{4}.*", path.name):
        raise InputError(
            f"{path}: holds directions, not densities. Give the .data_spec file, or the one with w before its year, "
            "and keep this one beside it"
        )
    seas, moments = {}, _moments(path)
    with reading_format(path, "NDBC spectral file"):
        for time_s, (hz, densities) in _bands(path, text).items():
            if np.isfinite(densities).all():
                known = time_s in moments and moments[time_s].shape[1] == len(hz)
                seas[time_s] = defaults.spectrum(hz, densities, *(moments[time_s] if known else ()))
    return seas


def _figure(cells: dict[str, str], name: str) -> float:
    """NaN for MM, and for the 99 or 999 of the historical files."""
    word = cells.get(name, "MM")
    if word in _COMPASS_DEG:
        return _COMPASS_DEG[word]
    value = math.nan if word in ("MM", "N/A") else float(word)
    return value if 0 <= value <= (360 if name.endswith("D") and name not in ("DPD", "APD") else 30) else math.nan


def _summaries(path: Path, text: str, defaults: SeaDefaults) -> Seas:
    """Some stations give the direction of a burst in the next row, without its period."""
    rows, seas = {}, {}
    with reading_format(path, "NDBC file") as lines:
        for time_s, (names, words, lines.number) in _rows(path, text).items():
            cells = dict(zip(names, words, strict=True))
            keys = "WVHT", "DPD", "APD", "MWD", "SwH", "SwP", "SwD", "WWH", "WWP", "WWD"
            rows[time_s] = [_figure(cells, key) for key in keys]
    directed_s = np.array(sorted(time_s for time_s, row in rows.items() if row[3] >= 0))
    for time_s, (hs_m, peak_s, mean_s, from_deg, *systems) in rows.items():
        after = int(np.searchsorted(directed_s, time_s))
        near_s = min(directed_s[max(after - 1, 0) : after + 1], key=lambda s: abs(s - time_s), default=math.inf)
        from_deg = rows[near_s][3] if abs(near_s - time_s) <= _SAME_BURST_S else from_deg
        peak_s = peak_s if peak_s >= 1 else PEAK_OVER_MEAN_PERIOD * mean_s
        parts = [part for part in (systems[:3], systems[3:]) if not part[0] <= 0]
        if not (hs_m > 0 and 1 <= peak_s <= 30) and not (hs_m > 0 and parts):
            continue
        if parts and all(size_m > 0 and period_s >= 1 for size_m, period_s, _ in parts):
            found = Sea.of([defaults.system(hs, tp, deg if deg >= 0 else from_deg) for hs, tp, deg in parts])
            seas[time_s] = Sea(hs_m, found.tp_s, found.from_rad, found.parts)
        elif 1 <= peak_s <= 30:
            seas[time_s] = Sea.of([defaults.system(hs_m, peak_s, from_deg)])
    return seas


def read_ndbc(path: Path, text: str, defaults: SeaDefaults) -> Seas:
    return (_summaries if "WVHT" in text[:2000] else _spectra)(path, text, defaults)
