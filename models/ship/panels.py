"""The wetted hull as panels for the boundary-element solver.

Stored panel solutions are named by a hash of the corners, so any change to them here makes every ship solve again.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from keelwatch.models.numerics.interpolation import resample
from keelwatch.models.numerics.units import Floats
from keelwatch.models.ship.hull import Hull

# Design choices, for the time of a solve. docs/validation.md gives the effect of twice as many panels.
PANELS_ALONG = 32
PANELS_AROUND = 8
LID_PANELS_ACROSS = 2

_GIRTH_FOR_TURNS = 0.4
"""When corners are spread along a section, its turns together count as at most this fraction of its girth."""


@dataclass(frozen=True, eq=False)
class Panels:
    """The port half as [panel, corner, xyz]. The lid covers the waterplane, against irregular frequencies."""

    corners_m: Floats
    lid_corners_m: Floats

    @cached_property
    def centres_m(self) -> Floats:
        """Return the centroid of each panel, as [panel, xyz]."""
        first = self.corners_m[:, [0, 1, 2]]
        second = self.corners_m[:, [0, 2, 3]]
        first_m2 = triangle_areas(first)[:, None]
        second_m2 = triangle_areas(second)[:, None]
        centres_m: Floats = (first.mean(axis=1) * first_m2 + second.mean(axis=1) * second_m2) / (first_m2 + second_m2)
        return centres_m

    @cached_property
    def mode_areas(self) -> Floats:
        """Return n_j dS as [mode, panel] for surge, sway, heave, roll, pitch and yaw, with normals out of the hull."""
        areas_m2 = _vector_areas_m2(self.corners_m)
        return np.hstack([areas_m2, np.cross(self.centres_m, areas_m2)]).T

    @property
    def lengths_m(self) -> Floats:
        """Return each panel's extent along the ship."""
        return np.asarray(np.ptp(self.corners_m[:, :, 0], axis=1))

    @property
    def depth_m(self) -> float:
        """Return the draught of the deepest corner."""
        return -float(self.corners_m[:, :, 2].min())


def triangle_areas(triangles: Floats) -> Floats:
    """Return the area of each triangle of a [triangle, corner, xyz] array."""
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    areas: Floats = np.linalg.norm(normals, axis=1) / 2
    return areas


def _vector_areas_m2(corners_m: Floats) -> Floats:
    """Return each quadrilateral's normal times its area: half the cross product of its diagonals."""
    return np.cross(corners_m[:, 2] - corners_m[:, 0], corners_m[:, 3] - corners_m[:, 1]) / 2


def spread_corners(outline_m: Floats, count: int) -> Floats:
    """Return `count` points (y, z) along a section's outline, closer together round the bilge to keep its corner."""
    steps_m = np.diff(outline_m, axis=0)
    lengths_m = np.hypot(*steps_m.T)
    has_length = lengths_m > 1e-4 * lengths_m.sum()
    if not has_length.any():
        return np.repeat(outline_m[-1:], count, axis=0)
    points_m = np.vstack([outline_m[:-1][has_length], outline_m[-1]])
    girth_fraction = np.append(0, np.cumsum(lengths_m[has_length])) / lengths_m[has_length].sum()

    directions_rad = np.arctan2(steps_m[has_length, 1], steps_m[has_length, 0])
    turns_rad = np.pad(np.abs(np.diff(directions_rad)), 1)
    # The corners are evenly spaced in a parameter that runs along the girth, and pauses at each turn.
    pauses = turns_rad * (_GIRTH_FOR_TURNS / max(turns_rad.sum(), np.pi / 2))
    leaving = girth_fraction + np.cumsum(pauses)
    arriving = leaving - pauses
    parameter = np.column_stack([arriving, leaving + 1e-12]).ravel()
    return resample(np.repeat(points_m, 2, axis=0), parameter, np.linspace(0, parameter[-1], count), axis=0)


def _quadrilaterals(grid_m: Floats, least_area_m2: float) -> Floats:
    """Return the cells of a [row, column, xyz] grid as panels, without slivers or those in the centreplane."""
    corners_m = [grid_m[:-1, :-1], grid_m[:-1, 1:], grid_m[1:, 1:], grid_m[1:, :-1]]
    cells_m = np.stack(corners_m, axis=2).reshape(-1, 4, 3)
    has_area = np.linalg.norm(_vector_areas_m2(cells_m), axis=1) > least_area_m2
    is_off_centreplane = cells_m[:, :, 1].max(axis=1) > 1e-3 * grid_m[:, :, 1].max()
    kept_m: Floats = cells_m[has_area & is_off_centreplane]
    return kept_m


def _side_grid_m(hull: Hull, along: int, around: int) -> Floats:
    """Return the panels' corners on the wetted port side, as [stern to bow, keel to waterline, xyz]."""
    count = len(hull.x_m)
    outlines_m = np.array([spread_corners(hull.wetted_outline(station), around + 1) for station in range(count)])
    wet_stations = np.flatnonzero(outlines_m[:, :, 0].max(axis=1) > 0)
    first = max(wet_stations[0] - 1, 0)
    last = min(wet_stations[-1] + 1, count - 1)
    stations = np.arange(count, dtype=float)
    rows = np.linspace(first, last, along + 1)
    x_m = np.broadcast_to(np.interp(rows, stations, hull.x_m)[:, None, None], (along + 1, around + 1, 1))
    return np.concatenate([x_m, resample(outlines_m, stations, rows, axis=0)], axis=2)


def panel_hull(hull: Hull, along: int = PANELS_ALONG, around: int = PANELS_AROUND) -> Panels:
    """Cover the wetted port half of a hull with at most so many panels along and around it, and close its ends."""
    side_m = _side_grid_m(hull, along, around)
    onto_centreplane = np.array([1.0, 0.0, 1.0])
    closed_m = np.concatenate([side_m[:1] * onto_centreplane, side_m, side_m[-1:] * onto_centreplane])

    breadth_fraction = np.linspace(0, 1, LID_PANELS_ACROSS * around // PANELS_AROUND + 1)
    across_lid = np.column_stack([np.ones_like(breadth_fraction), breadth_fraction, np.zeros_like(breadth_fraction)])
    lid_m = side_m[:, -1:] * across_lid

    least_area_m2 = 1e-6 * float(np.ptp(hull.x_m) * np.ptp(side_m[:, :, 2]))
    return Panels(_quadrilaterals(closed_m, least_area_m2), _quadrilaterals(lid_m, least_area_m2))
