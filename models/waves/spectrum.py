"""A sea state and its directional spectrum, on one grid of directions and frequencies."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from hashlib import blake2b

import numpy as np

from keelwatch.models.numerics.units import Complexes, Floats
from keelwatch.models.waves.spreading import DIRECTIONS, regridded, spreading_from_moments, usual_spreading

FREQUENCY_STEP = 0.015
"""Of the logarithm; fine enough to resolve the roll resonance."""

OMEGA_RAD_S = 0.1 * np.exp(FREQUENCY_STEP * np.arange(400))
PEAK_ENHANCEMENT = 3.3
PEAK_OVER_MEAN_PERIOD = 1.286
"""Tp / Tm02 of such a sea."""

LOWEST_HZ = 0.016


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
        return np.outer(usual_spreading(self.from_rad, self.spread_rad), shares / shares.sum() * (self.hs_m / 4) ** 2)


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Measured or modelled waves: the variance in the band about each rising frequency."""

    hz: Floats
    bands_m2: Floats
    from_rad: float = math.nan
    """At the peak. It serves, with the spread, for the bands that have no direction of their own."""
    spread_rad: float | None = None
    moments: Complexes | None = None
    """The means of e^iθ and e^2iθ as [2, band], NaN where they were not measured."""
    grid_m2: Floats | None = None
    """[band, direction], where a model gives it."""

    @classmethod
    def of(
        cls, hz: Floats, density_m2_hz: Floats, first: Complexes | None = None, second: Complexes | None = None
    ) -> "Spectrum":
        """Raises ValueError for figures that no sea has."""
        is_sound = len(hz) == len(density_m2_hz) > 2 and (hz >= 0).all() and (hz < 6).all() and (np.diff(hz) > 0).all()
        if not (is_sound and ((density_m2_hz >= 0) & (density_m2_hz < 1e5)).all()):
            raise ValueError("not a spectrum")
        found = cls(hz, density_m2_hz * np.gradient(hz) * (hz >= LOWEST_HZ))
        if found.hs_m > 30:
            raise ValueError("higher than any sea")
        if first is None:
            return found
        moments = np.array([first, first * np.nan if second is None else second], dtype=complex)
        moments[:, ~(np.abs(moments[0]) <= 1.01)] = np.nan
        moments[1, ~(np.abs(moments[1]) <= 1.01)] = np.nan
        directed = np.where(np.isnan(moments[0]), 0, found.bands_m2)
        if not directed.sum() > found.bands_m2.sum() / 3:
            return found
        from_rad = float(np.angle(moments[0, np.argmax(directed / np.gradient(hz))]) % math.tau)
        return replace(found, from_rad=from_rad, moments=moments)

    @classmethod
    def of_grid(cls, hz: Floats, from_rad: Floats, density_m2_hz_rad: Floats) -> "Spectrum":
        """From [frequency, direction]. Raises ValueError."""
        if len(from_rad) < 3 or not (density_m2_hz_rad >= 0).all():
            raise ValueError("not a spectrum")
        density_m2_hz = regridded(from_rad, density_m2_hz_rad)
        found = cls.of(hz, density_m2_hz.sum(axis=1))
        peak_rad = float(np.angle(density_m2_hz_rad[found._peak] @ np.exp(1j * from_rad)) % math.tau)
        return replace(found, from_rad=peak_rad, grid_m2=density_m2_hz * (np.gradient(hz) * (hz >= LOWEST_HZ))[:, None])

    @cached_property
    def _content(self) -> bytes:
        parts = self.hz, self.bands_m2, self.from_rad, self.spread_rad, self.moments, self.grid_m2
        return blake2b(b"|".join(b"" if part is None else np.asarray(part).tobytes() for part in parts)).digest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Spectrum) and self._content == other._content

    def __hash__(self) -> int:
        return hash(self._content)

    def directed(self, from_rad: float, spread_rad: float | None) -> "Spectrum":
        """With these for what it lacks."""
        return replace(self, from_rad=from_rad if math.isnan(self.from_rad) else self.from_rad, spread_rad=spread_rad)

    @property
    def _peak(self) -> int:
        return int(np.argmax(self.bands_m2 / np.gradient(self.hz)))

    @property
    def hs_m(self) -> float:
        return 4 * math.sqrt(self.bands_m2.sum())

    @property
    def tp_s(self) -> float:
        return 1 / max(float(self.hz[self._peak]), LOWEST_HZ)

    def _by_direction_m2(self) -> Floats:
        if self.grid_m2 is not None:
            return self.grid_m2
        shares = np.tile(usual_spreading(self.from_rad, self.spread_rad), (len(self.hz), 1))
        if self.moments is not None:
            known = ~np.isnan(self.moments[0])
            shares[known] = spreading_from_moments(*self.moments[:, known])
        return shares * self.bands_m2[:, None]

    def variance_m2(self) -> Floats:
        own_hz = np.convolve(np.pad(self.hz, 1, "reflect", reflect_type="odd"), [0.5, 0.5], "valid")
        edges_hz = OMEGA_RAD_S[0] * np.exp(FREQUENCY_STEP * (np.arange(len(OMEGA_RAD_S) + 1) - 0.5)) / math.tau
        passed = np.clip((edges_hz[:, None] - own_hz[:-1]) / np.diff(own_hz), 0, 1)
        return np.asarray((np.diff(passed, axis=0) @ self._by_direction_m2()).T)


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

    def with_height(self, hs_m: float) -> "Sea":
        """Itself where that is its height, so that what has been worked out is kept."""
        return self if hs_m == self.hs_m else Sea(hs_m, self.tp_s, self.from_rad, self.parts)

    def scaled(self, factor: float) -> "Sea":
        return self.with_height(factor * self.hs_m)

    @property
    def is_directed(self) -> bool:
        return not any(math.isnan(part.from_rad) for part in self.parts) and not math.isnan(self.from_rad)

    def shares(self) -> Floats:
        """Of the variance, in each [direction from, frequency] bin of the whole grid."""
        return _shares(self.parts or (WaveSystem(1.0, self.tp_s, self.from_rad),))

    @property
    def _used(self) -> tuple[Floats, Floats]:
        return _with_waves(self)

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

    def fraction_outside(self, lowest_rad_s: float, highest_rad_s: float) -> float:
        """The part of the variance that lies outside a band of frequencies."""
        omega_rad_s, variance_m2 = self._used
        if not self.hs_m > 0 or lowest_rad_s <= omega_rad_s[0] <= omega_rad_s[-1] <= highest_rad_s:
            return 0.0
        return float(
            variance_m2[:, (omega_rad_s < lowest_rad_s) | (omega_rad_s > highest_rad_s)].sum() / variance_m2.sum()
        )

    @property
    def matching_wind_m_s(self) -> float:
        """The wind that raises such a sea: Hs = 0.06717 U^1.5, as in IMO's dead-ship criterion."""
        return float((self.hs_m / 0.06717) ** (2 / 3))


@lru_cache(8)
def _shares(parts: tuple[WaveSystem | Spectrum, ...]) -> Floats:
    variance_m2: Floats = np.sum([part.variance_m2() for part in parts], axis=0)
    return variance_m2 / float(variance_m2.sum())


@lru_cache(32)
def _with_waves(sea: Sea) -> tuple[Floats, Floats]:
    """Kept apart from the sea, so that the many that are remembered as keys stay small."""
    shares = sea.shares()
    used = np.flatnonzero(shares.any(axis=0))
    return OMEGA_RAD_S[used], shares[:, used] * (sea.hs_m / 4) ** 2
