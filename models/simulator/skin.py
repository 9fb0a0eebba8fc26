"""The watertight skin as triangles, and the force of a pressure on whatever part of it is wet."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from keelwatch.models.numerics.interpolation import resample
from keelwatch.models.numerics.jit import kernel
from keelwatch.models.numerics.units import GRAVITY_M_S2, Floats
from keelwatch.models.ship.hull import Hull
from keelwatch.models.ship.panels import PANELS_ALONG, PANELS_AROUND, spread_corners
from keelwatch.models.simulator.vectors import Vector, add_to, cross, plus, row_of

TOPSIDE_PANELS, DECK_PANELS = 3, 2


class Skin(NamedTuple):
    points_m: Floats
    triangles: NDArray[np.uint32]
    areas_m2: Floats
    """Along each triangle's outward normal."""


def closed_skin(*bodies: Floats) -> Skin:
    """Each body is its port half as [station, point, xyz], from the centreline below to the centreline above."""
    faces = []
    for body in bodies:
        on_centreplane = body * (1, 0, 1)
        grid = np.concatenate([on_centreplane[:1], body, on_centreplane[-1:]])
        a, b, c, d = grid[:-1, :-1], grid[:-1, 1:], grid[1:, 1:], grid[1:, :-1]
        port = np.stack([a, b, c, a, c, d], axis=2).reshape(-1, 3, 3)
        port = port[port[:, :, 1].max(axis=1) > 0]
        faces += [port, port[:, ::-1] * (1, -1, 1)]
    corners_m = np.concatenate(faces) + 0.0  # no negative zero, so that the halves share their points
    areas_m2 = np.cross(corners_m[:, 1] - corners_m[:, 0], corners_m[:, 2] - corners_m[:, 0]) / 2
    kept = areas_m2.any(axis=1)
    points_m, index = np.unique(corners_m[kept].reshape(-1, 3), axis=0, return_inverse=True)
    return Skin(points_m, index.reshape(-1, 3).astype(np.uint32), areas_m2[kept])


def _half_section(hull: Hull, station: int) -> Floats:
    """Under water it has the corners of the panel solution."""
    offsets_m = np.column_stack([hull.half_breadth_m[station], hull.z_m[station]])
    is_dry = offsets_m[:, 1] >= 0
    bottom_m = np.array([(0, offsets_m[0, 1]), offsets_m[0]]) if is_dry.all() else hull.wetted_outline(station)
    topside_m = np.vstack([bottom_m[-1], offsets_m[is_dry], offsets_m[-1]])
    deck_m = np.linspace(offsets_m[-1], (0, offsets_m[-1, 1]), DECK_PANELS + 1)
    parts = spread_corners(bottom_m, PANELS_AROUND + 1), spread_corners(topside_m, TOPSIDE_PANELS + 1)[1:], deck_m[1:]
    return np.vstack(parts)


def hull_body(hull: Hull) -> Floats:
    x_m = np.linspace(hull.x_m[0], hull.x_m[-1], PANELS_ALONG + 1)
    sections_m = resample(np.array([_half_section(hull, i) for i in range(len(hull.x_m))]), hull.x_m, x_m, axis=0)
    return np.dstack([np.broadcast_to(x_m[:, None], sections_m.shape[:2]), sections_m])


@kernel
def _corner(head_m: float, next_m: float, last_m: float) -> Vector:
    """∫ head λ dS / S for each shape function λ, over the corner in which the head has the sign of `head_m`."""
    to_next, to_last = head_m / (head_m - next_m), head_m / (head_m - last_m)
    share = to_next * to_last * head_m / 12
    return share * (4 - to_next - to_last), share * to_next, share * to_last


@kernel
def press(skin: Skin, heads_m: Floats, load: Floats) -> None:
    """Add the force and moment of a pressure head that is linear over each triangle, where it is positive."""
    force = moment = 0.0, 0.0, 0.0
    points_m, triangles, areas_m2 = skin
    for face in range(len(triangles)):
        a, b, c = triangles[face, 0], triangles[face, 1], triangles[face, 2]
        wet = int(heads_m[a] > 0) + int(heads_m[b] > 0) + int(heads_m[c] > 0)
        if wet == 0:
            continue
        if wet < 3:  # turn the triangle until `a` is the odd corner
            while (heads_m[a] > 0) != (wet == 1):
                a, b, c = b, c, a
        total_m = heads_m[a] + heads_m[b] + heads_m[c]
        weights = (total_m + heads_m[a]) / 12, (total_m + heads_m[b]) / 12, (total_m + heads_m[c]) / 12
        if wet < 3:
            odd = _corner(heads_m[a], heads_m[b], heads_m[c])
            weights = odd if wet == 1 else plus(weights, -1.0, odd)
        arm = plus((0.0, 0.0, 0.0), weights[0], row_of(points_m, a))
        arm = plus(plus(arm, weights[1], row_of(points_m, b)), weights[2], row_of(points_m, c))
        area_m2 = row_of(areas_m2, face)
        force, moment = (
            plus(force, weights[0] + weights[1] + weights[2], area_m2),
            plus(moment, 1.0, cross(arm, area_m2)),
        )
    add_to(load, 0, -GRAVITY_M_S2, force)
    add_to(load, 3, -GRAVITY_M_S2, moment)


def calm_load(skin: Skin, heel_rad: float) -> Floats:
    """About the origin, which stays in the surface."""
    load = np.zeros(6)
    press(skin, -skin.points_m @ np.array([0, np.sin(heel_rad), np.cos(heel_rad)]), load)
    return load
