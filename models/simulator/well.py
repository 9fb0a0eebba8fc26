"""Water in the well: its flow over the bulwark and through the ports, and its level surface."""

import math
from typing import NamedTuple

import numpy as np

from keelwatch.models.numerics.jit import kernel
from keelwatch.models.numerics.units import Floats
from keelwatch.models.simulator.vectors import Vector, dot

PIECES = 8
_DRY_M3 = 1e-9


class FloodedWell(NamedTuple):
    """Slices across the deck, each with a piece of bulwark and a port on either side. A flush deck has none."""

    edges_m: Floats
    """The port deck edge of each, from G."""
    narrowing: Floats
    """How fast the half breadth falls going forward."""
    slice_m: float
    bulwark_m: float
    port_height_m: float
    port_share: float
    discharge: float
    """c √(2g)."""
    capacity_m3: float
    feels_approach: bool


@kernel
def edge_m(well: FloodedWell, piece: int) -> Vector:
    """Even pieces are to port and odd ones to starboard."""
    x_m, y_m, z_m = well.edges_m[piece // 2, 0], well.edges_m[piece // 2, 1], well.edges_m[piece // 2, 2]
    return x_m, -y_m if piece % 2 else y_m, z_m


@kernel
def fill(well: FloodedWell, up: Vector, level_m: float, moments: Floats) -> float:
    """∫ b bᵀ dV of the water under a level above G, with b = (1, to port, aft). Returns the area of its surface.

    Green's theorem in each slice, with integrands that vanish on the surface.
    """
    moments[:] = 0
    level, surface_m2 = max(math.hypot(up[1], up[2]), 1e-9), 0.0
    sin, cos = up[1] / level, up[2] / level
    for index in range(len(well.edges_m)):
        x_m, half_m, deck_m = edge_m(well, 2 * index)
        surface_m = (level_m - up[0] * x_m) / level
        area = first = second = height = across0 = up0 = 0.0
        for corner in range(5):
            y, z = half_m if 1 <= corner <= 2 else -half_m, deck_m + well.bulwark_m * (2 <= corner <= 3)
            across1, up1 = y * cos - z * sin, y * sin + z * cos - surface_m
            if corner > 0 and min(up0, up1) < 0:
                crossing = across0 + (across1 - across0) * up0 / (up0 - up1) if max(up0, up1) > 0 else 0.0
                a0, u0 = (crossing, 0.0) if up0 > 0 else (across0, up0)
                a1, u1 = (crossing, 0.0) if up1 > 0 else (across1, up1)
                run = (a0 - a1) * well.slice_m
                surface_m2 -= run / level
                area += run * (u0 + u1) / 2
                first += run * (a0 * (2 * u0 + u1) + a1 * (u0 + 2 * u1)) / 6
                second += run * ((u0 + u1) * (a0 + a1) ** 2 + 2 * (u0 * a0 * a0 + u1 * a1 * a1)) / 12
                height += run * (u0 * u0 + u0 * u1 + u1 * u1) / 6
            across0, up0 = across1, up1
        aft_m = up[0] * (surface_m + height / max(area, _DRY_M3)) - level * x_m
        entries = area, first, area * aft_m, first, second, first * aft_m, area * aft_m, first * aft_m, area * aft_m**2
        for entry in range(9):
            moments[entry] += entries[entry]
    return surface_m2


@kernel
def settle(well: FloodedWell, up: Vector, volume_m3: float, moments: Floats) -> float:
    """The level above G at which this much water lies, and its moments as in `fill`."""
    lowest_m, highest_m = np.inf, -np.inf
    for piece in range(2 * len(well.edges_m)):
        deck_m = dot(up, edge_m(well, piece))
        lowest_m = min(lowest_m, deck_m + min(up[2], 0) * well.bulwark_m)
        highest_m = max(highest_m, deck_m + max(up[2], 0) * well.bulwark_m)
    if volume_m3 < _DRY_M3:
        moments[:] = 0
        return lowest_m
    level_m = lowest_m + (highest_m - lowest_m) * math.sqrt(volume_m3 / well.capacity_m3) / 2
    for _ in range(40):  # Newton's method, kept inside a bracket
        surface_m2 = fill(well, up, level_m, moments)
        excess_m3 = moments[0] - volume_m3
        if abs(excess_m3) < _DRY_M3 * well.capacity_m3:
            break
        lowest_m, highest_m = (lowest_m, level_m) if excess_m3 > 0 else (level_m, highest_m)
        level_m -= excess_m3 / max(surface_m2, _DRY_M3)
        if not lowest_m < level_m < highest_m:
            level_m = (lowest_m + highest_m) / 2
    return level_m


@kernel
def over_sill(outside_m: float, inside_m: float, sill_m: float, approach_m: float) -> float:
    """Equation 1 without c b √(2g). By Bernoulli, the sea's signed velocity head adds wherever the sea stands."""
    outer, inner = max(outside_m - sill_m, 0.0), max(inside_m - sill_m, 0.0)
    head = outer - inner + approach_m
    orifice = min(outer, inner) * math.copysign(math.sqrt(abs(head)), head)
    if outer < inner:
        return orifice - 2 / 3 * (inner - outer) * math.sqrt(inner - outer)
    most, least = max(head, 0.0), max(approach_m, 0.0)
    return orifice + 2 / 3 * (most * math.sqrt(most) - least * math.sqrt(least))


@kernel
def flows_m3_s(
    well: FloodedWell, up: Vector, level_m: float, seas_m: Floats, approaches_m: Floats
) -> tuple[float, float]:
    """In and out. `seas_m` is the surface above G at each piece."""
    inward = outward = 0.0
    for piece in range(len(seas_m)):
        deck_m, sea_m, approach_m = dot(up, edge_m(well, piece)), seas_m[piece], approaches_m[piece]
        lintel_m = deck_m + up[2] * well.port_height_m
        port = over_sill(sea_m, level_m, min(deck_m, lintel_m), approach_m)
        port -= over_sill(sea_m, level_m, max(deck_m, lintel_m), approach_m)
        for flow in (well.port_share * port, over_sill(sea_m, level_m, deck_m + up[2] * well.bulwark_m, approach_m)):
            inward, outward = inward + max(flow, 0.0), outward + max(-flow, 0.0)
    return inward * well.discharge * well.slice_m, outward * well.discharge * well.slice_m
