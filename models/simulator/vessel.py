"""The ship as the simulator needs her: everything about her centre of gravity."""

import math
from typing import NamedTuple

import numpy as np

from keelwatch.models.capsize.ensemble import deck_of
from keelwatch.models.numerics.units import GRAVITY_M_S2, Floats
from keelwatch.models.ship.hull import Hull
from keelwatch.models.ship.hydrodynamics import HEAVE, PITCH, ROLL, Radiation
from keelwatch.models.ship.hydrostatics import righting_levers_m, upright
from keelwatch.models.ship.motions import Body
from keelwatch.models.ship.ship import Ship
from keelwatch.models.simulator.helm import Helm, helm_of
from keelwatch.models.simulator.memory import Memory, fit_memory
from keelwatch.models.simulator.skin import Skin, calm_load, closed_skin, hull_body
from keelwatch.models.simulator.vectors import Vector
from keelwatch.models.simulator.well import SLICES, FloodedWell

_SMALL_HEEL_RAD = 1e-5

_WELL_OUTLINE = np.array([(0, 0), (0.5, 0), (1, 0), (1, 1), (0.5, 1), (0, 1)])
"""Half a section of the well's outside, as fractions of the half breadth and of the bulwark's height."""


class SimulatedVessel(NamedTuple):
    """Places are from G, in her own axes."""

    volume_m3: float
    rigid: Floats
    """Her own mass and moments of inertia, by mode."""
    memory: Memory
    skin: Skin
    well: FloodedWell
    helm: Helm
    origin_m: Vector
    """The midship waterline."""
    deck_edge_m: Vector
    """Midships, to port."""
    windage_m: Vector
    """Where the wind acts: as far above G as the centre of her windage is above half draught."""
    windage_m2: float
    """The side force of a unit of wind."""
    gz_correction_m: Floats
    """At each degree to 180°: what her stated curve has over the shape of this hull."""


def _deck_edges_m(hull: Hull, x_m: Floats) -> Floats:
    """Return the port deck edge at these distances forward of midships, as [point, xyz]."""
    y_m = np.interp(x_m, hull.x_m, hull.half_breadth_m[:, -1])
    z_m = np.interp(x_m, hull.x_m, hull.z_m[:, -1])
    return np.column_stack([x_m, y_m, z_m])


def _slice_ends_m(ship: Ship, hull: Hull) -> Floats:
    """Return the port deck edge at the ends of the well's slices. A flush deck has none."""
    if ship.well is None:
        return np.empty((0, 3))
    return _deck_edges_m(hull, np.linspace(-ship.well.length_m / 2, ship.well.length_m / 2, SLICES + 1))


def _flooded_well(ship: Ship, ends_m: Floats) -> FloodedWell:
    """Return the well about the midship waterline, with the same bulwark and ports as in the fast model."""
    deck = deck_of(ship)
    slice_m = ship.well.length_m / SLICES if ship.well else 0.0
    edges_m = (ends_m[1:] + ends_m[:-1]) / 2
    bulwark_m = float(deck.bulwark_m)
    return FloodedWell(
        edges_m=edges_m,
        narrowing=-np.diff(ends_m[:, 1]) / slice_m,
        slice_m=slice_m,
        bulwark_m=bulwark_m,
        port_height_m=float(deck.port_height_m),
        port_open_fraction=float(deck.port_open_fraction),
        discharge=float(deck.discharge),
        capacity_m3=2 * float(edges_m[:, 1].sum()) * slice_m * bulwark_m,
        feels_approach=False,
    )


def _well_body_m(ends_m: Floats, bulwark_m: float) -> Floats:
    """Return the outside of the well as [station, point, xyz]: a box on the deck, which has buoyancy until it fills."""
    out, up = _WELL_OUTLINE.T
    ones = np.ones_like(out)
    return np.asarray(ends_m[:, None] * np.column_stack([ones, out, ones]) + np.outer(up, (0, 0, bulwark_m)))


def _gz_correction_m(ship: Ship, hull: Hull) -> Floats:
    """Return her stated GZ less this hull's, at each degree. Beyond the stated curve it fades to nothing."""
    own_m = righting_levers_m(hull, upright(hull).metacentre_z_m - ship.gm_m, ship.gz.heel_rad)
    heels_rad = np.append(ship.gz.heel_rad, math.pi)
    corrections_m = np.append(ship.gz.gz_m - own_m + own_m[0], 0)
    degrees = np.arange(182)  # one past 180°, so that there is always a next one to interpolate to
    return np.asarray(np.interp(np.radians(degrees), heels_rad, corrections_m))


def _volume_and_gravity(skin: Skin, gm_m: float) -> tuple[float, Floats]:
    """Return the displaced volume, and the place of G that floats this skin level with this GM."""
    level = calm_load(skin, 0.0)
    heeled = calm_load(skin, _SMALL_HEEL_RAD)
    buoyancy = level[HEAVE]
    metacentre_m = -heeled[ROLL] / _SMALL_HEEL_RAD / buoyancy
    gravity_m = np.array([-level[PITCH] / buoyancy, 0, metacentre_m - gm_m])
    return float(buoyancy) / GRAVITY_M_S2, gravity_m


def _memory_about(gravity_m: Floats, memory: Memory) -> Memory:
    """Move the memory from the midship waterline to G."""
    x_m, _, z_m = gravity_m
    to_origin = np.eye(6)  # its velocities from those of G
    to_origin[:3, 3:] = (0, -z_m, 0), (z_m, 0, -x_m), (0, x_m, 0)
    return memory._replace(
        infinite_mass=to_origin.T @ memory.infinite_mass @ to_origin,
        residues=to_origin.T @ memory.residues @ to_origin,
    )


def _as_vector(point_m: Floats) -> Vector:
    return float(point_m[0]), float(point_m[1]), float(point_m[2])


def vessel_of(ship: Ship, body: Body, radiation: Radiation) -> SimulatedVessel:
    """Build the simulator's ship. Her weight and G are those that float this very skin at her draughts, with her GM."""
    ends_m = _slice_ends_m(ship, body.hull)
    well = _flooded_well(ship, ends_m)
    bodies_m = [hull_body(body.hull)]
    if ship.well:
        bodies_m.append(_well_body_m(ends_m, well.bulwark_m))
    skin = closed_skin(*bodies_m)

    volume_m3, gravity_m = _volume_and_gravity(skin, ship.gm_m)
    gravity_x_m = float(gravity_m[0])
    gyradii_m = np.array([1, 1, 1, body.roll_gyradius_m, body.pitch_gyradius_m, body.pitch_gyradius_m])
    midship_edge_m = _deck_edges_m(body.hull, np.zeros(1))[0]
    wind_arm_m = ship.windage_height_m + ship.particulars.draught_m / 2
    return SimulatedVessel(
        volume_m3=volume_m3,
        rigid=volume_m3 * gyradii_m**2,
        memory=_memory_about(gravity_m, fit_memory(radiation)),
        skin=skin._replace(points_m=skin.points_m - gravity_m),
        well=well._replace(edges_m=well.edges_m - gravity_m),
        helm=helm_of(ship.particulars, gravity_x_m),
        origin_m=_as_vector(np.zeros(3) - gravity_m),
        deck_edge_m=_as_vector(midship_edge_m - gravity_m),
        windage_m=(-gravity_x_m, 0.0, float(wind_arm_m)),
        windage_m2=ship.wind_lever_m(1.0) * GRAVITY_M_S2 * volume_m3 / wind_arm_m,
        gz_correction_m=_gz_correction_m(ship, body.hull),
    )
