"""Finding the unit and the axes of a hull's mesh, which its file does not state, from her particulars and her shape.

The thresholds and weights are design choices. The tests try them on a mesh of DTMB 5415 that is scaled, turned,
mirrored and halved.
"""

import itertools
from dataclasses import dataclass

import numpy as np

from keelwatch.models.numerics.units import Floats
from keelwatch.models.ship.hull import Hull, Particulars
from keelwatch.models.ship.panels import triangle_areas

UNITS_M = {"metres": 1.0, "millimetres": 0.001, "centimetres": 0.01, "feet": 0.3048, "inches": 0.0254}

# The mesh's overall length over the length between perpendiculars.
_LEAST_LENGTH_RATIO = 0.95
_MOST_LENGTH_RATIO = 1.25

_MOST_BEAM_LOG_MISFIT = 0.15


@dataclass(frozen=True, eq=False)
class _Orientation:
    """One way in which a mesh could lie, and the mesh in the ship's axes if it does."""

    across_axis: int
    triangles: Floats
    penalty: float


def find_scale(triangles: Floats, ship: Particulars, given_scale: float | None) -> tuple[float, list[str]]:
    """Return the metres in one unit of the mesh, and a note if that was a guess. Raise ValueError if no unit fits."""
    extent = float(np.ptp(triangles, axis=(0, 1)).max())
    units_m = UNITS_M if given_scale is None else {"the given scale": given_scale}
    for name, scale in units_m.items():
        if _LEAST_LENGTH_RATIO <= extent * scale / ship.length_m <= _MOST_LENGTH_RATIO:
            if scale == 1 or given_scale:
                return scale, []
            return scale, [f"read as {name}"]
    raise ValueError(
        f"the mesh is {extent:.4g} units long, which in {' or '.join(units_m)} does not fit "
        f"length_m = {ship.length_m:g}. Check length_m, or set hull_scale to the metres in one unit of the mesh"
    )


def _centreplane_of_half_m(triangles: Floats) -> float:
    """Return y of a half hull's centreplane: the side of the mesh on which her stem or her stern lies."""
    y_m = triangles[:, :, 1].ravel()
    from_stern_to_bow = np.argsort(triangles[:, :, 0].ravel())
    ends_y_m = y_m[from_stern_to_bow[[0, -1]]]
    if np.abs(ends_y_m - y_m.min()).min() <= np.abs(ends_y_m - y_m.max()).min():
        return float(y_m.min())
    return float(y_m.max())


def _surface_centre_y_m(triangles: Floats) -> float:
    areas = triangle_areas(triangles)
    centre_m = areas @ triangles.mean(axis=1) / areas.sum()
    return float(centre_m[1])


def _orientation(triangles: Floats, axes: tuple[int, int, int], is_half: bool, beam_m: float) -> _Orientation | None:
    """Try the mesh with these axes along, across and up. Return None if its breadth does not then fit the beam."""
    _, across_axis, up_axis = axes
    turned = triangles[:, :, list(axes)]
    y_m = turned[:, :, 1]
    if is_half:
        breadth_m = 2 * np.ptp(y_m)
        centreplane_m = _centreplane_of_half_m(turned)
    else:
        breadth_m = np.ptp(y_m)
        centreplane_m = (y_m.min() + y_m.max()) / 2
    beam_misfit = abs(np.log(breadth_m / beam_m))
    if not beam_misfit < _MOST_BEAM_LOG_MISFIT:
        return None

    centred = turned - (0, centreplane_m, 0)
    # A whole hull should be symmetric. A half cannot show that, and counts as slightly lopsided.
    lopsidedness = 0.01 if is_half else abs(_surface_centre_y_m(centred)) / beam_m
    penalty = beam_misfit / 10 + 5 * lopsidedness
    # Most meshes are drawn about their centreplane, with z up.
    if abs(centreplane_m) > 0.02 * beam_m:
        penalty += 0.05
    if up_axis != 2:
        penalty += 0.02
    return _Orientation(across_axis, centred, penalty)


def to_ship_axes(triangles: Floats, ship: Particulars) -> tuple[Floats, list[str]]:
    """Return the mesh with its length along x, its centreplane at y = 0 and z vertical, and a note if it was turned.

    The breadth is along the axis that best fits the beam. Raise ValueError if neither does.
    """
    extents_m = np.ptp(triangles, axis=(0, 1))
    along_axis = int(np.argmax(extents_m))
    other_axes = [axis for axis in range(3) if axis != along_axis]
    candidates = []
    for across_axis, up_axis in itertools.permutations(other_axes):
        for is_half in (False, True):
            candidate = _orientation(triangles, (along_axis, across_axis, up_axis), is_half, ship.beam_m)
            if candidate is not None:
                candidates.append(candidate)
    if not candidates:
        breadths = " or ".join(f"{extents_m[axis]:.4g}" for axis in other_axes)
        raise ValueError(
            f"the mesh is {breadths} m across, which as a whole or a half does not fit beam_m = {ship.beam_m:g}. "
            "Check beam_m, and that the mesh holds the hull alone"
        )
    best = min(candidates, key=lambda candidate: candidate.penalty)
    if along_axis == 0 and best.across_axis == 1:
        return best.triangles, []
    return best.triangles, [f"length taken along {'xyz'[along_axis]} and breadth along {'xyz'[best.across_axis]}"]


def is_upside_down(hull: Hull) -> bool:
    """Return whether the sections are broader at the bottom than at the top, as those of no upright hull are."""
    bottom_and_top = np.array([0.03, 0.97])
    half_breadths_m = [
        np.interp(z_m[0] + bottom_and_top * np.ptp(z_m), z_m, y_m)
        for z_m, y_m in zip(hull.z_m, hull.half_breadth_m, strict=True)
    ]
    bottom_m, top_m = np.sum(half_breadths_m, axis=0)
    return bool(bottom_m > 1.02 * top_m)


def _waterplane_centre_x_m(hull: Hull, z_m: float) -> float:
    half_breadth_m = hull.half_breadth_at(z_m)
    length_m = hull.station_length_m
    return float((half_breadth_m * length_m) @ hull.x_m / (half_breadth_m @ length_m))


def is_stern_first(hull: Hull) -> bool:
    """Return whether the stern of a floating hull is at the high end of x.

    A stern is cut up under water and broad above it, where a bow is deep and sharp. So the waterplane's centre lies
    nearer to the stern than that of a deeper cut.
    """
    keel_z_m = hull.z_m[len(hull.x_m) // 2, 0]
    surface_centre_m = _waterplane_centre_x_m(hull, -1e-3 * float(np.ptp(hull.z_m)))
    deep_centre_m = _waterplane_centre_x_m(hull, 0.6 * keel_z_m)
    return bool(surface_centre_m - deep_centre_m > 0.005 * np.ptp(hull.x_m))
