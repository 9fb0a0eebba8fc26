"""The closed forms of Quy et al. for one point in one segment, and for segments in series.

`cycles` is the expected number of zero crossings, t √(m2/m0) / 2π.
"""

import math

import numpy as np
from scipy.special import erfcx, log_ndtr, ndtr, ndtri

from keelwatch.models.units import Floats


def equal_share(probability: float, segments: int) -> float:
    """What each of several independent segments may have: 1 − (1 − α)^(1/n), from equation 15."""
    return -math.expm1(math.log1p(-probability) / segments)


def extreme_value_m(std_m: Floats, cycles: Floats, probability: float) -> Floats:
    """The greatest motion, exceeded with this small probability (equations 11 and 17)."""
    return np.asarray(std_m * np.sqrt(2 * np.log(np.maximum(cycles / probability, 1))))


def crossing_level_m(std_m: Floats, cycles: Floats, probability: float) -> Floats:
    """The level that the motion crosses with this probability (equations 5 and 16)."""
    return extreme_value_m(std_m, cycles, -math.log1p(-probability))


def maximum_exceedance(level: Floats, width: float) -> Floats:
    """The chance that one positive maximum is over a level, in standard deviations: 1 − equation 9."""
    width = max(width, 1e-9)
    narrow = math.sqrt(1 - width**2)
    rayleigh = narrow * np.exp(-(level**2) / 2) * ndtr(narrow * level / width)
    return np.asarray(2 / (1 + narrow) * (ndtr(-level / width) + rayleigh))


def greatest_maximum_m(std_m: float, cycles: float, width: float, probability: float) -> float:
    """What the greatest of the maxima exceeds with any probability (equations 7 and 10)."""
    narrow = math.sqrt(max(1 - width**2, 1e-6))
    maxima = max(cycles * (1 + narrow) / (2 * narrow), 1e-9)
    levels = np.linspace(12, 0, 121)
    chances = np.log(maximum_exceedance(levels, width))
    return std_m * float(np.interp(math.log(-math.expm1(math.log1p(-probability) / maxima)), chances, levels))


def mean_penetration_m(std_m: float, clearance_m: float) -> float:
    """How far a touch goes into the bed, on average: about m0 / clearance.

    Equation 6 gives the far smaller gap between the extreme value and the crossing level.
    """
    level = max(clearance_m, 0) / max(std_m, 1e-9)
    return std_m * math.sqrt(math.pi / 2) * float(erfcx(level / math.sqrt(2))) + max(-clearance_m, 0)


def series_probability(probabilities: Floats, correlation: float) -> float:
    """Of a touch in any of several equally correlated segments (equation 14)."""
    shared = np.linspace(-12, 12, 9601)[:, None]
    margins = (math.sqrt(correlation) * shared - ndtri(probabilities)) / math.sqrt(max(1 - correlation, 1e-5))
    weights = np.exp(-(shared[:, 0] ** 2) / 2)
    return float(-np.expm1(log_ndtr(margins).sum(axis=1)) @ weights / weights.sum())
