"""Davenport's spectrum of the wind, with K = 0.003."""

import math

import numpy as np

from keelwatch.models.numerics.units import Floats


def gust_variance(wind_m_s: float, edges_rad_s: Floats) -> Floats:
    """Between each pair of frequencies, as a share of the mean speed squared."""
    return np.asarray(-6 * 0.003 * np.diff((1 + (edges_rad_s * 600 / (math.pi * wind_m_s)) ** 2) ** (-1 / 3)))
