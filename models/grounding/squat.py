"""Squat at bow and stern: the mean of the empirical methods that suit the ship and the waterway, and their spread.

The methods are never chosen by depth or speed, and each is continuous. Dropping one at its limit of depth would make
the risk fall with less water.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from keelwatch.models.interpolation import clip
from keelwatch.models.ship.hull import Particulars
from keelwatch.models.units import GRAVITY_M_S2, KNOT_M_S, Floats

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

Flags = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Flow:
    """A ship in a waterway. The arrays broadcast together; speed is through the water and depth includes the tide.

    Open water has an infinite width, and a canal an infinite trench.
    """

    ship: Particulars
    draught_m: Floats
    speed_m_s: Floats
    depth_m: Floats
    width_m: Floats
    bank_slope: Floats
    trench_m: Floats

    @cached_property
    def is_open(self) -> Flags:
        return np.isinf(self.width_m)

    @cached_property
    def is_canal(self) -> Flags:
        return np.isinf(self.trench_m) & ~self.is_open

    @cached_property
    def froude(self) -> Floats:
        return np.asarray(self.speed_m_s / np.sqrt(GRAVITY_M_S2 * self.depth_m))

    @cached_property
    def depth_ratio(self) -> Floats:
        return self.depth_m / self.draught_m

    @cached_property
    def trench_ratio(self) -> Floats:
        return np.asarray(np.minimum(self.trench_m / self.depth_m, 1))

    @cached_property
    def blockage(self) -> Floats:
        """Zero in open water."""
        mean_width_m = self.width_m + self.bank_slope * self.depth_m
        return np.asarray(np.minimum(0.98 * self.ship.beam_m / (mean_width_m * self.depth_ratio), _HELD_BLOCKAGE))

    @cached_property
    def share_of_critical(self) -> Floats:
        """Of Römisch's critical speed, which banks never raise."""
        depth_m = self.depth_m
        open_factor = 0.58 * (self.depth_ratio * self.ship.length_m / self.ship.beam_m) ** 0.125
        critical = open_factor * np.sqrt(GRAVITY_M_S2 * depth_m)
        if not self.is_open.all():
            banked = np.where(self.is_open, 0, self.trench_ratio)
            canal_factor = (2 * np.sin(np.arcsin(1 - self.blockage) / 3)) ** 1.5
            below_mean_m = self.bank_slope * depth_m**2 / (self.width_m + 2 * self.bank_slope * depth_m)
            factor = open_factor * (1 - banked) + canal_factor * banked
            critical = np.minimum(critical, factor * np.sqrt(GRAVITY_M_S2 * (depth_m - banked * below_mean_m)))
        return np.asarray(self.speed_m_s / critical)

    @property
    def pace(self) -> Floats:
        """Over 1, she is too near the critical speed for any of the formulas."""
        of_critical = self.share_of_critical / HIGHEST_SHARE_OF_CRITICAL
        return np.asarray(np.maximum(self.froude / HIGHEST_DEPTH_FROUDE, of_critical))


class Ends(NamedTuple):
    bow_m: Floats
    stern_m: Floats

    def along(self, ship: Particulars, forward_m: Floats) -> Floats:
        """At places along the keel, as a new last axis."""
        towards_bow = clip(forward_m / ship.length_m + 0.5, 0, 1)
        return np.asarray(self.stern_m[..., None] + (self.bow_m - self.stern_m)[..., None] * towards_bow)


def _ends(ship: Particulars, greatest_m: Floats, bow_over_stern: float | None = None) -> Ends:
    """Barrass: a full ship sinks most by the bow and a fine one by the stern, and the other end by
    1 − 40 (0.7 − Cb)² of that, here never under half. A ship trimmed at rest may sink most by her deeper end.
    """
    if bow_over_stern is None:
        other_end = max(1 - 40 * (0.7 - ship.block_coefficient) ** 2, 0.5)
        bow_over_stern = 1 / other_end if ship.block_coefficient > 0.7 else other_end
    trim_by_stern = (ship.draught_aft_m - ship.draught_fore_m) / (ship.length_m / 500)
    bow, stern = max(bow_over_stern, -trim_by_stern), max(1 / bow_over_stern, trim_by_stern)
    return Ends(greatest_m * min(bow, 1), greatest_m * min(stern, 1))


def barrass(flow: Flow) -> Ends:
    """Barrass 2004."""
    fullness = flow.ship.block_coefficient
    blockage = np.maximum(flow.blockage, 0.98 * fullness**0.85 / 7.04 / flow.depth_ratio)
    return _ends(flow.ship, clip(5.74 * blockage**0.76, 1, 2) * flow.speed_m_s**2 * (fullness / KNOT_M_S**2 / 100))


def _slender_body_m(flow: Flow) -> Floats:
    ship, froude = flow.ship, flow.froude
    size_m = 2.4 * ship.block_coefficient * ship.beam_m / ship.length_m * flow.draught_m
    return np.asarray(size_m * froude**2 / np.sqrt(1 - np.minimum(froude, _HELD_DEPTH_FROUDE) ** 2))


def icorels(flow: Flow) -> Ends:
    """ICORELS with Cs = 2.4."""
    return _ends(flow.ship, _slender_body_m(flow))


def huuska(flow: Flow) -> Ends:
    """Huuska and Guliev. K1 steps between classes of trench; here it slopes towards the next, which adds squat."""
    held = np.minimum(flow.blockage, _K1_HELD_BLOCKAGE)
    k1 = sum(
        np.interp(flow.trench_ratio, _K1_TRENCH_RATIOS, weights) * np.polynomial.polynomial.polyval(held, terms)
        for weights, terms in zip(np.eye(len(_K1_TERMS)), _K1_TERMS, strict=True)
    )
    blockage = flow.blockage / np.where(flow.is_canal, 1, np.maximum(k1, 1))
    return _ends(flow.ship, _slender_body_m(flow) * np.maximum(7.45 * blockage + 0.76, 1))


def eryuzlu(flow: Flow) -> Ends:
    """Eryuzlu 1994."""
    pace = flow.speed_m_s / np.sqrt(GRAVITY_M_S2 * flow.draught_m)
    narrow = np.maximum(3.1 / np.sqrt(flow.width_m / flow.ship.beam_m), 1)
    return _ends(flow.ship, 0.298 * flow.draught_m * pace**2.289 * flow.depth_ratio**-0.972 * narrow)


def roemisch(flow: Flow) -> Ends:
    """Römisch 1989. His bow factor was fitted to merchant hulls, and would double the squat of a beamy one."""
    ship, ratio = flow.ship, flow.share_of_critical
    shape = np.square((np.minimum(ratio, 1) - 0.5) ** 2) + 0.0625
    stern_m = 8 * ratio**2 * shape * 0.155 * np.sqrt(flow.depth_m * flow.draught_m)
    bow = (10 * ship.block_coefficient * ship.beam_m / ship.length_m) ** 2
    bow = bow if ship.length_m / ship.beam_m >= 5 else min(bow, 1)
    return _ends(ship, stern_m * max(bow, 1), bow)


def yoshimura(flow: Flow) -> Ends:
    ship, shallowness = flow.ship, 1 / flow.depth_ratio
    fullness = ship.block_coefficient * ship.beam_m / ship.length_m
    head_m = (flow.speed_m_s / (1 - flow.blockage)) ** 2 / GRAVITY_M_S2
    return _ends(ship, ((0.7 + 1.5 * shallowness) * fullness + 15 * shallowness * fullness**3) * head_m)


@dataclass(frozen=True)
class Method:
    formula: Callable[[Flow], Ends]
    depth_ratios: tuple[float, float]
    block_coefficients: tuple[float, float] = (0, 1)
    waterways: Callable[[Flow], Flags] | None = None


METHODS = {
    "barrass": Method(barrass, (1.1, 1.4)),
    "icorels": Method(icorels, (1, np.inf), waterways=lambda flow: flow.is_open),
    "huuska": Method(huuska, (1.1, 2.0)),
    "eryuzlu": Method(eryuzlu, (1.1, 2.5), (0.8, 1), lambda flow: ~flow.is_canal),
    "roemisch": Method(roemisch, (1.19, 2.25)),
    "yoshimura": Method(yoshimura, (1.2, np.inf), (0.55, 0.8)),
}


class Squat(NamedTuple):
    mean: Ends
    spread: Ends
    in_range: Flags
    """True where at least one of the methods used is within its range of ship, waterway and depth."""


def squat(flow: Flow, chosen: Sequence[str] = ()) -> Squat:
    """By the chosen methods, or else by all that suit."""
    everywhere, fullness, ratio = np.ones_like(flow.is_open), flow.ship.block_coefficient, flow.depth_ratio
    ends_m, uses, covers = [], [], []
    for name in chosen or METHODS:
        method = METHODS[name]
        fits = method.block_coefficients[0] <= fullness <= method.block_coefficients[1]
        waterways = everywhere if method.waterways is None else method.waterways(flow)
        # In open water Huuska's is ICORELS again.
        where = everywhere if chosen else ~flow.is_open if name == "huuska" else waterways
        if (fits or chosen) and (where is everywhere or where.any()):
            ends_m.append(method.formula(flow))
            uses.append(where)
            covers.append((method.depth_ratios if fits else (np.inf, 0), where & waterways))
    ends, used = np.array(ends_m), np.array(uses)
    used = used.reshape(len(used), *(1,) * (ends.ndim - used.ndim), *used.shape[1:])
    count = used.sum(axis=0)
    mean_m = (ends * used).sum(axis=0) / count
    spread_m = np.sqrt((np.square(ends - mean_m) * used).sum(axis=0) / np.maximum(count - 1, 1))
    in_range = np.logical_or.reduce([where & (least <= ratio) & (ratio <= most) for (least, most), where in covers])
    return Squat(Ends(*mean_m), Ends(*spread_m), in_range)
