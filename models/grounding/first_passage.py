"""The probability that any keel point reaches the bed at any node of a transit.

The errors that the whole transit shares are integrated outside 1 − exp(−Σ ν t).
"""

import math

import numpy as np
from numpy.typing import NDArray

from keelwatch.models.grounding.touches import (
    CLEARANCE,
    LEVEL_STD,
    PER_STD,
    SHARE,
    Exposure,
    add_motion_error,
    pack,
    rice_touches,
    work_out_shares,
)
from keelwatch.models.numerics.jit import inlined_kernel, kernel, vector_kernel
from keelwatch.models.numerics.units import Floats, Single, Singles

RESOLUTION = 1e-16
"""Probabilities below this are not told apart from zero."""

_TOLERANCE = 5e-4
_SQRT_TAU = math.sqrt(math.tau)
_LIKELY_LEVEL, _PEAK_SCATTER = Single(3.5), Single(0.1)
"""The greatest motion of a transit in standard deviations, and its relative scatter: only to choose steps."""

_LEAST_EVEN_STEP = 0.5


@kernel
def _above(x: float) -> float:
    return 0.5 * math.erfc(x / math.sqrt(2))


@inlined_kernel
def _given_errors(packed: Singles, level_error: float) -> tuple[float, float]:
    """The chance, and the least level."""
    nearest, touches = rice_touches(packed, Single(level_error))
    starts_below = _above(float(nearest))
    return starts_below - (1 - starts_below) * math.expm1(-float(touches)), float(nearest)


@kernel
def _log_density(chance: float, error: float) -> float:
    return math.log(max(chance, 1e-300) / _SQRT_TAU) - error**2 / 2


@kernel
def _log_mean(log_a: float, log_b: float) -> float:
    gap = abs(log_a - log_b)
    return math.exp(max(log_a, log_b)) * (-math.expm1(-gap) / gap if gap > 1e-9 else 1.0)


@kernel
def _slope(chance: float) -> float:
    """Of the chance's logarithm in that of the touches."""
    return (chance - 1) * math.log1p(-chance) / chance if 1e-2 < chance < 1 else 1.0 * (chance < 1)


@kernel
def _evenly(packed: Singles, negligible: float, step: float) -> tuple[float, float, float]:
    """The chance over the error of level, its mean `_slope`, and the mean error where that slope comes from.

    It goes down from the largest error that matters. The chance rises with the error, which bounds the rest.
    """
    error = step * math.floor(math.sqrt(-2 * math.log(min(negligible, 1e-3))) / step)
    total, telling, moment = 0.0, 1e-300, 0.0
    while True:
        chance = _given_errors(packed, error)[0]
        part, slope = chance * step * math.exp(-(error**2) / 2) / _SQRT_TAU, _slope(chance)
        total, telling, moment = total + part, telling + slope * part, moment + slope * part * error
        if (part if error < -1 else chance) <= 10 * _TOLERANCE * total + negligible:
            return min(total, 1.0), telling / max(total, 1e-300), moment / telling
        error -= step


@kernel
def _march(packed: Singles, negligible: float) -> tuple[float, float, float]:
    """The same, halving the step where the integrand bends. In flat calm it is a step, so no even rule would do."""
    upper = math.ceil(math.sqrt(-2 * math.log(min(10 * negligible, 1e-2)))) + 0.0
    at_upper, upper_level = _given_errors(packed, upper)
    total, step, telling, moment = at_upper * _above(upper), 1.0, 1e-300, 0.0
    while at_upper * _above(-upper) > _TOLERANCE * total + negligible:
        at_lower, lower_level = _given_errors(packed, upper - step)
        while True:
            is_flat = at_lower > (1 - _TOLERANCE) * at_upper
            at_middle, level = (at_upper, upper_level) if is_flat else _given_errors(packed, upper - step / 2)
            high = _log_density(at_upper, upper)
            middle = _log_density(at_middle, upper - step / 2)
            low = _log_density(at_lower, upper - step)
            bend = middle - (high + low) / 2
            most = at_upper * (_above(upper - step) - _above(upper))
            # A sheltered point that comes near can make a step that leaves the three in line.
            is_smooth = is_flat or (abs(bend) < 0.3 and max(lower_level - level, level - upper_level) < 1)
            if is_smooth or most < 10 * _TOLERANCE * total + negligible or step < 1e-5:
                break
            step, at_lower, lower_level = step / 2, at_middle, level
        richardson = math.exp(min(max(bend, -0.3), 0.3) / 6)
        part = step / 2 * (_log_mean(high, middle) + _log_mean(middle, low)) * richardson
        slope = _slope(at_middle)
        total, telling, moment = total + part, telling + slope * part, moment + slope * part * (upper - step / 2)
        upper, at_upper, upper_level, step = upper - step, at_lower, lower_level, min(2 * step, 1.0)
    return min(total + at_upper * _above(-upper), 1.0), telling / max(total, 1e-300), moment / telling


@kernel
def _over_level_error(packed: Singles, negligible: float, step: float) -> float:
    """The shares of separate touches are slow to work out, so one set serves a whole pass, which is then corrected."""
    for _ in range(3):
        chance, slope, error = (
            _evenly(packed, negligible, step) if step > _LEAST_EVEN_STEP else _march(packed, negligible)
        )
        if chance * slope < 40 * negligible:
            break
        before = rice_touches(packed, Single(error))[1]
        work_out_shares(packed, Single(error))
        change = slope * math.log((rice_touches(packed, Single(error))[1] + 1e-30) / (before + 1e-30))
        chance = min(chance * math.exp(change), 1.0)
        if abs(change) < 0.1 or chance * change**2 < 40 * negligible:
            break
    return chance


@kernel
def _over_both_errors(packed: Singles, negligible: float, level_step: float, step: float) -> float:
    # The chance rises with both errors, so its value at any pair bounds the whole from below.
    probed = 0
    while step and _above(probed + 1) * _above((probed + 1) / 2) * 10 * _TOLERANCE > negligible:
        probed += 1
        add_motion_error(packed, Single(1))
        least = _given_errors(packed, probed / 2)[0] * _above(probed / 2) * _above(probed)
        negligible = max(negligible, 10 * _TOLERANCE * least)
    top = math.floor(math.sqrt(-2 * math.log(negligible)) / step) if step else 0
    add_motion_error(packed, Single(step * top - probed))
    total = 0.0
    for node in range(top, -top - 1, -1):
        error = node * step
        weight = step * math.exp(-(error**2) / 2) / _SQRT_TAU if step else 1.0
        allowed = max(negligible, _TOLERANCE * total) / weight
        if level_step:
            chance = _over_level_error(packed, allowed, level_step)
        else:
            work_out_shares(packed, Single(0))
            chance = _given_errors(packed, 0.0)[0]
        total += weight * chance
        if (chance + allowed) * _above(-error) < 10 * (_TOLERANCE * total + negligible):
            return min(total + chance * _above(step / 2 - error) * (step > 0), 1.0)
        add_motion_error(packed, Single(-step))
    return min(total, 1.0)


@vector_kernel
def _steps(packed: Singles) -> tuple[float, float]:
    """In the errors of level and of motion; zero where there is none.

    Each is as wide as the chance's rise from nothing to certainty allows, at every point that comes near to touching.
    """
    margins, level_shares, motion_shares = np.empty((3, packed.shape[1]), dtype=np.float32)
    for index in range(packed.shape[1]):
        clearance_m, likely_m = packed[CLEARANCE, index], _LIKELY_LEVEL / packed[PER_STD, index]
        # Between the likely greatest motion and the clearance: nearly their logarithmic mean.
        between_m = np.sqrt(likely_m * max(clearance_m, likely_m))
        reached_m2 = between_m * (likely_m + max(clearance_m, likely_m) + between_m + between_m) * Single(0.25)
        waves_m2 = _PEAK_SCATTER * _PEAK_SCATTER * reached_m2
        smoothing_m2 = packed[LEVEL_STD, index] ** 2 + waves_m2
        whole_m2 = smoothing_m2 + reached_m2 * packed[SHARE, index] ** 2
        margins[index] = (clearance_m - likely_m) / np.sqrt(whole_m2)
        level_shares[index], motion_shares[index] = waves_m2 / smoothing_m2, smoothing_m2 / whole_m2
    least, level_share, motion_relative_std = margins.min(), Single(1), Single(1)
    for index in range(len(margins)):
        if margins[index] < least + 0.3 * abs(least) + 1:
            level_share, motion_relative_std = (
                min(level_share, level_shares[index]),
                min(motion_relative_std, motion_shares[index]),
            )
    level_step, motion_step = 1.3 * math.sqrt(level_share), min(max(1.5 * math.sqrt(motion_relative_std), 0.3), 1.2)
    return level_step if packed[LEVEL_STD].any() else 0.0, motion_step if packed[SHARE].any() else 0.0


@kernel
def _probability(exposure: Exposure, nodes: NDArray[np.intp], into_bed_m: float, negligible: float) -> float:
    packed = pack(exposure, nodes, into_bed_m)
    return _over_both_errors(packed, negligible, *_steps(packed)) if packed.size else math.nan


def touch_probability(
    exposure: Exposure, chosen: NDArray[np.bool_] | None = None, into_bed_m: float = 0.0, negligible: float = RESOLUTION
) -> float:
    """Of going this far into the bed at the chosen nodes; NaN if any input is not finite.

    Parts below `negligible` are dropped.
    """
    nodes = np.arange(len(exposure.cycles)) if chosen is None else chosen.nonzero()[0]
    return _probability(exposure, nodes, float(into_bed_m), negligible)


def touch_probabilities(
    exposure: Exposure, cases: NDArray[np.intp], nodes: NDArray[np.intp], into_bed_m: float, negligible: float
) -> Floats:
    """The same where the exposure has the case as a first axis; NaN for the other cases."""
    found = np.full(len(exposure.cycles), np.nan)
    for case in cases:
        found[case] = _probability(Exposure._make([part[case] for part in exposure]), nodes, into_bed_m, negligible)
    return found


def leg_probabilities(exposure: Exposure, starts: NDArray[np.intp]) -> Floats:
    """Of a touch in each run of nodes alone."""
    runs = np.split(np.arange(len(exposure.cycles)), starts[1:])
    return np.array([_probability(exposure, nodes, 0.0, RESOLUTION) for nodes in runs])
