"""Sea files: a CSV of wave systems, and NDBC's historical spectral densities."""

import math
import re
from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo
from itertools import groupby
from pathlib import Path

import numpy as np

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.tables import in_time_order
from keelwatch.drivers.text_files import Row, read_table, read_text
from keelwatch.models.sea.outlook import SeaRecord
from keelwatch.models.sea.spectrum import PEAK_ENHANCEMENT, Sea, Spectrum, WaveSystem

_NDBC_HEADER = re.compile(r"#?(?:YY|YYYY) +MM +DD +hh( +mm)?((?: +0?\.\d+){5,})\s*")
_NDBC_MISSING = 999


@dataclass(frozen=True)
class SeaDefaults:
    """For what a file does not state."""

    zone: tzinfo | None = None
    from_deg: float | None = None
    spread_deg: float | None = None
    peak_enhancement: float = PEAK_ENHANCEMENT

    @property
    def spread_rad(self) -> float | None:
        return None if self.spread_deg is None else math.radians(self.spread_deg)


def _system(row: Row, defaults: SeaDefaults) -> WaveSystem:
    from_deg = row.number("from_deg", 0, 360) if row.cells.get("from_deg") else defaults.from_deg
    if from_deg is None:
        raise row.error("has no from_deg. Add it, or set sea.from_deg in the configuration")
    spread_rad = math.radians(row.number("spread_deg", 5, 80)) if row.cells.get("spread_deg") else defaults.spread_rad
    size = row.number("hs_m", 0, 30), row.number("tp_s", 1, 30)
    return WaveSystem(*size, math.radians(from_deg), spread_rad, defaults.peak_enhancement)


def _csv(path: Path, defaults: SeaDefaults) -> dict[float, Sea]:
    timed = in_time_order(read_table(path, ("time", "hs_m", "tp_s")), defaults.zone, apart_by="system")
    names, seas = {row.cells.get("system", "") for _, row in timed}, {}
    for time_s, group in groupby(timed, key=lambda pair: pair[0]):
        rows = [row for _, row in group]
        if absent := names - {row.cells.get("system", "") for row in rows}:
            raise rows[0].error(
                f"its time has no row for the system {min(absent)!r}. Add one, with hs_m 0 if it is calm"
            )
        seas[time_s] = Sea.of([_system(row, defaults) for row in rows])
    # Among real waves, an exact zero is a dead sensor.
    return {time_s: sea for time_s, sea in seas.items() if sea.hs_m > 0} or seas


def is_ndbc_spectra(text: str) -> bool:
    return bool(_NDBC_HEADER.fullmatch(text.lstrip().partition("\n")[0]))


def _ndbc(path: Path, text: str, defaults: SeaDefaults) -> dict[float, Sea]:
    if defaults.from_deg is None:
        raise InputError(f"{path}: has no wave directions. Set sea.from_deg in the configuration")
    seas, edges_hz, time_words = {}, np.empty(0), 0
    for number, line in enumerate(text.split("\n"), start=1):
        if header := _NDBC_HEADER.fullmatch(line.strip()):
            hz, time_words = np.array(header[2].split(), dtype=float), 5 if header[1] else 4
            edges_hz = np.convolve(np.pad(hz, 1, "reflect", reflect_type="odd"), [0.5, 0.5], "valid")
        elif (words := line.split()) and not line.startswith("#"):
            try:
                year, *rest = map(int, words[:time_words])
                month, day, hour, minute = (*rest, 0)[:4]
                time_s = datetime(year + 1900 * (year < 100), month, day, hour, minute, tzinfo=UTC).timestamp()
                densities = np.array(words[time_words:], dtype=float)
                bands_m2 = densities * np.diff(edges_hz)
                if len(densities) != len(bands_m2) or not (densities >= 0).all() or not (np.diff(edges_hz) > 0).all():
                    raise ValueError
            except ValueError:
                raise InputError(
                    f"{path}, line {number}: is not a time and a density for each frequency. Mend or remove it"
                ) from None
            if "." not in line:
                raise InputError(f"{path}: holds directions, not densities. Give the file with a w in its name")
            if 0 < densities.max() < _NDBC_MISSING:
                seas[time_s] = Sea.of(
                    [Spectrum(edges_hz, bands_m2, math.radians(defaults.from_deg), defaults.spread_rad)]
                )
    return seas


def read_seas(path: Path, defaults: SeaDefaults) -> SeaRecord:
    text = read_text(path)
    seas = _ndbc(path, text, defaults) if is_ndbc_spectra(text) else _csv(path, defaults)
    if not seas:
        raise InputError(f"{path}: has no valid sea state. Give another file")
    return SeaRecord(np.array(sorted(seas)), tuple(seas[time_s] for time_s in sorted(seas)))
