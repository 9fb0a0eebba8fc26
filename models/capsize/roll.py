"""Nonlinear roll with water on deck, for many runs at once.

    φ'' + b1 φ' + b2 φ' |φ'| + (ω0²/GM) [GZ(φ) + ΔGM(t) sin φ − lever of the water on deck] = forcing(t)

This is equation 8 of Long et al. with their quadratic damping (2) and odd-polynomial GZ (4). Water crosses the
bulwark and the ports by equation 1 of Jankowski and Laskowski, lies level in the well, and presses on the deck by their
equation 5. The runs are the inner
loop and it has no branches, so that the compiler vectorises it; for the same reason all is single precision.
"""

import math
from typing import NamedTuple

import numpy as np

from keelwatch.models.numerics.jit import vector_kernel
from keelwatch.models.numerics.units import GRAVITY_M_S2, Single, Singles

GZ_TERMS = 7
FORCING, GM_CHANGE, PORT_WAVE, STARBOARD_WAVE, HEAVE = range(5)
NO_HISTORY = np.empty((0, 0, 0), dtype=np.float32)
_PER_GRAVITY = Single(1 / GRAVITY_M_S2)
_ZERO, _HALF, _ONE, _TWO, _THIRD, _TINY = (Single(value) for value in (0, 0.5, 1, 2, 1 / 3, 1e-6))
_SIXTH, _TWELFTH = Single(1 / 6), Single(1 / 12)


class RollModel(NamedTuple):
    step_s: Single
    failure_rad: Single
    stiffness_1_m_s2: Single
    """ω0² / GM."""
    linear_damping_1_s: Single
    quadratic_damping_1_rad: Single
    steady_rad_s2: Single
    """From the mean wind and her list."""
    ramp_steps: Single
    """Wind and waves grow from nothing over this many steps."""


class Deck(NamedTuple):
    """The well. Water in it is counted as the area of its cross-section."""

    breadth_m: Single
    freeboard_m: Single
    bulwark_m: Single
    port_height_m: Single
    port_share: Single
    """The part of the well's length that is open at the ports."""
    discharge: Single
    """c √(2g)."""
    length_over_volume_1_m2: Single
    length_over_waterplane_1_m: Single


class Runs(NamedTuple):
    """The last axis is the run. `roll_rad`, `rate_rad_s`, `water_m2` and `greatest_rad` are advanced in place."""

    gz_terms_m: Singles
    """GZ = Σ c_i (φ / failure angle)^(2i + 1)."""
    damping_scale: Singles
    roll_rad: Singles
    rate_rad_s: Singles
    water_m2: Singles
    greatest_rad: Singles


class Water(NamedTuple):
    """What the water on deck does in each run, as heeling levers."""

    weight_m: Singles
    inertia_m_s2: Singles
    """For a unit of roll acceleration."""
    lever_m: Singles


@vector_kernel
def _over_sill(outside_m: Single, inside_m: Single, sill_m: Single) -> Single:
    """Equation 1 without c b √(2g): a weir for the difference in level, an orifice for the depth they share."""
    outer, inner = max(outside_m - sill_m, _ZERO), max(inside_m - sill_m, _ZERO)
    head = abs(outer - inner)
    return Single(math.copysign(np.sqrt(head) * (_TWO * _THIRD * head + min(outer, inner)), outer - inner))


@vector_kernel
def inflow_m2_s(deck: Deck, outside_m: Single, inside_m: Single) -> Single:
    """Into the well over one side, per metre of its length. Levels are above the deck edge."""
    ports = _over_sill(outside_m, inside_m, _ZERO) - _over_sill(outside_m, inside_m, deck.port_height_m)
    return deck.discharge * (_over_sill(outside_m, inside_m, deck.bulwark_m) + deck.port_share * ports)


@vector_kernel
def _low_side_depth_m(deck: Deck, water_m2: Single, slope: Single) -> Single:
    rise_m = deck.breadth_m * slope
    wedge = water_m2 < _HALF * deck.breadth_m * rise_m
    return np.sqrt(_TWO * water_m2 * slope) if wedge else water_m2 / deck.breadth_m + _HALF * rise_m


@vector_kernel
def _heeling_moment_m3(deck: Deck, low_m: Single, slope: Single, sin: Single, cos: Single) -> Single:
    """Of level water this deep at the low side, about the middle of the waterplane, where its weight is carried."""
    width_m = min(low_m / slope, deck.breadth_m)
    high_m = low_m - width_m * slope
    area_m2 = _HALF * width_m * (low_m + high_m)
    across = _HALF * deck.breadth_m * area_m2 - width_m * width_m * (low_m + _TWO * high_m) * _SIXTH
    upward = deck.freeboard_m * area_m2 + width_m * (low_m * low_m + low_m * high_m + high_m * high_m) * _SIXTH
    return across * cos + upward * sin


@vector_kernel
def _sin(angle: Single) -> Single:
    square = angle * angle
    return angle * (_ONE - square * _SIXTH * (_ONE - square * Single(1 / 20) * (_ONE - square * Single(1 / 42))))


@vector_kernel
def _cos(angle: Single) -> Single:
    square = angle * angle
    return _ONE - square * _HALF * (_ONE - square * _TWELFTH * (_ONE - square * Single(1 / 30)))


@vector_kernel
def _move_water(
    deck: Deck, step_s: Single, ramp: Single, signals: Singles, step: int, runs: Runs, water: Water
) -> None:
    roll_rad, rate_rad_s, water_m2, steps = runs.roll_rad, runs.rate_rad_s, runs.water_m2, signals.shape[1]
    port_m, starboard_m, per_step = signals[PORT_WAVE, step], signals[STARBOARD_WAVE, step], _ONE / step_s
    before_m, heave_m, after_m = signals[HEAVE, step - 1], signals[HEAVE, step], signals[HEAVE, (step + 1) % steps]
    weight_m, inertia_m_s2, lever_m = water
    for run in range(len(roll_rad)):
        heel = min(abs(roll_rad[run]), Single(1.3))
        sin, cos = _sin(heel), _cos(heel)
        slope = max(sin / cos, _TINY)
        low_m = _low_side_depth_m(deck, water_m2[run], slope)
        high_m = max(low_m - deck.breadth_m * slope, _ZERO)
        calm_m = water_m2[run] * deck.length_over_waterplane_1_m - deck.freeboard_m
        dip_m = _HALF * deck.breadth_m * slope
        port, starboard = ramp * port_m[run], ramp * starboard_m[run]
        to_starboard = roll_rad[run] > _ZERO
        flow = inflow_m2_s(deck, calm_m + dip_m + (starboard if to_starboard else port), low_m)
        flow += inflow_m2_s(deck, calm_m - dip_m + (port if to_starboard else starboard), high_m)
        water_m2[run] = max(water_m2[run] + step_s * flow, _ZERO)
        # GZ has already lost the buoyancy of the well up to the calm sea outside. A dry well gets no credit.
        inside = _heeling_moment_m3(deck, low_m, slope, sin, cos)
        outside = _heeling_moment_m3(deck, max(calm_m + dip_m, _ZERO), slope, sin, cos)
        lever = max(inside - outside, _ZERO) * deck.length_over_volume_1_m2
        width_m = min(low_m / slope, deck.breadth_m)
        out_m = _HALF * (deck.breadth_m - width_m)
        inertia = water_m2[run] * (out_m * out_m + width_m * width_m * _TWELFTH) * deck.length_over_volume_1_m2
        inertia *= _PER_GRAVITY * max(inside - outside, _ZERO) / max(inside, _TINY)
        lever = lever if to_starboard else -lever
        # p = ρ w dh/dt + ρ (g + a) h over the deck, with w and a from both her heave and her roll.
        rising = ramp * _HALF * (after_m[run] - before_m[run]) * (lever - weight_m[run])
        lifting = ramp * (after_m[run] - _TWO * heave_m[run] + before_m[run]) * lever
        turning = rate_rad_s[run] * (inertia - inertia_m_s2[run]) * per_step
        lever_m[run] = lever + (rising + lifting) * per_step * per_step * _PER_GRAVITY - turning
        weight_m[run], inertia_m_s2[run] = lever, inertia


@vector_kernel
def _turn(model: RollModel, ramp: Single, forcing: Singles, gm_change_m: Singles, runs: Runs, water: Water) -> None:
    """A leapfrog step, with the damping centred in time."""
    roll_rad, rate_rad_s, terms = runs.roll_rad, runs.rate_rad_s, runs.gz_terms_m
    lever_m, inertia_m_s2 = water.lever_m, water.inertia_m_s2
    for run in range(len(roll_rad)):
        share = roll_rad[run] / model.failure_rad
        gz_m = _ZERO
        for term in range(GZ_TERMS):
            gz_m = gz_m * share * share + terms[GZ_TERMS - 1 - term, run]
        righting_m = gz_m * share + ramp * gm_change_m[run] * _sin(roll_rad[run]) - lever_m[run]
        push = ramp * (forcing[run] + model.steady_rad_s2) - model.stiffness_1_m_s2 * righting_m
        push /= _ONE + model.stiffness_1_m_s2 * inertia_m_s2[run]
        speed = abs(rate_rad_s[run] + _HALF * model.step_s * push)
        damping = runs.damping_scale[run] * (model.linear_damping_1_s + model.quadratic_damping_1_rad * speed)
        drag = _HALF * model.step_s * damping
        rate_rad_s[run] = (rate_rad_s[run] * (_ONE - drag) + model.step_s * push) / (_ONE + drag)
        roll_rad[run] = min(max(roll_rad[run] + model.step_s * rate_rad_s[run], -model.failure_rad), model.failure_rad)
        runs.greatest_rad[run] = max(runs.greatest_rad[run], abs(roll_rad[run]))


@vector_kernel
def simulate(model: RollModel, deck: Deck, signals: Singles, runs: Runs, history: Singles) -> None:
    """Advance the runs through `signals`, as [signal, step, run]. The last three come only where there is a well.

    Unless it is empty, `history` takes the roll and the water at the start of each step.
    """
    water = Water(np.zeros_like(runs.roll_rad), np.zeros_like(runs.roll_rad), np.zeros_like(runs.roll_rad))
    for step in range(signals.shape[1]):
        for run in range(history.shape[2]):
            history[0, step, run], history[1, step, run] = runs.roll_rad[run], runs.water_m2[run]
        ramp = min(Single(step + 1) / model.ramp_steps, _ONE)
        if len(signals) > HEAVE:
            _move_water(deck, model.step_s, ramp, signals, step, runs, water)
        _turn(model, ramp, signals[FORCING, step], signals[GM_CHANGE, step], runs, water)
