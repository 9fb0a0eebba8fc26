"""Davenport's spectrum of the wind."""

import math

import numpy as np

from keelwatch.models.numerics.units import Floats

_SURFACE_DRAG = 0.003
"""Davenport's K for the open sea. It is the value in common use, and has not been checked against a source."""

_HALF_LENGTH_SCALE_M = 600
"""Half of Davenport's length of 1200 m."""


def gust_variance(wind_m_s: float, edges_rad_s: Floats) -> Floats:
    """Return the variance of the wind between each pair of rising frequencies, over its mean speed squared.

    The spectrum integrates in closed form: 6 K (1 + x²)^(−1/3) lies above a frequency, where x = 1200 f / U.
    """
    x = edges_rad_s * _HALF_LENGTH_SCALE_M / (math.pi * wind_m_s)
    fraction_above = (1 + x**2) ** (-1 / 3)
    return np.asarray(-6 * _SURFACE_DRAG * np.diff(fraction_above))
