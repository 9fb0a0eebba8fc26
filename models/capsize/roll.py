"""Nonlinear roll with water on deck, for many runs at once.

    φ'' + b1 φ' + b2 φ' |φ'| + (ω0²/GM) [GZ(φ) + ΔGM(t) sin φ − lever of the water on deck] = forcing(t)

This is equation 8 of Long et al. with their quadratic damping (2) and odd-polynomial GZ (4). Water crosses the
bulwark and the ports by equation 1 of Jankowski and Laskowski, lies level in the well, and presses on the deck by their
equation 5.

The runs are the inner loop and it has no branches, so that the compiler vectorises it. For the same reason everything
is in single precision, constants too: one Python float would turn the whole expression to double precision.
"""

import math
from typing import NamedTuple

import numpy as np

from keelwatch.models.numerics.jit import vector_kernel
from keelwatch.models.numerics.units import GRAVITY_M_S2, Single, Singles

GZ_TERMS = 7
"""A design choice: in the tests, seven odd powers follow the trawler's GZ curve within 5 mm."""

# The rows of the signals that drive a run.
FORCING = 0  # roll acceleration from waves and gusts, rad/s²
GM_CHANGE = 1  # m
PORT_WAVE = 2  # the wave at the port deck edge less her heave, m
STARBOARD_WAVE = 3
HEAVE = 4  # m

NO_HISTORY = np.empty((0, 0, 0), dtype=np.float32)

_GREATEST_WELL_HEEL_RAD = Single(1.3)
"""Water on deck is placed as if she heeled no further. A design choice: the slope of its surface must stay finite."""

_PER_GRAVITY = Single(1 / GRAVITY_M_S2)
_ZERO = Single(0)
_ONE = Single(1)
_TWO = Single(2)
_HALF = Single(0.5)
_THIRD = Single(1 / 3)
_SIXTH = Single(1 / 6)
_TWELFTH = Single(1 / 12)
_TINY = Single(1e-6)


class RollModel(NamedTuple):
    """The coefficients of the roll equation that all runs share."""

    step_s: Single
    failure_rad: Single
    stiffness_1_m_s2: Single
    """ω0² / GM, which turns a lever into a roll acceleration."""
    linear_damping_1_s: Single
    quadratic_damping_1_rad: Single
    steady_rad_s2: Single
    """The roll acceleration from the mean wind and her list."""
    ramp_steps: Single
    """Wind and waves grow from nothing over this many steps."""


class Deck(NamedTuple):
    """The well, as a prism. Water in it is counted as the area of its cross-section."""

    breadth_m: Single
    freeboard_m: Single
    bulwark_m: Single
    port_height_m: Single
    port_open_fraction: Single
    """The part of the well's length that is open at the freeing ports."""
    discharge: Single
    """c √(2g), where c is the discharge coefficient."""
    length_over_volume_1_m2: Single
    """The well's length over her displaced volume, which turns a moment of cross-section into a lever."""
    length_over_waterplane_1_m: Single
    """The well's length over her waterplane area, which turns a cross-section of water into sinkage."""


class Runs(NamedTuple):
    """What differs between runs. The last axis is the run, and the last four fields are advanced in place."""

    gz_terms_m: Singles
    """The c_i of GZ = Σ c_i (φ / failure angle)^(2i + 1)."""
    damping_scale: Singles
    roll_rad: Singles
    rate_rad_s: Singles
    water_m2: Singles
    greatest_rad: Singles


class _WaterLevers(NamedTuple):
    """What the water on deck does in each run, as heeling levers."""

    weight_m: Singles
    inertia_m_s2: Singles
    """The lever for a unit of roll acceleration."""
    total_m: Singles
    """The lever of its weight and of its changing momentum together."""


@vector_kernel
def _over_sill(outside_m: Single, inside_m: Single, sill_m: Single) -> Single:
    """Return the inward flow over a sill, by equation 1 without its factor c b √(2g).

    It is a weir for the difference in level, and an orifice for the depth that the two sides share.
    """
    outer_m = max(outside_m - sill_m, _ZERO)
    inner_m = max(inside_m - sill_m, _ZERO)
    head_m = abs(outer_m - inner_m)
    flow = np.sqrt(head_m) * (_TWO * _THIRD * head_m + min(outer_m, inner_m))
    return Single(math.copysign(flow, outer_m - inner_m))


@vector_kernel
def _inflow_m2_s(deck: Deck, outside_m: Single, inside_m: Single) -> Single:
    """Return the flow into the well over one side, per metre of its length. Levels are above the deck edge."""
    through_ports = _over_sill(outside_m, inside_m, _ZERO) - _over_sill(outside_m, inside_m, deck.port_height_m)
    return deck.discharge * (_over_sill(outside_m, inside_m, deck.bulwark_m) + deck.port_open_fraction * through_ports)


@vector_kernel
def _low_side_depth_m(deck: Deck, water_m2: Single, slope: Single) -> Single:
    """Return the depth of water at the low side. Its section is a wedge until it reaches the high side."""
    rise_m = deck.breadth_m * slope
    is_wedge = water_m2 < _HALF * deck.breadth_m * rise_m
    return np.sqrt(_TWO * water_m2 * slope) if is_wedge else water_m2 / deck.breadth_m + _HALF * rise_m


@vector_kernel
def _heeling_moment_m3(deck: Deck, low_m: Single, slope: Single, sin: Single, cos: Single) -> Single:
    """Return the moment of the section of level water that is `low_m` deep at the low side.

    It is taken about the middle of the waterplane, where the water's weight is carried.
    """
    width_m = min(low_m / slope, deck.breadth_m)
    high_m = low_m - width_m * slope
    area_m2 = _HALF * width_m * (low_m + high_m)
    across_m3 = _HALF * deck.breadth_m * area_m2 - width_m * width_m * (low_m + _TWO * high_m) * _SIXTH
    upward_m3 = deck.freeboard_m * area_m2 + width_m * (low_m * low_m + low_m * high_m + high_m * high_m) * _SIXTH
    return across_m3 * cos + upward_m3 * sin


@vector_kernel
def _sin(angle: Single) -> Single:
    """Return the sine by Taylor's series, which vectorises where a library call would not."""
    square = angle * angle
    return angle * (_ONE - square * _SIXTH * (_ONE - square * Single(1 / 20) * (_ONE - square * Single(1 / 42))))


@vector_kernel
def _cos(angle: Single) -> Single:
    """Return the cosine by Taylor's series."""
    square = angle * angle
    return _ONE - square * _HALF * (_ONE - square * _TWELFTH * (_ONE - square * Single(1 / 30)))


@vector_kernel
def _move_water(
    deck: Deck, step_s: Single, ramp: Single, signals: Singles, step: int, runs: Runs, levers: _WaterLevers
) -> None:
    """Let water in and out of the well for one step, and update its heeling levers."""
    roll_rad = runs.roll_rad
    rate_rad_s = runs.rate_rad_s
    water_m2 = runs.water_m2
    steps = signals.shape[1]
    port_waves_m = signals[PORT_WAVE, step]
    starboard_waves_m = signals[STARBOARD_WAVE, step]
    steps_per_s = _ONE / step_s
    heave_before_m = signals[HEAVE, step - 1]
    heave_m = signals[HEAVE, step]
    heave_after_m = signals[HEAVE, (step + 1) % steps]  # a record is periodic
    last_weight_m, last_inertia_m_s2, total_m = levers
    for run in range(len(roll_rad)):
        # Where the water lies.
        heel_rad = min(abs(roll_rad[run]), _GREATEST_WELL_HEEL_RAD)
        sin = _sin(heel_rad)
        cos = _cos(heel_rad)
        slope = max(sin / cos, _TINY)
        low_m = _low_side_depth_m(deck, water_m2[run], slope)
        high_m = max(low_m - deck.breadth_m * slope, _ZERO)

        # The flow over the low side, and over the high side.
        calm_sea_m = water_m2[run] * deck.length_over_waterplane_1_m - deck.freeboard_m
        dip_m = _HALF * deck.breadth_m * slope
        port_m = ramp * port_waves_m[run]
        starboard_m = ramp * starboard_waves_m[run]
        heels_to_starboard = roll_rad[run] > _ZERO
        flow_m2_s = _inflow_m2_s(deck, calm_sea_m + dip_m + (starboard_m if heels_to_starboard else port_m), low_m)
        flow_m2_s += _inflow_m2_s(deck, calm_sea_m - dip_m + (port_m if heels_to_starboard else starboard_m), high_m)
        water_m2[run] = max(water_m2[run] + step_s * flow_m2_s, _ZERO)

        # GZ has already lost the buoyancy of the well up to the calm sea outside. A dry well gets no credit.
        inside_m3 = _heeling_moment_m3(deck, low_m, slope, sin, cos)
        outside_m3 = _heeling_moment_m3(deck, max(calm_sea_m + dip_m, _ZERO), slope, sin, cos)
        weight_m = max(inside_m3 - outside_m3, _ZERO) * deck.length_over_volume_1_m2
        width_m = min(low_m / slope, deck.breadth_m)
        off_centre_m = _HALF * (deck.breadth_m - width_m)
        inertia_m4 = water_m2[run] * (off_centre_m * off_centre_m + width_m * width_m * _TWELFTH)
        inertia_m_s2 = inertia_m4 * deck.length_over_volume_1_m2
        inertia_m_s2 *= _PER_GRAVITY * max(inside_m3 - outside_m3, _ZERO) / max(inside_m3, _TINY)
        weight_m = weight_m if heels_to_starboard else -weight_m

        # p = ρ w dh/dt + ρ (g + a) h over the deck, with w and a from both her heave and her roll.
        rising_m2 = ramp * _HALF * (heave_after_m[run] - heave_before_m[run]) * (weight_m - last_weight_m[run])
        lifting_m2 = ramp * (heave_after_m[run] - _TWO * heave_m[run] + heave_before_m[run]) * weight_m
        turning_m = rate_rad_s[run] * (inertia_m_s2 - last_inertia_m_s2[run]) * steps_per_s
        total_m[run] = weight_m + (rising_m2 + lifting_m2) * steps_per_s * steps_per_s * _PER_GRAVITY - turning_m
        last_weight_m[run] = weight_m
        last_inertia_m_s2[run] = inertia_m_s2


@vector_kernel
def _step_roll(
    model: RollModel, ramp: Single, forcing_rad_s2: Singles, gm_change_m: Singles, runs: Runs, levers: _WaterLevers
) -> None:
    """Advance the roll by one leapfrog step, with the damping centred in time. Roll stops at the failure angle."""
    roll_rad = runs.roll_rad
    rate_rad_s = runs.rate_rad_s
    terms_m = runs.gz_terms_m
    water_lever_m = levers.total_m
    water_inertia_m_s2 = levers.inertia_m_s2
    for run in range(len(roll_rad)):
        fraction = roll_rad[run] / model.failure_rad
        horner_m = _ZERO
        for term in range(GZ_TERMS):
            horner_m = horner_m * fraction * fraction + terms_m[GZ_TERMS - 1 - term, run]
        righting_m = horner_m * fraction + ramp * gm_change_m[run] * _sin(roll_rad[run]) - water_lever_m[run]
        undamped_rad_s2 = ramp * (forcing_rad_s2[run] + model.steady_rad_s2) - model.stiffness_1_m_s2 * righting_m
        undamped_rad_s2 /= _ONE + model.stiffness_1_m_s2 * water_inertia_m_s2[run]

        speed_rad_s = abs(rate_rad_s[run] + _HALF * model.step_s * undamped_rad_s2)
        damping_1_s = runs.damping_scale[run] * (model.linear_damping_1_s + model.quadratic_damping_1_rad * speed_rad_s)
        drag = _HALF * model.step_s * damping_1_s
        rate_rad_s[run] = (rate_rad_s[run] * (_ONE - drag) + model.step_s * undamped_rad_s2) / (_ONE + drag)
        reached_rad = roll_rad[run] + model.step_s * rate_rad_s[run]
        roll_rad[run] = min(max(reached_rad, -model.failure_rad), model.failure_rad)
        runs.greatest_rad[run] = max(runs.greatest_rad[run], abs(roll_rad[run]))


@vector_kernel
def simulate(model: RollModel, deck: Deck, signals: Singles, runs: Runs, history: Singles) -> None:
    """Advance the runs through `signals`, as [signal, step, run]. The last three come only where there is a well.

    Unless it is empty, `history` takes the roll and the water at the start of each step, as [2, step, run].
    """
    levers = _WaterLevers(np.zeros_like(runs.roll_rad), np.zeros_like(runs.roll_rad), np.zeros_like(runs.roll_rad))
    for step in range(signals.shape[1]):
        for run in range(history.shape[2]):
            history[0, step, run] = runs.roll_rad[run]
            history[1, step, run] = runs.water_m2[run]
        ramp = min(Single(step + 1) / model.ramp_steps, _ONE)
        if len(signals) > HEAVE:
            _move_water(deck, model.step_s, ramp, signals, step, runs, levers)
        _step_roll(model, ramp, signals[FORCING, step], signals[GM_CHANGE, step], runs, levers)
