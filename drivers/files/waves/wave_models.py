"""Output of wave models: SWAN and WAVEWATCH III spectra, and GFS-Wave bulletins."""

import math
import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.text_files import TextLines, printable, reading_format
from keelwatch.drivers.files.waves.wave_defaults import SeaDefaults, Seas
from keelwatch.models.numerics.units import GRAVITY_M_S2, WATER_DENSITY_KG_M3, Floats
from keelwatch.models.waves.spectrum import Sea, Spectrum
from keelwatch.models.waves.spreading import first_moments

_MOST_BINS = 1000
_LOST_EXPONENT = re.compile(r"(?<=\d)-(?=\d{3}$)")  # Fortran writes 0.123E-100 as 0.123-100
_CYCLE = re.compile(r"Cycle\s*:\s*(\d{8}) +(\d\d?) UTC")
_BULLETIN_TIME = re.compile(r"\| *(\d\d?) +(\d\d?) *\|")


def _station(path: Path, names: Sequence[str], defaults: SeaDefaults) -> int:
    if len(names) == 1:
        return 0
    if defaults.station not in names:
        listed = printable(", ".join(names[:20]))
        raise InputError(f"{path}: has {len(names)} places. Set sea.station to one of {listed}")
    return names.index(defaults.station)


def _numbers(lines: TextLines, count: int) -> Floats:
    if not 0 < count <= _MOST_BINS**2:
        raise ValueError
    values = np.array([_LOST_EXPONENT.sub("E-", word) for word in lines.words(count)], dtype=float)
    if not (np.abs(values) < 1e12).all():
        raise ValueError
    return values


def _first_word(lines: TextLines) -> str:
    return next(lines).split()[0]


def _listed(lines: TextLines) -> Floats:
    return _numbers(lines, int(_first_word(lines)))


def is_swan(text: str) -> bool:
    return text.lstrip().startswith("SWAN ")


def _swan_from_deg(keyword: str, degrees: Floats) -> Floats:
    """A Cartesian direction is that of travel, anticlockwise from east."""
    if keyword not in ("NDIR", "CDIR"):
        raise ValueError
    return (degrees if keyword == "NDIR" else 270 - degrees) % 360


def read_swan(path: Path, text: str, defaults: SeaDefaults) -> Seas:
    """Spectra in one or two dimensions. A place is known by its number, from 1."""
    with reading_format(path, "SWAN spectral file", text, comment="$") as lines:
        next(lines)
        if (_first_word(lines), _first_word(lines)) != ("TIME", "1"):
            raise InputError(f"{path}: has no times in ISO form. Run SWAN in nonstationary mode, with time option 1")
        next(lines)
        places = [str(number + 1) for number in range(int(_first_word(lines))) if next(lines)]
        wanted, _, hz = _station(path, places, defaults), next(lines), _listed(lines)
        from_rad = None
        if (keyword := _first_word(lines)) != "QUANT":
            from_rad = np.radians(_swan_from_deg(keyword, _listed(lines)))
            next(lines)
        quantities = [[_first_word(lines) for _ in range(3)] for _ in range(int(_first_word(lines)))]
        unit = {"VaDens": 1.0, "EnDens": 1 / (WATER_DENSITY_KG_M3 * GRAVITY_M_S2)}[quantities[0][0]]

        def sea() -> Sea | None:
            if (keyword := _first_word(lines)) in ("NODATA", "ZERO"):
                return None
            if from_rad is not None:
                factor = _numbers(lines, {"FACTOR": 1}[keyword])[0] * unit * math.degrees(1)
                density = factor * _numbers(lines, len(hz) * len(from_rad)).reshape(len(hz), -1)
                return Sea.of([Spectrum.of_grid(hz, from_rad, density)])
            density, degrees, spread_deg = _numbers(lines, 3 * len(hz)).reshape(-1, 3).T
            moments = first_moments(_swan_from_deg(quantities[1][0], degrees), spread_deg)
            return defaults.spectrum(hz, unit * np.where(density == float(quantities[0][2]), 0, density), moments)

        seas = {}
        for line in lines:
            time_s = defaults.time_s(line.split()[0], "%Y%m%d.%H%M%S")
            if found := [sea() for _ in places][wanted]:
                seas[time_s] = found
        return seas


def is_wavewatch(text: str) -> bool:
    return text.lstrip().startswith("'WAVEWATCH III SPECTRA'")


def read_wavewatch(path: Path, text: str, defaults: SeaDefaults) -> Seas:
    """Its directions are those of travel, clockwise from north, and frequency varies fastest."""
    with reading_format(path, "WAVEWATCH III spectral file", text) as lines:
        frequencies, directions, places = map(int, next(lines).split("'")[2].split())
        hz, from_rad, seas = _numbers(lines, frequencies), _numbers(lines, directions) + math.pi, {}
        for line in lines:
            time_s, names, densities = SeaDefaults().time_s(" ".join(line.split()), "%Y%m%d %H%M%S"), [], []
            for _ in range(places):
                names.append(next(lines).split("'")[1].strip())
                densities.append(_numbers(lines, frequencies * directions).reshape(directions, -1).T)
            seas[time_s] = Sea.of([Spectrum.of_grid(hz, from_rad, densities[_station(path, names, defaults)])])
        return seas


def is_bulletin(text: str) -> bool:
    return bool(_CYCLE.search(text[:2000])) and "Hst" in text[:4000]


def read_bulletin(path: Path, text: str, defaults: SeaDefaults) -> Seas:
    """Its directions are those of travel. Its rows give only the day and hour, and small systems are left out."""
    with reading_format(path, "GFS-Wave bulletin", text) as lines:
        (day, hour), *others = _CYCLE.findall(text)
        if others:
            raise InputError(f"{path}: holds {len(others) + 1} bulletins. Give one")
        moment = datetime.fromtimestamp(SeaDefaults().time_s(f"{day} {hour}", "%Y%m%d %H"), UTC)
        seas, is_closed = Seas(), False
        for line in lines:
            is_closed |= bool(seas) and line.startswith("+-")
            if not (stamp := _BULLETIN_TIME.match(line)):
                continue
            steps = (moment + timedelta(hours=hours) for hours in range(49))
            moment = [step for step in steps if (step.day, step.hour) == (int(stamp[1]), int(stamp[2]))][:1].pop()
            total, *fields = (cell.replace("*", " ").split() for cell in line.split("|")[2:-1])
            systems = [(float(hs), float(tp), (float(to) + 180) % 360) for hs, tp, to in filter(None, fields)]
            found = Sea.of([defaults.system(*each) for each in systems] or [defaults.system(0, 8, 0)])
            if not 0 <= (hs_m := float(total[0])) <= 30:
                raise ValueError
            seas[moment.timestamp()] = Sea(
                max(hs_m, found.hs_m) * bool(found.parts), found.tp_s, found.from_rad, found.parts
            )
        if not is_closed:
            raise StopIteration
        return seas
