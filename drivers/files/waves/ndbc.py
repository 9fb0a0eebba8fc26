"""NDBC's wave files, real-time and historical: standard, summary, and spectral with its four directional files."""

import math
import re
from bisect import bisect_left
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.access import exists
from keelwatch.drivers.files.fixed_formats import reading_format
from keelwatch.drivers.files.text_files import read_text
from keelwatch.drivers.files.waves.wave_defaults import LONGEST_PERIOD_S, SHORTEST_PERIOD_S, SeaDefaults, Seas
from keelwatch.drivers.files.written_times import BELIEVED_YEARS
from keelwatch.models.numerics.units import Complexes, Floats
from keelwatch.models.waves.spectrum import PEAK_OVER_MEAN_PERIOD, Sea

_HEADER = re.compile(r"^#?(?:YY|YYYY) +MM +DD +hh(?P<minutes> +mm)?(?P<names>.*)$", re.MULTILINE)
_HEADER_WITHIN_CHARACTERS = 2000

# The files of α1, α2, r1 and r2 are named like that of the densities: 41010.data_spec, or 41010w2019.txt.
_REAL_TIME_DIRECTION_SUFFIXES = (".swdir", ".swdir2", ".swr1", ".swr2")
_HISTORICAL_DIRECTION_LETTERS = "dijk"
_HISTORICAL_DENSITY_NAME = re.compile(r"(?P<station>\w{5})w(?P<rest>\d{4}.*)")
_HISTORICAL_DIRECTION_NAME = re.compile(rf"\w{{5}}[{_HISTORICAL_DIRECTION_LETTERS}]\d{{4}}.*")
_DIRECTION_HEADER = re.compile(r"alpha\d_|r\d_")

_MISSING_BAND = 999
_LARGEST_HEIGHT_OR_PERIOD = 30  # the historical files mark a missing one as 99, and a missing direction as 999
_COMPASS_POINTS = ("N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW")
_COMPASS_DEG = {point: 22.5 * step for step, point in enumerate(_COMPASS_POINTS)}

# A design choice: under the half hour between one burst and the next.
_SAME_BURST_S = 1500


class _NdbcRow(NamedTuple):
    """The words of a row and of its header, both without those of the time."""

    names: tuple[str, ...]
    words: list[str]
    line: int


class _BandValues(NamedTuple):
    """A value for each frequency, which is NaN where it is missing."""

    hz: Floats
    values: Floats


class _Partition(NamedTuple):
    """The swell or the wind sea of a summary. A missing figure is NaN."""

    hs_m: float
    period_s: float
    from_deg: float


class _Summary(NamedTuple):
    """A row of a standard or a summary file. A missing figure is NaN."""

    hs_m: float
    peak_period_s: float
    mean_period_s: float
    from_deg: float
    swell: _Partition
    wind_sea: _Partition


def is_ndbc(text: str) -> bool:
    """Return whether a text has NDBC's header near its start."""
    return _HEADER.search(text[:_HEADER_WITHIN_CHARACTERS]) is not None


def _row_time_s(words: list[str]) -> float:
    """Return the time in a year, month, day and hour, and perhaps a minute. The oldest years have two digits."""
    year, month, day, hour, *minutes = map(int, words)
    if year < 100:
        year += 1900
    if year not in BELIEVED_YEARS:
        raise ValueError("the year is out of range")
    minute = minutes[0] if minutes else 0
    return datetime(year, month, day, hour, minute, tzinfo=UTC).timestamp()


def _read_rows(path: Path, text: str) -> dict[float, _NdbcRow]:
    """Return the rows of a file by time. Each goes by the last header above it, since files may have been joined."""
    rows = {}
    names = None
    time_word_count = 0
    with reading_format(path, "NDBC file", text, comment="#yr") as lines:
        for line in lines:
            if header := _HEADER.fullmatch(line):
                names = tuple(header["names"].split())
                time_word_count = 5 if header["minutes"] else 4
            elif names is not None and not line.startswith("#"):
                words = line.split()
                rows[_row_time_s(words[:time_word_count])] = _NdbcRow(names, words[time_word_count:], lines.number)
    return rows


def _split_real_time_row(words: list[str], previous_hz: Floats) -> tuple[Floats, list[str]]:
    """Return the frequencies and the values of a row in which each value is followed by its "(frequency)"."""
    if len(words) % 2:
        words = words[1:]  # a row of densities begins with the frequency that parts swell from wind sea
    hz = np.array([word.strip("()") for word in words[1::2]], dtype=float)
    if 0 < len(hz) < len(previous_hz) and (hz == previous_hz[: len(hz)]).all():
        raise ValueError("the row is cut short")
    return hz, words[::2]


def _read_bands(path: Path, text: str) -> dict[float, _BandValues]:
    """Return the rows of a spectral or a directional file by time."""
    bands = {}
    hz_by_header: dict[tuple[str, ...], Floats] = {}  # a year of historical rows shares one array of frequencies
    hz: Floats = np.empty(0)
    with reading_format(path, "NDBC spectral file") as lines:
        for time_s, row in _read_rows(path, text).items():
            lines.number = row.line
            if row.words[-1].endswith(")"):
                hz, words = _split_real_time_row(row.words, previous_hz=hz)
            else:
                if row.names not in hz_by_header:
                    hz_by_header[row.names] = np.array(row.names, dtype=float)
                hz = hz_by_header[row.names]
                words = row.words
            values = np.array([_MISSING_BAND if word == "MM" else word for word in words], dtype=float)
            if len(values) != len(hz) or not (values >= 0).all():
                raise ValueError("a value is missing or negative")
            bands[time_s] = _BandValues(hz, np.where(values < _MISSING_BAND, values, np.nan))
    return bands


def _direction_files(path: Path) -> tuple[list[Path], float]:
    """Return the paths of α1, α2, r1 and r2 beside a file of densities, and the unit of r in them."""
    historical = _HISTORICAL_DENSITY_NAME.fullmatch(path.name)
    if historical is None:
        return [path.with_suffix(suffix) for suffix in _REAL_TIME_DIRECTION_SUFFIXES], 1.0
    names = [historical["station"] + letter + historical["rest"] for letter in _HISTORICAL_DIRECTION_LETTERS]
    return [path.with_name(name) for name in names], 0.01


def _read_moments(path: Path) -> dict[float, Complexes]:
    """Return the circular moments r1 e^(iα1) and r2 e^(2iα2) by time, as [order, band], from the files beside this."""
    paths, r_unit = _direction_files(path)
    files = [_read_bands(each, read_text(each)) if exists(each) else {} for each in paths]
    moments: dict[float, Complexes] = {}
    for time_s, (hz, _) in files[0].items():
        missing = np.full(len(hz), np.nan)
        rows = [file[time_s].values if time_s in file else missing for file in files]
        if all(len(row) == len(hz) for row in rows):
            alpha1_deg, alpha2_deg, r1, r2 = rows
            lengths = np.array([r1, r2]) * r_unit
            orders = [[1], [2]]
            moments[time_s] = lengths * np.exp(1j * np.radians([alpha1_deg, alpha2_deg]) * orders)
    return moments


def _holds_directions(path: Path, text: str) -> bool:
    """Return whether a file is one of the four directional ones. Historical ones have only whole numbers."""
    header, _, body = text.strip().partition("\n")
    return bool(_DIRECTION_HEADER.search(header) or "." not in body or _HISTORICAL_DIRECTION_NAME.fullmatch(path.name))


def _read_spectra(path: Path, text: str, defaults: SeaDefaults) -> Seas:
    """Read a file of densities. A row with a missing band is a gap."""
    if _holds_directions(path, text):
        raise InputError(
            f"{path}: holds directions, not densities. Give the .data_spec file, or the one with w before its year, "
            "and keep this one beside it"
        )
    moments_by_time = _read_moments(path)
    seas = {}
    with reading_format(path, "NDBC spectral file"):
        for time_s, (hz, density_m2_hz) in _read_bands(path, text).items():
            if not np.isfinite(density_m2_hz).all():
                continue
            moments = moments_by_time.get(time_s)
            if moments is not None and moments.shape[1] == len(hz):
                seas[time_s] = defaults.spectrum(hz, density_m2_hz, first=moments[0], second=moments[1])
            else:
                seas[time_s] = defaults.spectrum(hz, density_m2_hz)
    return seas


def _figure(cells: dict[str, str], name: str, highest: float = _LARGEST_HEIGHT_OR_PERIOD) -> float:
    """Return the number or the point of the compass in a column, or NaN if it is missing."""
    word = cells.get(name, "MM")
    is_direction = highest == 360
    if is_direction and word in _COMPASS_DEG:
        return _COMPASS_DEG[word]
    if word in ("MM", "N/A"):
        return math.nan
    value = float(word)
    return value if 0 <= value <= highest else math.nan


def _summary(row: _NdbcRow) -> _Summary:
    cells = dict(zip(row.names, row.words, strict=True))
    return _Summary(
        hs_m=_figure(cells, "WVHT"),
        peak_period_s=_figure(cells, "DPD"),
        mean_period_s=_figure(cells, "APD"),
        from_deg=_figure(cells, "MWD", highest=360),
        swell=_Partition(_figure(cells, "SwH"), _figure(cells, "SwP"), _figure(cells, "SwD", highest=360)),
        wind_sea=_Partition(_figure(cells, "WWH"), _figure(cells, "WWP"), _figure(cells, "WWD", highest=360)),
    )


def _burst_direction_deg(time_s: float, summaries: dict[float, _Summary], directed_times_s: list[float]) -> float:
    """Return the direction in the nearest row of the same burst that has one, or else NaN.

    Some stations give the direction of a burst in the next row, without its period.
    """
    after = bisect_left(directed_times_s, time_s)
    neighbours_s = directed_times_s[max(after - 1, 0) : after + 1]
    nearest_s = min(neighbours_s, key=lambda neighbour_s: abs(neighbour_s - time_s), default=math.inf)
    if abs(nearest_s - time_s) > _SAME_BURST_S:
        return math.nan
    return summaries[nearest_s].from_deg


def _summary_sea(summary: _Summary, from_deg: float, defaults: SeaDefaults) -> Sea | None:
    """Return a sea of swell and wind sea if both are known, or else of one system, or None if too much is missing."""
    if not summary.hs_m > 0:
        return None
    # A partition of no height is left out, but one of unknown height is not.
    partitions = [partition for partition in (summary.swell, summary.wind_sea) if partition.hs_m != 0]
    if partitions and all(each.hs_m > 0 and each.period_s >= SHORTEST_PERIOD_S for each in partitions):
        systems = [
            defaults.system(each.hs_m, each.period_s, from_deg if math.isnan(each.from_deg) else each.from_deg)
            for each in partitions
        ]
        combined = Sea.of(systems)
        return Sea(summary.hs_m, combined.tp_s, combined.from_rad, combined.parts)
    has_peak_period = summary.peak_period_s >= SHORTEST_PERIOD_S
    tp_s = summary.peak_period_s if has_peak_period else PEAK_OVER_MEAN_PERIOD * summary.mean_period_s
    if SHORTEST_PERIOD_S <= tp_s <= LONGEST_PERIOD_S:
        return Sea.of([defaults.system(summary.hs_m, tp_s, from_deg)])
    return None


def _read_summaries(path: Path, text: str, defaults: SeaDefaults) -> Seas:
    """Read a standard or a summary file."""
    summaries = {}
    with reading_format(path, "NDBC file") as lines:
        for time_s, row in _read_rows(path, text).items():
            lines.number = row.line
            summaries[time_s] = _summary(row)
    directed_times_s = sorted(time_s for time_s, summary in summaries.items() if not math.isnan(summary.from_deg))
    seas = {}
    for time_s, summary in summaries.items():
        from_deg = _burst_direction_deg(time_s, summaries, directed_times_s)
        sea = _summary_sea(summary, from_deg, defaults)
        if sea is not None:
            seas[time_s] = sea
    return seas


def read_ndbc(path: Path, text: str, defaults: SeaDefaults) -> Seas:
    """Read any of NDBC's wave files. Those that are not spectra have a column of wave heights."""
    if "WVHT" in text[:_HEADER_WITHIN_CHARACTERS]:
        return _read_summaries(path, text, defaults)
    return _read_spectra(path, text, defaults)
