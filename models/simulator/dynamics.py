"""Steps of the equations of motion by the classical Runge–Kutta method, and the history that they leave."""

import numpy as np

from keelwatch.models.numerics.jit import inlined_kernel, kernel
from keelwatch.models.numerics.units import Floats
from keelwatch.models.simulator.equations import Workspace, empty_workspace, find_rates
from keelwatch.models.simulator.excitation import Excitation, empty_excitation, surface_at_m, update_excitation
from keelwatch.models.simulator.state import (
    ATTITUDE,
    NORTH,
    STATE_SIZE,
    UP,
    VELOCITY,
    WATER,
    WATER_MOMENTS,
    WEST,
    Orders,
)
from keelwatch.models.simulator.vectors import Axes, Vector, axes_of, dot, minus, pitch_rad, roll_rad, vector_at
from keelwatch.models.simulator.vessel import SimulatedVessel
from keelwatch.models.simulator.waves import Instant, Waves, surface_m
from keelwatch.models.simulator.well import FloodedWell, settle

COLUMNS = (
    "time_s",
    "north_m",  # this and the next two are of the midship waterline
    "west_m",
    "heave_m",
    "roll_rad",
    "pitch_rad",
    "yaw_rad",
    "speed_m_s",
    "rudder_rad",
    "wave_m",
    "over_port_m",  # the sea above the deck edge midships
    "over_starboard_m",
    "water_m3",
)

_STAGE_FRACTIONS = 0.0, 0.5, 0.5, 1.0
"""How far into the step each Runge–Kutta stage looks."""


@inlined_kernel
def _sea_over_m(waves: Waves, instant: Instant, axes: Axes, origin_m: Vector, up_m: float, at_m: Vector) -> float:
    """Return the height of the sea above a point of the ship, with G at the height `up_m`."""
    return surface_at_m(waves, instant, axes, minus(at_m, origin_m)) - dot(axes.up, at_m) - up_m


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
    """Fill one row of the history, in the order of `COLUMNS`."""
    axes = axes_of(state[ATTITUDE:])
    origin_m = vessel.origin_m
    x_m, y_m, z_m = vessel.deck_edge_m
    row[0] = time_s
    row[1] = state[NORTH] + dot(axes.north, origin_m)
    row[2] = state[WEST] + dot(axes.west, origin_m)
    row[3] = state[UP] + dot(axes.up, origin_m)
    row[4] = roll_rad(axes)
    row[5] = pitch_rad(axes)
    row[6] = axes.yaw_rad
    row[7] = dot(vector_at(state, VELOCITY), axes.ahead)
    row[8] = rudder_rad
    row[9] = surface_m(waves, instant, 0.0, 0.0)
    row[10] = _sea_over_m(waves, instant, axes, origin_m, state[UP], (x_m, y_m, z_m))
    row[11] = _sea_over_m(waves, instant, axes, origin_m, state[UP], (x_m, -y_m, z_m))
    row[12] = state[WATER]


@inlined_kernel
def _track_water_moments(well: FloodedWell, step_s: float, state: Floats, work: Workspace) -> None:
    """Find how fast the moments of the water on deck changed over the last step, and keep them for the next."""
    settle(well, axes_of(state[ATTITUDE:]).up, state[WATER], work.water_moments)
    for entry in range(len(work.water_moments)):
        work.water_moment_rates[entry] = (work.water_moments[entry] - state[WATER_MOMENTS + entry]) / step_s
        state[WATER_MOMENTS + entry] = work.water_moments[entry]


@kernel
def _advance(
    vessel: SimulatedVessel,
    waves: Waves,
    orders: Orders,
    state: Floats,
    start_s: float,
    step_s: float,
    history: Floats,
    excitation: Excitation,
    work: Workspace,
) -> None:
    rates = np.zeros((4, STATE_SIZE))
    trial = np.empty(STATE_SIZE)
    for step in range(len(history)):
        time_s = start_s + step * step_s
        if len(vessel.well.edges_m):
            _track_water_moments(vessel.well, step_s, state, work)
        for stage in range(4):
            ahead_s = step_s * _STAGE_FRACTIONS[stage]
            for index in range(STATE_SIZE):
                trial[index] = state[index] + ahead_s * rates[stage - 1, index]
            # Two stages at one time are millimetres apart, so the costly sums of waves serve both. Stage 2 shares
            # those of stage 1, and stage 0 those of the last step's stage 3.
            is_first_of_all = step == 0 and stage == 0
            if stage == 1 or stage == 3 or is_first_of_all:
                update_excitation(vessel, waves, orders, time_s + ahead_s, trial, excitation)
            rudder_rad = find_rates(vessel, orders, step_s, excitation, trial, rates[stage], work)
            if stage == 0:
                _record(vessel, waves, excitation.instant, state, time_s, rudder_rad, history[step])
        for index in range(STATE_SIZE):
            state[index] += step_s / 6 * (rates[0, index] + 2 * (rates[1, index] + rates[2, index]) + rates[3, index])


def advance(
    vessel: SimulatedVessel, waves: Waves, orders: Orders, state: Floats, start_s: float, step_s: float, steps: int
) -> Floats:
    """Move `state` on in place, and return the history at the start of each step as [step, `COLUMNS`]."""
    history = np.empty((steps, len(COLUMNS)))
    excitation = empty_excitation(vessel, waves)
    _advance(vessel, waves, orders, state, start_s, step_s, history, excitation, empty_workspace(vessel))
    if not np.isfinite(state).all():
        raise ValueError("the simulation broke down: these waves or this ship are beyond it")
    return history
