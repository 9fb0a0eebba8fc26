"""What the spectral files of wave models have in common: Fortran's numbers, and several places in one file."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.fixed_formats import TextLines
from keelwatch.drivers.files.text_files import printable
from keelwatch.drivers.files.waves.wave_defaults import SeaDefaults
from keelwatch.models.numerics.units import Floats

_MOST_NUMBERS = 1000 * 1000  # frequencies by directions
_LARGEST_NUMBER = 1e12
_MOST_LISTED_PLACES = 20
_LOST_EXPONENT = re.compile(r"(?<=\d)-(?=\d{3}$)")  # Fortran writes 0.123E-100 as 0.123-100


def station_index(path: Path, names: Sequence[str], defaults: SeaDefaults) -> int:
    """Return which of a file's places to read: the only one, or the one that the configuration names."""
    if len(names) == 1:
        return 0
    if defaults.station not in names:
        listed = printable(", ".join(names[:_MOST_LISTED_PLACES]))
        raise InputError(f"{path}: has {len(names)} places. Set sea.station to one of {listed}")
    return names.index(defaults.station)


def take_numbers(lines: TextLines, count: int) -> Floats:
    """Return the next `count` numbers, over as many lines as they take. Raise ValueError if any is wild."""
    if not 0 < count <= _MOST_NUMBERS:
        raise ValueError("the count is out of range")
    numbers = np.array([_LOST_EXPONENT.sub("E-", word) for word in lines.words(count)], dtype=float)
    if not (np.abs(numbers) < _LARGEST_NUMBER).all():
        raise ValueError("a number is out of range")
    return numbers
