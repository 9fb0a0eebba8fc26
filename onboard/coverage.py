"""Saying so, and widening the error, when the response surfaces are used outside their range."""

import math
from dataclasses import replace

from keelwatch.models.sea.spectrum import Sea
from keelwatch.models.uncertainty import Uncertainty
from keelwatch.models.units import GRAVITY_M_S2, KNOT_M_S
from keelwatch.onboard.setup import Setup

WIDENING = 2.0
NEGLIGIBLE_WAVE_SHARE = 0.05
_SPEED_SLACK_M_S = 1 * KNOT_M_S


def outside_coverage(setup: Setup, sea: Sea, depth_m: float, speed_m_s: float) -> tuple[str, ...]:
    coverage, draught_m, notes = setup.coverage, setup.ship.particulars.draught_m, []
    slowest_m_s, fastest_m_s = coverage.speeds_m_s[0], min(coverage.speeds_m_s[1], setup.ship.speeds_m_s[-1])
    slack_m_s = _SPEED_SLACK_M_S if fastest_m_s < setup.ship.speeds_m_s[-1] else 0
    if not slowest_m_s - _SPEED_SLACK_M_S <= speed_m_s <= fastest_m_s + slack_m_s:
        speeds = f"{slowest_m_s / KNOT_M_S:.0f} to {fastest_m_s / KNOT_M_S:.0f} kn"
        notes.append(f"Speed {speed_m_s / KNOT_M_S:.1f} kn is outside the response surfaces, which cover {speeds}")

    # Water deeper than half the peak wave's length and several draughts is as good as deep.
    deep_m = max(GRAVITY_M_S2 * sea.tp_s**2 / (2 * math.tau), 4 * draught_m)
    shallowest_m, deepest_m = coverage.depths_m
    if depth_m < min(shallowest_m, deep_m):
        limit = "are for deep water" if math.isinf(shallowest_m) else f"begin at {shallowest_m / draught_m:.2f}"
        notes.append(f"Depth/draught is {depth_m / draught_m:.2f}, and the response surfaces {limit}")
    elif min(depth_m, deep_m) > deepest_m:
        found = "The water is deep" if math.isinf(depth_m) else f"Depth/draught is {depth_m / draught_m:.2f}"
        notes.append(f"{found}, and the response surfaces end at a depth/draught of {deepest_m / draught_m:.2f}")

    if (share := sea.share_outside(*coverage.omega_rad_s)) > NEGLIGIBLE_WAVE_SHARE:
        band = "{:.2f} to {:.2f} rad/s".format(*coverage.omega_rad_s)
        notes.append(f"{share:.0%} of the wave energy is outside the response surfaces, which cover {band}")
    return tuple(notes)


def widened(errors: Uncertainty) -> Uncertainty:
    return replace(errors, response_share=WIDENING * errors.response_share)
