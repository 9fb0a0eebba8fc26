"""A table of offsets from a mesh, by slicing it.

Only the greatest half-breadth at each station and height is kept. So the direction of the normals does not matter,
nor whether the mesh is a half or has a deck, and small holes are bridged.
"""

import itertools
from dataclasses import dataclass

import numpy as np

from keelwatch.models.numerics.units import Floats
from keelwatch.models.ship.hull import Hull, Particulars

STATIONS = 97
LEVELS = 64
UNITS_M = {"metres": 1.0, "millimetres": 0.001, "centimetres": 0.01, "feet": 0.3048, "inches": 0.0254}
MOST_MISSING_FRACTION = 0.05
_LENGTH_OVER_LPP = (0.95, 1.25)


@dataclass(frozen=True, eq=False)
class SlicedMesh:
    hull: Hull
    mended: tuple[str, ...]
    has_topsides: bool


def _cut(triangles: Floats, axis: int, at: float) -> Floats:
    """The segments in which a plane cuts the triangles, as [segment, end, xyz]."""
    beyond = triangles[:, :, axis] > at
    cut = beyond.any(axis=1) & ~beyond.all(axis=1)
    crossed = (beyond != np.roll(beyond, -1, axis=1))[cut]
    start, end = triangles[cut][crossed], np.roll(triangles[cut], -1, axis=1)[crossed]
    share = (at - start[:, axis]) / (end[:, axis] - start[:, axis])
    points: Floats = start + share[:, None] * (end - start)
    return points.reshape(-1, 2, 3)


def _half_breadths(segments: Floats, z_m: Floats) -> Floats:
    """NaN at a height that no segment spans."""
    (y0, y1), (z0, z1) = segments[:, :, 1].T, segments[:, :, 2].T
    share = (z_m[:, None] - z0) / np.where(z1 == z0, np.nan, z1 - z0)
    spanned = (share >= -1e-9) & (share <= 1 + 1e-9)
    widest: Floats = np.where(spanned, np.abs(y0 + share * (y1 - y0)), -1).max(axis=1)
    return np.where(widest < 0, np.nan, widest)


def _slice(triangles: Floats, stations: int = STATIONS) -> tuple[Hull, Floats]:
    """The hull, and the half-breadths that it has without mending."""
    low, high = triangles[:, :, 0].min(), triangles[:, :, 0].max()
    along = np.sin(np.linspace(-1.2, 1.2, stations)) / np.sin(1.2)
    x_m = (low + high) / 2 + along * (high - low) / 2 * (1 - 1e-6)
    z_m, found_m = np.full((2, stations, LEVELS), np.nan)
    spacing = np.clip(1 - np.cos(np.linspace(0, np.pi / 2, LEVELS)), 1e-6, 1 - 1e-6)
    for station, at_m in enumerate(x_m):
        if len(segments := _cut(triangles, 0, at_m)):
            z_m[station] = segments[:, :, 2].min() + spacing * np.ptp(segments[:, :, 2])
            found_m[station] = _half_breadths(segments, z_m[station])
    cut = np.isfinite(z_m[:, 0])
    z_m = np.column_stack([np.interp(x_m, x_m[cut], level[cut]) for level in z_m.T])
    half_breadth_m = np.nan_to_num(found_m)
    for station, level in np.argwhere(np.isnan(found_m)):
        half_breadth_m[station, level] = _bridge(x_m, z_m, found_m, station, z_m[station, level])
    return Hull(x_m, half_breadth_m, z_m), found_m


def _bridge(x_m: Floats, z_m: Floats, found_m: Floats, station: int, at_m: float) -> float:
    """Across a gap with hull both fore and aft of it, which is a hole. Other gaps, as above a bulb, are water."""
    sides: list[tuple[float, float]] = []
    for others in (range(station - 1, -1, -1), range(station + 1, len(x_m))):
        widths = ((x_m[other], np.interp(at_m, z_m[other], found_m[other], np.nan, np.nan)) for other in others)
        sides += itertools.islice((pair for pair in widths if np.isfinite(pair[1])), 1)
    return float(np.interp(x_m[station], *np.array(sides).T)) if len(sides) == 2 else 0.0


def _scale(extent: float, ship: Particulars, given: float | None) -> tuple[float, list[str]]:
    units = UNITS_M if given is None else {"the given scale": given}
    for name, scale in units.items():
        if _LENGTH_OVER_LPP[0] <= extent * scale / ship.length_m <= _LENGTH_OVER_LPP[1]:
            return scale, [] if scale == 1 or given else [f"read as {name}"]
    raise ValueError(
        f"the mesh is {extent:.4g} units long, which in {' or '.join(units)} does not fit "
        f"length_m = {ship.length_m:g}. Check length_m, or set hull_scale to the metres in one unit of the mesh"
    )


def _to_ship_axes(triangles: Floats, ship: Particulars) -> tuple[Floats, list[str]]:
    """Length along x, the centreplane at y = 0 and z vertical. The breadth is the axis that fits the beam."""
    extents = np.ptp(triangles, axis=(0, 1))
    along = int(np.argmax(extents))
    candidates = []
    for across, up in itertools.permutations([axis for axis in range(3) if axis != along]):
        turned = triangles[:, :, [along, across, up]]
        low, high = turned[:, :, 1].min(), turned[:, :, 1].max()
        ends = turned[:, :, 1].ravel()[np.argsort(turned[:, :, 0].ravel())[[0, -1]]]
        for half, centre in (
            (False, (low + high) / 2),
            (True, low if np.abs(ends - low).min() <= np.abs(ends - high).min() else high),
        ):
            misfit = abs(np.log((high - low) * (2 if half else 1) / ship.beam_m))
            moved = turned - (0, centre, 0)
            if misfit < 0.15:
                lopsided = 0.01 if half else abs(_surface_centre(moved)[1]) / ship.beam_m
                off_origin = 0.05 * (abs(centre) > 0.02 * ship.beam_m)
                candidates.append((misfit / 10 + 5 * lopsided + off_origin + 0.02 * (up != 2), across, moved))
    if not candidates:
        others = " or ".join(f"{extent:.4g}" for axis, extent in enumerate(extents) if axis != along)
        raise ValueError(
            f"the mesh is {others} m across, which as a whole or a half does not fit beam_m = {ship.beam_m:g}. "
            "Check beam_m, and that the mesh holds the hull alone"
        )
    _, across, moved = min(candidates, key=lambda candidate: candidate[0])
    swapped = [f"length taken along {'xyz'[along]} and breadth along {'xyz'[across]}"]
    return moved, [] if (along, across) == (0, 1) else swapped


def _surface_centre(triangles: Floats) -> Floats:
    areas = np.linalg.norm(np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]), axis=1)
    centre: Floats = areas @ triangles.mean(axis=1) / areas.sum()
    return centre


def _is_upside_down(rough: Hull) -> bool:
    """A hull's sections are narrower at the keel than at the deck."""
    rows = zip(rough.z_m, rough.half_breadth_m, strict=True)
    bottom_m, top_m = np.sum([np.interp(z[0] + np.array([0.03, 0.97]) * np.ptp(z), z, y) for z, y in rows], axis=0)
    return bool(bottom_m > 1.02 * top_m)


def _is_stern_first(hull: Hull) -> bool:
    """A stern is cut up under water and broad above it; a bow is deep and sharp."""
    waterline_m = hull.half_breadth_at(-1e-3 * float(np.ptp(hull.z_m)))
    deep_m = hull.half_breadth_at(0.6 * hull.z_m[len(hull.x_m) // 2, 0])
    weights = hull.station_length_m
    overhang = waterline_m * weights @ hull.x_m / (waterline_m @ weights) - deep_m * weights @ hull.x_m / (
        deep_m @ weights
    )
    return bool(overhang > 0.005 * np.ptp(hull.x_m))


def hull_from_mesh(
    triangles: Floats, ship: Particulars, scale: float | None = None, baseline_m: float | None = None
) -> SlicedMesh:
    """The hull floating at the ship's draughts. Raises ValueError with the cause and the remedy.

    Draughts are measured from `baseline_m` in the mesh's own heights, or else from the keel midships. Midships is
    half-way along the waterline.
    """
    scale, mended = _scale(float(np.ptp(triangles, axis=(0, 1)).max()), ship, scale)
    triangles, turned = _to_ship_axes(triangles * scale, ship)
    mended += turned
    rough, _ = _slice(triangles, stations=21)
    if _is_upside_down(rough):
        triangles, baseline_m = triangles * (1, 1, -1), None if baseline_m is None else -baseline_m
        mended.append("turned the right way up")
    raw, found_m = _slice(triangles)

    holes = np.isnan(found_m) & (raw.half_breadth_m > 0.01 * ship.beam_m)
    cell_m2 = np.gradient(raw.z_m, axis=1) * raw.station_length_m[:, None]
    if (missing := float(cell_m2[holes].sum() / cell_m2.sum())) > MOST_MISSING_FRACTION:
        raise ValueError(f"holes take up {missing:.0%} of the side of the mesh. Close them and export it again")
    if missing > 0:
        mended.append(f"holes in {missing:.1%} of the side were bridged")

    middle = slice(STATIONS // 2 - 8, STATIONS // 2 + 9)
    baseline_m = float(np.median(raw.z_m[middle, 0])) if baseline_m is None else baseline_m
    height_m = float(np.median(raw.z_m[middle, -1])) - baseline_m
    if height_m < 0.9 * ship.draught_m:
        raise ValueError(
            f"the mesh reaches {height_m:.2f} m above the keel, less than the draught of {ship.draught_m:g} m. "
            "Export the hull up to the deck"
        )
    level = Hull(raw.x_m, raw.half_breadth_m, raw.z_m - baseline_m - min(ship.draught_m, height_m * (1 - 1e-4)))
    afloat = np.flatnonzero(level.half_breadth_at(-1e-3 * height_m) > 0)
    if len(afloat) < 2:
        raise ValueError("the mesh does not reach the water at these draughts. Check hull_baseline_m")
    x_m = raw.x_m - (raw.x_m[afloat[0]] + raw.x_m[afloat[-1]]) / 2
    order = slice(None)
    if _is_stern_first(level):
        x_m, order = -x_m, slice(None, None, -1)
        mended.append("the bow was taken to be at the low end of its length axis")
    z_m = raw.z_m - baseline_m - ship.draught_at(x_m)[:, None]
    hull = Hull(x_m[order], raw.half_breadth_m[order], z_m[order])
    return SlicedMesh(hull, tuple(mended), has_topsides=height_m > ship.deepest_draught_m + 0.02 * ship.draught_m)


def with_wall_sides(hull: Hull, deck_z_m: Floats) -> Hull:
    """A hull that ends near the waterline, carried straight up to a deck."""
    top_m = np.maximum(deck_z_m, hull.z_m[:, -1] + 1e-6)
    reaches_waterline = hull.z_m[:, -1] > np.median(hull.z_m[:, -1]) - 0.1 * np.ptp(hull.z_m)
    top_m = np.where(reaches_waterline, top_m, hull.z_m[:, -1] + 1e-6)
    return Hull(
        hull.x_m, np.column_stack([hull.half_breadth_m, hull.half_breadth_m[:, -1]]), np.column_stack([hull.z_m, top_m])
    )
