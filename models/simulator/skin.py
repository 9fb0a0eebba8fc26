"""The watertight skin as triangles, and the force of a pressure on whatever part of it is wet."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from keelwatch.models.numerics.interpolation import resample
from keelwatch.models.numerics.jit import kernel
from keelwatch.models.numerics.units import GRAVITY_M_S2, Floats
from keelwatch.models.ship.hull import Hull
from keelwatch.models.ship.panels import PANELS_ALONG, PANELS_AROUND, spread_corners
from keelwatch.models.simulator.vectors import (
    FORCE,
    MOMENT,
    ZERO,
    Vector,
    add_to,
    cross,
    minus,
    plus,
    plus_scaled,
    row_of,
)

# Panels in half a section. A design choice: these parts are nearly flat, so a few will do.
TOPSIDE_PANELS = 3
DECK_PANELS = 2


class Skin(NamedTuple):
    """A closed surface of triangles."""

    points_m: Floats
    """As [point, xyz]."""
    triangles: NDArray[np.uint32]
    """The three points of each."""
    areas_m2: Floats
    """Each triangle's area times its outward normal."""


def _port_triangles_m(body_m: Floats) -> Floats:
    """Return a body's port half as [triangle, corner, xyz], with its ends closed to the centreplane."""
    on_centreplane_m = body_m * (1, 0, 1)
    grid_m = np.concatenate([on_centreplane_m[:1], body_m, on_centreplane_m[-1:]])
    aft_lower = grid_m[:-1, :-1]
    aft_upper = grid_m[:-1, 1:]
    fore_upper = grid_m[1:, 1:]
    fore_lower = grid_m[1:, :-1]
    pairs_m = np.stack([aft_lower, aft_upper, fore_upper, aft_lower, fore_upper, fore_lower], axis=2)
    triangles_m = pairs_m.reshape(-1, 3, 3)
    is_off_centreplane = triangles_m[:, :, 1].max(axis=1) > 0
    return np.asarray(triangles_m[is_off_centreplane])


def closed_skin(*bodies_m: Floats) -> Skin:
    """Return the skin of symmetric bodies.

    Each is given by its port half as [station, point, xyz], from the centreline below to the centreline above.
    """
    halves_m = []
    for body_m in bodies_m:
        port_m = _port_triangles_m(body_m)
        starboard_m = port_m[:, ::-1] * (1, -1, 1)
        halves_m += [port_m, starboard_m]
    corners_m = np.concatenate(halves_m) + 0.0  # no negative zero, so that the halves share their points
    areas_m2 = np.cross(corners_m[:, 1] - corners_m[:, 0], corners_m[:, 2] - corners_m[:, 0]) / 2
    has_area = areas_m2.any(axis=1)
    points_m, indices = np.unique(corners_m[has_area].reshape(-1, 3), axis=0, return_inverse=True)
    return Skin(points_m, indices.reshape(-1, 3).astype(np.uint32), areas_m2[has_area])


def _half_section_m(hull: Hull, station: int) -> Floats:
    """Return a station as [point, yz], from the keel to the middle of the deck.

    Under water it has the corners of the panel solution.
    """
    offsets_m = np.column_stack([hull.half_breadth_m[station], hull.z_m[station]])
    is_dry = offsets_m[:, 1] >= 0
    bottom_m = np.array([(0, offsets_m[0, 1]), offsets_m[0]]) if is_dry.all() else hull.wetted_outline(station)
    deck_edge_m = offsets_m[-1]
    topside_m = np.vstack([bottom_m[-1], offsets_m[is_dry], deck_edge_m])
    deck_m = np.linspace(deck_edge_m, (0, deck_edge_m[1]), DECK_PANELS + 1)
    bottom_corners_m = spread_corners(bottom_m, PANELS_AROUND + 1)
    topside_corners_m = spread_corners(topside_m, TOPSIDE_PANELS + 1)
    return np.vstack([bottom_corners_m, topside_corners_m[1:], deck_m[1:]])


def hull_body(hull: Hull) -> Floats:
    """Return the port half of the hull and deck as [station, point, xyz], at evenly spaced stations."""
    x_m = np.linspace(hull.x_m[0], hull.x_m[-1], PANELS_ALONG + 1)
    given_m = np.array([_half_section_m(hull, station) for station in range(len(hull.x_m))])
    sections_m = resample(given_m, hull.x_m, x_m, axis=0)
    return np.dstack([np.broadcast_to(x_m[:, None], sections_m.shape[:2]), sections_m])


@kernel
def _corner_weights_m(head_m: float, next_m: float, last_m: float) -> Vector:
    """Return ∫ head λ dS / S for each shape function λ, over the corner in which the head has the sign of `head_m`."""
    to_next = head_m / (head_m - next_m)
    to_last = head_m / (head_m - last_m)
    scale_m = to_next * to_last * head_m / 12
    return scale_m * (4 - to_next - to_last), scale_m * to_next, scale_m * to_last


@kernel
def add_pressure_load(skin: Skin, heads_m: Floats, load: Floats) -> None:
    """Add the force and moment of a pressure head that is linear over each triangle, where it is positive."""
    points_m, triangles, areas_m2 = skin
    force = ZERO
    moment = ZERO
    for face in range(len(triangles)):
        a = triangles[face, 0]
        b = triangles[face, 1]
        c = triangles[face, 2]
        wet_corners = int(heads_m[a] > 0) + int(heads_m[b] > 0) + int(heads_m[c] > 0)
        if wet_corners == 0:
            continue
        if wet_corners < 3:  # turn the triangle until `a` is the only wet corner, or the only dry one
            while (heads_m[a] > 0) != (wet_corners == 1):
                first = a
                a = b
                b = c
                c = first

        # Each corner's part of the mean head: first of the whole triangle, and then of its wet part.
        total_m = heads_m[a] + heads_m[b] + heads_m[c]
        weights_m = (total_m + heads_m[a]) / 12, (total_m + heads_m[b]) / 12, (total_m + heads_m[c]) / 12
        if wet_corners < 3:
            corner_m = _corner_weights_m(heads_m[a], heads_m[b], heads_m[c])
            weights_m = corner_m if wet_corners == 1 else minus(weights_m, corner_m)

        weighted_arm_m2 = plus_scaled(ZERO, weights_m[0], row_of(points_m, a))
        weighted_arm_m2 = plus_scaled(weighted_arm_m2, weights_m[1], row_of(points_m, b))
        weighted_arm_m2 = plus_scaled(weighted_arm_m2, weights_m[2], row_of(points_m, c))
        area_m2 = row_of(areas_m2, face)
        force = plus_scaled(force, weights_m[0] + weights_m[1] + weights_m[2], area_m2)
        moment = plus(moment, cross(weighted_arm_m2, area_m2))
    add_to(load, FORCE, -GRAVITY_M_S2, force)
    add_to(load, MOMENT, -GRAVITY_M_S2, moment)


def calm_load(skin: Skin, heel_rad: float) -> Floats:
    """Return the load of calm water at a heel, about the origin, which stays in the surface."""
    up = np.array([0, np.sin(heel_rad), np.cos(heel_rad)])
    load = np.zeros(6)
    add_pressure_load(skin, -skin.points_m @ up, load)
    return load
