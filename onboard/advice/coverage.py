"""Saying so, and widening the error, when the response surfaces are used outside their range."""

import math
from dataclasses import replace

from keelwatch.models.numerics.uncertainty import WIDENING, Uncertainty
from keelwatch.models.numerics.units import GRAVITY_M_S2, KNOT_M_S
from keelwatch.models.waves.spectrum import Sea
from keelwatch.onboard.setup.setup import Setup

NEGLIGIBLE_WAVE_FRACTION = 0.05
_SPEED_SLACK_M_S = 1 * KNOT_M_S


def _deep_m(setup: Setup, tp_s: float) -> float:
    """Water deeper than half the peak wave's length and several draughts is as good as deep."""
    return max(GRAVITY_M_S2 * tp_s**2 / (2 * math.tau), 4 * setup.ship.particulars.draught_m)


def covered(setup: Setup, tp_s: float) -> tuple[float, tuple[float, float]]:
    """The least depth, and the range of speeds."""
    (slowest_m_s, fastest_m_s), table_m_s = setup.coverage.speeds_m_s, float(setup.ship.speeds_m_s[-1])
    speeds_m_s = slowest_m_s - _SPEED_SLACK_M_S, min(fastest_m_s + _SPEED_SLACK_M_S, table_m_s)
    return min(setup.coverage.depths_m[0], _deep_m(setup, tp_s)), speeds_m_s


def outside_coverage(setup: Setup, sea: Sea, depth_m: float, speed_m_s: float) -> tuple[str, ...]:
    coverage, draught_m, notes = setup.coverage, setup.ship.particulars.draught_m, []
    least_depth_m, (slowest_m_s, fastest_m_s) = covered(setup, sea.tp_s)
    if not slowest_m_s <= speed_m_s <= fastest_m_s:
        speeds = (
            f"{coverage.speeds_m_s[0] / KNOT_M_S:.0f} to {min(coverage.speeds_m_s[1], fastest_m_s) / KNOT_M_S:.0f} kn"
        )
        notes.append(f"Speed {speed_m_s / KNOT_M_S:.1f} kn is outside the response surfaces, which cover {speeds}")

    deep_m, (shallowest_m, deepest_m) = _deep_m(setup, sea.tp_s), coverage.depths_m
    if depth_m < least_depth_m:
        limit = "are for deep water" if math.isinf(shallowest_m) else f"begin at {shallowest_m / draught_m:.2f}"
        notes.append(f"Depth/draught is {depth_m / draught_m:.2f}, and the response surfaces {limit}")
    elif min(depth_m, deep_m) > deepest_m:
        found = "The water is deep" if math.isinf(depth_m) else f"Depth/draught is {depth_m / draught_m:.2f}"
        notes.append(f"{found}, and the response surfaces end at a depth/draught of {deepest_m / draught_m:.2f}")

    if (share := sea.fraction_outside(*coverage.omega_rad_s)) > NEGLIGIBLE_WAVE_FRACTION:
        band = "{:.2f} to {:.2f} rad/s".format(*coverage.omega_rad_s)
        notes.append(f"{share:.0%} of the wave energy is outside the response surfaces, which cover {band}")
    return tuple(notes)


def widened(errors: Uncertainty) -> Uncertainty:
    return replace(errors, response_relative_std=WIDENING * errors.response_relative_std)
