"""Water in the well: its flow over the bulwark and through the ports, and its level surface.

The water's moments are the nine entries of ∫ b bᵀ dV, row by row, where b = (1, to port, aft) in level axes about G.
So the first is its volume.
"""

import math
from typing import NamedTuple

import numpy as np

from keelwatch.models.numerics.jit import inlined_kernel, kernel
from keelwatch.models.numerics.units import Floats
from keelwatch.models.simulator.vectors import Vector, dot, row_of

SLICES = 8
"""A design choice: each slice is then much shorter than a wave that can board her."""

_DRY_M3 = 1e-9
_MOST_ITERATIONS = 40


class FloodedWell(NamedTuple):
    """Slices across the deck, each with a piece of bulwark and a port on either side. A flush deck has none."""

    edges_m: Floats
    """The port deck edge of each slice, from G, as [slice, xyz]."""
    narrowing: Floats
    """How fast the half breadth of each falls going forward."""
    slice_m: float
    """The length of a slice."""
    bulwark_m: float
    port_height_m: float
    port_open_fraction: float
    """The part of the well's length that is open at the freeing ports."""
    discharge: float
    """c √(2g), where c is the discharge coefficient."""
    capacity_m3: float
    feels_approach: bool
    """Whether inflow depends on the horizontal velocity of the sea towards the bulwark."""


@kernel
def edge_m(well: FloodedWell, piece: int) -> Vector:
    """Return the deck edge under a piece of bulwark. Even pieces are to port and odd ones to starboard."""
    x_m, y_m, z_m = row_of(well.edges_m, piece // 2)
    if piece % 2:
        return x_m, -y_m, z_m
    return x_m, y_m, z_m


@inlined_kernel
def _submerged_part(y0: float, z0: float, y1: float, z1: float) -> tuple[float, float, float, float]:
    """Return the ends of the part of a line that is below z = 0. Some of it must be."""
    if max(z0, z1) <= 0:
        return y0, z0, y1, z1
    crossing = y0 + (y1 - y0) * z0 / (z0 - z1)
    if z0 > 0:
        return crossing, 0.0, y1, z1
    return y0, z0, crossing, 0.0


@kernel
def _fill(well: FloodedWell, up: Vector, level_m: float, moments: Floats) -> float:
    """Set the moments of the water under a level above G, and return the area of its surface.

    Each slice is integrated round its outline by Green's theorem, with integrands that vanish on the surface. In a
    slice, y runs level to port and z up from the surface.
    """
    moments[:] = 0
    surface_m2 = 0.0
    cos_pitch = max(math.hypot(up[1], up[2]), 1e-9)
    sin_roll = up[1] / cos_pitch
    cos_roll = up[2] / cos_pitch
    for index in range(len(well.edges_m)):
        x_m, half_m, deck_m = row_of(well.edges_m, index)
        rail_m = deck_m + well.bulwark_m
        outline_m = (-half_m, deck_m), (half_m, deck_m), (half_m, rail_m), (-half_m, rail_m), (-half_m, deck_m)
        surface_m = (level_m - up[0] * x_m) / cos_pitch
        volume_m3 = 0.0
        y_moment_m4 = 0.0
        yy_moment_m5 = 0.0
        z_moment_m4 = 0.0
        last_y = 0.0
        last_z = 0.0
        for corner in range(len(outline_m)):
            across_m, height_m = outline_m[corner]
            y = across_m * cos_roll - height_m * sin_roll
            z = across_m * sin_roll + height_m * cos_roll - surface_m
            if corner > 0 and min(last_z, z) < 0:
                y0, z0, y1, z1 = _submerged_part(last_y, last_z, y, z)
                plan_m2 = (y0 - y1) * well.slice_m
                surface_m2 -= plan_m2 / cos_pitch
                volume_m3 += plan_m2 * (z0 + z1) / 2
                y_moment_m4 += plan_m2 * (y0 * (2 * z0 + z1) + y1 * (z0 + 2 * z1)) / 6
                yy_moment_m5 += plan_m2 * ((z0 + z1) * (y0 + y1) ** 2 + 2 * (z0 * y0 * y0 + z1 * y1 * y1)) / 12
                z_moment_m4 += plan_m2 * (z0 * z0 + z0 * z1 + z1 * z1) / 6
            last_y = y
            last_z = z
        aft_m = up[0] * (surface_m + z_moment_m4 / max(volume_m3, _DRY_M3)) - cos_pitch * x_m
        rows = (
            (volume_m3, y_moment_m4, volume_m3 * aft_m),
            (y_moment_m4, yy_moment_m5, y_moment_m4 * aft_m),
            (volume_m3 * aft_m, y_moment_m4 * aft_m, volume_m3 * aft_m**2),
        )
        for row in range(3):
            for column in range(3):
                moments[3 * row + column] += rows[row][column]
    return surface_m2


@kernel
def settle(well: FloodedWell, up: Vector, volume_m3: float, moments: Floats) -> float:
    """Return the level above G at which this much water lies, and set its nine moments."""
    lowest_m = np.inf
    highest_m = -np.inf
    for piece in range(2 * len(well.edges_m)):
        deck_m = dot(up, edge_m(well, piece))
        lowest_m = min(lowest_m, deck_m + min(up[2], 0) * well.bulwark_m)
        highest_m = max(highest_m, deck_m + max(up[2], 0) * well.bulwark_m)
    if volume_m3 < _DRY_M3:
        moments[:] = 0
        return lowest_m

    level_m = lowest_m + (highest_m - lowest_m) * math.sqrt(volume_m3 / well.capacity_m3) / 2
    for _ in range(_MOST_ITERATIONS):  # Newton's method, kept inside a bracket
        surface_m2 = _fill(well, up, level_m, moments)
        excess_m3 = moments[0] - volume_m3
        if abs(excess_m3) < _DRY_M3 * well.capacity_m3:
            break
        if excess_m3 > 0:
            highest_m = level_m
        else:
            lowest_m = level_m
        level_m -= excess_m3 / max(surface_m2, _DRY_M3)
        if not lowest_m < level_m < highest_m:
            level_m = (lowest_m + highest_m) / 2
    return level_m


@kernel
def over_sill(outside_m: float, inside_m: float, sill_m: float, approach_m: float) -> float:
    """Return the inward flow over a sill, by equation 1 without its factor c b √(2g).

    It is an orifice for the depth that the two sides share, and a weir above that. By Bernoulli, the sea's signed
    velocity head `approach_m` adds wherever the sea stands.
    """
    outer_m = max(outside_m - sill_m, 0.0)
    inner_m = max(inside_m - sill_m, 0.0)
    head_m = outer_m - inner_m + approach_m
    orifice = min(outer_m, inner_m) * math.copysign(math.sqrt(abs(head_m)), head_m)
    if outer_m < inner_m:
        return orifice - 2 / 3 * (inner_m - outer_m) * math.sqrt(inner_m - outer_m)
    foot_head_m = max(head_m, 0.0)
    crest_head_m = max(approach_m, 0.0)
    return orifice + 2 / 3 * (foot_head_m * math.sqrt(foot_head_m) - crest_head_m * math.sqrt(crest_head_m))


@kernel
def flows_m3_s(
    well: FloodedWell, up: Vector, level_m: float, seas_m: Floats, approaches_m: Floats
) -> tuple[float, float]:
    """Return the flows into and out of the well. `level_m` is its water above G, and `seas_m` the sea at each piece."""
    inward = 0.0
    outward = 0.0
    for piece in range(len(seas_m)):
        sea_m = seas_m[piece]
        approach_m = approaches_m[piece]
        deck_m = dot(up, edge_m(well, piece))
        port_top_m = deck_m + up[2] * well.port_height_m  # below the deck, once she is past 90°
        rail_m = deck_m + up[2] * well.bulwark_m
        through_port = over_sill(sea_m, level_m, min(deck_m, port_top_m), approach_m)
        through_port -= over_sill(sea_m, level_m, max(deck_m, port_top_m), approach_m)
        over_rail = over_sill(sea_m, level_m, rail_m, approach_m)
        for flow in (well.port_open_fraction * through_port, over_rail):
            inward += max(flow, 0.0)
            outward += max(-flow, 0.0)
    return inward * well.discharge * well.slice_m, outward * well.discharge * well.slice_m
