"""The empirical formulas for squat, each for one ship at one place.

The coefficients are the authors' own, all taken from secondary sources. Where a formula is extended, its docstring
says how. Symbols: Cb is the block coefficient, S the blockage, h the depth and T the draught.
"""

import math
from typing import NamedTuple

from keelwatch.models.numerics.jit import inlined_kernel
from keelwatch.models.numerics.units import GRAVITY_M_S2, KNOT_M_S
from keelwatch.models.ship.hull import Particulars

OPEN, TRENCH, CANAL = range(3)

Ends = tuple[float, float]
"""The squat at bow and stern, in m."""

_MIDSHIP_COEFFICIENT = 0.98
"""Her midship section over beam × draught, as the formulas define blockage."""

# The formulas have poles at the critical speed and at full blockage. Past these they grow with the speed squared.
# Both are design choices, well beyond any speed or blockage that is advised.
_HELD_DEPTH_FROUDE = 0.95
_HELD_BLOCKAGE = 0.8

_DECIDING_TRIM_LENGTHS = 500
"""At a trim of her length over this, her deeper end takes the greatest squat in full. A design choice, which can only
add squat."""

# The Finnish fairway authority's cubic fit of K1 in the blockage, for trench/depth from each of these ratios up.
_K1_TRENCH_RATIOS = (0.0, 0.3, 0.5, 0.7)
_K1_TERMS = (
    (0.46, 15.85, 124.06, -380.04),
    (0.21, 28.2, -53.17, 87.97),
    (1.1, -5.55, 167.76, -417.72),
    (0.82, 6.11, 16.9, -70.86),
)
_K1_HELD_BLOCKAGE = 0.25
"""K1 is held beyond this blockage. A design choice: three of the cubics turn down about there."""


class SquatHull(NamedTuple):
    """The particulars that the formulas use, as a kernel takes them."""

    length_m: float
    beam_m: float
    block_coefficient: float
    trim_m: float
    """By the stern."""

    @classmethod
    def of(cls, ship: Particulars) -> "SquatHull":
        """Return those of a ship."""
        trim_m = ship.draught_aft_m - ship.draught_fore_m
        return cls(float(ship.length_m), float(ship.beam_m), float(ship.block_coefficient), float(trim_m))


class Flow(NamedTuple):
    """A ship at one place in a waterway. Speed is through the water, and depth includes the tide."""

    ship: SquatHull
    draught_m: float
    speed_m_s: float
    depth_m: float
    width_m: float
    waterway: int
    depth_ratio: float
    """Depth over draught."""
    trench_ratio: float
    """The height of the banks over the depth, up to 1."""
    froude: float
    """The depth Froude number."""
    blockage: float
    """Zero in open water."""
    fraction_of_critical: float
    """Of Römisch's critical speed, which banks never raise."""


@inlined_kernel
def flow_at(
    ship: SquatHull,
    draught_m: float,
    speed_m_s: float,
    depth_m: float,
    width_m: float,
    bank_slope: float,
    trench_m: float,
) -> Flow:
    """Return the flow at one place. Open water has an infinite width, and a canal an infinite trench."""
    if math.isinf(width_m):
        waterway = OPEN
    elif math.isinf(trench_m):
        waterway = CANAL
    else:
        waterway = TRENCH
    depth_ratio = depth_m / draught_m
    trench_ratio = min(trench_m / depth_m, 1.0)
    froude = speed_m_s / math.sqrt(GRAVITY_M_S2 * depth_m)
    mean_width_m = width_m + bank_slope * depth_m
    blockage = min(_MIDSHIP_COEFFICIENT * ship.beam_m / (mean_width_m * depth_ratio), _HELD_BLOCKAGE)

    # Römisch: Ku = 0.58 (h L / (T B))^(1/8) in open water, Kc in a canal, and in a trench a mean of the two.
    critical_froude = 0.58 * math.sqrt(math.sqrt(math.sqrt(depth_ratio * ship.length_m / ship.beam_m)))
    if waterway != OPEN:
        in_canal = (2 * math.sin(math.asin(1 - blockage) / 3)) ** 1.5
        mean_depth_fraction = 1 - trench_ratio * bank_slope * depth_m / (width_m + 2 * bank_slope * depth_m)
        in_trench = (critical_froude * (1 - trench_ratio) + in_canal * trench_ratio) * math.sqrt(mean_depth_fraction)
        critical_froude = min(critical_froude, in_trench)
    return Flow(
        ship=ship,
        draught_m=draught_m,
        speed_m_s=speed_m_s,
        depth_m=depth_m,
        width_m=width_m,
        waterway=waterway,
        depth_ratio=depth_ratio,
        trench_ratio=trench_ratio,
        froude=froude,
        blockage=blockage,
        fraction_of_critical=froude / critical_froude,
    )


@inlined_kernel
def _ends_in_ratio(ship: SquatHull, greatest_m: float, bow_over_stern: float) -> Ends:
    """Return the squat at both ends from the greater one. A ship trimmed at rest may sink most by her deeper end."""
    trim_by_stern = ship.trim_m / (ship.length_m / _DECIDING_TRIM_LENGTHS)
    bow_fraction = min(max(bow_over_stern, -trim_by_stern), 1.0)
    stern_fraction = min(max(1 / bow_over_stern, trim_by_stern), 1.0)
    return greatest_m * bow_fraction, greatest_m * stern_fraction


@inlined_kernel
def _ends(ship: SquatHull, greatest_m: float) -> Ends:
    """Return the squat at both ends by Barrass's ratio.

    A full ship sinks most by the bow and a fine one by the stern, and the other end by 1 − 40 (0.7 − Cb)² of that,
    here never under half.
    """
    other_end = max(1 - 40 * (0.7 - ship.block_coefficient) ** 2, 0.5)
    bow_over_stern = 1 / other_end if ship.block_coefficient > 0.7 else other_end
    return _ends_in_ratio(ship, greatest_m, bow_over_stern)


@inlined_kernel
def barrass(flow: Flow) -> Ends:
    """Return the squat by Barrass 2004: K Cb V² / 100 with V in knots, and K = 5.74 S^0.76 held within 1 and 2."""
    block = flow.ship.block_coefficient
    in_open_water = _MIDSHIP_COEFFICIENT * block**0.85 / 7.04 / flow.depth_ratio  # its width is 7.04 B / Cb^0.85
    blockage = max(flow.blockage, in_open_water)
    factor = min(max(5.74 * blockage**0.76, 1.0), 2.0)
    return _ends(flow.ship, factor * block * (flow.speed_m_s / KNOT_M_S) ** 2 / 100)


@inlined_kernel
def _slender_body_m(flow: Flow) -> float:
    """Return Cs (∇ / L²) Fnh² / √(1 − Fnh²), with Cs = 2.4."""
    size_m = 2.4 * flow.ship.block_coefficient * flow.ship.beam_m / flow.ship.length_m * flow.draught_m
    return size_m * flow.froude**2 / math.sqrt(1 - min(flow.froude, _HELD_DEPTH_FROUDE) ** 2)


@inlined_kernel
def icorels(flow: Flow) -> Ends:
    """Return the squat by ICORELS."""
    return _ends(flow.ship, _slender_body_m(flow))


@inlined_kernel
def _trench_factor(flow: Flow) -> float:
    """Return Huuska's K1. It steps between classes of trench; here it slopes towards the next, which adds squat."""
    blockage = min(flow.blockage, _K1_HELD_BLOCKAGE)
    k1 = 0.0
    for index, (a0, a1, a2, a3) in enumerate(_K1_TERMS):
        in_class = a0 + blockage * (a1 + blockage * (a2 + blockage * a3))
        reached = 1.0
        if index > 0:
            below = _K1_TRENCH_RATIOS[index - 1]
            reached = min(max((flow.trench_ratio - below) / (_K1_TRENCH_RATIOS[index] - below), 0.0), 1.0)
        k1 += reached * (in_class - k1)
    return max(k1, 1.0)


@inlined_kernel
def huuska(flow: Flow) -> Ends:
    """Return the squat by Huuska and Guliev: that of ICORELS times 7.45 S / K1 + 0.76, and never less."""
    blockage = flow.blockage
    if flow.waterway != CANAL:
        blockage /= _trench_factor(flow)
    return _ends(flow.ship, _slender_body_m(flow) * max(7.45 * blockage + 0.76, 1.0))


@inlined_kernel
def eryuzlu(flow: Flow) -> Ends:
    """Return the squat by Eryuzlu 1994."""
    draught_froude = flow.speed_m_s / math.sqrt(GRAVITY_M_S2 * flow.draught_m)
    width_factor = max(3.1 / math.sqrt(flow.width_m / flow.ship.beam_m), 1.0)
    return _ends(flow.ship, 0.298 * flow.draught_m * draught_froude**2.289 * flow.depth_ratio**-0.972 * width_factor)


@inlined_kernel
def roemisch(flow: Flow) -> Ends:
    """Return the squat by Römisch 1989.

    His bow factor was fitted to merchant hulls and would double the squat of a beamy one, so it is held to 1 where the
    length is under five beams.
    """
    ship = flow.ship
    fraction = flow.fraction_of_critical
    speed_factor = 8 * fraction**2 * ((min(fraction, 1.0) - 0.5) ** 4 + 0.0625)
    stern_m = speed_factor * 0.155 * math.sqrt(flow.depth_m * flow.draught_m)
    bow_factor = (10 * ship.block_coefficient * ship.beam_m / ship.length_m) ** 2
    if ship.length_m / ship.beam_m < 5:
        bow_factor = min(bow_factor, 1.0)
    return _ends_in_ratio(ship, stern_m * max(bow_factor, 1.0), bow_factor)


@inlined_kernel
def yoshimura(flow: Flow) -> Ends:
    """Return the squat by Yoshimura. Between banks the speed is raised by 1 / (1 − S), which is not verified."""
    ship = flow.ship
    shallowness = 1 / flow.depth_ratio
    fullness = ship.block_coefficient * ship.beam_m / ship.length_m
    head_m = (flow.speed_m_s / (1 - flow.blockage)) ** 2 / GRAVITY_M_S2
    return _ends(ship, ((0.7 + 1.5 * shallowness) * fullness + 15 * shallowness * fullness**3) * head_m)
