"""The GZ and roll-decay tables."""

import math
from itertools import pairwise
from pathlib import Path

import numpy as np

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.text_files import find_header, read_table, read_text
from keelwatch.models.numerics.units import Floats
from keelwatch.models.ship.ship import GzCurve

LEAST_GZ_RANGE_DEG = 20


def read_gz(path: Path, is_damaged: bool = False) -> GzCurve:
    """A damaged ship's curve need not pass through the origin, and may begin to windward."""
    rows = read_table(path, ("heel_deg", "gz_m"))
    points = [(row.number("heel_deg", -90 * is_damaged, 180), row.number("gz_m", -30, 30)) for row in rows]
    for row, (before, after) in zip(rows[1:], pairwise(points), strict=True):
        if after[0] <= before[0]:
            raise row.error("heel_deg does not rise from the row before. Put the rows in order")
    if is_damaged and (points[0][0] > 0 or np.interp(0, *np.transpose(points)) > 0.005):
        raise rows[0].error("the curve must take in 0°, with angles positive towards her list. Check heel_deg")
    if points[0][0] > 0:
        points.insert(0, (0.0, 0.0))
    if abs(points[0][1]) > 0.005 and not is_damaged:
        raise rows[0].error("gz_m is not 0 when upright. Give the curve for the ship without a list")
    if points[-1][0] < LEAST_GZ_RANGE_DEG or len(points) < 4:
        raise InputError(f"{path}: is too short. Give at least three angles, to {LEAST_GZ_RANGE_DEG}° or more")
    heel_deg, gz_m = np.array(points).T
    return GzCurve(np.radians(heel_deg), gz_m - gz_m[0] * (not is_damaged))


def read_roll_record(path: Path) -> tuple[Floats, Floats]:
    """Times and roll in radians. `time` and `phi`, in radians, are the names that model basins use."""
    basin = find_header(read_text(path), ("time", "phi"))
    time, roll, unit = ("time", "phi", 1.0) if basin else ("time_s", "roll_deg", math.radians(1))
    rows = read_table(path, (time, roll))
    times_s, roll_rad = np.array(
        [(row.number(time), row.number(roll, -1.6 / unit, 1.6 / unit) * unit) for row in rows]
    ).T
    if len(backwards := np.flatnonzero(np.diff(times_s) <= 0)):
        raise rows[backwards[0] + 1].error(f"{time} does not rise from the row before. Put the rows in order")
    return times_s, roll_rad
