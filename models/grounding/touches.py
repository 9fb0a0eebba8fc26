"""The expected number of separate touches over many keel points and nodes, for given errors.

Each point crosses its clearance at Rice's rate (Quy et al., equations 1, 2, 12 and 13), and crossings that belong
together count once. A level is a clearance in standard deviations of the motion. The sums are branch-free and in single
precision, so that the compiler vectorises them.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from keelwatch.models.numerics.jit import kernel, vector_kernel
from keelwatch.models.numerics.units import Floats, Single, Singles

# The rows of the packed figures, which have a column for each keel point at each node.
CLEARANCE = 0
LEVEL_STD = 1
PER_MOTION_STD = 2
"""The reciprocal of the standard deviation of the motion."""
MOTION_RELATIVE_STD = 3
_CYCLES = 4
_BANDWIDTH = 5
_SEPARATE_CYCLES = 6
"""The cycles times the clump factor."""
_LEVELS = 7
"""Working space: the levels twice over, in two rows, so that they can be read from any point on without wrapping."""
_MARGINS = 9
_SLOPES = 10
_PAIRS = 11
"""From here on, two rows for each other point: the coherence ρ with it, and 1 / √(1 − ρ²)."""

_LANES = 8
_FIXED_POINT = Single(2**24)

_FAR = Single(10.5)
"""Levels are held within this, where Rice's rate is 1e-24 of that of the zero crossings."""

_LEAST_LEVEL = Single(0.05)
"""Rice's rate is even in the level, but the risk is not: lower levels are taken as this."""

_LEAST_STD_M = Single(1e-6)

# Every constant is single, since one double would widen a whole loop.
_ZERO = Single(0)
_HALF = Single(0.5)
_ONE = Single(1)
_NORMAL_PEAK = Single(1 / math.sqrt(math.tau))
_ROOT_PI = Single(math.sqrt(math.pi))
_PER_LN_2 = Single(1 / math.log(2))
_POWER_OF_TWO_SERIES = tuple(Single(math.log(2) ** power / math.factorial(power)) for power in range(6))
_MILLS_TERMS = Single(0.661), Single(0.339), Single(5.51)


class Exposure(NamedTuple):
    """All that the probability of a touch depends on, with one row for each node and one column for each keel point."""

    clearance_m: Floats
    level_std_m: Floats
    """The error of the clearance. One standard normal draw scales it at every node."""
    motion_std_m: Floats
    motion_relative_std: Floats
    """The lognormal error of the motion. Another such draw scales it at every node."""
    cycles: Floats
    """The expected number of zero crossings, t √(m2/m0) / 2π."""
    bandwidth: Floats
    """Vanmarcke's √(1 − m1²/(m0 m2))."""
    coherence: Floats
    """[node, point, point]: the correlation of two points' envelopes when each is at its lowest."""


@vector_kernel
def _exp(x: Single) -> Single:
    """Return e^x for x ≤ 0, as a power of two times a series. It is held well above the slow subnormal numbers."""
    exponent = max(x, Single(-55)) * _PER_LN_2
    whole = np.rint(exponent)
    rest = exponent - whole
    two_to_the_whole = np.int32((np.int32(whole) + 127) << 23).view(np.float32)  # written into the exponent's bits
    c0, c1, c2, c3, c4, c5 = _POWER_OF_TWO_SERIES
    return Single(two_to_the_whole * (c0 + rest * (c1 + rest * (c2 + rest * (c3 + rest * (c4 + rest * c5))))))


@vector_kernel
def _mills_ratio(x: Single) -> Single:
    """Return the normal tail over the normal density, for x ≥ 0, within 0.3 % (Börjesson and Sundberg)."""
    return Single(_ONE / (_MILLS_TERMS[0] * x + _MILLS_TERMS[1] * np.sqrt(x * x + _MILLS_TERMS[2])))


@vector_kernel
def _chance_of_being_first(level: Single, bandwidth: Single) -> Single:
    """Return the chance that a crossing begins a clump, erf(π q b / √2).

    Vanmarcke's 1 − exp(−√(2π) q b) takes the envelope's stays above the level as exponential. A smooth envelope's are
    Rayleigh with the same mean, which gives this; his form fell up to 13 % short of counted touches.
    """
    x = _ROOT_PI * _ROOT_PI * bandwidth * level
    both_tails = (_NORMAL_PEAK + _NORMAL_PEAK) * _exp(-_HALF * x * x) * _mills_ratio(x)
    return max(_ONE - both_tails, _ZERO)


@vector_kernel
def _chance_of_being_alone(margin: Single, decay: Single) -> Single:
    """Return the chance that another point, whose envelope is normal about ρ times this one, stays clear.

    `margin` is its own, with this envelope just at its level; the excess over that is exponential with rate `decay`.
    """
    density = _NORMAL_PEAK * _exp(-_HALF * margin * margin)
    tail = density * _mills_ratio(abs(margin))
    clear_at_the_level = _ONE - tail if margin > 0 else tail

    gap = decay - margin
    beyond = density * _mills_ratio(abs(gap))
    overtaken = _exp(min(decay * (_HALF * decay - margin), _ZERO)) - beyond
    lost_to_the_excess = beyond if gap > 0 else overtaken
    return max(clear_at_the_level - lost_to_the_excess, Single(1e-6))


@vector_kernel
def rice_touches(packed: Singles, level_error: Single) -> tuple[Single, Single]:
    """Return the least level, and the expected touches with the clump factors that were last worked out."""
    least = np.int32(_FAR * _FIXED_POINT)  # in fixed point, since the least of some floats is not vectorised
    touches = _ZERO
    for index in range(packed.shape[1]):
        level = (packed[CLEARANCE, index] - level_error * packed[LEVEL_STD, index]) * packed[PER_MOTION_STD, index]
        level = max(min(level, _FAR), -_FAR)
        least = np.int32(min(least, np.int32(level * _FIXED_POINT)))
        level = max(level, _LEAST_LEVEL)
        touches += packed[_SEPARATE_CYCLES, index] * _exp(-_HALF * level * level)
    return least / _FIXED_POINT, touches


@vector_kernel
def _write_levels(packed: Singles, level_error: Single) -> None:
    """Write the level of each point at this error."""
    clearance_m = packed[CLEARANCE]
    level_std_m = packed[LEVEL_STD]
    per_motion_std_1_m = packed[PER_MOTION_STD]
    levels = packed[_LEVELS]
    levels_again = packed[_LEVELS + 1]
    for index in range(len(levels)):
        level = (clearance_m[index] - level_error * level_std_m[index]) * per_motion_std_1_m[index]
        level = max(min(level, _FAR), _LEAST_LEVEL)
        levels[index] = level
        levels_again[index] = level


@vector_kernel
def _find_partners(packed: Singles) -> None:
    """Find for each point the nearer point that is most likely to share its crossing.

    It writes that partner's margin when this point is just at its level, and the slope of the margin in this level.
    """
    size = packed.shape[1]
    points = (len(packed) - _PAIRS) // 2 + 1
    levels = packed[_LEVELS]
    margins = packed[_MARGINS]
    slopes = packed[_SLOPES]
    for index in range(size):
        margins[index] = _FAR
        slopes[index] = levels[index] / _FAR
    for shift in range(1, points):
        offset = shift * size // points
        other_levels = packed.reshape(-1)[_LEVELS * size + offset :]
        coherence = packed[_PAIRS + 2 * shift - 2]
        per_spread = packed[_PAIRS + 2 * shift - 1]
        wraps_from = np.int32(size - offset)
        for index in range(size):
            level = levels[index]
            other_level = other_levels[index]
            margin = (other_level - coherence[index] * level) * per_spread[index]
            is_other_first = np.int32(index) >= wraps_from  # of two equal points the first counts
            is_nearer = (other_level < level) | ((other_level == level) & is_other_first)
            is_better = is_nearer & (margin < margins[index])
            slopes[index] = coherence[index] * per_spread[index] if is_better else slopes[index]
            margins[index] = margin if is_better else margins[index]


@vector_kernel
def update_clump_factors(packed: Singles, level_error: Single) -> None:
    """Work out the fraction of each point's crossings that are separate touches. It changes slowly with the errors.

    A crossing is set against the one nearer point most likely to share it, which bounds the union (Hunter, 1976).
    """
    _write_levels(packed, level_error)
    _find_partners(packed)
    levels = packed[_LEVELS]
    margins = packed[_MARGINS]
    slopes = packed[_SLOPES]
    cycles = packed[_CYCLES]
    bandwidth = packed[_BANDWIDTH]
    separate_cycles = packed[_SEPARATE_CYCLES]
    for index in range(len(levels)):
        envelope_above = _exp(-_HALF * levels[index] * levels[index])
        first = max(_chance_of_being_first(levels[index], bandwidth[index]) / (_ONE - envelope_above), envelope_above)
        alone = _chance_of_being_alone(margins[index], levels[index] / slopes[index])
        # A crossing that begins a clump is the more likely to be alone, so the two chances do not multiply.
        separate_cycles[index] = cycles[index] * min(first, alone)


@vector_kernel
def add_motion_error(packed: Singles, error: Single) -> None:
    """Scale the motion by this many standard deviations of its lognormal error."""
    for index in range(packed.shape[1]):
        calmer = _exp(-abs(error) * packed[MOTION_RELATIVE_STD, index])
        packed[PER_MOTION_STD, index] *= calmer if error > 0 else _ONE / calmer


@vector_kernel
def _complete_pairs(packed: Singles) -> None:
    """Hold each coherence ρ within range, and write 1 / √(1 − ρ²) in the row after it."""
    for row in range(_PAIRS, len(packed), 2):
        coherence = packed[row]
        per_spread = packed[row + 1]
        for index in range(len(coherence)):
            rho = min(max(coherence[index], Single(1e-6)), _ONE)
            coherence[index] = rho
            per_spread[index] = _ONE / np.sqrt(max((_ONE - rho) * (_ONE + rho), Single(1e-10)))


@kernel
def pack(exposure: Exposure, nodes: NDArray[np.intp], into_bed_m: float) -> Singles:
    """Return the figures of some nodes as [row, point × node]. It is empty if any figure is not finite.

    To fill the vector lanes, the last node is repeated with no cycles.
    """
    clearance_m, level_std_m, motion_std_m, motion_relative_std, cycles, bandwidth, coherence = exposure
    points = clearance_m.shape[1]
    width = math.ceil(len(nodes) / _LANES) * _LANES
    packed = np.empty((_PAIRS + 2 * (points - 1), points * width), dtype=np.float32)
    sum_of_all = 0.0
    for point in range(points):
        for place in range(width):
            node = nodes[min(place, len(nodes) - 1)]
            at = node, point
            index = point * width + place
            own_cycles = cycles[at] if place < len(nodes) else 0.0
            packed[CLEARANCE, index] = clearance_m[at] + into_bed_m
            packed[LEVEL_STD, index] = level_std_m[at]
            packed[PER_MOTION_STD, index] = _ONE / max(Single(motion_std_m[at]), _LEAST_STD_M)
            packed[MOTION_RELATIVE_STD, index] = motion_relative_std[at]
            packed[_CYCLES, index] = own_cycles
            packed[_SEPARATE_CYCLES, index] = own_cycles
            packed[_BANDWIDTH, index] = min(bandwidth[at], 1e4)
            sum_here = clearance_m[at] + level_std_m[at] + motion_std_m[at]
            sum_here += motion_relative_std[at] + cycles[at] + bandwidth[at]
            for shift in range(1, points):
                other = point + shift
                if other >= points:
                    other -= points
                packed[_PAIRS + 2 * shift - 2, index] = coherence[node, point, other]
                sum_here += coherence[node, point, other]
            sum_of_all += sum_here
    if not math.isfinite(sum_of_all):
        return np.empty((0, 0), dtype=np.float32)
    _complete_pairs(packed)
    return packed
