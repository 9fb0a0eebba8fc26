"""Capsize of small vessels by a breaking wave on the beam (Al-Salem, Al-Nassar and Tayfun)."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import ndtr, ndtri

from keelwatch.models.numerics.interpolation import clip
from keelwatch.models.numerics.units import GRAVITY_M_S2, Floats
from keelwatch.models.ship.ship import Ship
from keelwatch.models.waves.spectrum import Sea
from keelwatch.models.waves.spreading import DIRECTION_STEP_RAD, DIRECTIONS

CAPSIZING_HEIGHT_PER_LENGTH = 8.08 / 19
CAPSIZING_STEEPNESS = 0.092
LAWS = ("gumbel", "weibull", "lognormal")


def outside_tested_hulls(ship: Ship) -> list[str]:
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


@lru_cache(16)
def _breakers_1_s(length_m: float, sea: Sea) -> Floats:
    """By direction. Heights are Rayleigh (equation 2), and frequency given height normal (Longuet-Higgins, 1983)."""
    m0, m1, m2 = (float(sea.variance_m2.sum(axis=0) @ sea.omega_rad_s**order) for order in range(3))
    if m0 == 0:
        return np.zeros(DIRECTIONS)
    least = CAPSIZING_HEIGHT_PER_LENGTH * length_m / math.sqrt(8 * m0)
    sizes = np.sqrt(least**2 - np.log((np.arange(400) + 0.5) / 400))  # equally likely, given that height
    needed_rad_s = np.sqrt(CAPSIZING_STEEPNESS * math.tau * GRAVITY_M_S2 / (sizes * math.sqrt(8 * m0)))
    narrowness = math.sqrt(max(m0 * m2 / m1**2 - 1, 1e-6))
    steep = float(ndtr((1 - needed_rad_s * m0 / m1) * math.sqrt(2) * sizes / narrowness).mean())
    return np.asarray(math.sqrt(m2 / m0) / math.tau * math.exp(-(least**2)) * steep * sea.variance_m2.sum(axis=1) / m0)


def breaking_probability(length_m: float, sea: Sea, heading_rad: float, exposure_s: float) -> float:
    """Of meeting a wave that is high enough and steep enough, from within 45° of either beam."""
    off_beam_rad = np.abs((np.arange(DIRECTIONS) * DIRECTION_STEP_RAD - heading_rad) % math.pi - math.pi / 2)
    on_beam = clip((math.pi / 4 - off_beam_rad) / DIRECTION_STEP_RAD + 0.5, 0, 1)
    return -math.expm1(-exposure_s * float(on_beam @ _breakers_1_s(length_m, sea)))


@dataclass(frozen=True)
class Climate:
    """A law of Hs: on its own probability paper, Hs or ln Hs is `location` + `scale` × the reduced variate."""

    law: str
    location: float
    scale: float
    r_squared: float = 1.0

    def risk(self, length_m: float) -> float:
        """That one wave is over the capsizing height, averaged over the climate (equation 12)."""
        normals = np.linspace(-6, 8, 1401)
        on_paper = self.location + self.scale * _reduced(self.law, ndtr(-normals))
        hs_m = np.maximum(on_paper if self.law == "gumbel" else np.exp(on_paper), 1e-3)
        weights = np.exp(-(normals**2) / 2)
        return float(np.exp(-2 * (CAPSIZING_HEIGHT_PER_LENGTH * length_m / hs_m) ** 2) @ weights / weights.sum())


def _reduced(law: str, exceedance: Floats) -> Floats:
    """Equations 7 to 9."""
    if law == "gumbel":
        return np.asarray(-np.log(-np.log1p(-exceedance)))
    return np.asarray(np.log(-np.log(exceedance)) if law == "weibull" else -ndtri(exceedance))


def fit_climate(hs_m: Floats, law: str) -> Climate:
    """By least squares, with the plotting positions of table 1. The heights must be positive and not all equal."""
    ranked, scale = np.sort(hs_m)[::-1] if law == "gumbel" else np.log(np.sort(hs_m)[::-1]), 0.5
    for _ in range(5):  # Weibull's positions depend on its own shape
        weibull = 0.20 + 0.27 * min(scale, 2), 0.20 + 0.23 * min(scale, 2)
        shift, extra = {"gumbel": (0.44, 0.12), "lognormal": (0.25, 0.125), "weibull": weibull}[law]
        reduced = _reduced(law, (np.arange(1, len(ranked) + 1) - shift) / (len(ranked) + extra))
        slope, intercept = np.polyfit(ranked, reduced, 1)
        scale = 1 / slope
    return Climate(law, float(-intercept / slope), float(scale), float(np.corrcoef(ranked, reduced)[0, 1] ** 2))
