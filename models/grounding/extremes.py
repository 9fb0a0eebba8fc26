"""The closed forms of Quy et al. for one point in one segment, and for segments in series.

`cycles` is the expected number of zero crossings, t √(m2/m0) / 2π.
"""

import math

import numpy as np
from scipy.special import erfcx, log_ndtr, ndtri

from keelwatch.models.numerics.jit import kernel
from keelwatch.models.numerics.units import Floats


def equal_part(probability: float, segments: int) -> float:
    """What each of several independent segments may have: 1 − (1 − α)^(1/n), from equation 15."""
    return -math.expm1(math.log1p(-probability) / segments)


def extreme_value_m(std_m: Floats, cycles: Floats, probability: float) -> Floats:
    """The greatest motion, exceeded with this small probability (equations 11 and 17)."""
    return np.asarray(std_m * np.sqrt(2 * np.log(np.maximum(cycles / probability, 1))))


def crossing_level_m(std_m: Floats, cycles: Floats, probability: float) -> Floats:
    """The level that the motion crosses with this probability (equations 5 and 16)."""
    return extreme_value_m(std_m, cycles, -math.log1p(-probability))


@kernel
def maximum_exceedance(level: float, width: float) -> float:
    """The chance that one positive maximum is over a level, in standard deviations: 1 − equation 9."""
    scaled, narrow = level / (max(width, 1e-9) * math.sqrt(2)), math.sqrt(max(1 - width**2, 0.0))
    return (math.erfc(scaled) + narrow * math.exp(-(level**2) / 2) * math.erfc(-narrow * scaled)) / (1 + narrow)


@kernel
def greatest_maximum_m(std_m: float, cycles: float, width: float, probability: float) -> float:
    """What the greatest of the maxima exceeds with any probability (equations 7 and 10)."""
    narrow = math.sqrt(max(1 - width**2, 1e-6))
    maxima = max(cycles * (1 + narrow) / (2 * narrow), 1e-9)
    each, level = -math.expm1(math.log1p(-probability) / maxima), 6.0
    for halving in range(1, 16):
        level += math.copysign(6 / 2**halving, maximum_exceedance(level, width) - each)
    return std_m * level


def mean_penetration_m(std_m: Floats, clearance_m: Floats) -> Floats:
    """How far a touch goes into the bed, on average: about m0 / clearance.

    Equation 6 gives the far smaller gap between the extreme value and the crossing level.
    """
    level = np.maximum(clearance_m, 0) / np.maximum(std_m, 1e-9)
    return np.asarray(std_m * math.sqrt(math.pi / 2) * erfcx(level / math.sqrt(2)) + np.maximum(-clearance_m, 0))


def series_probability(probabilities: Floats, correlation: float) -> float:
    """Of a touch in any of several equally correlated segments (equation 14)."""
    shared = np.linspace(-12, 12, 9601)[:, None]
    margins = (math.sqrt(correlation) * shared - ndtri(probabilities)) / math.sqrt(max(1 - correlation, 1e-5))
    weights = np.exp(-(shared[:, 0] ** 2) / 2)
    return float(-np.expm1(log_ndtr(margins).sum(axis=1)) @ weights / weights.sum())
