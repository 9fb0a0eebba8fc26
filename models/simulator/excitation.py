"""What the sea and the wind are doing to her at one time and place. These sums over the waves are most of the work."""

import math
from typing import NamedTuple

import numpy as np

from keelwatch.models.numerics.jit import inlined_kernel, kernel
from keelwatch.models.numerics.units import GRAVITY_M_S2, Floats
from keelwatch.models.simulator.helm import STRIPS
from keelwatch.models.simulator.state import ATTITUDE, NORTH, SPIN, UP, VELOCITY, WEST, Orders
from keelwatch.models.simulator.vectors import (
    FORCE,
    MOMENT,
    ZERO,
    Axes,
    Vector,
    add_force,
    add_to,
    axes_of,
    cross,
    dot,
    minus,
    plus,
    plus_scaled,
    row_of,
    vector_at,
)
from keelwatch.models.simulator.vessel import SimulatedVessel
from keelwatch.models.simulator.waves import (
    Instant,
    Waves,
    diffraction_load,
    orbital_velocity_m_s,
    set_instant,
    surface_m,
    wave_heads,
)
from keelwatch.models.simulator.well import edge_m


class Excitation(NamedTuple):
    """The arrays that `update_excitation` fills."""

    instant: Instant
    """The waves as seen from the midship waterline."""
    wave_heads_m: Floats
    """The waves' pressure head at each point of the skin."""
    edge_seas_m: Floats
    """The sea above its calm level at each piece of the bulwark."""
    approaches_m: Floats
    """The signed velocity head of the sea towards each piece. It stays zero unless the well feels the approach."""
    flows_m_s: Floats
    """The waves' flow to port at each strip of the hull, and last at the rudder."""
    mean_flow_m_s: Floats
    """The waves' flow as a vector, averaged over the strips."""
    load: Floats
    """From diffraction, the wind and the heeling lever."""


def empty_excitation(vessel: SimulatedVessel, waves: Waves) -> Excitation:
    """Return arrays of the right sizes for this ship in these waves."""
    components = len(waves.phase)
    pieces = 2 * len(vessel.well.edges_m)
    return Excitation(
        instant=Instant(np.zeros(components, dtype=np.float32), np.zeros(components, dtype=np.float32)),
        wave_heads_m=np.zeros(len(vessel.skin.points_m)),
        edge_seas_m=np.zeros(pieces),
        approaches_m=np.zeros(pieces),
        flows_m_s=np.zeros(STRIPS + 1),
        mean_flow_m_s=np.zeros(3),
        load=np.zeros(6),
    )


@kernel
def surface_at_m(waves: Waves, instant: Instant, axes: Axes, from_origin_m: Vector) -> float:
    """Return the sea above its calm level, over a point given in her axes from the midship waterline."""
    return surface_m(waves, instant, dot(axes.north, from_origin_m), dot(axes.west, from_origin_m))


@inlined_kernel
def _flow_at_m_s(waves: Waves, instant: Instant, axes: Axes, from_origin_m: Vector, depth_m: float) -> Vector:
    """Return the orbital velocity in her axes, at a depth under such a point."""
    north_m = dot(axes.north, from_origin_m)
    west_m = dot(axes.west, from_origin_m)
    north_m_s, west_m_s, up_m_s = orbital_velocity_m_s(waves, instant, north_m, west_m, depth_m)
    flow_m_s = plus_scaled(ZERO, north_m_s, axes.north)
    flow_m_s = plus_scaled(flow_m_s, west_m_s, axes.west)
    return plus_scaled(flow_m_s, up_m_s, axes.up)


@inlined_kernel
def _update_skin(vessel: SimulatedVessel, waves: Waves, axes: Axes, up_m: float, excitation: Excitation) -> None:
    """Find the waves' pressure head at each point of the skin, with G at the height `up_m`."""
    origin_north_m = dot(axes.north, vessel.origin_m)
    origin_west_m = dot(axes.west, vessel.origin_m)
    points_m = vessel.skin.points_m
    places_m = np.empty((3, len(points_m)), np.float32)
    for index in range(len(points_m)):
        at_m = row_of(points_m, index)
        places_m[0, index] = dot(axes.north, at_m) - origin_north_m
        places_m[1, index] = dot(axes.west, at_m) - origin_west_m
        places_m[2, index] = dot(axes.up, at_m) + up_m
    wave_heads(waves, excitation.instant, places_m, excitation.wave_heads_m)


@inlined_kernel
def _update_flows(vessel: SimulatedVessel, waves: Waves, axes: Axes, excitation: Excitation) -> None:
    """Find the waves' flow past each strip of the hull and past the rudder."""
    excitation.mean_flow_m_s[:] = 0
    for index in range(STRIPS + 1):
        from_origin_m = minus((vessel.helm.forward_m[index], 0.0, 0.0), vessel.origin_m)
        flow_m_s = _flow_at_m_s(waves, excitation.instant, axes, from_origin_m, vessel.helm.depth_m)
        excitation.flows_m_s[index] = dot(flow_m_s, axes.port)
        if index < STRIPS:
            add_to(excitation.mean_flow_m_s, 0, 1 / STRIPS, flow_m_s)


@kernel
def _outward(axes: Axes, narrowing: float, at_m: Vector) -> Vector:
    """Return the level outward normal of the bulwark at a point of the deck edge."""
    slant_rad = math.atan(narrowing)
    forward_part = plus_scaled(ZERO, math.sin(slant_rad), axes.ahead)
    return plus_scaled(forward_part, math.copysign(math.cos(slant_rad), at_m[1]), axes.port)


@inlined_kernel
def _update_bulwark(vessel: SimulatedVessel, waves: Waves, axes: Axes, state: Floats, excitation: Excitation) -> None:
    """Find the height of the sea at each piece of the bulwark, and the head of its approach."""
    well = vessel.well
    for piece in range(len(excitation.edge_seas_m)):
        at_m = edge_m(well, piece)
        from_origin_m = minus(at_m, vessel.origin_m)
        excitation.edge_seas_m[piece] = surface_at_m(waves, excitation.instant, axes, from_origin_m)
        if well.feels_approach:
            outward = _outward(axes, well.narrowing[piece // 2], at_m)
            edge_m_s = plus(vector_at(state, VELOCITY), cross(vector_at(state, SPIN), at_m))
            sea_m_s = _flow_at_m_s(waves, excitation.instant, axes, from_origin_m, 0.0)
            closing_m_s = dot(edge_m_s, outward) - dot(sea_m_s, outward)
            excitation.approaches_m[piece] = closing_m_s * abs(closing_m_s) / (2 * GRAVITY_M_S2)


@inlined_kernel
def _set_diffraction(waves: Waves, instant: Instant, axes: Axes, origin_m: Vector, load: Floats) -> None:
    """Set `load` to that of diffraction, turned from level axes about the midship waterline to her own about G."""
    diffraction_load(waves, instant, axes.yaw_rad, load)
    force = vector_at(load, FORCE)
    moment = vector_at(load, MOMENT)
    level_axes = axes.ahead, axes.port, axes.up
    load[:] = 0
    for axis in range(3):
        add_force(load, origin_m, force[axis], level_axes[axis])
        add_to(load, MOMENT, moment[axis], level_axes[axis])


@inlined_kernel
def _beam_wind_m_s(orders: Orders, time_s: float, yaw_rad: float) -> float:
    """Return the part of the gusting wind that blows to port."""
    gust_factor = 1.0
    for gust in orders.gusts:
        amplitude, omega_rad_s, phase_rad = vector_at(gust, 0)
        gust_factor += amplitude * math.cos(omega_rad_s * time_s + phase_rad)
    return orders.wind_m_s * gust_factor * math.sin(orders.wind_to_rad - yaw_rad)


@kernel
def update_excitation(
    vessel: SimulatedVessel, waves: Waves, orders: Orders, time_s: float, state: Floats, excitation: Excitation
) -> None:
    """Fill `excitation` for this time and state."""
    axes = axes_of(state[ATTITUDE:])
    ramp = math.sin(math.pi / 2 * min(time_s / orders.ramp_s, 1.0)) ** 2
    origin_north_m = state[NORTH] + dot(axes.north, vessel.origin_m)
    origin_west_m = state[WEST] + dot(axes.west, vessel.origin_m)
    set_instant(waves, excitation.instant, time_s, origin_north_m, origin_west_m, ramp)

    _update_skin(vessel, waves, axes, state[UP], excitation)
    _update_flows(vessel, waves, axes, excitation)
    _update_bulwark(vessel, waves, axes, state, excitation)

    load = excitation.load
    _set_diffraction(waves, excitation.instant, axes, vessel.origin_m, load)
    beam_wind_m_s = _beam_wind_m_s(orders, time_s, axes.yaw_rad)
    add_force(load, vessel.windage_m, ramp * vessel.windage_m2 * beam_wind_m_s * abs(beam_wind_m_s), axes.port)
    add_to(load, MOMENT, ramp * GRAVITY_M_S2 * vessel.volume_m3 * orders.heeling_lever_m, axes.ahead)
