"""The equations of motion (equation 2), in the ship's own axes about G: from her state to its rate of change.

Her attitude is a quaternion, so nothing is singular in a capsize. The radiated water has the impulse
P = A∞ v + memory, where v is her velocity less the ordered one, and acts on her by Kirchhoff's equations. Linearised,
those give the speed terms of the response surfaces.
"""

import math
from typing import NamedTuple

import numpy as np

from keelwatch.models.numerics.jit import inlined_kernel, kernel
from keelwatch.models.numerics.units import GRAVITY_M_S2, Floats
from keelwatch.models.simulator.excitation import Excitation
from keelwatch.models.simulator.helm import steer, thrust_m_s2
from keelwatch.models.simulator.memory import DAMPING_RATIO, OSCILLATORS, Memory
from keelwatch.models.simulator.skin import Skin, add_pressure_load
from keelwatch.models.simulator.state import (
    ATTITUDE,
    BEHIND,
    CARRIED_HELM,
    DRAINED,
    MEMORY,
    NORTH,
    SHIPPED,
    SPIN,
    UP,
    VALUES_PER_OSCILLATOR,
    VELOCITY,
    WATER,
    WEST,
    Orders,
)
from keelwatch.models.simulator.vectors import (
    FORCE,
    MOMENT,
    Axes,
    Vector,
    add_to,
    axes_of,
    cross,
    dot,
    minus,
    plus_scaled,
    roll_rad,
    row_of,
    vector_at,
)
from keelwatch.models.simulator.vessel import SimulatedVessel
from keelwatch.models.simulator.well import FloodedWell, flows_m3_s, settle

_SURGE = 0
_ROLL = 3
_FORWARD = 1.0, 0.0, 0.0


class Workspace(NamedTuple):
    """Arrays that `find_rates` uses again at each call, so that it allocates nothing."""

    heads_m: Floats
    """The whole pressure head at each point of the skin."""
    seas_m: Floats
    """The sea above G at each piece of the bulwark. It is empty without a well."""
    water_moments: Floats
    """The nine moments of the water on deck, as in well.py."""
    water_moment_rates: Floats
    """Their rates over the last step, which the caller keeps up."""
    load: Floats
    impulse: Floats
    mass: Floats


def empty_workspace(vessel: SimulatedVessel) -> Workspace:
    """Return arrays of the right sizes for this ship."""
    return Workspace(
        heads_m=np.zeros(len(vessel.skin.points_m)),
        seas_m=np.zeros(2 * len(vessel.well.edges_m)),
        water_moments=np.zeros(9),
        water_moment_rates=np.zeros(9),
        load=np.zeros(6),
        impulse=np.zeros(6),
        mass=np.zeros((6, 6)),
    )


@inlined_kernel
def _set_mass(added_mass: Floats, rigid: Floats, mass: Floats) -> None:
    """Set the mass matrix to her own and the added mass at infinite frequency."""
    for mode in range(6):
        for other in range(6):
            mass[mode, other] = added_mass[mode, other]
        mass[mode, mode] += rigid[mode]


@inlined_kernel
def _add_pressure(skin: Skin, up: Vector, up_m: float, wave_heads_m: Floats, heads_m: Floats, load: Floats) -> None:
    """Add the hydrostatic and Froude–Krylov pressure on the skin, with G at the height `up_m`."""
    points_m = skin.points_m
    for index in range(len(points_m)):
        heads_m[index] = wave_heads_m[index] - up_m - dot(up, row_of(points_m, index))
    add_pressure_load(skin, heads_m, load)


@inlined_kernel
def _add_weight(volume_m3: float, gz_correction_m: Floats, axes: Axes, load: Floats) -> None:
    """Add her weight, and the moment that corrects this hull's GZ to her stated curve."""
    weight = GRAVITY_M_S2 * volume_m3
    add_to(load, FORCE, -weight, axes.up)
    roll_deg = math.degrees(roll_rad(axes))
    heel_deg = abs(roll_deg)
    degree = int(heel_deg) if heel_deg <= 180 else 0  # NaN must not become an index
    below_m = gz_correction_m[degree]
    above_m = gz_correction_m[degree + 1]
    load[_ROLL] -= math.copysign(weight, roll_deg) * (below_m + (heel_deg - degree) * (above_m - below_m))


@kernel
def _add_radiation(
    memory: Memory, speed_m_s: float, state: Floats, rates: Floats, impulse: Floats, load: Floats
) -> None:
    """Set `impulse` to the radiated water's, set the rates of the memory's oscillators, and add their load."""
    added_mass, natural_rad_s, residues = memory
    impulse[:] = 0
    for mode in range(6):
        motion = state[VELOCITY + mode]
        if mode == _SURGE:
            motion -= speed_m_s
        for other in range(6):
            impulse[other] += added_mass[mode, other] * motion
        for oscillator in range(OSCILLATORS):
            at = MEMORY + VALUES_PER_OSCILLATOR * oscillator + 2 * mode
            omega_rad_s = natural_rad_s[oscillator]
            value = state[at]
            rate = state[at + 1]
            rates[at] = rate
            rates[at + 1] = omega_rad_s * (omega_rad_s * (motion - value) - 2 * DAMPING_RATIO * rate)
            for other in range(mode % 2, 6, 2):  # port and starboard are alike, so odd and even modes do not couple
                impulse[other] += residues[oscillator, mode, other] * value
                load[other] -= residues[oscillator, mode, other] * rate


@inlined_kernel
def _add_munk_moment(
    added_mass: Floats, speed_m_s: float, mean_flow_m_s: Vector, state: Floats, impulse: Floats, load: Floats
) -> None:
    """Add the moment of the radiated water's impulse as she carries it along."""
    add_to(load, MOMENT, -speed_m_s, cross(_FORWARD, vector_at(impulse, FORCE)))
    # The rest is of second order. It needs her motion through the water, which moves with the waves.
    surge_m_s, sway_m_s, heave_m_s = vector_at(state, VELOCITY)
    through_m_s = minus((surge_m_s - speed_m_s, sway_m_s, heave_m_s), mean_flow_m_s)
    spin = vector_at(state, SPIN)
    carried = (
        _row_times_motion(added_mass[0], through_m_s, spin),
        _row_times_motion(added_mass[1], through_m_s, spin),
        _row_times_motion(added_mass[2], through_m_s, spin),
    )
    add_to(load, MOMENT, -1.0, cross(through_m_s, carried))


@inlined_kernel
def _row_times_motion(row: Floats, velocity: Vector, spin: Vector) -> float:
    return dot(vector_at(row, 0), velocity) + dot(vector_at(row, 3), spin)


@inlined_kernel
def _add_turning_axes(rigid: Floats, state: Floats, impulse: Floats, load: Floats) -> None:
    """Add her own impulse to the water's, and then the terms that come from measuring both in axes that turn."""
    for mode in range(6):
        impulse[mode] += rigid[mode] * state[VELOCITY + mode]
    spin = vector_at(state, SPIN)
    add_to(load, FORCE, -1.0, cross(spin, vector_at(impulse, FORCE)))
    add_to(load, MOMENT, -1.0, cross(spin, vector_at(impulse, MOMENT)))


@kernel
def _exchange_water(
    well: FloodedWell, up: Vector, step_s: float, excitation: Excitation, state: Floats, rates: Floats, work: Workspace
) -> None:
    """Find the moments of the water on deck, and the rates at which it comes and goes."""
    level_m = settle(well, up, state[WATER], work.water_moments)
    for piece in range(len(work.seas_m)):
        work.seas_m[piece] = excitation.edge_seas_m[piece] - state[UP]
    inward_m3_s, outward_m3_s = flows_m3_s(well, up, level_m, work.seas_m, excitation.approaches_m)
    # One step may not take more than the well holds, or bring more than it has room for.
    rates[DRAINED] = min(outward_m3_s, inward_m3_s + max(state[WATER], 0.0) / step_s)
    rates[SHIPPED] = min(inward_m3_s, outward_m3_s + max(well.capacity_m3 - state[WATER], 0.0) / step_s)
    rates[WATER] = rates[SHIPPED] - rates[DRAINED]


@inlined_kernel
def _add_deck_water(axes: Axes, state: Floats, work: Workspace) -> None:
    """Add equations 3 to 7: each column of water presses with ρ (g + a) h + ρ w dh/dt. The part in a joins her mass.

    The rows and columns of the water's moments are her heave, roll and pitch in level axes.
    """
    velocity = vector_at(state, VELOCITY)
    spin = vector_at(state, SPIN)
    directions = axes.up, axes.ahead, axes.port
    parts = FORCE, MOMENT, MOMENT
    motions = dot(axes.up, velocity), dot(axes.ahead, spin), dot(axes.port, spin)
    apparent_gravity_m_s2 = GRAVITY_M_S2 + dot(axes.up, cross(spin, velocity))
    for row in range(3):
        changing = dot(vector_at(work.water_moment_rates, 3 * row), motions)
        pressing = apparent_gravity_m_s2 * work.water_moments[row] + changing
        add_to(work.load, parts[row], -pressing, directions[row])
        for column in range(3):
            for axis in range(3):
                inertia = work.water_moments[3 * row + column] * directions[row][axis]
                add_to(work.mass[parts[row] + axis], parts[column], inertia, directions[column])


@kernel
def _solve_accelerations(mass: Floats, load: Floats, rates: Floats) -> None:
    """Set her six accelerations by Gaussian elimination, which needs no pivots for a mass matrix.

    `mass` and `load` are overwritten.
    """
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


@inlined_kernel
def _set_kinematics(axes: Axes, state: Floats, rates: Floats) -> None:
    """Set the rates of her place and of her attitude."""
    velocity = vector_at(state, VELOCITY)
    rates[NORTH] = dot(axes.north, velocity)
    rates[WEST] = dot(axes.west, velocity)
    rates[UP] = dot(axes.up, velocity)

    spin = vector_at(state, SPIN)
    vector_part = vector_at(state, ATTITUDE + 1)
    turning = plus_scaled(cross(vector_part, spin), state[ATTITUDE], spin)
    rates[ATTITUDE] = -dot(vector_part, spin) / 2
    for axis in range(3):
        rates[ATTITUDE + 1 + axis] = turning[axis] / 2


@kernel
def find_rates(
    vessel: SimulatedVessel,
    orders: Orders,
    step_s: float,
    excitation: Excitation,
    state: Floats,
    rates: Floats,
    work: Workspace,
) -> float:
    """Set `rates` to the rate of change of `state`, and return the rudder angle in radians."""
    axes = axes_of(state[ATTITUDE:])
    velocity = vector_at(state, VELOCITY)
    spin = vector_at(state, SPIN)
    added_mass = vessel.memory.infinite_mass
    _set_mass(added_mass, vessel.rigid, work.mass)
    load = work.load
    for mode in range(6):
        load[mode] = excitation.load[mode]

    _add_pressure(vessel.skin, axes.up, state[UP], excitation.wave_heads_m, work.heads_m, load)
    _add_weight(vessel.volume_m3, vessel.gz_correction_m, axes, load)
    linear_damping, quadratic_damping = orders.roll_damping
    load[_ROLL] -= spin[0] * (linear_damping + quadratic_damping * abs(spin[0]))

    off_course_rad = (axes.yaw_rad - orders.yaw_rad + math.pi) % math.tau - math.pi
    rudder_rad, rates[CARRIED_HELM] = steer(
        vessel.helm, axes, velocity, spin, excitation.flows_m_s, off_course_rad, state[CARRIED_HELM], load
    )
    rates[BEHIND] = orders.speed_m_s - dot(velocity, axes.ahead)
    add_to(load, FORCE, vessel.volume_m3 * thrust_m_s2(vessel.helm, rates[BEHIND], state[BEHIND]), axes.ahead)

    _add_radiation(vessel.memory, orders.speed_m_s, state, rates, work.impulse, load)
    _add_munk_moment(added_mass, orders.speed_m_s, vector_at(excitation.mean_flow_m_s, 0), state, work.impulse, load)
    _add_turning_axes(vessel.rigid, state, work.impulse, load)
    if len(vessel.well.edges_m):
        _exchange_water(vessel.well, axes.up, step_s, excitation, state, rates, work)
        _add_deck_water(axes, state, work)

    _solve_accelerations(work.mass, load, rates)
    _set_kinematics(axes, state, rates)
    return rudder_rad
