"""The SWAN model's spectral files, in one dimension (frequency) or two (frequency and direction)."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.fixed_formats import TextLines, reading_format
from keelwatch.drivers.files.waves.model_output import station_index, take_numbers
from keelwatch.drivers.files.waves.wave_defaults import SeaDefaults, Seas, parse_fixed_time_s
from keelwatch.models.numerics.units import GRAVITY_M_S2, WATER_DENSITY_KG_M3, Floats
from keelwatch.models.waves.spectrum import Sea, Spectrum
from keelwatch.models.waves.spreading import first_moments

_VARIANCE_PER_UNIT = {"VaDens": 1.0, "EnDens": 1 / (WATER_DENSITY_KG_M3 * GRAVITY_M_S2)}


class _SwanQuantity(NamedTuple):
    """The three lines that describe a quantity."""

    name: str
    unit: str
    missing_value: str


class _SwanHeader(NamedTuple):
    """What a file says once about all its spectra."""

    place_count: int
    wanted_place: int
    hz: Floats
    from_rad: Floats | None
    """None in one dimension."""
    quantities: list[_SwanQuantity]
    """The density, and in one dimension also the direction and the spread."""
    variance_per_unit: float


def is_swan(text: str) -> bool:
    """Return whether a text begins as a SWAN file does."""
    return text.lstrip().startswith("SWAN ")


def _take_list(lines: TextLines) -> Floats:
    """Return a list of numbers that follows its own count."""
    return take_numbers(lines, int(lines.first_word()))


def _from_deg(convention: str, degrees: Floats) -> Floats:
    """Return the directions that waves come from, clockwise from north."""
    if convention == "NDIR":  # nautical
        return degrees % 360
    if convention == "CDIR":  # Cartesian: the direction of travel, anticlockwise from east
        return (270 - degrees) % 360
    raise ValueError("the convention of the directions is not known")


def _read_header(path: Path, lines: TextLines, defaults: SeaDefaults) -> _SwanHeader:
    """Read all that stands before the first time. A place is known by its number, from 1."""
    lines.skip()  # SWAN and the version
    time_keyword = lines.first_word()
    time_option = lines.first_word()
    if time_keyword != "TIME" or time_option != "1":
        raise InputError(f"{path}: has no times in ISO form. Run SWAN in nonstationary mode, with time option 1")

    lines.skip()  # LONLAT or LOCATIONS
    place_names = []
    for number in range(1, int(lines.first_word()) + 1):
        lines.skip()  # its coordinates
        place_names.append(str(number))
    wanted_place = station_index(path, place_names, defaults)

    lines.skip()  # AFREQ or RFREQ
    hz = _take_list(lines)
    from_rad = None
    keyword = lines.first_word()
    if keyword != "QUANT":
        from_rad = np.radians(_from_deg(keyword, _take_list(lines)))
        lines.skip()  # QUANT

    quantities = [
        _SwanQuantity(name=lines.first_word(), unit=lines.first_word(), missing_value=lines.first_word())
        for _ in range(int(lines.first_word()))
    ]
    variance_per_unit = _VARIANCE_PER_UNIT[quantities[0].name]
    return _SwanHeader(len(place_names), wanted_place, hz, from_rad, quantities, variance_per_unit)


def _read_two_dimensions(lines: TextLines, header: _SwanHeader, from_rad: Floats) -> Sea:
    """Read a factor, and then the densities per degree as [frequency, direction] that it scales."""
    factor = take_numbers(lines, 1)[0] * header.variance_per_unit * math.degrees(1)
    scaled = take_numbers(lines, len(header.hz) * len(from_rad)).reshape(len(header.hz), -1)
    return Sea.of([Spectrum.of_grid(header.hz, from_rad, factor * scaled)])


def _read_one_dimension(lines: TextLines, header: _SwanHeader, defaults: SeaDefaults) -> Sea:
    """Read a density, a direction and a spread for each frequency."""
    density, degrees, spread_deg = take_numbers(lines, 3 * len(header.hz)).reshape(-1, 3).T
    density_quantity, direction_quantity, *_ = header.quantities
    moments = first_moments(_from_deg(direction_quantity.name, degrees), spread_deg)
    is_missing = density == float(density_quantity.missing_value)
    return defaults.spectrum(header.hz, header.variance_per_unit * np.where(is_missing, 0, density), moments)


def _read_place(lines: TextLines, header: _SwanHeader, defaults: SeaDefaults) -> Sea | None:
    """Read the sea at one place and time, or return None if the model has none there."""
    keyword = lines.first_word()
    if keyword in ("NODATA", "ZERO"):
        return None
    if header.from_rad is None:
        return _read_one_dimension(lines, header, defaults)
    if keyword != "FACTOR":
        raise ValueError("the factor is missing")
    return _read_two_dimensions(lines, header, header.from_rad)


def read_swan(path: Path, text: str, defaults: SeaDefaults) -> Seas:
    """Read the seas at one place of a SWAN file."""
    seas = {}
    with reading_format(path, "SWAN spectral file", text, comment="$") as lines:
        header = _read_header(path, lines, defaults)
        for line in lines:
            time_s = parse_fixed_time_s(line.split()[0], "%Y%m%d.%H%M%S", defaults.zone)
            seas_by_place = [_read_place(lines, header, defaults) for _ in range(header.place_count)]
            sea = seas_by_place[header.wanted_place]
            if sea is not None:
                seas[time_s] = sea
    return seas
