"""The wetted hull as panels for the boundary-element solver."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from keelwatch.models.numerics.interpolation import resample
from keelwatch.models.numerics.units import Floats
from keelwatch.models.ship.hull import Hull

PANELS_ALONG = 32
PANELS_AROUND = 8
LID_PANELS_ACROSS = 2


@dataclass(frozen=True, eq=False)
class Panels:
    """The port half as [panel, corner, xyz]. The lid covers the waterplane, against irregular frequencies."""

    corners_m: Floats
    lid_corners_m: Floats

    @cached_property
    def centres_m(self) -> Floats:
        first, second = self.corners_m[:, [0, 1, 2]], self.corners_m[:, [0, 2, 3]]
        areas = [
            np.linalg.norm(np.cross(t[:, 1] - t[:, 0], t[:, 2] - t[:, 0]), axis=1)[:, None] for t in (first, second)
        ]
        centres: Floats = (first.mean(axis=1) * areas[0] + second.mean(axis=1) * areas[1]) / (areas[0] + areas[1])
        return centres

    @cached_property
    def mode_areas(self) -> Floats:
        """n_j dS as [mode, panel]: surge, sway, heave, roll, pitch and yaw, with normals out of the hull."""
        areas_m2 = _vector_areas_m2(self.corners_m)
        return np.hstack([areas_m2, np.cross(self.centres_m, areas_m2)]).T

    @property
    def lengths_m(self) -> Floats:
        return np.asarray(np.ptp(self.corners_m[:, :, 0], axis=1))

    @property
    def depth_m(self) -> float:
        return -float(self.corners_m[:, :, 2].min())


def _vector_areas_m2(corners_m: Floats) -> Floats:
    return np.cross(corners_m[:, 2] - corners_m[:, 0], corners_m[:, 3] - corners_m[:, 1]) / 2


def spread_corners(outline_m: Floats, count: int) -> Floats:
    """Points along a section, closer together round the bilge so that its corner is kept."""
    steps_m = np.diff(outline_m, axis=0)
    lengths_m = np.hypot(*steps_m.T)
    real = lengths_m > 1e-4 * lengths_m.sum()
    if not real.any():
        return np.repeat(outline_m[-1:], count, axis=0)
    points_m = np.vstack([outline_m[:-1][real], outline_m[-1]])
    girth = np.append(0, np.cumsum(lengths_m[real])) / lengths_m[real].sum()
    turns = np.abs(np.diff(np.arctan2(steps_m[real, 1], steps_m[real, 0]), prepend=0, append=0))
    turns[[0, -1]] = 0
    turns *= 0.4 / max(turns.sum(), np.pi / 2)
    # Each point holds a stretch of the parameter in proportion to the turn there.
    parameter = np.column_stack([girth + np.cumsum(turns) - turns, girth + np.cumsum(turns) + 1e-12]).ravel()
    return resample(np.repeat(points_m, 2, axis=0), parameter, np.linspace(0, parameter[-1], count), axis=0)


def _quads(grid_m: Floats, least_area_m2: float) -> Floats:
    quads = np.stack([grid_m[:-1, :-1], grid_m[:-1, 1:], grid_m[1:, 1:], grid_m[1:, :-1]], axis=2).reshape(-1, 4, 3)
    has_area = np.linalg.norm(_vector_areas_m2(quads), axis=1) > least_area_m2
    off_centreplane = quads[:, :, 1].max(axis=1) > 1e-3 * grid_m[:, :, 1].max()
    kept: Floats = quads[has_area & off_centreplane]
    return kept


def panel_hull(hull: Hull, along: int = PANELS_ALONG, around: int = PANELS_AROUND) -> Panels:
    outlines_m = np.array([spread_corners(hull.wetted_outline(i), around + 1) for i in range(len(hull.x_m))])
    wet = np.flatnonzero(outlines_m[:, :, 0].max(axis=1) > 0)
    places = np.linspace(max(wet[0] - 1, 0), min(wet[-1] + 1, len(hull.x_m) - 1), along + 1)
    stations = np.arange(len(hull.x_m), dtype=float)
    x_m = np.broadcast_to(np.interp(places, stations, hull.x_m)[:, None, None], (along + 1, around + 1, 1))
    sides_m = np.concatenate([x_m, resample(outlines_m, stations, places, axis=0)], axis=2)
    to_centreplane = np.array([1.0, 0.0, 1.0])
    closed_m = np.concatenate([sides_m[:1] * to_centreplane, sides_m, sides_m[-1:] * to_centreplane])
    inward = np.linspace(0, 1, LID_PANELS_ACROSS * around // PANELS_AROUND + 1)
    lid_m = sides_m[:, -1:] * np.column_stack([np.ones_like(inward), inward, np.zeros_like(inward)])
    least_area_m2 = 1e-6 * float(np.ptp(hull.x_m) * np.ptp(sides_m[:, :, 2]))
    return Panels(_quads(closed_m, least_area_m2), _quads(lid_m, least_area_m2))
