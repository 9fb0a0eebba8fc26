"""The WAVEWATCH III model's spectral files, and the GFS-Wave bulletins that NOAA makes with it.

Both are in UTC, and give the directions that the waves travel to, clockwise from north.
"""

import math
import re
from datetime import UTC, datetime, timedelta
from pathlib import Path

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.fixed_formats import CutShortError, reading_format
from keelwatch.drivers.files.waves.model_output import station_index, take_numbers
from keelwatch.drivers.files.waves.wave_defaults import HIGHEST_HS_M, SeaDefaults, Seas, parse_fixed_time_s
from keelwatch.models.waves.spectrum import Sea, Spectrum

_CYCLE = re.compile(r"Cycle\s*:\s*(\d{8}) +(\d\d?) UTC")
_DAY_AND_HOUR = re.compile(r"\| *(\d\d?) +(\d\d?) *\|")
_LONGEST_STEP_H = 48
_CALM_PERIOD_S = 8  # a sea without height still needs a period, and any will do


def is_wavewatch(text: str) -> bool:
    """Return whether a text begins as a WAVEWATCH III spectral file does."""
    return text.lstrip().startswith("'WAVEWATCH III SPECTRA'")


def read_wavewatch(path: Path, text: str, defaults: SeaDefaults) -> Seas:
    """Read the seas at one place of a spectral file."""
    seas = {}
    with reading_format(path, "WAVEWATCH III spectral file", text) as lines:
        counts = next(lines).split("'")[2]  # they follow the quoted title
        frequency_count, direction_count, place_count = map(int, counts.split())
        hz = take_numbers(lines, frequency_count)
        from_rad = take_numbers(lines, direction_count) + math.pi
        for line in lines:
            time_s = parse_fixed_time_s(" ".join(line.split()), "%Y%m%d %H%M%S")
            names = []
            densities_m2_hz_rad = []
            for _ in range(place_count):
                names.append(next(lines).split("'")[1].strip())
                numbers = take_numbers(lines, frequency_count * direction_count)
                densities_m2_hz_rad.append(numbers.reshape(direction_count, -1).T)  # frequency varies fastest
            wanted = densities_m2_hz_rad[station_index(path, names, defaults)]
            seas[time_s] = Sea.of([Spectrum.of_grid(hz, from_rad, wanted)])
    return seas


def is_bulletin(text: str) -> bool:
    """Return whether a text begins as a GFS-Wave bulletin does."""
    return _CYCLE.search(text[:2000]) is not None and "Hst" in text[:4000]


def _cycle_time(path: Path, text: str) -> datetime:
    """Return the time of the model run that a bulletin is from."""
    cycles = _CYCLE.findall(text)
    if len(cycles) > 1:
        raise InputError(f"{path}: holds {len(cycles)} bulletins. Give one")
    date, hour = cycles[0]
    return datetime.fromtimestamp(parse_fixed_time_s(f"{date} {hour}", "%Y%m%d %H"), UTC)


def _next_time(previous: datetime, day: int, hour: int) -> datetime:
    """Return the first time from `previous` on with this day of the month and hour, which are all that a row gives."""
    for hours in range(_LONGEST_STEP_H + 1):
        moment = previous + timedelta(hours=hours)
        if moment.day == day and moment.hour == hour:
            return moment
    raise ValueError("the row does not follow the one before")


def _bulletin_sea(line: str, defaults: SeaDefaults) -> Sea:
    """Return the sea of a row. A row leaves out small wave systems, so the others are scaled up to its total height."""
    total_cell, *system_cells = line.replace("*", " ").split("|")[2:-1]  # a star marks a wind sea
    total_hs_m = float(total_cell.split()[0])
    if not 0 <= total_hs_m <= HIGHEST_HS_M:
        raise ValueError("the height is out of range")
    systems = []
    for cell in system_cells:
        if cell.strip():
            hs_m, tp_s, to_deg = map(float, cell.split())
            systems.append(defaults.system(hs_m, tp_s, from_deg=(to_deg + 180) % 360))
    listed = Sea.of(systems or [defaults.system(0, _CALM_PERIOD_S, 0)])
    hs_m = max(total_hs_m, listed.hs_m) if listed.parts else 0.0
    return Sea(hs_m, listed.tp_s, listed.from_rad, listed.parts)


def read_bulletin(path: Path, text: str, defaults: SeaDefaults) -> Seas:
    """Read a bulletin: a table with a row for each time, which is whole only if a rule closes it."""
    seas: Seas = {}
    is_closed = False
    with reading_format(path, "GFS-Wave bulletin", text) as lines:
        moment = _cycle_time(path, text)
        for line in lines:
            if seas and line.startswith("+-"):
                is_closed = True
            if stamp := _DAY_AND_HOUR.match(line):
                moment = _next_time(moment, day=int(stamp[1]), hour=int(stamp[2]))
                seas[moment.timestamp()] = _bulletin_sea(line, defaults)
        if not is_closed:
            raise CutShortError
    return seas
