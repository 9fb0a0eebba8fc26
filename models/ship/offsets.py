"""A table of offsets from a mesh: scaled, turned, sliced, mended and set afloat at her draughts."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from keelwatch.models.numerics.units import Floats
from keelwatch.models.ship.hull import Hull, Particulars
from keelwatch.models.ship.mesh_axes import find_scale, is_stern_first, is_upside_down, to_ship_axes
from keelwatch.models.ship.slicing import slice_mesh

STATIONS = 97
_ROUGH_STATIONS = 21
_MIDSHIP_STATIONS = slice(STATIONS // 2 - 8, STATIONS // 2 + 9)

MOST_MISSING_FRACTION = 0.05
"""A mesh with holes in more of its side is refused. A design choice: straight bridges suit only small holes."""

_LEAST_HEIGHT_DRAUGHTS = 0.9
"""A lower mesh is refused. A design choice: one that ends at a slightly lighter waterline can still be used."""

_LEAST_TOPSIDES_DRAUGHTS = 0.02
"""A mesh that stands no higher above the water than this is taken to end at the waterline."""


@dataclass(frozen=True, eq=False)
class SlicedMesh:
    """The hull that a mesh gave, with a description of each repair that it needed."""

    hull: Hull
    mended: tuple[str, ...]
    has_topsides: bool


def _check_holes(sliced: Hull, is_gap: NDArray[np.bool_], beam_m: float) -> list[str]:
    """Return a note if holes were bridged. Raise ValueError if they are too large for that."""
    is_hole = is_gap & (sliced.half_breadth_m > 0.01 * beam_m)
    cells_m2 = np.gradient(sliced.z_m, axis=1) * sliced.station_length_m[:, None]
    missing_fraction = float(cells_m2[is_hole].sum() / cells_m2.sum())
    if missing_fraction > MOST_MISSING_FRACTION:
        raise ValueError(
            f"holes take up {missing_fraction:.0%} of the side of the mesh. Close them and export it again"
        )
    if missing_fraction > 0:
        return [f"holes in {missing_fraction:.1%} of the side were bridged"]
    return []


def _set_afloat(sliced: Hull, ship: Particulars, baseline_m: float, height_m: float) -> tuple[Hull, list[str]]:
    """Return the hull about midships and her waterline, bow forward, and a note if it had to be turned end for end."""
    level_draught_m = min(ship.draught_m, height_m * (1 - 1e-4))
    even_keel = Hull(sliced.x_m, sliced.half_breadth_m, sliced.z_m - baseline_m - level_draught_m)
    wet_stations = np.flatnonzero(even_keel.half_breadth_at(-1e-3 * height_m) > 0)
    if len(wet_stations) < 2:
        raise ValueError("the mesh does not reach the water at these draughts. Check hull_baseline_m")
    midships_m = (sliced.x_m[wet_stations[0]] + sliced.x_m[wet_stations[-1]]) / 2

    hull = Hull(sliced.x_m - midships_m, sliced.half_breadth_m, sliced.z_m - baseline_m)
    notes = []
    if is_stern_first(even_keel):
        hull = Hull(-hull.x_m[::-1], hull.half_breadth_m[::-1], hull.z_m[::-1])
        notes.append("the bow was taken to be at the low end of its length axis")
    return Hull(hull.x_m, hull.half_breadth_m, hull.z_m - ship.draught_at(hull.x_m)[:, None]), notes


def hull_from_mesh(
    triangles: Floats, ship: Particulars, scale: float | None = None, baseline_m: float | None = None
) -> SlicedMesh:
    """Return the hull of a [triangle, corner, xyz] mesh, floating at the ship's draughts.

    `scale` is the metres in one unit of the mesh, and is guessed if it is not given. Draughts are measured from
    `baseline_m` in the mesh's own heights, or else from the keel midships. Midships is half-way along the waterline.
    Raise ValueError with the cause and the remedy.
    """
    scale, scale_notes = find_scale(triangles, ship, scale)
    triangles, axis_notes = to_ship_axes(triangles * scale, ship)
    mended = scale_notes + axis_notes
    rough, _ = slice_mesh(triangles, _ROUGH_STATIONS)
    if is_upside_down(rough):
        triangles = triangles * (1, 1, -1)
        if baseline_m is not None:
            baseline_m = -baseline_m
        mended.append("turned the right way up")

    sliced, is_gap = slice_mesh(triangles, STATIONS)
    mended += _check_holes(sliced, is_gap, ship.beam_m)

    if baseline_m is None:
        baseline_m = float(np.median(sliced.z_m[_MIDSHIP_STATIONS, 0]))
    height_m = float(np.median(sliced.z_m[_MIDSHIP_STATIONS, -1])) - baseline_m
    if height_m < _LEAST_HEIGHT_DRAUGHTS * ship.draught_m:
        raise ValueError(
            f"the mesh reaches {height_m:.2f} m above the keel, less than the draught of {ship.draught_m:g} m. "
            "Export the hull up to the deck"
        )
    hull, end_notes = _set_afloat(sliced, ship, baseline_m, height_m)
    has_topsides = height_m > ship.deepest_draught_m + _LEAST_TOPSIDES_DRAUGHTS * ship.draught_m
    return SlicedMesh(hull, tuple(mended + end_notes), has_topsides)


def with_wall_sides(hull: Hull, deck_z_m: Floats) -> Hull:
    """Return a hull that ends near the waterline, carried straight up to a deck at these heights.

    A station that ends well under water, as on a bulb, stays as it is.
    """
    top_z_m = hull.z_m[:, -1]
    reaches_waterline = top_z_m > np.median(top_z_m) - 0.1 * np.ptp(hull.z_m)
    just_above_m = top_z_m + 1e-6
    new_top_z_m = np.where(reaches_waterline, np.maximum(deck_z_m, just_above_m), just_above_m)
    half_breadth_m = np.column_stack([hull.half_breadth_m, hull.half_breadth_m[:, -1]])
    return Hull(hull.x_m, half_breadth_m, np.column_stack([hull.z_m, new_top_z_m]))
