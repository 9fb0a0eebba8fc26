"""Capsize of small vessels by a breaking wave on the beam (Al-Salem, Al-Nassar and Tayfun).

The equation and table numbers are theirs.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import ndtr, ndtri

from keelwatch.models.numerics.jit import kernel
from keelwatch.models.numerics.units import GRAVITY_M_S2, Floats
from keelwatch.models.ship.ship import Ship
from keelwatch.models.waves.spectrum import Sea
from keelwatch.models.waves.spreading import DIRECTION_STEP_RAD, DIRECTIONS

CAPSIZING_HEIGHT_PER_LENGTH = 8.08 / 19
"""The paper's capsizing wave height, 8.08 m for a boat of 19 m. With it the tests reproduce tables 3 and 4."""

CAPSIZING_STEEPNESS = 0.092
"""Height over length. The waves that capsized the paper's model were about this steep or steeper (figure 3)."""

LAWS = ("gumbel", "weibull", "lognormal")

_BEAM_SECTOR_RAD = math.pi / 4
"""Waves count within this of either beam. A design choice: the paper's tests were in beam seas alone."""

_HEIGHT_QUANTILES = 400
_WEIBULL_ITERATIONS = 5


def outside_tested_hulls(ship: Ship) -> list[str]:
    """Return a phrase for each of her proportions that lies outside the range of the paper's hulls."""
    hull = ship.particulars
    figures = (
        ("length in m", hull.length_m, 3, 25),
        ("length/beam", hull.length_m / hull.beam_m, 3.5, 4.1),
        ("beam/draught", hull.beam_m / hull.draught_m, 4.6, 5.4),
        ("depth/draught", 1 + ship.freeboard_m / hull.draught_m, 2.2, 2.8),
    )
    return [
        f"{name} is {value:.3g}, not {low} to {high}" for name, value, low, high in figures if not low <= value <= high
    ]


def _spectral_moment(sea: Sea, order: int) -> float:
    return float(sea.variance_m2.sum(axis=0) @ sea.omega_rad_s**order)


@lru_cache(16)
def _breaker_rates_1_s(length_m: float, sea: Sea) -> Floats:
    """Return the rate of waves that are high and steep enough to capsize her, from each direction.

    Heights are Rayleigh (equation 2), and frequency given height is normal (Longuet-Higgins, 1983).
    """
    m0 = _spectral_moment(sea, 0)
    m1 = _spectral_moment(sea, 1)
    m2 = _spectral_moment(sea, 2)
    if m0 == 0:
        return np.zeros(DIRECTIONS)
    rms_height_m = math.sqrt(8 * m0)
    least_height_ratio = CAPSIZING_HEIGHT_PER_LENGTH * length_m / rms_height_m
    high_waves_1_s = math.sqrt(m2 / m0) / math.tau * math.exp(-(least_height_ratio**2))

    # These heights are equally likely, given that a wave is high enough.
    exceedances = (np.arange(_HEIGHT_QUANTILES) + 0.5) / _HEIGHT_QUANTILES
    height_ratios = np.sqrt(least_height_ratio**2 - np.log(exceedances))
    steep_from_rad_s = np.sqrt(CAPSIZING_STEEPNESS * math.tau * GRAVITY_M_S2 / (height_ratios * rms_height_m))
    bandwidth = math.sqrt(max(m0 * m2 / m1**2 - 1, 1e-6))
    steep_chances = ndtr((1 - steep_from_rad_s * m0 / m1) * math.sqrt(2) * height_ratios / bandwidth)
    return np.asarray(high_waves_1_s * float(steep_chances.mean()) * sea.variance_m2.sum(axis=1) / m0)


@kernel
def _on_the_beam(rates_1_s: Floats, heading_rad: float) -> float:
    """Return the sum of the rates from each direction, counting a direction at a sector's edge in part."""
    total_1_s = 0.0
    for direction in range(len(rates_1_s)):
        off_bow_rad = direction * DIRECTION_STEP_RAD - heading_rad
        off_beam_rad = abs(off_bow_rad % math.pi - math.pi / 2)
        fraction_in_sector = (_BEAM_SECTOR_RAD - off_beam_rad) / DIRECTION_STEP_RAD + 0.5
        total_1_s += min(max(fraction_in_sector, 0.0), 1.0) * rates_1_s[direction]
    return total_1_s


def breaking_probability(length_m: float, sea: Sea, heading_rad: float, exposure_s: float) -> float:
    """Return the probability of meeting a wave that is high enough and steep enough, from within 45° of either beam."""
    rate_1_s = _on_the_beam(_breaker_rates_1_s(length_m, sea), float(heading_rad))
    return -math.expm1(-exposure_s * rate_1_s)


@dataclass(frozen=True)
class Climate:
    """A law of Hs: on its own probability paper, Hs or ln Hs is `location` + `scale` × the reduced variate."""

    law: str
    location: float
    scale: float
    r_squared: float = 1.0

    def risk(self, length_m: float) -> float:
        """Return the chance that one wave is over the capsizing height, averaged over the climate (equation 12)."""
        normals = np.linspace(-6, 8, 1401)
        weights = np.exp(-(normals**2) / 2)
        on_paper = self.location + self.scale * _reduced_variate(self.law, ndtr(-normals))
        hs_m = on_paper if self.law == "gumbel" else np.exp(on_paper)
        hs_m = np.maximum(hs_m, 1e-3)
        chances = np.exp(-2 * (CAPSIZING_HEIGHT_PER_LENGTH * length_m / hs_m) ** 2)
        return float(chances @ weights / weights.sum())


def _reduced_variate(law: str, exceedance: Floats) -> Floats:
    """Return the law's reduced variate at these probabilities of being exceeded (equations 7 to 9)."""
    if law == "gumbel":
        return np.asarray(-np.log(-np.log1p(-exceedance)))
    if law == "weibull":
        return np.asarray(np.log(-np.log(exceedance)))
    return np.asarray(-ndtri(exceedance))


def _plotting_positions(law: str, count: int, scale: float) -> Floats:
    """Return the probability of exceeding each of `count` heights, the highest first, by the constants of table 1."""
    inverse_shape = min(scale, 2)
    constants = {
        "gumbel": (0.44, 0.12),
        "lognormal": (0.25, 0.125),
        "weibull": (0.20 + 0.27 * inverse_shape, 0.20 + 0.23 * inverse_shape),
    }
    rank_shift, count_shift = constants[law]
    return (np.arange(1, count + 1) - rank_shift) / (count + count_shift)


def fit_climate(hs_m: Floats, law: str) -> Climate:
    """Fit one of `LAWS` to wave heights by least squares. The heights must be positive and not all equal."""
    on_paper = np.sort(hs_m)[::-1]
    if law != "gumbel":
        on_paper = np.log(on_paper)
    scale = 0.5
    for _ in range(_WEIBULL_ITERATIONS):  # Weibull's positions depend on its own shape
        reduced = _reduced_variate(law, _plotting_positions(law, len(on_paper), scale))
        slope, intercept = np.polyfit(on_paper, reduced, 1)
        scale = 1 / slope
    r_squared = float(np.corrcoef(on_paper, reduced)[0, 1] ** 2)
    return Climate(law, float(-intercept / slope), float(scale), r_squared)
