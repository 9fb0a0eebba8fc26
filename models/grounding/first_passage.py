"""The probability that any keel point reaches the bed at any node of a transit.

Each point crosses its clearance at Rice's rate (Quy et al., equations 1, 2, 12 and 13). Crossings that belong
together count once, and the errors that the whole transit shares are integrated outside 1 − exp(−Σ ν t).
The sum over points and nodes is branch-free and in single precision, so that the compiler vectorises it.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from keelwatch.models.jit import kernel, vector_kernel
from keelwatch.models.units import Floats, Single, Singles

RESOLUTION = 1e-16
"""Probabilities below this are not told apart from zero."""

_TOLERANCE = 2e-4
_LEAST_STD_M = 1e-6
_SQRT_TAU = math.sqrt(math.tau)
_LANES = 8
# A node is dropped if, at each of these errors of level, with one of motion, its level squared is far over the least.
_PROBES, _DROPPED = (0.0, 7.0, -1.0, 3.0, 0.0, 4.0), 18.0
_ZERO, _HALF, _ONE, _FAR, _LEAST_LEVEL = (Single(value) for value in (0, 0.5, 1, 10.5, 0.05))
_DENSITY, _ROOT_PI = Single(1 / _SQRT_TAU), Single(math.sqrt(math.pi))
_EXP_TERMS = tuple(Single(1 / math.factorial(power) / 128**power) for power in range(7))
_MILLS = Single(0.661), Single(0.339), Single(5.51)
_CLEARANCE, _LEVEL_STD, _PER_STD, _SHARE, _CYCLES, _BANDWIDTH, _PAIRS = range(7)


class Exposure(NamedTuple):
    """One row for each node, one column for each keel point."""

    clearance_m: Floats
    level_std_m: Floats
    """The error of the clearance. One standard normal draw scales it at every node."""
    motion_std_m: Floats
    motion_share: Floats
    """The lognormal error of the motion. Another such draw scales it at every node."""
    cycles: Floats
    """The expected number of zero crossings, t √(m2/m0) / 2π."""
    bandwidth: Floats
    """Vanmarcke's √(1 − m1²/(m0 m2))."""
    coherence: Floats
    """[node, point, point]: the correlation of two points' envelopes when each is at its lowest."""


@kernel
def _above(x: float) -> float:
    return 0.5 * math.erfc(x / math.sqrt(2))


@vector_kernel
def _exp(x: Single) -> Single:
    """For x ≤ 0, as the 128th power of a series. It is held well above the subnormal numbers, which are slow."""
    x, (a, b, c, d, e, f, g) = max(x, Single(-55)), _EXP_TERMS
    y = a + x * (b + x * (c + x * (d + x * (e + x * (f + x * g)))))
    y *= y
    y *= y
    y *= y
    y *= y
    y *= y
    y *= y
    return y * y


@vector_kernel
def _mills(x: Single) -> Single:
    """The normal tail over the normal density, for x ≥ 0, within 0.3 % (Börjesson and Sundberg)."""
    return Single(_ONE / (_MILLS[0] * x + _MILLS[1] * np.sqrt(x * x + _MILLS[2])))


@vector_kernel
def _share_first(level: Single, bandwidth: Single) -> Single:
    """The chance that a crossing begins a clump, erf(π q b / √2).

    Vanmarcke's 1 − exp(−√(2π) q b) takes the envelope's stays above the level as exponential. A smooth envelope's are
    Rayleigh with the same mean, which gives this; his form fell up to 13 % short of counted touches.
    """
    x = _ROOT_PI * _ROOT_PI * bandwidth * level
    return max(_ONE - (_DENSITY + _DENSITY) * _exp(-_HALF * x * x) * _mills(x), _ZERO)


@vector_kernel
def _share_alone(margin: Single, decay: Single) -> Single:
    """The chance that another point, whose envelope is normal about ρ times this one, stays clear.

    `margin` is its own, with this envelope just at its level; the excess over that is exponential with rate `decay`.
    """
    density, gap = _DENSITY * _exp(-_HALF * margin * margin), decay - margin
    tail, beyond = density * _mills(abs(margin)), density * _mills(abs(gap))
    overtaken = _exp(min(decay * (_HALF * decay - margin), _ZERO)) - beyond
    return max((_ONE - tail if margin > 0 else tail) - (beyond if gap > 0 else overtaken), Single(1e-6))


@vector_kernel
def _touches(packed: Singles, level_error: Single, work: Singles) -> tuple[Single, Single]:
    """The least level in standard deviations of motion, and the expected number of separate touches.

    A crossing is set against the one nearer point most likely to share it, which bounds the union (Hunter, 1976).
    """
    size, points = packed.shape[1], (len(packed) - _PAIRS) // 2 + 1
    levels, margins, decays = work[: 2 * size], work[2 * size : 3 * size], work[3 * size :]
    clearance_m, level_std_m, per_std_1_m = packed[_CLEARANCE], packed[_LEVEL_STD], packed[_PER_STD]
    for index in range(size):
        levels[index] = min((clearance_m[index] - level_error * level_std_m[index]) * per_std_1_m[index], _FAR)
    nearest = _FAR
    for index in range(size):
        nearest = levels[index] if levels[index] < nearest else nearest
    if not -8 < nearest < _FAR:
        return nearest, _ZERO
    again = levels[size:]
    for index in range(size):  # Rice's rate is even in the level; the risk is not
        levels[index] = again[index] = max(levels[index], _LEAST_LEVEL)
        margins[index], decays[index] = _FAR, _FAR
    for shift in range(1, points):
        others, rho, per_spread = (
            levels[shift * size // points :],
            packed[_PAIRS + 2 * shift - 2],
            packed[_PAIRS + 2 * shift - 1],
        )
        wraps = np.int32(size - shift * size // points)  # of two equal points the first counts
        for index in range(size):
            level, other = levels[index], others[index]
            margin = (other - rho[index] * level) * per_spread[index]
            better = ((other < level) | ((other == level) & (np.int32(index) >= wraps))) & (margin < margins[index])
            decays[index] = level / (rho[index] * per_spread[index]) if better else decays[index]
            margins[index] = margin if better else margins[index]
    cycles, bandwidth, touches = packed[_CYCLES], packed[_BANDWIDTH], _ZERO
    for index in range(size):
        rice = _exp(-_HALF * levels[index] * levels[index])
        first = max(_share_first(levels[index], bandwidth[index]) / (_ONE - rice), rice)
        # A crossing that begins a clump is the more likely to be alone, so the two shares do not multiply.
        touches += cycles[index] * rice * min(first, _share_alone(margins[index], decays[index]))
    return nearest, touches


@kernel
def _given_errors(packed: Singles, level_error: float, work: Singles) -> float:
    nearest, touches = _touches(packed, Single(level_error), work)
    starts_below = _above(float(nearest))
    return starts_below - (1 - starts_below) * math.expm1(-float(touches))


@kernel
def _log_density(chance: float, error: float) -> float:
    return math.log(max(chance, 1e-300) / _SQRT_TAU) - error**2 / 2


@kernel
def _log_mean(log_a: float, log_b: float) -> float:
    gap = abs(log_a - log_b)
    return math.exp(max(log_a, log_b)) * (-math.expm1(-gap) / gap if gap > 1e-9 else 1.0)


@kernel
def _over_level_error(packed: Singles, negligible: float, work: Singles) -> float:
    """March down from the largest error that matters, halving the step where the integrand bends.

    The chance rises with the error, which bounds what any step or the rest of the march can add.
    In flat calm the integrand is a step, so no fixed rule would do.
    """
    upper = math.ceil(math.sqrt(-2 * math.log(min(10 * negligible, 1e-2)))) + 0.0
    at_upper = _given_errors(packed, upper, work)
    total, step = at_upper * _above(upper), 1.0
    while at_upper * _above(-upper) > _TOLERANCE * total + negligible:
        at_lower = _given_errors(packed, upper - step, work)
        while True:
            is_flat = at_lower > (1 - _TOLERANCE) * at_upper
            at_middle = at_upper if is_flat else _given_errors(packed, upper - step / 2, work)
            high = _log_density(at_upper, upper)
            middle = _log_density(at_middle, upper - step / 2)
            low = _log_density(at_lower, upper - step)
            bend = middle - (high + low) / 2
            most = at_upper * (_above(upper - step) - _above(upper))
            if abs(bend) < 0.3 or most < 10 * _TOLERANCE * total + negligible or step < 1e-5:
                break
            step, at_lower = step / 2, at_middle
        richardson = math.exp(min(max(bend, -0.3), 0.3) / 6)
        total += step / 2 * (_log_mean(high, middle) + _log_mean(middle, low)) * richardson
        upper, at_upper, step = upper - step, at_lower, min(2 * step, 1.0)
    return min(total, 1.0)


@kernel
def _over_both_errors(packed: Singles, negligible: float, step: float) -> float:
    work, has_level_error = np.empty(4 * packed.shape[1], dtype=np.float32), False
    per_std_1_m, share, calmer = packed[_PER_STD], packed[_SHARE], np.empty(packed.shape[1], dtype=np.float32)
    for index in range(len(share)):
        has_level_error |= packed[_LEVEL_STD, index] > 0
        calmer[index] = _ONE / _exp(-share[index] * Single(step))
    # The chance rises with both errors, so its value at any pair bounds the whole from below.
    bounds = math.ceil(5 / step) if step else 0
    for node in range(1, bounds + 1):
        for index in range(len(share)):
            per_std_1_m[index] /= calmer[index]
        least = _given_errors(packed, node * step / 2, work) * _above(node * step / 2) * _above(node * step)
        negligible = max(negligible, 10 * _TOLERANCE * least)
    top = math.floor(math.sqrt(-2 * math.log(negligible)) / step) if step else 0
    for index in range(len(share)):
        per_std_1_m[index] *= math.exp(share[index] * step * (bounds - top))
    total = 0.0
    for node in range(top, -top - 1, -1):
        error = node * step
        weight = step * math.exp(-(error**2) / 2) / _SQRT_TAU if step else 1.0
        allowed = max(negligible, _TOLERANCE * total) / weight
        chance = _over_level_error(packed, allowed, work) if has_level_error else _given_errors(packed, 0.0, work)
        total += weight * chance
        if (chance + allowed) * _above(-error) < 10 * (_TOLERANCE * total + negligible):
            return min(total + chance * _above(step / 2 - error) * (step > 0), 1.0)
        for index in range(len(share)):
            per_std_1_m[index] *= calmer[index]
    return min(total, 1.0)


@kernel
def _pack(exposure: Exposure, nodes: NDArray[np.intp], into_bed_m: float) -> Singles:
    """[figure, point × node], padded to fill the vector lanes. Two figures for each other point follow the first."""
    points, width = exposure.clearance_m.shape[1], -(-len(nodes) // _LANES) * _LANES
    packed = np.empty((_PAIRS + 2 * (points - 1), points * width), dtype=np.float32)
    for point in range(points):
        for place in range(width):
            node, index = nodes[min(place, len(nodes) - 1)], point * width + place
            packed[_CLEARANCE, index] = exposure.clearance_m[node, point] + into_bed_m
            packed[_LEVEL_STD, index] = exposure.level_std_m[node, point]
            packed[_PER_STD, index] = 1 / max(exposure.motion_std_m[node, point], _LEAST_STD_M)
            packed[_SHARE, index] = exposure.motion_share[node, point]
            packed[_CYCLES, index] = exposure.cycles[node, point] * (place < len(nodes))
            packed[_BANDWIDTH, index] = min(exposure.bandwidth[node, point], 1e4)
            for shift in range(1, points):
                rho = min(max(exposure.coherence[node, point, (point + shift) % points], 1e-6), 1.0)
                packed[_PAIRS + 2 * shift - 2, index] = rho
                packed[_PAIRS + 2 * shift - 1, index] = 1 / math.sqrt(max(1 - rho**2, 1e-10))
    return packed


@kernel
def _nodes_that_matter(exposure: Exposure, nodes: NDArray[np.intp], into_bed_m: float) -> NDArray[np.intp]:
    """None of them if any figure is not finite."""
    clearance_m, level_std_m, motion_std_m, motion_share, cycles, bandwidth, coherence = exposure
    least, matters, check = np.full((len(_PROBES), len(nodes)), math.inf), np.zeros(len(nodes), dtype=np.bool_), 0.0
    for row, node in enumerate(nodes):
        for point in range(clearance_m.shape[1]):
            clear_m, level_m = clearance_m[node, point] + into_bed_m, level_std_m[node, point]
            std_m, share = motion_std_m[node, point], motion_share[node, point]
            check += clear_m + level_m + std_m + share + cycles[node, point] + bandwidth[node, point]
            for other in range(clearance_m.shape[1]):
                check += coherence[node, point, other]
            calmer, per_std_1_m = math.exp(-share), 1 / max(std_m, _LEAST_STD_M)
            cubed = calmer * calmer * calmer
            scales = 1.0, 1 / calmer, cubed * cubed, 1.0, cubed, cubed * calmer  # motion errors of 0, −1, 6, 0, 3 and 4
            for probe in range(len(_PROBES)):
                level = (clear_m - _PROBES[probe] * level_m) * per_std_1_m * scales[probe]
                least[probe, row] = min(least[probe, row], level)
    for probe in range(len(_PROBES) * math.isfinite(check)):
        reach = math.sqrt(max(least[probe].min(), 3.0) ** 2 + _DROPPED)
        for row in range(len(nodes)):
            matters[row] |= least[probe, row] <= reach
    return nodes[matters]


@kernel
def _motion_error_step(packed: Singles) -> float:
    """As wide as the chance's rise from nothing to certainty allows, at the point nearest to touching."""
    least, step, has_error = math.inf, 0.0, False
    for index in range(packed.shape[1]):
        std_m, share = 1 / packed[_PER_STD, index], packed[_SHARE, index]
        smoothing_m2 = packed[_LEVEL_STD, index] ** 2 + (std_m / 3) ** 2
        whole_m2 = smoothing_m2 + (5 * std_m * share) ** 2
        margin = (packed[_CLEARANCE, index] - 3.5 * std_m) / math.sqrt(whole_m2)
        has_error |= share > 0
        if margin < least:
            least, step = margin, min(max(1.7 * math.sqrt(smoothing_m2 / whole_m2), 0.4), 1.2)
    return step * has_error


@kernel
def _probability(exposure: Exposure, chosen: NDArray[np.intp], into_bed_m: float, negligible: float) -> float:
    nodes = _nodes_that_matter(exposure, chosen, into_bed_m)
    if not len(nodes):
        return math.nan
    packed = _pack(exposure, nodes, into_bed_m)
    return _over_both_errors(packed, negligible, _motion_error_step(packed))


def touch_probability(
    exposure: Exposure, chosen: NDArray[np.bool_] | None = None, into_bed_m: float = 0.0, negligible: float = RESOLUTION
) -> float:
    """Of going this far into the bed at the chosen nodes; NaN if any input is not finite.

    Parts below `negligible` are dropped.
    """
    nodes = np.arange(len(exposure.cycles)) if chosen is None else chosen.nonzero()[0]
    return _probability(exposure, nodes, float(into_bed_m), negligible)


@kernel
def leg_probabilities(exposure: Exposure, starts: NDArray[np.intp]) -> Floats:
    """Of a touch in each run of nodes alone."""
    found = np.empty(len(starts))
    for leg in range(len(starts)):
        end = starts[leg + 1] if leg + 1 < len(starts) else len(exposure.cycles)
        found[leg] = _probability(exposure, np.arange(starts[leg], end), 0.0, RESOLUTION)
    return found
