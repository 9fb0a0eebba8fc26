"""Squat at bow and stern: the mean of the empirical methods that suit the ship and the waterway, and their spread.

The methods are never chosen by depth or speed, and each is continuous. Dropping one at its limit of depth would make
the risk fall with less water.
"""

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from keelwatch.models.numerics.jit import inlined_kernel, kernel
from keelwatch.models.numerics.units import GRAVITY_M_S2, KNOT_M_S, Floats
from keelwatch.models.ship.hull import Particulars

HIGHEST_DEPTH_FROUDE = 0.7
HIGHEST_SHARE_OF_CRITICAL = 0.9
# The formulas have poles at the critical speed and at full blockage. Past these they grow with the speed squared.
_HELD_DEPTH_FROUDE, _HELD_BLOCKAGE = 0.95, 0.8
# The Finnish fairway authority's fit of K1 in the blockage, for trench/depth from each of these ratios up.
_K1_TRENCH_RATIOS = (0.0, 0.3, 0.5, 0.7)
_K1_TERMS = (
    (0.46, 15.85, 124.06, -380.04),
    (0.21, 28.2, -53.17, 87.97),
    (1.1, -5.55, 167.76, -417.72),
    (0.82, 6.11, 16.9, -70.86),
)
_K1_HELD_BLOCKAGE = 0.25

OPEN, TRENCH, CANAL = range(3)
Flags = NDArray[np.bool_]
Ends = tuple[float, float]
"""Bow and stern, in m."""


class SquatHull(NamedTuple):
    length_m: float
    beam_m: float
    fullness: float
    trim_m: float
    """By the stern."""

    @classmethod
    def of(cls, ship: Particulars) -> "SquatHull":
        return cls(
            *map(float, (ship.length_m, ship.beam_m, ship.block_coefficient, ship.draught_aft_m - ship.draught_fore_m))
        )


class Flow(NamedTuple):
    """A ship at one place in a waterway. Speed is through the water, and depth includes the tide."""

    ship: SquatHull
    draught_m: float
    speed_m_s: float
    depth_m: float
    width_m: float
    waterway: int
    depth_ratio: float
    trench_ratio: float
    froude: float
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
    """Open water has an infinite width, and a canal an infinite trench."""
    waterway = OPEN if math.isinf(width_m) else CANAL if math.isinf(trench_m) else TRENCH
    ratio, banked, wave_m_s = depth_m / draught_m, min(trench_m / depth_m, 1.0), math.sqrt(GRAVITY_M_S2 * depth_m)
    blockage = min(0.98 * ship.beam_m / ((width_m + bank_slope * depth_m) * ratio), _HELD_BLOCKAGE)
    factor = 0.58 * math.sqrt(math.sqrt(math.sqrt(ratio * ship.length_m / ship.beam_m)))
    if waterway != OPEN:
        canal_factor = (2 * math.sin(math.asin(1 - blockage) / 3)) ** 1.5
        mean_depth = 1 - banked * bank_slope * depth_m / (width_m + 2 * bank_slope * depth_m)
        factor = min(factor, (factor * (1 - banked) + canal_factor * banked) * math.sqrt(mean_depth))
    froude = speed_m_s / wave_m_s
    return Flow(
        ship, draught_m, speed_m_s, depth_m, width_m, waterway, ratio, banked, froude, blockage, froude / factor
    )


@inlined_kernel
def _shared(ship: SquatHull, greatest_m: float, bow_over_stern: float) -> Ends:
    """A ship trimmed at rest may sink most by her deeper end."""
    trim = ship.trim_m / (ship.length_m / 500)
    return greatest_m * min(max(bow_over_stern, -trim), 1.0), greatest_m * min(max(1 / bow_over_stern, trim), 1.0)


@inlined_kernel
def _ends(ship: SquatHull, greatest_m: float) -> Ends:
    """Barrass: a full ship sinks most by the bow and a fine one by the stern, and the other end by
    1 − 40 (0.7 − Cb)² of that, here never under half.
    """
    other_end = max(1 - 40 * (0.7 - ship.fullness) ** 2, 0.5)
    return _shared(ship, greatest_m, 1 / other_end if ship.fullness > 0.7 else other_end)


@inlined_kernel
def barrass(flow: Flow) -> Ends:
    """Barrass 2004."""
    fullness = flow.ship.fullness
    blockage = max(flow.blockage, 0.98 * fullness**0.85 / 7.04 / flow.depth_ratio)
    factor = min(max(5.74 * blockage**0.76, 1.0), 2.0)
    return _ends(flow.ship, factor * fullness * (flow.speed_m_s / KNOT_M_S) ** 2 / 100)


@inlined_kernel
def _slender_body_m(flow: Flow) -> float:
    size_m = 2.4 * flow.ship.fullness * flow.ship.beam_m / flow.ship.length_m * flow.draught_m
    return size_m * flow.froude**2 / math.sqrt(1 - min(flow.froude, _HELD_DEPTH_FROUDE) ** 2)


@inlined_kernel
def icorels(flow: Flow) -> Ends:
    """ICORELS with Cs = 2.4."""
    return _ends(flow.ship, _slender_body_m(flow))


@inlined_kernel
def huuska(flow: Flow) -> Ends:
    """Huuska and Guliev. K1 steps between classes of trench; here it slopes towards the next, which adds squat."""
    held, k1 = min(flow.blockage, _K1_HELD_BLOCKAGE), 0.0
    for index, (a, b, c, d) in enumerate(_K1_TERMS):
        below, here = _K1_TRENCH_RATIOS[max(index - 1, 0)], _K1_TRENCH_RATIOS[index]
        reached = min(max((flow.trench_ratio - below) / (here - below), 0.0), 1.0) if index else 1.0
        k1 += reached * (a + held * (b + held * (c + held * d)) - k1)
    blockage = flow.blockage / (1.0 if flow.waterway == CANAL else max(k1, 1.0))
    return _ends(flow.ship, _slender_body_m(flow) * max(7.45 * blockage + 0.76, 1.0))


@inlined_kernel
def eryuzlu(flow: Flow) -> Ends:
    """Eryuzlu 1994."""
    critical_speed_ratio = flow.speed_m_s / math.sqrt(GRAVITY_M_S2 * flow.draught_m)
    narrow = max(3.1 / math.sqrt(flow.width_m / flow.ship.beam_m), 1.0)
    return _ends(flow.ship, 0.298 * flow.draught_m * critical_speed_ratio**2.289 * flow.depth_ratio**-0.972 * narrow)


@inlined_kernel
def roemisch(flow: Flow) -> Ends:
    """Römisch 1989. His bow factor was fitted to merchant hulls, and would double the squat of a beamy one."""
    ship, ratio = flow.ship, flow.fraction_of_critical
    stern_m = 8 * ratio**2 * ((min(ratio, 1.0) - 0.5) ** 4 + 0.0625) * 0.155 * math.sqrt(flow.depth_m * flow.draught_m)
    bow = (10 * ship.fullness * ship.beam_m / ship.length_m) ** 2
    bow = bow if ship.length_m / ship.beam_m >= 5 else min(bow, 1.0)
    return _shared(ship, stern_m * max(bow, 1.0), bow)


@inlined_kernel
def yoshimura(flow: Flow) -> Ends:
    ship, shallowness = flow.ship, 1 / flow.depth_ratio
    fullness = ship.fullness * ship.beam_m / ship.length_m
    head_m = (flow.speed_m_s / (1 - flow.blockage)) ** 2 / GRAVITY_M_S2
    return _ends(ship, ((0.7 + 1.5 * shallowness) * fullness + 15 * shallowness * fullness**3) * head_m)


class Method(NamedTuple):
    depth_ratios: tuple[float, float]
    block_coefficients: tuple[float, float] = (0, 1)
    waterways: tuple[int, ...] = (OPEN, TRENCH, CANAL)


METHODS = {
    "barrass": Method((1.1, 1.4)),
    "icorels": Method((1, np.inf), waterways=(OPEN,)),
    "huuska": Method((1.1, 2.0)),
    "eryuzlu": Method((1.1, 2.5), (0.8, 1), (OPEN, TRENCH)),
    "roemisch": Method((1.19, 2.25)),
    "yoshimura": Method((1.2, np.inf), (0.55, 0.8)),
}


@inlined_kernel
def _formula(method: int, flow: Flow) -> Ends:
    """In the order of `METHODS`."""
    if method < 3:
        return barrass(flow) if method == 0 else icorels(flow) if method == 1 else huuska(flow)
    return eryuzlu(flow) if method == 3 else roemisch(flow) if method == 4 else yoshimura(flow)


@cache
def _choice(fullness: float, chosen: tuple[str, ...]) -> Floats:
    """[waterway, method]: whether it is used, and the range of depth/draught in which it is valid there."""
    table = np.zeros((3, len(METHODS), 3))
    for waterway in (OPEN, TRENCH, CANAL):
        for index, (name, (ratios, (least, most), waterways)) in enumerate(METHODS.items()):
            suits = waterway in waterways and least <= fullness <= most
            is_icorels_again = (name, waterway) == ("huuska", OPEN)
            table[waterway, index] = (
                name in chosen if chosen else suits and not is_icorels_again,
                *(ratios if suits else (1, 0)),
            )
    return table


class Squat(NamedTuple):
    """As [case, node]. The first two have bow and stern as a last axis."""

    mean_m: Floats
    spread_m: Floats
    in_range: Flags
    """True where at least one of the methods used is within its range of ship, waterway and depth."""
    froude: Floats
    fraction_of_critical: Floats

    @property
    def critical_speed_ratio(self) -> Floats:
        """Over 1, she is too near the critical speed for any of the formulas."""
        return np.asarray(
            np.maximum(self.froude / HIGHEST_DEPTH_FROUDE, self.fraction_of_critical / HIGHEST_SHARE_OF_CRITICAL)
        )


@kernel
def _fill(ship: SquatHull, choice: Floats, places: Floats, found: Squat) -> None:
    mean_m, spread_m, in_range, froude, fraction_of_critical = found
    draught_m, speed_m_s, depth_m, width_m, bank_slope, trench_m = places
    for case, node in np.ndindex(in_range.shape):
        at = case, node
        flow = flow_at(ship, draught_m[at], speed_m_s[at], depth_m[at], width_m[at], bank_slope[at], trench_m[at])
        count, is_in_range, bow_m, stern_m, bow_m2, stern_m2 = 0, False, 0.0, 0.0, 0.0, 0.0
        for method in range(choice.shape[1]):
            if choice[flow.waterway, method, 0]:
                is_in_range |= choice[flow.waterway, method, 1] <= flow.depth_ratio <= choice[flow.waterway, method, 2]
                ends_m = _formula(method, flow)
                count, bow_m, stern_m = count + 1, bow_m + ends_m[0], stern_m + ends_m[1]
                bow_m2, stern_m2 = bow_m2 + ends_m[0] ** 2, stern_m2 + ends_m[1] ** 2
        froude[at], fraction_of_critical[at], in_range[at] = flow.froude, flow.fraction_of_critical, is_in_range
        for end, sum_m, sum_m2 in ((0, bow_m, bow_m2), (1, stern_m, stern_m2)):
            mean_m[case, node, end] = sum_m / max(count, 1)
            spread_m[case, node, end] = math.sqrt(abs(sum_m2 - sum_m * mean_m[case, node, end]) / max(count - 1, 1))


def squat(ship: Particulars, places: Sequence[Floats | float], chosen: tuple[str, ...] = ()) -> Squat:
    """By the chosen methods, or else by all that suit. `places` are as for `flow_at`, and broadcast to [case, node]."""
    shape = (1, 1, *np.broadcast(*places).shape)[-2:]
    stacked, (mean_m, spread_m) = np.empty((len(places), *shape)), np.zeros((2, *shape, 2))
    for index, values in enumerate(places):
        stacked[index] = values
    found = Squat(mean_m, spread_m, np.zeros(shape, dtype=bool), np.empty(shape), np.empty(shape))
    _fill(SquatHull.of(ship), _choice(ship.block_coefficient, chosen), stacked, found)
    return found
