"""Squat in open water: the mean of the empirical methods that suit the ship, and their spread.

The methods are chosen by the ship alone. Dropping one at its limit of depth would make the risk fall with less water.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from keelwatch.models.ship.hull import Particulars
from keelwatch.models.units import GRAVITY_M_S2, KNOT_M_S, Floats

HIGHEST_DEPTH_FROUDE = 0.7
# The formulas have a pole at the critical speed. Past this they are continued in proportion to the speed squared.
_HELD_DEPTH_FROUDE = 0.95

Method = Callable[[Particulars, Floats, Floats], Floats]


def depth_froude(speed_m_s: Floats, depth_m: Floats) -> Floats:
    return np.asarray(speed_m_s / np.sqrt(GRAVITY_M_S2 * depth_m))


def barrass(ship: Particulars, speed_m_s: Floats, depth_m: Floats) -> Floats:
    """Barrass 2004."""
    width_m = 7.04 * ship.beam_m / ship.block_coefficient**0.85
    blockage = 0.98 * ship.beam_m * ship.draught_m / (width_m * depth_m)
    squat_m: Floats = np.clip(5.74 * blockage**0.76, 1, 2) * ship.block_coefficient * (speed_m_s / KNOT_M_S) ** 2 / 100
    return squat_m


def icorels(ship: Particulars, speed_m_s: Floats, depth_m: Floats) -> Floats:
    """ICORELS with Cs = 2.4, which in open water is also Huuska and Guliev's."""
    froude = depth_froude(speed_m_s, depth_m)
    return np.asarray(
        2.4 * ship.volume_m3 / ship.length_m**2 * froude**2 / np.sqrt(1 - np.minimum(froude, _HELD_DEPTH_FROUDE) ** 2)
    )


def eryuzlu(ship: Particulars, speed_m_s: Floats, depth_m: Floats) -> Floats:
    """Eryuzlu 1994."""
    draught_m = ship.draught_m
    pace = speed_m_s / np.sqrt(GRAVITY_M_S2 * draught_m)
    squat_m: Floats = 0.298 * depth_m**2 / draught_m * pace**2.289 * (depth_m / draught_m) ** -2.972
    return squat_m


def critical_speed_m_s(ship: Particulars, depth_m: Floats) -> Floats:
    """Römisch's, in open water."""
    return np.asarray(
        0.58 * (depth_m * ship.length_m / (ship.draught_m * ship.beam_m)) ** 0.125 * np.sqrt(GRAVITY_M_S2 * depth_m)
    )


def roemisch(ship: Particulars, speed_m_s: Floats, depth_m: Floats) -> Floats:
    """Römisch 1989, at the end that sinks most."""
    ratio = speed_m_s / critical_speed_m_s(ship, depth_m)
    stern_m = 8 * ratio**2 * ((np.minimum(ratio, 1) - 0.5) ** 4 + 0.0625) * 0.155 * np.sqrt(depth_m * ship.draught_m)
    return np.asarray(
        stern_m * max((10 * ship.block_coefficient * ship.beam_m / ship.length_m) ** 2 * _is_slender(ship), 1.0)
    )


def _is_slender(ship: Particulars) -> bool:
    """The factors in Cb B/L were fitted to merchant hulls; on a tug's proportions they double the squat or more."""
    return ship.length_m / ship.beam_m >= 5


def yoshimura(ship: Particulars, speed_m_s: Floats, depth_m: Floats) -> Floats:
    fullness, shallowness = ship.block_coefficient * ship.beam_m / ship.length_m, ship.draught_m / depth_m
    return ((0.7 + 1.5 * shallowness) * fullness + 15 * shallowness * fullness**3) * speed_m_s**2 / GRAVITY_M_S2


def methods_for(ship: Particulars) -> list[Method]:
    methods: list[Method] = [barrass, icorels, roemisch]
    if ship.block_coefficient >= 0.8:
        methods.append(eryuzlu)
    if 0.55 <= ship.block_coefficient <= 0.8:
        methods.append(yoshimura)
    return methods


@dataclass(frozen=True, eq=False)
class Squat:
    greatest_m: Floats
    spread_m: Floats
    in_range: NDArray[np.bool_]
    """False at speeds too near the critical speed for any of the formulas."""


def squat(ship: Particulars, speed_m_s: Floats, depth_m: Floats) -> Squat:
    """Speed is through the water, and depth includes the tide."""
    depth_m = np.maximum(depth_m, ship.draught_m)
    estimates_m = np.array([method(ship, speed_m_s, depth_m) for method in methods_for(ship)])
    in_range = (depth_froude(speed_m_s, depth_m) < HIGHEST_DEPTH_FROUDE) & (
        speed_m_s < critical_speed_m_s(ship, depth_m)
    )
    return Squat(estimates_m.mean(axis=0), estimates_m.std(axis=0, ddof=1), in_range)


def share_along(ship: Particulars, forward_m: Floats) -> Floats:
    """The part of the greatest squat at places along the keel.

    Barrass: a full ship sinks by the bow and a fine one by the stern, and the other end by 1 − 40 (0.7 − Cb)² of
    that, here never under half. A ship trimmed at rest may sink further by her deeper end, whatever her form.
    """
    other_end = max(1 - 40 * (0.7 - ship.block_coefficient) ** 2, 0.5)
    trim_by_stern = (ship.draught_aft_m - ship.draught_fore_m) / (ship.length_m / 500)
    stern = max(1.0 if ship.block_coefficient <= 0.7 else other_end, min(trim_by_stern, 1.0))
    bow = max(1.0 if ship.block_coefficient > 0.7 else other_end, min(-trim_by_stern, 1.0))
    return np.interp(forward_m, [-ship.length_m / 2, ship.length_m / 2], [stern, bow])
