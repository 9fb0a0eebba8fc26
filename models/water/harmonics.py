"""The tide from harmonic constituents, with Schureman's arguments and node factors, as NOAA's constants assume.

The coefficients are those of his formulas. The result is checked against NOAA's own predictions (docs/validation.md).
"""

import cmath
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from keelwatch.models.numerics.units import Floats

_DAY_S = 86400
_TABLE_S = np.arange(0.0, _DAY_S + 1, 120)
"""The times of day at which the tide is summed. Straight lines between them miss M2 by 4e-5 of its amplitude."""

_J2000_S = 946728000

# The mean sun's hour angle; the longitudes of moon, sun, lunar perigee and solar perigee; a right angle.
_AT_J2000_DEG = np.array([0, 218.3165, 280.4665, 83.3532, 282.9373, 90])
_DEG_PER_DAY = np.array([360, 13.17639648, 0.98564736, 0.11140352, 0.00004707, 0])
_LUNAR_PERIGEE = 3

# The multiples of those six angles, and the constituent whose node factor it shares.
_ASTRONOMICAL = {
    "M2": ((2, -2, 2, 0, 0, 0), "M2"),
    "S2": ((2, 0, 0, 0, 0, 0), "sun"),
    "N2": ((2, -3, 2, 1, 0, 0), "M2"),
    "K2": ((2, 0, 2, 0, 0, 0), "K2"),
    "NU2": ((2, -3, 4, -1, 0, 0), "M2"),
    "MU2": ((2, -4, 4, 0, 0, 0), "M2"),
    "2N2": ((2, -4, 2, 2, 0, 0), "M2"),
    "LAM2": ((2, -1, 0, 1, 0, 2), "M2"),
    "L2": ((2, -1, 2, -1, 0, 2), "L2"),
    "T2": ((2, 0, -1, 0, 1, 0), "sun"),
    "R2": ((2, 0, 1, 0, -1, 2), "sun"),
    "K1": ((1, 0, 1, 0, 0, -1), "K1"),
    "O1": ((1, -2, 1, 0, 0, 1), "O1"),
    "P1": ((1, 0, -1, 0, 0, 1), "sun"),
    "Q1": ((1, -3, 1, 1, 0, 1), "O1"),
    "2Q1": ((1, -4, 1, 2, 0, 1), "O1"),
    "RHO": ((1, -3, 3, -1, 0, 1), "O1"),
    "M1": ((1, -1, 1, 1, 0, -1), "M1"),
    "J1": ((1, 1, 1, -1, 0, -1), "J1"),
    "OO1": ((1, 2, 1, 0, 0, -1), "OO1"),
    "S1": ((1, 0, 0, 0, 0, 0), "sun"),
    "M3": ((3, -3, 3, 0, 0, 0), "M3"),
    "MM": ((0, 1, 0, -1, 0, 0), "MM"),
    "MF": ((0, 2, 0, 0, 0, 0), "MF"),
    "SA": ((0, 0, 1, 0, 0, 0), "sun"),
    "SSA": ((0, 0, 2, 0, 0, 0), "sun"),
}
# Each constituent as a sum of astronomical ones. Those of shallow water have more than one.
_PARTS = {name: {name: 1} for name in _ASTRONOMICAL} | {
    "M4": {"M2": 2},
    "M6": {"M2": 3},
    "M8": {"M2": 4},
    "S4": {"S2": 2},
    "S6": {"S2": 3},
    "MN4": {"M2": 1, "N2": 1},
    "MS4": {"M2": 1, "S2": 1},
    "MK3": {"M2": 1, "K1": 1},
    "2MK3": {"M2": 2, "K1": -1},
    "2SM2": {"S2": 2, "M2": -1},
    "MSF": {"S2": 1, "M2": -1},
}
_MULTIPLES = {
    name: np.sum([np.multiply(count, _ASTRONOMICAL[part][0]) for part, count in parts.items()], axis=0)
    for name, parts in _PARTS.items()
}
SPEEDS_DEG_H = {name: float(multiples @ _DEG_PER_DAY) / 24 for name, multiples in _MULTIPLES.items()}
"""The speed of every constituent that is known."""


def _node_factors(days: float) -> dict[str, complex]:
    """Return the node factor f and its phase u as f e^(iu), at some days after J2000. The symbols are Schureman's."""
    node = math.radians(125.0445 - 0.05295376 * days) % math.tau  # N, the longitude of the moon's ascending node
    tilt = math.acos(0.91370 - 0.03569 * math.cos(node))  # I, of the moon's orbit to the equator
    half_sum = math.atan2(1.01883 * math.sin(node / 2), math.cos(node / 2))  # (N − ξ + ν) / 2
    half_difference = math.atan2(0.64412 * math.sin(node / 2), math.cos(node / 2))  # (N − ξ − ν) / 2
    nu = half_sum - half_difference
    xi = node - half_sum - half_difference
    perigee = math.radians(_AT_J2000_DEG[_LUNAR_PERIGEE] + _DEG_PER_DAY[_LUNAR_PERIGEE] * days)
    twice_perigee = cmath.exp(2j * (perigee - xi))  # e^(2iP)
    sin_tilt = math.sin(tilt)
    cos_half_tilt = math.cos(tilt / 2)
    m2 = cmath.rect(cos_half_tilt**4 / 0.9154, 2 * xi - 2 * nu)
    o1_size = sin_tilt * cos_half_tilt**2 / 0.3800
    return {
        "sun": 1,
        "M2": m2,
        "K2": 4.3640 * (cmath.rect(sin_tilt**2, -2 * nu) + 0.0727),
        "L2": m2 * (1 - 6 * math.tan(tilt / 2) ** 2 * twice_perigee),
        "K1": 0.9468 * (cmath.rect(math.sin(2 * tilt), -nu) + 0.3347),
        "O1": cmath.rect(o1_size, 2 * xi - nu),
        "M1": cmath.rect(o1_size, -nu) * (1.435 + 0.5 / twice_perigee),
        "J1": cmath.rect(math.sin(2 * tilt) / 0.7214, -nu),
        "OO1": cmath.rect(sin_tilt * (1 - cos_half_tilt**2) / 0.0164, -2 * xi - nu),
        "M3": cmath.rect(cos_half_tilt**6 / 0.8758, 3 * xi - 3 * nu),
        "MM": (2 / 3 - sin_tilt**2) / 0.5021,
        "MF": cmath.rect(sin_tilt**2 / 0.1578, -2 * xi),
    }


def _factor_of(name: str, node_factors: Mapping[str, complex]) -> complex:
    """Return the node factor of a constituent: the product of its parts', conjugated for a part taken off."""
    product: complex = 1
    for part, count in _PARTS[name].items():
        _, shared_with = _ASTRONOMICAL[part]
        factor = node_factors[shared_with]
        if count < 0:
            factor = factor.conjugate()
        product *= factor ** abs(count)
    return product


@dataclass(frozen=True, eq=False)
class HarmonicTide:
    """A tide predicted from a station's constituents."""

    mean_level_m: float
    constituents: Mapping[str, tuple[float, float]]
    """By name: the amplitude in m, and the phase lag at Greenwich in radians."""

    @cached_property
    def greatest_rate_m_s(self) -> float:
        """Return the rate of rise when all the constituents rise together."""
        return sum(
            amplitude_m * math.radians(SPEEDS_DEG_H[name]) / 3600
            for name, (amplitude_m, _) in self.constituents.items()
        )

    def level_m(self, times_s: Floats) -> Floats:
        """Return the level at each UTC time."""
        days, seconds = np.divmod(times_s, _DAY_S)
        levels_m = np.full(times_s.shape, np.nan)
        for day in np.unique(days[np.isfinite(days)]):
            on_that_day_m = np.interp(seconds, _TABLE_S, _day_table_m(self, int(day)))
            levels_m = np.where(days == day, on_that_day_m, levels_m)
        return levels_m


@lru_cache(maxsize=64)
def _day_table_m(tide: HarmonicTide, day: int) -> Floats:
    """Return the levels at `_TABLE_S` on one day, counted from 1970, with the node factors of its noon."""
    days = day + (_TABLE_S - _J2000_S) / _DAY_S
    angles_rad = np.radians(_AT_J2000_DEG + np.outer(days, _DEG_PER_DAY))
    node_factors = _node_factors(float(days.mean()))
    levels_m = np.full(len(days), float(tide.mean_level_m))
    for name, (amplitude_m, lag_rad) in tide.constituents.items():
        factor = _factor_of(name, node_factors)
        levels_m += amplitude_m * abs(factor) * np.cos(angles_rad @ _MULTIPLES[name] + cmath.phase(factor) - lag_rad)
    return levels_m
