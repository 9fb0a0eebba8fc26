"""The tables of the righting lever (GZ) and of a roll decay."""

import math
from pathlib import Path

import numpy as np

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.text_files import Row, find_header, read_table, read_text
from keelwatch.models.numerics.units import Floats
from keelwatch.models.ship.ship import GzCurve

LEAST_GZ_RANGE_DEG = 20
"""A design choice: a curve that ends sooner says too little about capsize."""

_LEAST_GZ_POINTS = 4  # upright and three angles
_LARGEST_GZ_M = 30
_UPRIGHT_GZ_TOLERANCE_M = 0.005  # a design choice: the rounding of a table that is given in centimetres
_LARGEST_ROLL_RAD = 1.6  # just past her beam ends


def _require_rising(rows: list[Row], values: Floats, column: str) -> None:
    """Raise InputError at the first row whose value is not above the one before."""
    not_rising = np.flatnonzero(np.diff(values) <= 0)
    if len(not_rising):
        raise rows[not_rising[0] + 1].error(f"{column} does not rise from the row before. Put the rows in order")


def _through_origin(first_row: Row, heel_deg: Floats, gz_m: Floats) -> tuple[Floats, Floats]:
    """Return an intact ship's curve so that it starts at exactly no heel and no lever."""
    if heel_deg[0] > 0:
        return np.insert(heel_deg, 0, 0.0), np.insert(gz_m, 0, 0.0)
    if abs(gz_m[0]) > _UPRIGHT_GZ_TOLERANCE_M:
        raise first_row.error("gz_m is not 0 when upright. Give the curve for the ship without a list")
    return heel_deg, gz_m - gz_m[0]


def read_gz(path: Path, is_damaged: bool = False) -> GzCurve:
    """Read a table of `heel_deg,gz_m`.

    A damaged ship's curve need not pass through the origin, and may begin to windward.
    """
    rows = read_table(path, ("heel_deg", "gz_m"))
    least_heel_deg = -90 if is_damaged else 0
    heel_deg: Floats = np.empty(len(rows))
    gz_m: Floats = np.empty(len(rows))
    for index, row in enumerate(rows):
        heel_deg[index] = row.number("heel_deg", least_heel_deg, 180)
        gz_m[index] = row.number("gz_m", -_LARGEST_GZ_M, _LARGEST_GZ_M)
    _require_rising(rows, heel_deg, "heel_deg")
    if not is_damaged:
        heel_deg, gz_m = _through_origin(rows[0], heel_deg, gz_m)
    elif heel_deg[0] > 0 or np.interp(0, heel_deg, gz_m) > _UPRIGHT_GZ_TOLERANCE_M:
        raise rows[0].error("the curve must take in 0°, with angles positive towards her list. Check heel_deg")
    if heel_deg[-1] < LEAST_GZ_RANGE_DEG or len(heel_deg) < _LEAST_GZ_POINTS:
        raise InputError(f"{path}: is too short. Give at least three angles, to {LEAST_GZ_RANGE_DEG}° or more")
    return GzCurve(np.radians(heel_deg), gz_m)


def read_roll_record(path: Path) -> tuple[Floats, Floats]:
    """Read a roll decay, and return its times in seconds and its roll in radians.

    Its columns are `time_s,roll_deg`, or else `time,phi` in radians, as model basins name them.
    """
    if find_header(read_text(path), ("time", "phi")):
        columns = ("time", "phi")
        unit_rad = 1.0
    else:
        columns = ("time_s", "roll_deg")
        unit_rad = math.radians(1)
    time_column, roll_column = columns
    largest_roll = _LARGEST_ROLL_RAD / unit_rad
    rows = read_table(path, columns)
    samples = [
        (row.number(time_column), row.number(roll_column, -largest_roll, largest_roll) * unit_rad) for row in rows
    ]
    times_s, roll_rad = np.array(samples).T
    _require_rising(rows, times_s, time_column)
    return times_s, roll_rad
