"""Hydrostatics, upright and at large angles, by clipping each section at the waterline."""

import math
from dataclasses import dataclass

import numpy as np

from keelwatch.models.numerics.jit import kernel
from keelwatch.models.numerics.units import Floats
from keelwatch.models.ship.hull import Hull

_MOST_NEWTON_STEPS = 60
_EQUILIBRIUM_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Upright:
    """The hydrostatics of a hull without heel. Heights are above the waterline, and x is forward of midships."""

    volume_m3: float
    waterplane_m2: float
    buoyancy_x_m: float
    buoyancy_z_m: float
    metacentre_z_m: float


@kernel
def _wet_edge_integrals(y0: float, z0: float, y1: float, z1: float, level_m: float) -> tuple[float, float, float]:
    """Return what one edge of a section adds to its wet area, and to that area's moments across and upward.

    The ends are in level axes, with z measured from the water's surface, which is at `level_m`. One must be wet. This
    is Green's theorem with integrands that vanish on the surface, so the dry part of the edge adds nothing.
    """
    if z0 > 0:
        y0 = y0 + (y1 - y0) * z0 / (z0 - z1)
        z0 = 0.0
    elif z1 > 0:
        y1 = y0 + (y1 - y0) * z0 / (z0 - z1)
        z1 = 0.0
    width = y1 - y0
    area = -width * (z0 + z1) / 2
    moment_across = -width * (y0 * (2 * z0 + z1) + y1 * (z0 + 2 * z1)) / 6
    moment_upward = area * level_m - width * (z0 * z0 + z0 * z1 + z1 * z1) / 6
    return area, moment_across, moment_upward


@kernel
def _immersed(half_breadth_m: Floats, z_m: Floats, heel_rad: float, level_m: Floats) -> Floats:
    """Return each section's wet area and its moments across and upward, as [3, station].

    She heels with starboard down, the moments are in level axes, and `level_m` is the water's height at each station.
    """
    sin = math.sin(heel_rad)
    cos = math.cos(heel_rad)
    stations, levels = z_m.shape
    integrals = np.zeros((3, stations))
    for station in range(stations):
        last_across = 0.0
        last_up = 0.0
        for step in range(2 * levels + 1):  # up the port side, down the starboard side, and back to the start
            corner = step % (2 * levels)
            if corner < levels:
                level = corner
                y = half_breadth_m[station, level]
            else:
                level = 2 * levels - 1 - corner
                y = -half_breadth_m[station, level]
            z = z_m[station, level]
            across = y * cos - z * sin
            up = y * sin + z * cos - level_m[station]
            if step > 0 and min(last_up, up) < 0:
                edge = _wet_edge_integrals(last_across, last_up, across, up, level_m[station])
                for index in range(3):
                    integrals[index, station] += edge[index]
            last_across = across
            last_up = up
    return integrals


def upright(hull: Hull) -> Upright:
    """Return the hydrostatics of the hull at its own waterline."""
    length_m = hull.station_length_m
    sections = _immersed(hull.half_breadth_m, hull.z_m, 0.0, np.zeros_like(hull.x_m))
    volumes_m3, _, upward_moments_m4 = sections * length_m
    volume_m3 = float(volumes_m3.sum())
    buoyancy_z_m = float(upward_moments_m4.sum()) / volume_m3
    waterline_m = hull.half_breadth_at(0)
    waterplane_inertia_m4 = float(2 / 3 * waterline_m**3 @ length_m)
    return Upright(
        volume_m3=volume_m3,
        waterplane_m2=float(2 * waterline_m @ length_m),
        buoyancy_x_m=float(volumes_m3 @ hull.x_m) / volume_m3,
        buoyancy_z_m=buoyancy_z_m,
        metacentre_z_m=buoyancy_z_m + waterplane_inertia_m4 / volume_m3,
    )


class _FreeToTrim:
    """A hull that sinks and trims to keep its volume and its centre of buoyancy's place along her.

    Her attitude is the water's level at that centre and its rise over her length. It is kept from one angle of heel
    to the next, as the first guess.
    """

    def __init__(self, hull: Hull) -> None:
        floating = upright(hull)
        from_buoyancy = (hull.x_m - floating.buoyancy_x_m) / np.ptp(hull.x_m)
        self._hull = hull
        self._height_m = float(np.ptp(hull.z_m))
        self._attitude_m = np.zeros(2)
        self._level_per_attitude = np.stack([np.ones_like(hull.x_m), from_buoyancy])
        # These turn the sections' areas into her volume and its trimming moment, which should come to 1 and 0.
        self._weights = self._level_per_attitude * hull.station_length_m / floating.volume_m3

    def buoyancy_to_starboard_m(self, heel_rad: float) -> float:
        """Settle her at an angle of heel by Newton's method, and return how far her centre of buoyancy has moved."""
        for _ in range(_MOST_NEWTON_STEPS):
            level_m = self._attitude_m @ self._level_per_attitude
            areas_m2, moments_across_m3, _ = self._sections(heel_rad, level_m)
            imbalance = self._weights @ areas_m2 - (1, 0)
            if np.abs(imbalance).max() < _EQUILIBRIUM_TOLERANCE:
                return float(-self._weights[0] @ moments_across_m3)
            nudge_m = 1e-6 * self._height_m
            breadths_m = (self._sections(heel_rad, level_m + nudge_m)[0] - areas_m2) / nudge_m
            jacobian = (self._weights * breadths_m) @ self._level_per_attitude.T
            step_m = np.linalg.lstsq(jacobian, imbalance)[0]
            longest_step_m = 0.1 * self._height_m
            self._attitude_m -= np.clip(step_m, -longest_step_m, longest_step_m)
        raise ValueError(f"the hull finds no equilibrium at {math.degrees(heel_rad):.0f}° of heel")

    def _sections(self, heel_rad: float, level_m: Floats) -> Floats:
        return _immersed(self._hull.half_breadth_m, self._hull.z_m, heel_rad, level_m)


def righting_levers_m(hull: Hull, gravity_z_m: float, heels_rad: Floats) -> Floats:
    """Return GZ at rising angles of heel, at constant displacement and free to trim.

    `gravity_z_m` is the height of G above the upright waterline. Raise ValueError if she finds no equilibrium.
    """
    floating = _FreeToTrim(hull)
    levers_m = np.empty_like(heels_rad)
    for index, heel_rad in enumerate(heels_rad):
        levers_m[index] = floating.buoyancy_to_starboard_m(heel_rad) - gravity_z_m * math.sin(heel_rad)
    return levers_m
