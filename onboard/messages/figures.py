"""Figures as messages hold them: rounded, in knots and degrees, and None in place of NaN."""

import math

from keelwatch.models.numerics.units import KNOT_M_S

LEAST_STATED_PROBABILITY = 1e-15
"""The models do not tell smaller ones apart, and a stated zero would claim a certainty."""

_DEGREE_RAD = math.radians(1)
_SCALES = [10.0**places for places in range(10)]


def rounded(value: float | None, places: int, unit: float = 1.0) -> float | None:
    """Return a value in a unit, to so many decimal places. This is four times as quick as `round` with places."""
    if value is None or not math.isfinite(value):
        return None
    scale = _SCALES[places]
    return round(value / unit * scale) / scale


def probability(value: float | None) -> float | None:
    """Return a probability to four significant figures."""
    if value is None or math.isnan(value):
        return None
    return float(f"{max(value, LEAST_STATED_PROBABILITY):.3e}")


def knots(speed_m_s: float | None) -> float | None:
    """Return a speed in knots, to two places."""
    return rounded(speed_m_s, 2, KNOT_M_S)


def degrees(angle_rad: float | None, places: int = 1) -> float | None:
    """Return an angle in degrees."""
    return rounded(angle_rad, places, _DEGREE_RAD)
