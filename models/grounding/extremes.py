"""The closed forms of Quy et al. for one point in one segment, and for segments in series.

`cycles` is the expected number of zero crossings, t √(m2/m0) / 2π.
"""

import math
from typing import TypeVar

import numpy as np
from scipy.special import log_ndtr, ndtri
from scipy.special.cython_special import erfcx

from keelwatch.models.numerics.jit import kernel, shared_with_kernels
from keelwatch.models.numerics.units import Floats

Figures = TypeVar("Figures", Floats, float)

# The greatest maximum is found by bisection between none and this many standard deviations, to within 0.0002 of one.
_HIGHEST_LEVEL = 12.0
_HALVINGS = 15


def equal_part(probability: float, segments: int) -> float:
    """Return what each of several independent segments may have: 1 − (1 − α)^(1/n), from equation 15."""
    return -math.expm1(math.log1p(-probability) / segments)


@shared_with_kernels
def extreme_value_m(std_m: Figures, cycles: Figures, probability: float) -> Figures:
    """Return the greatest motion, which is exceeded with this small probability (equations 11 and 17)."""
    extreme_m: Figures = std_m * np.sqrt(2 * np.log(np.maximum(cycles / probability, 1)))
    return extreme_m


@shared_with_kernels
def crossing_level_m(std_m: Figures, cycles: Figures, probability: float) -> Figures:
    """Return the level that the motion crosses with this probability (equations 5 and 16)."""
    return extreme_value_m(std_m, cycles, -math.log1p(-probability))


@kernel
def spectral_width(m0: float, m2: float, m4: float) -> float:
    """Return ε = √(1 − m2² / (m0 m4))."""
    squared = 1 - m2**2 / np.maximum(m0 * m4, 1e-60)
    return math.sqrt(np.maximum(squared, 0.0))


@kernel
def maximum_exceedance(level: float, width: float) -> float:
    """Return the chance that one positive maximum is over a level, in standard deviations: 1 − equation 9."""
    scaled = level / (max(width, 1e-9) * math.sqrt(2))
    regularity = math.sqrt(max(1 - width**2, 0.0))
    rayleigh_part = regularity * math.exp(-(level**2) / 2) * math.erfc(-regularity * scaled)
    return (math.erfc(scaled) + rayleigh_part) / (1 + regularity)


@kernel
def greatest_maximum_m(std_m: float, cycles: float, width: float, probability: float) -> float:
    """Return what the greatest of the maxima exceeds with any probability (equations 7 and 10)."""
    regularity = math.sqrt(max(1 - width**2, 1e-6))
    maxima = max(cycles * (1 + regularity) / (2 * regularity), 1e-9)
    chance_for_each = -math.expm1(math.log1p(-probability) / maxima)
    level = _HIGHEST_LEVEL / 2
    step = level
    for _ in range(_HALVINGS):
        step /= 2
        level += math.copysign(step, maximum_exceedance(level, width) - chance_for_each)
    return std_m * level


def mean_penetration_m(std_m: float, clearance_m: float) -> float:
    """Return how far a touch goes into the bed, on average: about m0 / clearance.

    Equation 6 gives the far smaller gap between the extreme value and the crossing level.
    """
    if clearance_m < 0:
        return std_m * math.sqrt(math.pi / 2) - clearance_m
    level = clearance_m / max(std_m, 1e-9)
    return float(std_m * math.sqrt(math.pi / 2) * erfcx(level / math.sqrt(2)))


def series_probability(probabilities: Floats, correlation: float) -> float:
    """Return the probability of a touch in any of several equally correlated segments (equation 14)."""
    common_draws = np.linspace(-12, 12, 9601)
    own_std = math.sqrt(max(1 - correlation, 1e-5))
    margins = (math.sqrt(correlation) * common_draws[:, None] - ndtri(probabilities)) / own_std
    any_touch = -np.expm1(log_ndtr(margins).sum(axis=1))
    weights = np.exp(-(common_draws**2) / 2)
    return float(any_touch @ weights / weights.sum())
