"""The channel, GZ and roll-decay tables."""

import math
from datetime import tzinfo
from itertools import pairwise
from pathlib import Path

import numpy as np

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.text_files import Row, find_header, printable, read_table, read_text
from keelwatch.models.grounding.channel import Channel
from keelwatch.models.ship.ship import GzCurve
from keelwatch.models.units import Floats

CHANNEL_COLUMNS = ("name", "lat", "lon", "depth_m")
LEAST_GZ_RANGE_DEG = 20


def read_channel(path: Path, half_width_m: float) -> Channel:
    rows = read_table(path, CHANNEL_COLUMNS)
    if len(rows) < 2:
        raise InputError(f"{path}: has one waypoint. A channel needs at least two")
    places_deg = np.array([(row.number("lat", -89, 89), row.number("lon", -180, 180)) for row in rows])
    names = tuple(printable(row.cells.get("name", "")) or f"Leg {number}" for number, row in enumerate(rows, start=1))
    depths_m = np.array([row.number("depth_m", -20, 12000) for row in rows[:-1]])
    channel = Channel(names, np.radians(places_deg[:, 0]), np.radians(places_deg[:, 1]), depths_m, half_width_m)
    for leg, row in zip(channel.legs, rows[1:], strict=True):
        if leg.length_m < 1:
            raise row.error("is at the same place as the waypoint before it. Remove one")
        if leg.length_m > 500_000:
            raise row.error(f"is {leg.length_m / 1000:.0f} km from the waypoint before it. Check lat and lon")
    return channel


def in_time_order(rows: list[Row], zone: tzinfo | None, apart_by: str = "") -> list[tuple[float, Row]]:
    """Rows may share a time only if they differ in the column `apart_by`. A repeated row counts once."""
    kept: dict[tuple[float, str], Row] = {}
    for row in rows:
        first = kept.setdefault((row.time_s("time", zone), row.cells.get(apart_by, "") if apart_by else ""), row)
        if first.cells != row.cells:
            hint = f", or name each in a column {apart_by}" if apart_by else ""
            raise row.error(f"has the same time as line {first.line}. Keep one{hint}")
    return [(key[0], kept[key]) for key in sorted(kept)]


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
    basin = find_header(read_text(path).split("\n"), ("time", "phi"))
    time, roll, unit = ("time", "phi", 1.0) if basin else ("time_s", "roll_deg", math.radians(1))
    rows = read_table(path, (time, roll))
    times_s, roll_rad = np.array(
        [(row.number(time), row.number(roll, -1.6 / unit, 1.6 / unit) * unit) for row in rows]
    ).T
    if len(backwards := np.flatnonzero(np.diff(times_s) <= 0)):
        raise rows[backwards[0] + 1].error(f"{time} does not rise from the row before. Put the rows in order")
    return times_s, roll_rad
