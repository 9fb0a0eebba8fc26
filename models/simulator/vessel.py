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
from keelwatch.models.simulator.well import PIECES, FloodedWell

_SMALL_HEEL_RAD = 1e-5


class SimulatedVessel(NamedTuple):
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
    """As far above G as the centre of her windage is above half draught."""
    windage_m2: float
    """The side force of a unit of wind."""
    gz_correction_m: Floats
    """At each degree to 180°: what her stated curve has over the shape of this hull."""


def _deck_edges_m(hull: Hull, x_m: Floats) -> Floats:
    return np.column_stack([x_m, *(np.interp(x_m, hull.x_m, row[:, -1]) for row in (hull.half_breadth_m, hull.z_m))])


def _well(ship: Ship, hull: Hull) -> tuple[FloodedWell, Floats]:
    """About the origin. Its outside is a box on the deck, which has buoyancy until it fills."""
    deck, length_m = deck_of(ship), ship.well.length_m if ship.well else 0.0
    ends_m = _deck_edges_m(hull, np.linspace(-length_m / 2, length_m / 2, PIECES + 1 if ship.well else 0))
    edges_m, slice_m, bulwark_m = (ends_m[1:] + ends_m[:-1]) / 2, length_m / PIECES, float(deck.bulwark_m)
    flow = float(deck.port_height_m), float(deck.port_share), float(deck.discharge)
    capacity_m3 = 2 * float(edges_m[:, 1].sum()) * slice_m * bulwark_m
    well = FloodedWell(edges_m, -np.diff(ends_m[:, 1]) / slice_m, slice_m, bulwark_m, *flow, capacity_m3, False)
    out, up = np.array([(0, 0.5, 1, 1, 0.5, 0), (0, 0, 0, 1, 1, 1)])
    ones = np.ones_like(out)
    return well, ends_m[:, None] * np.column_stack([ones, out, ones]) + np.outer(up, (0, 0, bulwark_m))


def _gz_correction_m(ship: Ship, hull: Hull) -> Floats:
    """Beyond the stated curve it fades to nothing."""
    own_m = righting_levers_m(hull, upright(hull).metacentre_z_m - ship.gm_m, ship.gz.heel_rad)
    heels_rad, gaps_m = np.append(ship.gz.heel_rad, math.pi), np.append(ship.gz.gz_m - own_m + own_m[0], 0)
    return np.asarray(np.interp(np.radians(np.arange(182)), heels_rad, gaps_m))


def vessel_of(ship: Ship, body: Body, radiation: Radiation) -> SimulatedVessel:
    """Her weight and G are those that float this very skin at her draughts, with her GM."""
    well, box_m = _well(ship, body.hull)
    skin = closed_skin(hull_body(body.hull), *([box_m] if ship.well else []))
    level, heeled = (calm_load(skin, heel_rad) for heel_rad in (0.0, _SMALL_HEEL_RAD))
    metacentre_m = -heeled[ROLL] / _SMALL_HEEL_RAD / level[HEAVE]
    x_m, _, z_m = gravity_m = np.array([-level[PITCH] / level[HEAVE], 0, metacentre_m - ship.gm_m])
    volume_m3 = float(level[HEAVE]) / GRAVITY_M_S2

    to_origin = np.eye(6)  # its velocities from those of G
    to_origin[:3, 3:] = (0, -z_m, 0), (z_m, 0, -x_m), (0, x_m, 0)
    mass, omega_rad_s, residues = fit_memory(radiation)
    gyradii_m = np.array([1, 1, 1, body.roll_gyradius_m, body.pitch_gyradius_m, body.pitch_gyradius_m])
    arm_m = ship.windage_height_m + ship.particulars.draught_m / 2

    def from_gravity(point_m: Floats) -> Vector:
        return float(point_m[0] - x_m), float(point_m[1]), float(point_m[2] - z_m)

    return SimulatedVessel(
        volume_m3=volume_m3,
        rigid=volume_m3 * gyradii_m**2,
        memory=Memory(to_origin.T @ mass @ to_origin, omega_rad_s, to_origin.T @ residues @ to_origin),
        skin=skin._replace(points_m=skin.points_m - gravity_m),
        well=well._replace(edges_m=well.edges_m - gravity_m),
        helm=helm_of(ship.particulars, float(x_m)),
        origin_m=from_gravity(np.zeros(3)),
        deck_edge_m=from_gravity(_deck_edges_m(body.hull, np.zeros(1))[0]),
        windage_m=(-float(x_m), 0.0, float(arm_m)),
        windage_m2=ship.wind_lever_m(1.0) * GRAVITY_M_S2 * volume_m3 / arm_m,
        gz_correction_m=_gz_correction_m(ship, body.hull),
    )
