"""The probability that any keel point reaches the bed at any node of a transit.

The errors that the whole transit shares are integrated outside 1 − exp(−Σ ν t). There are two, each a standard normal
draw: one lowers the level, and one raises the motion. The chance of a touch rises with both, so each integral runs down
from the largest error that matters and stops when the rest is bounded.

The tolerances and the rules for the steps are design choices, checked together against a dense grid
(docs/validation.md).
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from keelwatch.models.grounding.touches import (
    CLEARANCE,
    LEVEL_STD,
    MOTION_RELATIVE_STD,
    PER_MOTION_STD,
    Exposure,
    add_motion_error,
    pack,
    rice_touches,
    update_clump_factors,
)
from keelwatch.models.numerics.jit import inlined_kernel, kernel, vector_kernel
from keelwatch.models.numerics.units import Floats, Single, Singles

RESOLUTION = 1e-16
"""Probabilities below this are not told apart from zero."""

_TOLERANCE = 5e-4
"""The fraction of the total that one neglected part may be."""

# The greatest motion of a transit in standard deviations, and its relative scatter: only to choose the steps.
_LIKELY_LEVEL = Single(3.5)
_PEAK_SCATTER = Single(0.1)

_LEAST_EVEN_STEP = 0.5
"""Where the error of level needs finer steps than this, they are adaptive."""

_MOST_BEND = 0.3
"""An adaptive step is halved while the logarithm of the integrand is this far from straight across it."""

_MOST_PASSES = 3
_SQRT_TAU = math.sqrt(math.tau)


class _Pass(NamedTuple):
    """One integral over the error of level, with the clump factors held."""

    chance: float
    sensitivity: float
    """The mean of `_sensitivity`."""
    error: float
    """The mean error where that sensitivity comes from."""


@kernel
def _normal_tail(x: float) -> float:
    return 0.5 * math.erfc(x / math.sqrt(2))


@inlined_kernel
def _given_errors(packed: Singles, level_error: float) -> tuple[float, float]:
    """Return the chance of starting below the bed or of reaching it later, and the least level."""
    least_level, touches = rice_touches(packed, Single(level_error))
    starts_below = _normal_tail(float(least_level))
    return starts_below - (1 - starts_below) * math.expm1(-float(touches)), float(least_level)


@kernel
def _log_integrand(chance: float, error: float) -> float:
    """Return the logarithm of a chance times the normal density of the error."""
    return math.log(max(chance, 1e-300) / _SQRT_TAU) - error**2 / 2


@kernel
def _logarithmic_mean(log_a: float, log_b: float) -> float:
    """Return the mean of an exponential between two values, given their logarithms."""
    gap = abs(log_a - log_b)
    fraction_of_greater = -math.expm1(-gap) / gap if gap > 1e-9 else 1.0
    return math.exp(max(log_a, log_b)) * fraction_of_greater


@kernel
def _sensitivity(chance: float) -> float:
    """Return the slope of ln chance in ln touches."""
    if 1e-2 < chance < 1:
        return (chance - 1) * math.log1p(-chance) / chance
    return 1.0 if chance < 1 else 0.0


@kernel
def _even_pass(packed: Singles, negligible: float, step: float) -> _Pass:
    """Integrate over the error of level in even steps."""
    error = step * math.floor(math.sqrt(-2 * math.log(min(negligible, 1e-3))) / step)
    total = 0.0
    sensitive = 1e-300
    moment = 0.0
    while True:
        chance, _ = _given_errors(packed, error)
        part = chance * step * math.exp(-(error**2) / 2) / _SQRT_TAU
        sensitive_part = _sensitivity(chance) * part
        total += part
        sensitive += sensitive_part
        moment += sensitive_part * error
        bound_on_rest = part if error < -1 else chance
        if bound_on_rest <= 10 * _TOLERANCE * total + negligible:
            return _Pass(min(total, 1.0), sensitive / max(total, 1e-300), moment / sensitive)
        error -= step


@kernel
def _adaptive_pass(packed: Singles, negligible: float) -> _Pass:
    """Integrate over the error of level, halving the step where the integrand bends.

    In flat calm the chance is a step, so no even rule would do.
    """
    upper = float(math.ceil(math.sqrt(-2 * math.log(min(10 * negligible, 1e-2)))))
    upper_chance, upper_level = _given_errors(packed, upper)
    total = upper_chance * _normal_tail(upper)
    sensitive = 1e-300
    moment = 0.0
    step = 1.0
    while upper_chance * _normal_tail(-upper) > _TOLERANCE * total + negligible:
        lower_chance, lower_level = _given_errors(packed, upper - step)
        while True:
            is_flat = lower_chance > (1 - _TOLERANCE) * upper_chance
            if is_flat:
                middle_chance, middle_level = upper_chance, upper_level
            else:
                middle_chance, middle_level = _given_errors(packed, upper - step / 2)
            log_upper = _log_integrand(upper_chance, upper)
            log_middle = _log_integrand(middle_chance, upper - step / 2)
            log_lower = _log_integrand(lower_chance, upper - step)
            bend = log_middle - (log_upper + log_lower) / 2
            # A sheltered point that comes near can make a step that leaves the three in line.
            level_change = max(lower_level - middle_level, middle_level - upper_level)
            is_smooth = is_flat or (abs(bend) < _MOST_BEND and level_change < 1)
            bound_on_part = upper_chance * (_normal_tail(upper - step) - _normal_tail(upper))
            if is_smooth or bound_on_part < 10 * _TOLERANCE * total + negligible or step < 1e-5:
                break
            step /= 2
            lower_chance, lower_level = middle_chance, middle_level

        richardson = math.exp(min(max(bend, -_MOST_BEND), _MOST_BEND) / 6)
        halves = _logarithmic_mean(log_upper, log_middle) + _logarithmic_mean(log_middle, log_lower)
        part = step / 2 * halves * richardson
        sensitive_part = _sensitivity(middle_chance) * part
        total += part
        sensitive += sensitive_part
        moment += sensitive_part * (upper - step / 2)
        upper -= step
        upper_chance, upper_level = lower_chance, lower_level
        step = min(2 * step, 1.0)
    chance = min(total + upper_chance * _normal_tail(-upper), 1.0)
    return _Pass(chance, sensitive / max(total, 1e-300), moment / sensitive)


@kernel
def _over_level_error(packed: Singles, negligible: float, step: float) -> float:
    """Return the chance of a touch over the error of level, at the present error of motion.

    The clump factors are slow to work out, so one set serves a whole pass, which is then corrected.
    """
    for _ in range(_MOST_PASSES):
        found = _even_pass(packed, negligible, step) if step > _LEAST_EVEN_STEP else _adaptive_pass(packed, negligible)
        chance = found.chance
        if chance * found.sensitivity < 40 * negligible:
            break
        touches_before = rice_touches(packed, Single(found.error))[1]
        update_clump_factors(packed, Single(found.error))
        touches_after = rice_touches(packed, Single(found.error))[1]
        log_change = found.sensitivity * math.log((touches_after + 1e-30) / (touches_before + 1e-30))
        chance = min(chance * math.exp(log_change), 1.0)
        if abs(log_change) < 0.1 or chance * log_change**2 < 40 * negligible:
            break
    return chance


@kernel
def _at_motion_error(packed: Singles, negligible: float, level_step: float) -> float:
    """Return the chance of a touch at the present error of motion. A step of zero means no error of level."""
    if level_step:
        return _over_level_error(packed, negligible, level_step)
    update_clump_factors(packed, Single(0))
    return _given_errors(packed, 0.0)[0]


@kernel
def _probe(packed: Singles, negligible: float) -> tuple[float, int]:
    """Return what can be neglected beside the whole, and the error of motion at which this leaves `packed`.

    The chance rises with both errors, so its value at any pair bounds the whole from below.
    """
    error = 0
    while _normal_tail(error + 1) * _normal_tail((error + 1) / 2) * 10 * _TOLERANCE > negligible:
        error += 1
        add_motion_error(packed, Single(1))
        lower_bound = _given_errors(packed, error / 2)[0] * _normal_tail(error / 2) * _normal_tail(error)
        negligible = max(negligible, 10 * _TOLERANCE * lower_bound)
    return negligible, error


@kernel
def _over_both_errors(packed: Singles, negligible: float, level_step: float, motion_step: float) -> float:
    """Return the chance of a touch over both errors. A step of zero means that there is no such error."""
    if not motion_step:
        return _at_motion_error(packed, negligible, level_step)
    negligible, probed_error = _probe(packed, negligible)
    top = math.floor(math.sqrt(-2 * math.log(negligible)) / motion_step)
    add_motion_error(packed, Single(motion_step * top - probed_error))
    total = 0.0
    for index in range(top, -top - 1, -1):
        error = index * motion_step
        weight = motion_step * math.exp(-(error**2) / 2) / _SQRT_TAU
        allowed = max(negligible, _TOLERANCE * total) / weight
        chance = _at_motion_error(packed, allowed, level_step)
        total += weight * chance
        bound_on_rest = (chance + allowed) * _normal_tail(-error)
        if bound_on_rest < 10 * (_TOLERANCE * total + negligible):
            return min(total + chance * _normal_tail(motion_step / 2 - error), 1.0)
        add_motion_error(packed, Single(-motion_step))
    return min(total, 1.0)


@vector_kernel
def _steps(packed: Singles) -> tuple[float, float]:
    """Return the steps in the errors of level and of motion; zero where there is no such error.

    Each is as wide as the chance's rise from nothing to certainty allows, at every point that comes near to touching.
    That rise is smoothed by the scatter of the greatest wave and, for the error of motion, by the error of level too.
    """
    margins, level_smoothness, motion_smoothness = np.empty((3, packed.shape[1]), dtype=np.float32)
    for index in range(packed.shape[1]):
        clearance_m = packed[CLEARANCE, index]
        likely_m = _LIKELY_LEVEL / packed[PER_MOTION_STD, index]
        # Between the likely greatest motion and the clearance: nearly their logarithmic mean.
        between_m = np.sqrt(likely_m * max(clearance_m, likely_m))
        reached_m2 = between_m * (likely_m + max(clearance_m, likely_m) + between_m + between_m) * Single(0.25)
        waves_m2 = _PEAK_SCATTER * _PEAK_SCATTER * reached_m2
        with_level_m2 = packed[LEVEL_STD, index] ** 2 + waves_m2
        whole_m2 = with_level_m2 + reached_m2 * packed[MOTION_RELATIVE_STD, index] ** 2
        margins[index] = (clearance_m - likely_m) / np.sqrt(whole_m2)
        level_smoothness[index] = waves_m2 / with_level_m2
        motion_smoothness[index] = with_level_m2 / whole_m2

    least_margin = margins.min()
    least_level_smoothness = Single(1)
    least_motion_smoothness = Single(1)
    for index in range(len(margins)):
        if margins[index] < least_margin + 0.3 * abs(least_margin) + 1:
            least_level_smoothness = min(least_level_smoothness, level_smoothness[index])
            least_motion_smoothness = min(least_motion_smoothness, motion_smoothness[index])
    level_step = 0.0
    if packed[LEVEL_STD].any():
        level_step = 1.3 * math.sqrt(least_level_smoothness)
    motion_step = 0.0
    if packed[MOTION_RELATIVE_STD].any():
        motion_step = min(max(1.5 * math.sqrt(least_motion_smoothness), 0.3), 1.2)
    return level_step, motion_step


@kernel
def _probabilities(
    exposure: Exposure, nodes: NDArray[np.intp], starts: NDArray[np.intp], into_bed_m: float, negligible: float
) -> Floats:
    """Return the probability for each run of `nodes` alone. A run goes from one of the `starts` to the next."""
    probabilities = np.full(len(starts), np.nan)
    for run in range(len(starts)):
        end = starts[run + 1] if run + 1 < len(starts) else len(nodes)
        packed = pack(exposure, nodes[starts[run] : end], into_bed_m)
        if packed.size:
            level_step, motion_step = _steps(packed)
            probabilities[run] = _over_both_errors(packed, negligible, level_step, motion_step)
    return probabilities


def touch_probability(
    exposure: Exposure, chosen: NDArray[np.bool_] | None = None, into_bed_m: float = 0.0, negligible: float = RESOLUTION
) -> float:
    """Return the probability of going this far into the bed at the chosen nodes; NaN if any input is not finite.

    Parts below `negligible` are dropped.
    """
    nodes = np.arange(len(exposure.cycles)) if chosen is None else chosen.nonzero()[0]
    return _probabilities(exposure, nodes, np.zeros(1, dtype=np.intp), float(into_bed_m), negligible).item()


def leg_probabilities(exposure: Exposure, leg_starts: NDArray[np.intp]) -> Floats:
    """Return the probability of a touch in each leg alone."""
    return _probabilities(exposure, np.arange(len(exposure.cycles)), leg_starts, 0.0, RESOLUTION)


def case_probabilities(
    exposure: Exposure, cases: NDArray[np.intp], chosen: NDArray[np.bool_], into_bed_m: float, negligible: float
) -> Floats:
    """Return the `touch_probability` of each of some cases, where the exposure has the case as a first axis."""
    end_to_end = Exposure._make([part.reshape(-1, *part.shape[2:]) for part in exposure])
    (nodes,) = chosen.nonzero()
    nodes_of_cases = (cases[:, None] * len(chosen) + nodes).ravel()
    starts = np.arange(len(cases)) * len(nodes)
    return _probabilities(end_to_end, nodes_of_cases, starts, float(into_bed_m), negligible)
