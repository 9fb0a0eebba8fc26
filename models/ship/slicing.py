"""Slicing a mesh of triangles into stations. x runs along her, y across from the centreplane, and z up.

Only the greatest half-breadth at each station and height is kept. So the direction of the normals does not matter,
nor whether the mesh is a half or has a deck, and holes can be bridged.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from keelwatch.models.numerics.units import Floats
from keelwatch.models.ship.hull import Hull, station_positions

LEVELS = 64

_INSET = 1e-6
"""Cuts are kept this fraction inside the ends of the mesh, which they would otherwise only graze."""


def _cut(triangles: Floats, x_m: float) -> Floats:
    """Return the segments in which a station's plane cuts the triangles, as [segment, end, xyz]."""
    is_forward = triangles[:, :, 0] > x_m
    is_cut = is_forward.any(axis=1) & ~is_forward.all(axis=1)
    edge_is_cut = (is_forward != np.roll(is_forward, -1, axis=1))[is_cut]
    starts = triangles[is_cut][edge_is_cut]
    ends = np.roll(triangles[is_cut], -1, axis=1)[edge_is_cut]
    fraction = (x_m - starts[:, 0]) / (ends[:, 0] - starts[:, 0])
    points: Floats = starts + fraction[:, None] * (ends - starts)
    return points.reshape(-1, 2, 3)


def _half_breadths_m(segments: Floats, z_m: Floats) -> Floats:
    """Return the greatest half-breadth of the segments at each height, or NaN where none spans it."""
    y0, y1 = segments[:, :, 1].T
    z0, z1 = segments[:, :, 2].T
    fraction = (z_m[:, None] - z0) / np.where(z1 == z0, np.nan, z1 - z0)
    is_spanned = (fraction >= -1e-9) & (fraction <= 1 + 1e-9)
    widest_m: Floats = np.where(is_spanned, np.abs(y0 + fraction * (y1 - y0)), -1).max(axis=1)
    return np.where(widest_m < 0, np.nan, widest_m)


def _first_with_side(gappy: Hull, stations: Iterable[int], z_m: float) -> tuple[float, float] | None:
    """Return x and the half-breadth of the first of these stations that has a side at this height."""
    for station in stations:
        half_breadth_m = np.interp(z_m, gappy.z_m[station], gappy.half_breadth_m[station], np.nan, np.nan)
        if np.isfinite(half_breadth_m):
            return gappy.x_m[station], half_breadth_m
    return None


def _bridged_half_breadth_m(gappy: Hull, station: int, level: int) -> float:
    """Return the half-breadth in a gap.

    A gap with hull both fore and aft of it is a hole, and is bridged. Any other, as above a bulb, is water.
    """
    z_m = gappy.z_m[station, level]
    aft = _first_with_side(gappy, reversed(range(station)), z_m)
    forward = _first_with_side(gappy, range(station + 1, len(gappy.x_m)), z_m)
    if aft is None or forward is None:
        return 0.0
    x_m, half_breadth_m = np.array([aft, forward]).T
    return float(np.interp(gappy.x_m[station], x_m, half_breadth_m))


def slice_mesh(triangles: Floats, stations: int) -> tuple[Hull, NDArray[np.bool_]]:
    """Return the offsets of a [triangle, corner, xyz] mesh in its own axes, and where it had gaps.

    The gaps are [station, level].
    """
    aftmost_m = triangles[:, :, 0].min()
    foremost_m = triangles[:, :, 0].max()
    x_m = (aftmost_m + foremost_m) / 2 + station_positions(stations) * (foremost_m - aftmost_m) / 2 * (1 - _INSET)
    height_fraction = np.clip(1 - np.cos(np.linspace(0, np.pi / 2, LEVELS)), _INSET, 1 - _INSET)  # closer at the keel

    z_m = np.full((stations, LEVELS), np.nan)
    found_m = np.full((stations, LEVELS), np.nan)
    for station in range(stations):
        segments = _cut(triangles, x_m[station])
        if len(segments) > 0:
            z_m[station] = segments[:, :, 2].min() + height_fraction * np.ptp(segments[:, :, 2])
            found_m[station] = _half_breadths_m(segments, z_m[station])
    # A station that misses the mesh altogether takes its heights from its neighbours.
    was_cut = np.isfinite(z_m[:, 0])
    z_m = np.column_stack([np.interp(x_m, x_m[was_cut], level_m[was_cut]) for level_m in z_m.T])

    gappy = Hull(x_m, found_m, z_m)
    is_gap = np.isnan(found_m)
    half_breadth_m = np.nan_to_num(found_m)
    for station, level in np.argwhere(is_gap):
        half_breadth_m[station, level] = _bridged_half_breadth_m(gappy, station, level)
    return Hull(x_m, half_breadth_m, z_m), is_gap
