"""Hydrostatics, upright and at large angles, by clipping each section at the waterline."""

import math
from dataclasses import dataclass

import numpy as np

from keelwatch.models.numerics.jit import kernel
from keelwatch.models.numerics.units import Floats
from keelwatch.models.ship.hull import Hull


@dataclass(frozen=True)
class Upright:
    """Heights are above the waterline."""

    volume_m3: float
    waterplane_m2: float
    buoyancy_x_m: float
    buoyancy_z_m: float
    metacentre_z_m: float


@kernel
def _immersed(half_breadth_m: Floats, z_m: Floats, heel_rad: float, level_m: Floats) -> Floats:
    """Each section's wet area and its moments across and upward, in level axes, with starboard down.

    Green's theorem with integrands that vanish on the waterline, so only the wet edges count.
    """
    sin, cos = math.sin(heel_rad), math.cos(heel_rad)
    stations, levels = z_m.shape
    result = np.zeros((3, stations))
    for station in range(stations):
        across0 = up0 = 0.0
        for step in range(2 * levels + 1):  # up the port side, down the starboard side, and closed
            corner = step % (2 * levels)
            level = corner if corner < levels else 2 * levels - 1 - corner
            y = half_breadth_m[station, level] * (1 if corner < levels else -1)
            across1 = y * cos - z_m[station, level] * sin
            up1 = y * sin + z_m[station, level] * cos - level_m[station]
            if step > 0 and min(up0, up1) < 0:
                crossing = across0 + (across1 - across0) * up0 / (up0 - up1) if max(up0, up1) > 0 else 0.0
                a0, u0 = (crossing, 0.0) if up0 > 0 else (across0, up0)
                a1, u1 = (crossing, 0.0) if up1 > 0 else (across1, up1)
                area = -(a1 - a0) * (u0 + u1) / 2
                result[0, station] += area
                result[1, station] -= (a1 - a0) * (a0 * (2 * u0 + u1) + a1 * (u0 + 2 * u1)) / 6
                result[2, station] += area * level_m[station] - (a1 - a0) * (u0 * u0 + u0 * u1 + u1 * u1) / 6
            across0, up0 = across1, up1
    return result


def upright(hull: Hull) -> Upright:
    length_m = hull.station_length_m
    area, _, upward = _immersed(hull.half_breadth_m, hull.z_m, 0.0, np.zeros_like(hull.x_m)) * length_m
    waterline_m = hull.half_breadth_at(0)
    volume_m3 = float(area.sum())
    buoyancy_z_m = float(upward.sum()) / volume_m3
    return Upright(
        volume_m3=volume_m3,
        waterplane_m2=float(2 * waterline_m @ length_m),
        buoyancy_x_m=float(area @ hull.x_m) / volume_m3,
        buoyancy_z_m=buoyancy_z_m,
        metacentre_z_m=buoyancy_z_m + float(2 / 3 * waterline_m**3 @ length_m) / volume_m3,
    )


def righting_levers_m(hull: Hull, gravity_z_m: float, heels_rad: Floats) -> Floats:
    """GZ at rising angles of heel, at constant displacement and free to trim."""
    floating = upright(hull)
    arm = np.stack([np.ones_like(hull.x_m), (hull.x_m - floating.buoyancy_x_m) / np.ptp(hull.x_m)])
    weights = arm * hull.station_length_m / floating.volume_m3
    size_m = float(np.ptp(hull.z_m))

    def sections(heel_rad: float, level_m: Floats) -> Floats:
        return _immersed(hull.half_breadth_m, hull.z_m, heel_rad, level_m)

    attitude_m = np.zeros(2)  # water level at the centre of buoyancy, and its rise over the length
    levers_m = np.empty_like(heels_rad)
    for index, heel_rad in enumerate(heels_rad):
        for _ in range(60):
            area, across, _ = sections(heel_rad, attitude_m @ arm)
            error = weights @ area - (1, 0)
            if np.abs(error).max() < 1e-9:
                break
            breadth_m = (sections(heel_rad, attitude_m @ arm + 1e-6 * size_m)[0] - area) / (1e-6 * size_m)
            step_m = np.linalg.lstsq((weights * breadth_m) @ arm.T, error)[0]
            attitude_m -= np.clip(step_m, -0.1 * size_m, 0.1 * size_m)
        else:
            raise ValueError(f"the hull finds no equilibrium at {math.degrees(heel_rad):.0f}° of heel")
        levers_m[index] = -weights[0] @ across - gravity_z_m * math.sin(heel_rad)
    return levers_m
