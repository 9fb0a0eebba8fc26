"""A sea state and its directional spectrum, on one grid of directions and frequencies."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from keelwatch.models.units import Floats

DIRECTIONS = 36
DIRECTION_STEP_RAD = math.tau / DIRECTIONS
FREQUENCY_STEP = 0.015
"""Of the logarithm; fine enough to resolve the roll resonance."""

OMEGA_RAD_S = 0.1 * np.exp(FREQUENCY_STEP * np.arange(400))
PEAK_ENHANCEMENT = 3.3


def _spreading(from_rad: float, spread_rad: float | None) -> Floats:
    """cos² by default; given a standard deviation σ, cos^2s(θ/2) with s = 2/σ² − 1."""
    cos = np.cos(np.arange(DIRECTIONS) * DIRECTION_STEP_RAD - from_rad)
    shares = np.maximum(cos, 0) ** 2 if spread_rad is None else ((1 + cos) / 2) ** (2 / spread_rad**2 - 1)
    shares = np.where(shares < 1e-4 * shares.max(), 0, shares)
    return np.asarray(shares / shares.sum())


@dataclass(frozen=True)
class WaveSystem:
    """JONSWAP waves from one true direction."""

    hs_m: float
    tp_s: float
    from_rad: float
    spread_rad: float | None = None
    peak_enhancement: float = PEAK_ENHANCEMENT

    def variance_m2(self) -> Floats:
        ratio = OMEGA_RAD_S * self.tp_s / math.tau
        peak = np.exp(-0.5 * ((ratio - 1) / np.where(ratio < 1, 0.07, 0.09)) ** 2)
        shares = ratio**-4 * np.exp(-1.25 * ratio**-4) * self.peak_enhancement**peak * ((ratio > 0.55) & (ratio < 6))
        return np.outer(_spreading(self.from_rad, self.spread_rad), shares / shares.sum() * (self.hs_m / 4) ** 2)


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Measured waves: the variance between rising edges of frequency, from one true direction."""

    edges_hz: Floats
    bands_m2: Floats
    from_rad: float
    spread_rad: float | None = None

    @property
    def hs_m(self) -> float:
        return 4 * math.sqrt(self.bands_m2.sum())

    @property
    def tp_s(self) -> float:
        peak = int(np.argmax(self.bands_m2 / np.diff(self.edges_hz)))
        return float(2 / (self.edges_hz[peak] + self.edges_hz[peak + 1]))

    def variance_m2(self) -> Floats:
        edges_hz = OMEGA_RAD_S[0] * np.exp(FREQUENCY_STEP * (np.arange(len(OMEGA_RAD_S) + 1) - 0.5)) / math.tau
        below_m2 = np.interp(edges_hz, self.edges_hz, np.append(0, np.cumsum(self.bands_m2)))
        return np.outer(_spreading(self.from_rad, self.spread_rad), np.diff(below_m2))


@dataclass(frozen=True)
class Sea:
    """Its parts give the shape, and `hs_m` the height. With no parts it is one usual wave system."""

    hs_m: float
    tp_s: float
    from_rad: float
    parts: tuple[WaveSystem | Spectrum, ...] = ()

    @classmethod
    def of(cls, parts: Sequence[WaveSystem | Spectrum]) -> "Sea":
        """The period and direction are those of the highest part."""
        highest = max(parts, key=lambda part: part.hs_m)
        hs_m = math.hypot(*(part.hs_m for part in parts))
        return cls(hs_m, highest.tp_s, highest.from_rad, tuple(parts) if hs_m > 0 else ())

    def shares(self) -> Floats:
        """Of the variance, in each [direction from, frequency] bin of the whole grid."""
        parts = self.parts or (WaveSystem(1.0, self.tp_s, self.from_rad),)
        variance_m2: Floats = np.sum([part.variance_m2() for part in parts], axis=0)
        return variance_m2 / float(variance_m2.sum())

    @cached_property
    def _used(self) -> tuple[Floats, Floats]:
        shares = self.shares()
        used = np.flatnonzero(shares.any(axis=0))
        return OMEGA_RAD_S[used], shares[:, used] * (self.hs_m / 4) ** 2

    @property
    def omega_rad_s(self) -> Floats:
        """The frequencies that have waves."""
        return self._used[0]

    @property
    def variance_m2(self) -> Floats:
        """As [direction from, `omega_rad_s`]. It sums to (Hs / 4)²."""
        return self._used[1]

    def variance_met_m2(self, heading_step: int) -> Floats:
        """The same by relative wave heading (180° is head seas), for a ship heading `heading_step` × 10° true."""
        return self.variance_m2[(heading_step + DIRECTIONS // 2 - np.arange(DIRECTIONS)) % DIRECTIONS]

    def share_outside(self, lowest_rad_s: float, highest_rad_s: float) -> float:
        """The part of the variance that lies outside a band of frequencies."""
        outside = (self.omega_rad_s < lowest_rad_s) | (self.omega_rad_s > highest_rad_s)
        return float(self.variance_m2[:, outside].sum() / self.variance_m2.sum()) if self.hs_m > 0 else 0.0

    @property
    def matching_wind_m_s(self) -> float:
        """The wind that raises such a sea: Hs = 0.06717 U^1.5, as in IMO's dead-ship criterion."""
        return float((self.hs_m / 0.06717) ** (2 / 3))
