"""The speeds that may be advised, and how fast she can change between them.

The defaults are design choices, which are listed as assumptions for the user to replace.
"""

import math
from pathlib import Path

from keelwatch.drivers.errors import InputError
from keelwatch.models.numerics.units import GRAVITY_M_S2, KNOT_M_S
from keelwatch.models.route.track import Handling
from keelwatch.models.ship.response import Raos
from keelwatch.onboard.config.tables import Config
from keelwatch.onboard.setup.findings import Findings

_USUAL_TOP_FROUDE = 0.35
_USUAL_TOP_SPEED_KN = 18

_LEAST_USEFUL_RAO_SPEED_KN = 5
"""RAOs that reach this speed also limit her top speed. Slower ones would leave her none to choose from."""

_SMALL_SHIP_M = 50
_STEERAGE_KN = 4
_SMALL_SHIP_STEERAGE_KN = 2

# Her usual rates of changing speed, in knots a minute, are these over her length.
_SPEEDING_UP_KN_M_MIN = 100
_SLOWING_KN_M_MIN = 150
_MOST_RATE_KN_MIN = 6


def _usual_top_speed_kn(length_m: float, raos: Raos | None) -> int:
    froude_kn = math.floor(_USUAL_TOP_FROUDE * math.sqrt(GRAVITY_M_S2 * length_m) / KNOT_M_S)
    top_kn = min(froude_kn, _USUAL_TOP_SPEED_KN)
    if raos is not None and raos.speeds_m_s[-1] >= _LEAST_USEFUL_RAO_SPEED_KN * KNOT_M_S:
        covered_kn = math.floor(raos.speeds_m_s[-1] / KNOT_M_S + 0.01)  # a whole speed may be stored a little short
        top_kn = min(top_kn, covered_kn)
    return top_kn


def choose_handling(path: Path, config: Config, raos: Raos | None, findings: Findings) -> Handling:
    """Return her range of speeds and her rates of changing speed. Raise InputError if the range is empty."""
    vessel = config.vessel
    usual_most_kn = _usual_top_speed_kn(vessel.length_m, raos)
    most_kn = findings.given_or("vessel.max_speed_kn", vessel.max_speed_kn, usual_most_kn, "no higher speed is advised")
    steerage_kn = _STEERAGE_KN if vessel.length_m >= _SMALL_SHIP_M else _SMALL_SHIP_STEERAGE_KN
    least_kn = findings.given_or(
        "vessel.least_speed_kn", vessel.least_speed_kn, min(steerage_kn, most_kn / 2), "the least with steerage"
    )
    if least_kn >= most_kn:
        raise InputError(
            f"{path}: vessel.least_speed_kn must be less than vessel.max_speed_kn ({most_kn:g}). Check both"
        )

    speeding_up_kn_min = min(_SPEEDING_UP_KN_M_MIN / vessel.length_m, _MOST_RATE_KN_MIN)
    slowing_kn_min = min(_SLOWING_KN_M_MIN / vessel.length_m, _MOST_RATE_KN_MIN)
    if config.channel:  # only a plan along a channel uses the rates
        basis = "a gentle rate for her length"
        speeding_up_kn_min = findings.given_or(
            "vessel.speeding_up_kn_min", vessel.speeding_up_kn_min, speeding_up_kn_min, basis
        )
        slowing_kn_min = findings.given_or("vessel.slowing_kn_min", vessel.slowing_kn_min, slowing_kn_min, basis)
    return Handling(
        least_kn * KNOT_M_S, most_kn * KNOT_M_S, speeding_up_kn_min * KNOT_M_S / 60, slowing_kn_min * KNOT_M_S / 60
    )
