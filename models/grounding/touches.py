"""The expected number of separate touches over many keel points and nodes, for given errors.

Each point crosses its clearance at Rice's rate (Quy et al., equations 1, 2, 12 and 13), and crossings that belong
together count once. The sums are branch-free and in single precision, so that the compiler vectorises them.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from keelwatch.models.numerics.jit import kernel, vector_kernel
from keelwatch.models.numerics.units import Floats, Single, Singles

CLEARANCE, LEVEL_STD, PER_STD, SHARE, _CYCLES, _BANDWIDTH, _SEPARATE, _LEVELS = range(8)
_MARGINS, _SLOPES, _PAIRS = range(_LEVELS + 2, _LEVELS + 5)
"""The rows of the packed figures. The levels take two, and each other point two from `_PAIRS` on."""

_LANES, _FIXED_POINT = 8, Single(2**24)
_ZERO, _HALF, _ONE, _FAR, _LEAST_LEVEL, _LEAST_STD_M = (Single(value) for value in (0, 0.5, 1, 10.5, 0.05, 1e-6))
_DENSITY, _ROOT_PI = Single(1 / math.sqrt(math.tau)), Single(math.sqrt(math.pi))
_PER_LN_2 = Single(1 / math.log(2))
_EXP_TERMS = tuple(Single(math.log(2) ** power / math.factorial(power)) for power in range(6))
_MILLS = Single(0.661), Single(0.339), Single(5.51)


class Exposure(NamedTuple):
    """One row for each node, one column for each keel point."""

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
    """For x ≤ 0, as a power of two times a series. It is held well above the subnormal numbers, which are slow."""
    twos, (a, b, c, d, e, f) = max(x, Single(-55)) * _PER_LN_2, _EXP_TERMS
    whole = np.rint(twos)
    rest, power = twos - whole, np.int32((np.int32(whole) + 127) << 23).view(np.float32)
    return Single(power * (a + rest * (b + rest * (c + rest * (d + rest * (e + rest * f))))))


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
def rice_touches(packed: Singles, level_error: Single) -> tuple[Single, Single]:
    """The least level in standard deviations of motion, and the touches with the shares that were last worked out."""
    nearest, touches = np.int32(_FAR * _FIXED_POINT), _ZERO
    for index in range(packed.shape[1]):
        level = (packed[CLEARANCE, index] - level_error * packed[LEVEL_STD, index]) * packed[PER_STD, index]
        level = max(min(level, _FAR), -_FAR)
        nearest = np.int32(min(nearest, np.int32(level * _FIXED_POINT)))  # a least float is not vectorised
        level = max(level, _LEAST_LEVEL)  # Rice's rate is even in the level; the risk is not
        touches += packed[_SEPARATE, index] * _exp(-_HALF * level * level)
    return nearest / _FIXED_POINT, touches


@vector_kernel
def work_out_shares(packed: Singles, level_error: Single) -> None:
    """Of each point's crossings, the share that are separate touches. It changes slowly with the errors.

    A crossing is set against the one nearer point most likely to share it, which bounds the union (Hunter, 1976).
    """
    size, points = packed.shape[1], (len(packed) - _PAIRS) // 2 + 1
    levels, again, margins, slopes = packed[_LEVELS], packed[_LEVELS + 1], packed[_MARGINS], packed[_SLOPES]
    clearance_m, level_std_m, per_std_1_m = packed[CLEARANCE], packed[LEVEL_STD], packed[PER_STD]
    for index in range(size):
        level = (clearance_m[index] - level_error * level_std_m[index]) * per_std_1_m[index]
        levels[index] = again[index] = max(min(level, _FAR), _LEAST_LEVEL)
        margins[index], slopes[index] = _FAR, levels[index] / _FAR
    for shift in range(1, points):
        others = packed.reshape(-1)[_LEVELS * size + shift * size // points :]
        rho, per_spread = packed[_PAIRS + 2 * shift - 2], packed[_PAIRS + 2 * shift - 1]
        wraps = np.int32(size - shift * size // points)  # of two equal points the first counts
        for index in range(size):
            level, other = levels[index], others[index]
            margin = (other - rho[index] * level) * per_spread[index]
            better = ((other < level) | ((other == level) & (np.int32(index) >= wraps))) & (margin < margins[index])
            slopes[index] = rho[index] * per_spread[index] if better else slopes[index]
            margins[index] = margin if better else margins[index]
    cycles, bandwidth, separate = packed[_CYCLES], packed[_BANDWIDTH], packed[_SEPARATE]
    for index in range(size):
        rice = _exp(-_HALF * levels[index] * levels[index])
        first = max(_share_first(levels[index], bandwidth[index]) / (_ONE - rice), rice)
        # A crossing that begins a clump is the more likely to be alone, so the two shares do not multiply.
        separate[index] = cycles[index] * min(first, _share_alone(margins[index], levels[index] / slopes[index]))


@vector_kernel
def add_motion_error(packed: Singles, error: Single) -> None:
    for index in range(packed.shape[1]):
        calmer = _exp(-abs(error) * packed[SHARE, index])
        packed[PER_STD, index] *= calmer if error > 0 else _ONE / calmer


@vector_kernel
def _spread_pairs(packed: Singles) -> None:
    for row in range(_PAIRS, len(packed), 2):
        rho, per_spread = packed[row], packed[row + 1]
        for index in range(len(rho)):
            rho[index] = min(max(rho[index], Single(1e-6)), _ONE)
            per_spread[index] = _ONE / np.sqrt(max((_ONE - rho[index]) * (_ONE + rho[index]), Single(1e-10)))


@kernel
def pack(exposure: Exposure, nodes: NDArray[np.intp], into_bed_m: float) -> Singles:
    """[figure, point × node], padded to fill the vector lanes. It is empty if any figure is not finite."""
    clearance_m, level_std_m, motion_std_m, motion_relative_std, cycles, bandwidth, coherence = exposure
    points, width, check = clearance_m.shape[1], -(-len(nodes) // _LANES) * _LANES, 0.0
    packed = np.empty((_PAIRS + 2 * (points - 1), points * width), dtype=np.float32)
    for point in range(points):
        for place in range(width):
            node, index = nodes[min(place, len(nodes) - 1)], point * width + place
            packed[CLEARANCE, index] = clearance_m[node, point] + into_bed_m
            packed[LEVEL_STD, index] = level_std_m[node, point]
            packed[PER_STD, index] = _ONE / max(Single(motion_std_m[node, point]), _LEAST_STD_M)
            packed[SHARE, index] = motion_relative_std[node, point]
            packed[_CYCLES, index] = packed[_SEPARATE, index] = cycles[node, point] * (place < len(nodes))
            packed[_BANDWIDTH, index] = min(bandwidth[node, point], 1e4)
            own = clearance_m[node, point] + level_std_m[node, point] + motion_std_m[node, point]
            own += motion_relative_std[node, point] + cycles[node, point] + bandwidth[node, point]
            for shift in range(1, points):
                other = point + shift - points * (point + shift >= points)
                packed[_PAIRS + 2 * shift - 2, index] = coherence[node, point, other]
                own += coherence[node, point, other]
            check += own
    _spread_pairs(packed)
    return packed if math.isfinite(check) else np.empty((0, 0), dtype=np.float32)
