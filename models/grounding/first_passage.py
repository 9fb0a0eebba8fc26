"""The probability that any keel point reaches the bed in any stretch of a transit.

Each point crosses its clearance at Rice's rate (Quy et al., equations 1, 2, 12 and 13). Crossings that belong
together count once, and the errors that the whole transit shares are integrated outside 1 − exp(−Σ ν t).
"""

import math
from typing import NamedTuple

import numpy as np

from keelwatch.models.jit import kernel
from keelwatch.models.units import Floats

RESOLUTION = 1e-16
"""Probabilities below this are not told apart from zero."""

_TOLERANCE = 1e-4
_MOTION_ERROR_STEP = 0.75
_LEAST_STD_M = 1e-6
_SQRT_TAU = math.sqrt(math.tau)


class Exposure(NamedTuple):
    """One row for each stretch, one column for each keel point."""

    clearance_m: Floats
    level_std_m: Floats
    """The error of the clearance. One standard normal draw scales it in every stretch."""
    motion_std_m: Floats
    cycles: Floats
    """The expected number of zero crossings, t √(m2/m0) / 2π."""
    bandwidth: Floats
    """Vanmarcke's √(1 − m1²/(m0 m2))."""
    coherence: Floats
    """[stretch, point, point]: the correlation of two points' envelopes when each is at its lowest."""


@kernel
def _above(x: float) -> float:
    return 0.5 * math.erfc(x / math.sqrt(2))


@kernel
def _share_alone(levels: Floats, coherence: Floats, point: int) -> float:
    """The chance that a crossing here is not also one at the nearer point most likely to share it.

    Allowing for that one point only gives an upper bound on the union (Hunter, 1976).
    """
    margin, spread, rho = math.inf, 1.0, 0.0
    for other in range(len(levels)):
        if levels[other] < levels[point] or (levels[other] == levels[point] and other < point):
            other_spread = math.sqrt(max(1 - coherence[other] ** 2, 1e-12))
            other_margin = (levels[other] - coherence[other] * levels[point]) / other_spread
            if other_margin < margin:
                margin, spread, rho = other_margin, other_spread, coherence[other]
    if margin > 6 or rho < 1e-6:
        return 1.0
    if margin < -6:
        return 0.0
    # The other envelope is normal about ρ times this one, whose excess over its level is exponential.
    decay = levels[point] * spread / rho
    if decay - margin > 20:
        return float(_above(-margin) - math.exp(-(margin**2) / 2) / (_SQRT_TAU * (decay - margin)))
    return max(_above(-margin) - math.exp(decay * (decay / 2 - margin)) * _above(decay - margin), 0.0)


@kernel
def _given_errors(exposure: Exposure, level_error: float, motion_scale: float, levels: Floats) -> float:
    touches, nearest = 0.0, math.inf
    for row in range(len(exposure.clearance_m)):
        least = math.inf
        for point in range(len(levels)):
            clearance_m = exposure.clearance_m[row, point] - level_error * exposure.level_std_m[row, point]
            level = clearance_m / max(exposure.motion_std_m[row, point] * motion_scale, _LEAST_STD_M)
            least = min(least, level)
            levels[point] = max(level, 1e-3)  # Rice's rate is even in the level; the risk is not
        nearest = min(nearest, least)
        if least > 12 or least**2 > max(nearest, 0.0) ** 2 + 40:
            continue
        for point in range(len(levels)):
            level = levels[point]
            if level**2 < max(least, 0.0) ** 2 + 20:
                rice = math.exp(-(level**2) / 2)
                clumping = min(-math.expm1(-_SQRT_TAU * exposure.bandwidth[row, point] * level) / (1 - rice), 1.0)
                alone = _share_alone(levels, exposure.coherence[row, point], point)
                touches += exposure.cycles[row, point] * rice * clumping * alone
    starts_below = _above(nearest)
    return starts_below - (1 - starts_below) * math.expm1(-touches)


@kernel
def _log_density(chance: float, error: float) -> float:
    return math.log(max(chance, 1e-300) / _SQRT_TAU) - error**2 / 2


@kernel
def _log_mean(log_a: float, log_b: float) -> float:
    gap = abs(log_a - log_b)
    return math.exp(max(log_a, log_b)) * (-math.expm1(-gap) / gap if gap > 1e-9 else 1.0)


@kernel
def _over_level_error(exposure: Exposure, motion_scale: float, negligible: float, levels: Floats) -> float:
    """March down from the largest error that matters, halving the step where the integrand bends.

    The chance rises with the error, which bounds what any step or the rest of the march can add.
    In flat calm the integrand is a step, so no fixed rule would do.
    """
    if exposure.level_std_m.max() == 0:
        return _given_errors(exposure, 0.0, motion_scale, levels)
    upper = math.ceil(math.sqrt(-2 * math.log(min(negligible, 1e-4)))) + 0.0
    at_upper = _given_errors(exposure, upper, motion_scale, levels)
    total, step = at_upper * _above(upper), 1.0
    while at_upper * _above(-upper) > _TOLERANCE * total + negligible:
        at_lower = _given_errors(exposure, upper - step, motion_scale, levels)
        while True:
            at_middle = _given_errors(exposure, upper - step / 2, motion_scale, levels)
            high = _log_density(at_upper, upper)
            middle = _log_density(at_middle, upper - step / 2)
            low = _log_density(at_lower, upper - step)
            bend = middle - (high + low) / 2
            most = at_upper * (_above(upper - step) - _above(upper))
            if abs(bend) < 0.3 or most < 10 * _TOLERANCE * total + negligible or step < 1e-6:
                break
            step, at_lower = step / 2, at_middle
        richardson = math.exp(min(max(bend, -0.3), 0.3) / 6)
        total += step / 2 * (_log_mean(high, middle) + _log_mean(middle, low)) * richardson
        upper, at_upper, step = upper - step, at_lower, min(2 * step, 1.0)
    return min(total, 1.0)


@kernel
def _over_both_errors(exposure: Exposure, motion_share: float, negligible: float, enough: float) -> float:
    levels = np.empty(exposure.clearance_m.shape[1])
    if motion_share == 0:
        return _over_level_error(exposure, 1.0, negligible, levels)
    total = 0.0
    top = math.ceil(math.sqrt(-2 * math.log(negligible)) / _MOTION_ERROR_STEP)
    for node in range(top, -top - 1, -1):
        error = node * _MOTION_ERROR_STEP
        weight = _MOTION_ERROR_STEP * math.exp(-(error**2) / 2) / _SQRT_TAU
        if weight < negligible:
            continue
        allowed = max(negligible, _TOLERANCE * total) / weight
        chance = _over_level_error(exposure, math.exp(motion_share * error), allowed, levels)
        total += weight * chance
        if total > enough or (chance + allowed) * _above(-error) < 10 * (_TOLERANCE * total + negligible):
            break
    return min(total, 1.0)


def touch_probability(
    exposure: Exposure, motion_share: float = 0.0, negligible: float = RESOLUTION, enough: float = 1.0
) -> float:
    """NaN if any input is not finite. `motion_share` is the lognormal error of the motions.

    Parts below `negligible` are dropped, and once the sum passes `enough` it may be returned unfinished.
    """
    if not _all_finite(exposure) or not math.isfinite(motion_share):
        return math.nan
    return _over_both_errors(exposure, motion_share, negligible, enough)


@kernel
def _all_finite(exposure: Exposure) -> bool:
    rows = exposure.clearance_m + exposure.level_std_m + exposure.motion_std_m + exposure.cycles + exposure.bandwidth
    return math.isfinite(rows.sum() + exposure.coherence.sum())


def one_point(clearance_m: Floats, m0_m2: Floats, m2_m2_s2: Floats, duration_s: Floats) -> Exposure:
    """The paper's case: a single keel point, independent crossings and no errors. One value for each stretch."""
    cycles = duration_s * np.sqrt(m2_m2_s2 / m0_m2) / math.tau
    ones = np.ones((len(cycles), 1))
    columns = (np.array(values, dtype=float)[:, None] for values in (clearance_m, 0 * cycles, np.sqrt(m0_m2), cycles))
    clearance, level_std, motion_std, counts = columns
    return Exposure(clearance, level_std, motion_std, counts, 1e6 * ones, ones[:, :, None])


def equal_share(probability: float, segments: int) -> float:
    """What each of several independent segments may have: 1 − (1 − α)^(1/n)."""
    return -math.expm1(math.log1p(-probability) / segments)


def crossing_level_m(motion_std_m: float, cycles: float, probability: float) -> float:
    """The level that the motion passes with this probability (Quy et al., equations 5 and 16)."""
    return motion_std_m * math.sqrt(2 * math.log(max(cycles / -math.log1p(-probability), 1.0)))
