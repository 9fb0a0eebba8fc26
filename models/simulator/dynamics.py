"""Equation 2 of Jankowski and Laskowski, in the ship's own axes about G, by the classical Runge–Kutta method.

Her attitude is a quaternion, so nothing is singular in a capsize. The radiated water has the impulse
P = A∞ v + memory, where v is her velocity less the ordered one, and acts on her by Kirchhoff's equations. Linearised,
those give the speed terms of the response surfaces.
"""

import math
from typing import NamedTuple

import numpy as np

from keelwatch.models.numerics.jit import kernel
from keelwatch.models.numerics.units import GRAVITY_M_S2, Floats
from keelwatch.models.simulator.helm import STRIPS, steer, thrust_m_s2
from keelwatch.models.simulator.memory import DAMPING_RATIO, OSCILLATORS, Memory
from keelwatch.models.simulator.skin import press
from keelwatch.models.simulator.vectors import Axes, Vector, add_to, axes_of, cross, dot, plus, push, row_of, three
from keelwatch.models.simulator.vessel import SimulatedVessel
from keelwatch.models.simulator.waves import Instant, Waves, diffract, flow_m_s, look, surface_m, wave_heads
from keelwatch.models.simulator.well import FloodedWell, edge_m, flows_m3_s, settle

# Where each part of the state begins.
NORTH, WEST, UP, ATTITUDE, VELOCITY, SPIN = 0, 1, 2, 3, 7, 10
WATER, SHIPPED, DRAINED, BEHIND, CARRIED_HELM, WATER_MOMENTS, MEMORY = 13, 14, 15, 16, 17, 18, 27
STATE_SIZE = MEMORY + 12 * OSCILLATORS
COLUMNS = (
    *("time_s", "north_m", "west_m", "heave_m", "roll_rad", "pitch_rad", "yaw_rad", "speed_m_s", "rudder_rad"),
    *("wave_m", "over_port_m", "over_starboard_m", "water_m3"),
)


class Orders(NamedTuple):
    yaw_rad: float
    """Anticlockwise from north."""
    speed_m_s: float
    roll_damping: tuple[float, float]
    """Viscous: linear and quadratic."""
    heeling_lever_m: float
    ramp_s: float
    """Waves, wind and the lever grow from nothing over this time."""
    wind_m_s: float
    wind_to_rad: float
    gusts: Floats
    """Rows of amplitude as a share of the mean, frequency and phase."""


class _Felt(NamedTuple):
    """What the sea and the wind are doing to her, at the time and place last looked at."""

    instant: Instant
    wave_heads_m: Floats
    edge_seas_m: Floats
    approaches_m: Floats
    flows_m_s: Floats
    mean_flow_m_s: Floats
    load: Floats
    """Diffraction and wind."""


class _Room(NamedTuple):
    heads_m: Floats
    seas_m: Floats
    moments: Floats
    moment_rates: Floats
    load: Floats
    impulse: Floats
    mass: Floats


@kernel
def _surface_m(waves: Waves, instant: Instant, axes: Axes, from_origin_m: Vector) -> float:
    return surface_m(waves, instant, dot(axes.north, from_origin_m), dot(axes.west, from_origin_m))


@kernel
def _flow_m_s(waves: Waves, instant: Instant, axes: Axes, from_origin_m: Vector, depth_m: float) -> Vector:
    north, west, up = flow_m_s(waves, instant, dot(axes.north, from_origin_m), dot(axes.west, from_origin_m), depth_m)
    return plus(plus(plus((0.0, 0.0, 0.0), north, axes.north), west, axes.west), up, axes.up)


@kernel
def _feel(vessel: SimulatedVessel, waves: Waves, orders: Orders, time_s: float, state: Floats, felt: _Felt) -> None:
    axes, origin_m, instant, well = axes_of(state[ATTITUDE:]), vessel.origin_m, felt.instant, vessel.well
    share = math.sin(math.pi / 2 * min(time_s / orders.ramp_s, 1.0)) ** 2
    north_m, west_m = dot(axes.north, origin_m), dot(axes.west, origin_m)
    look(waves, instant, time_s, state[NORTH] + north_m, state[WEST] + west_m, share)
    points_m = vessel.skin.points_m
    places_m = np.empty((3, len(points_m)), np.float32)
    for index in range(len(points_m)):
        at_m = row_of(points_m, index)
        places_m[0, index], places_m[1, index] = dot(axes.north, at_m) - north_m, dot(axes.west, at_m) - west_m
        places_m[2, index] = dot(axes.up, at_m) + state[UP]
    wave_heads(waves, instant, places_m, felt.wave_heads_m)
    felt.mean_flow_m_s[:] = 0
    for index in range(STRIPS + 1):
        at_m = plus((vessel.helm.forward_m[index], 0.0, 0.0), -1.0, origin_m)
        flow = _flow_m_s(waves, instant, axes, at_m, vessel.helm.depth_m)
        felt.flows_m_s[index] = dot(flow, axes.port)
        add_to(felt.mean_flow_m_s, 0, (index < STRIPS) / STRIPS, flow)
    for piece in range(len(felt.edge_seas_m)):
        at_m = edge_m(well, piece)
        felt.edge_seas_m[piece] = _surface_m(waves, instant, axes, plus(at_m, -1.0, origin_m))
        if well.feels_approach:
            slant = math.atan(well.narrowing[piece // 2])
            out = plus((0.0, 0.0, 0.0), math.sin(slant), axes.ahead)
            out = plus(out, math.copysign(math.cos(slant), at_m[1]), axes.port)
            closing_m_s = dot(plus(three(state, VELOCITY), 1.0, cross(three(state, SPIN), at_m)), out)
            closing_m_s -= dot(_flow_m_s(waves, instant, axes, plus(at_m, -1.0, origin_m), 0.0), out)
            felt.approaches_m[piece] = closing_m_s * abs(closing_m_s) / (2 * GRAVITY_M_S2)

    diffract(waves, instant, axes.yaw_rad, felt.load)
    forces, moments, level = three(felt.load, 0), three(felt.load, 3), (axes.ahead, axes.port, axes.up)
    felt.load[:] = 0
    for axis in range(3):
        push(felt.load, origin_m, forces[axis], level[axis])
        add_to(felt.load, 3, moments[axis], level[axis])
    gust = 1.0
    for row in orders.gusts:
        gust += row[0] * math.cos(row[1] * time_s + row[2])
    beam_m_s = orders.wind_m_s * gust * math.sin(orders.wind_to_rad - axes.yaw_rad)
    push(felt.load, vessel.windage_m, share * vessel.windage_m2 * beam_m_s * abs(beam_m_s), axes.port)
    add_to(felt.load, 3, share * GRAVITY_M_S2 * vessel.volume_m3 * orders.heeling_lever_m, axes.ahead)


@kernel
def _radiate(memory: Memory, speed_m_s: float, state: Floats, rates: Floats, impulse: Floats, load: Floats) -> None:
    """Finds the water's impulse, and adds the force of its memory."""
    mass, omega_rad_s, residues = memory
    impulse[:] = 0
    for mode in range(6):
        motion = state[VELOCITY + mode] - speed_m_s * (mode == 0)
        for other in range(6):
            impulse[other] += mass[mode, other] * motion
        for term in range(OSCILLATORS):
            at, omega = MEMORY + 12 * term + 2 * mode, omega_rad_s[term]
            held, changing = state[at], state[at + 1]
            rates[at], rates[at + 1] = changing, omega * (omega * (motion - held) - 2 * DAMPING_RATIO * changing)
            for other in range(mode % 2, 6, 2):  # port and starboard are alike, so odd and even modes do not couple
                impulse[other] += residues[term, mode, other] * held
                load[other] -= residues[term, mode, other] * changing


@kernel
def _carry_water(
    well: FloodedWell, axes: Axes, step_s: float, felt: _Felt, state: Floats, rates: Floats, room: _Room
) -> None:
    """Equations 3 to 7: each column of water presses with ρ (g + a) h + ρ w dh/dt. The part in a joins her mass."""
    level_m = settle(well, axes.up, state[WATER], room.moments)
    for piece in range(len(room.seas_m)):
        room.seas_m[piece] = felt.edge_seas_m[piece] - state[UP]
    inward, outward = flows_m3_s(well, axes.up, level_m, room.seas_m, felt.approaches_m)
    rates[DRAINED] = min(outward, inward + max(state[WATER], 0.0) / step_s)
    rates[SHIPPED] = min(inward, outward + max(well.capacity_m3 - state[WATER], 0.0) / step_s)
    rates[WATER] = rates[SHIPPED] - rates[DRAINED]

    velocity, spin, level = three(state, VELOCITY), three(state, SPIN), (axes.up, axes.ahead, axes.port)
    motions = dot(axes.up, velocity), dot(axes.ahead, spin), dot(axes.port, spin)
    gravity_m_s2 = GRAVITY_M_S2 + dot(axes.up, cross(spin, velocity))
    for row in range(3):
        pressing = gravity_m_s2 * room.moments[row] + dot(three(room.moment_rates, 3 * row), motions)
        add_to(room.load, 3 * (row > 0), -pressing, level[row])
        for column in range(3):
            for axis in range(3):
                weight = room.moments[3 * row + column] * level[row][axis]
                add_to(room.mass[3 * (row > 0) + axis], 3 * (column > 0), weight, level[column])


@kernel
def _solve(mass: Floats, load: Floats, rates: Floats) -> None:
    """Gaussian elimination, which needs no pivots for a mass matrix."""
    for pivot in range(6):
        for row in range(pivot + 1, 6):
            factor = mass[row, pivot] / mass[pivot, pivot]
            load[row] -= factor * load[pivot]
            for column in range(pivot, 6):
                mass[row, column] -= factor * mass[pivot, column]
    for row in range(5, -1, -1):
        for column in range(row + 1, 6):
            load[row] -= mass[row, column] * rates[VELOCITY + column]
        rates[VELOCITY + row] = load[row] / mass[row, row]


@kernel
def _rates(
    vessel: SimulatedVessel, orders: Orders, step_s: float, felt: _Felt, state: Floats, rates: Floats, room: _Room
) -> float:
    """Returns the rudder angle."""
    axes, velocity, spin, load = axes_of(state[ATTITUDE:]), three(state, VELOCITY), three(state, SPIN), room.load
    points_m, heads_m, wave_heads_m = vessel.skin.points_m, room.heads_m, felt.wave_heads_m
    for mode in range(6):
        load[mode] = felt.load[mode]
        for other in range(6):
            room.mass[mode, other] = vessel.memory.infinite_mass[mode, other] + vessel.rigid[mode] * (mode == other)
    for index in range(len(points_m)):
        heads_m[index] = wave_heads_m[index] - state[UP] - dot(axes.up, row_of(points_m, index))
    press(vessel.skin, heads_m, load)
    weight, roll_deg = GRAVITY_M_S2 * vessel.volume_m3, math.degrees(math.atan2(axes.up[1], axes.up[2]))
    add_to(load, 0, -weight, axes.up)
    degree = int(abs(roll_deg)) if abs(roll_deg) <= 180 else 0
    below_m, above_m = vessel.gz_correction_m[degree], vessel.gz_correction_m[degree + 1]
    load[3] -= math.copysign(weight, roll_deg) * (below_m + (abs(roll_deg) - degree) * (above_m - below_m))
    load[3] -= spin[0] * (orders.roll_damping[0] + orders.roll_damping[1] * abs(spin[0]))

    off_rad = (axes.yaw_rad - orders.yaw_rad + math.pi) % math.tau - math.pi
    rudder_rad, rates[CARRIED_HELM] = steer(
        vessel.helm, axes, velocity, spin, felt.flows_m_s, off_rad, state[CARRIED_HELM], load
    )
    rates[BEHIND] = orders.speed_m_s - dot(velocity, axes.ahead)
    add_to(load, 0, vessel.volume_m3 * thrust_m_s2(vessel.helm, rates[BEHIND], state[BEHIND]), axes.ahead)

    _radiate(vessel.memory, orders.speed_m_s, state, rates, room.impulse, load)
    add_to(load, 3, -orders.speed_m_s, cross((1.0, 0.0, 0.0), three(room.impulse, 0)))
    # The rest of Munk's moment is of second order. It needs her motion through the water, which moves with the waves.
    through = plus((velocity[0] - orders.speed_m_s, velocity[1], velocity[2]), -1.0, three(felt.mean_flow_m_s, 0))
    added = vessel.memory.infinite_mass
    carried = [dot(three(added[axis], 0), through) + dot(three(added[axis], 3), spin) for axis in range(3)]
    add_to(load, 3, -1.0, cross(through, (carried[0], carried[1], carried[2])))
    for mode in range(6):
        room.impulse[mode] += vessel.rigid[mode] * state[VELOCITY + mode]
    add_to(load, 0, -1.0, cross(spin, three(room.impulse, 0)))
    add_to(load, 3, -1.0, cross(spin, three(room.impulse, 3)))
    if len(room.seas_m):
        _carry_water(vessel.well, axes, step_s, felt, state, rates, room)
    _solve(room.mass, load, rates)

    rates[NORTH], rates[WEST], rates[UP] = dot(axes.north, velocity), dot(axes.west, velocity), dot(axes.up, velocity)
    axis = three(state, ATTITUDE + 1)
    turning = plus(cross(axis, spin), state[ATTITUDE], spin)
    rates[ATTITUDE] = -dot(axis, spin) / 2
    rates[ATTITUDE + 1], rates[ATTITUDE + 2], rates[ATTITUDE + 3] = turning[0] / 2, turning[1] / 2, turning[2] / 2
    return rudder_rad


@kernel
def _record(
    vessel: SimulatedVessel,
    waves: Waves,
    instant: Instant,
    state: Floats,
    time_s: float,
    rudder_rad: float,
    row: Floats,
) -> None:
    axes, origin_m, (x_m, y_m, z_m) = axes_of(state[ATTITUDE:]), vessel.origin_m, vessel.deck_edge_m
    place = plus(three(state, 0), 1.0, (dot(axes.north, origin_m), dot(axes.west, origin_m), dot(axes.up, origin_m)))
    row[0], (row[1], row[2], row[3]) = time_s, place
    row[4], row[5] = math.atan2(axes.up[1], axes.up[2]), math.atan2(-axes.up[0], math.hypot(axes.up[1], axes.up[2]))
    row[6], row[7], row[8] = axes.yaw_rad, dot(three(state, VELOCITY), axes.ahead), rudder_rad
    row[9], row[12] = surface_m(waves, instant, 0.0, 0.0), state[WATER]
    for side in range(2):
        at_m = x_m, y_m * (1 - 2 * side), z_m
        row[10 + side] = _surface_m(waves, instant, axes, plus(at_m, -1.0, origin_m)) - dot(axes.up, at_m) - state[UP]


@kernel
def _advance(
    vessel: SimulatedVessel,
    waves: Waves,
    orders: Orders,
    state: Floats,
    start_s: float,
    step_s: float,
    history: Floats,
    felt: _Felt,
    room: _Room,
) -> None:
    rates, trial = np.zeros((4, STATE_SIZE)), np.empty(STATE_SIZE)
    for step in range(len(history)):
        time_s = start_s + step * step_s
        if len(room.seas_m):
            settle(vessel.well, axes_of(state[ATTITUDE:]).up, state[WATER], room.moments)
            for entry in range(9):
                room.moment_rates[entry] = (room.moments[entry] - state[WATER_MOMENTS + entry]) / step_s
                state[WATER_MOMENTS + entry] = room.moments[entry]
        for stage in range(4):
            reach_s = step_s * ((stage + 1) // 2) / 2
            for index in range(STATE_SIZE):
                trial[index] = state[index] + reach_s * rates[stage - 1, index]
            # Two stages at one time are millimetres apart, so the costly sums of waves serve both.
            if stage % 2 or step + stage == 0:
                _feel(vessel, waves, orders, time_s + reach_s, trial, felt)
            rudder_rad = _rates(vessel, orders, step_s, felt, trial, rates[stage], room)
            if stage == 0:
                _record(vessel, waves, felt.instant, state, time_s, rudder_rad, history[step])
        for index in range(STATE_SIZE):
            state[index] += step_s / 6 * (rates[0, index] + 2 * (rates[1, index] + rates[2, index]) + rates[3, index])


def advance(
    vessel: SimulatedVessel, waves: Waves, orders: Orders, state: Floats, start_s: float, step_s: float, steps: int
) -> Floats:
    """Moves `state` on. Returns the start of each step as [step, `COLUMNS`]."""
    points, pieces = len(vessel.skin.points_m), 2 * len(vessel.well.edges_m)
    instant = Instant(*np.zeros((2, len(waves.phase)), dtype=np.float32))
    felt = _Felt(instant, *map(np.zeros, (points, pieces, pieces, STRIPS + 1, 3, 6)))
    room = _Room(*map(np.zeros, (points, pieces, 9, 9, 6, 6)), np.zeros((6, 6)))  # type: ignore[call-arg]
    history = np.empty((steps, len(COLUMNS)))
    _advance(vessel, waves, orders, state, start_s, step_s, history, felt, room)
    if not np.isfinite(state).all():
        raise ValueError("the simulation broke down: these waves or this ship are beyond it")
    return history
