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
"""The grid's step in the logarithm of frequency. A design choice: fine enough to resolve the roll resonance."""

OMEGA_RAD_S = 0.1 * np.exp(FREQUENCY_STEP * np.arange(400))

PEAK_ENHANCEMENT = 3.3
"""JONSWAP's usual γ."""

PEAK_OVER_MEAN_PERIOD = 1.286
"""Tp / Tm02 of a JONSWAP sea with that γ."""

LOWEST_HZ = 0.016
"""The grid starts here, at 0.1 rad/s. Anything slower in a measured spectrum is left out."""

# JONSWAP is cut off outside these multiples of its peak frequency, which loses under 0.1 % of its variance.
_LOWEST_PEAK_RATIO = 0.55
_HIGHEST_PEAK_RATIO = 6

# Design choices, far beyond any real sea, by which a corrupt spectrum is refused.
_MOST_HZ = 6
_MOST_DENSITY_M2_HZ = 1e5
_MOST_HS_M = 30

_MOST_MOMENT = 1.01
"""No directional moment is longer than 1, but a rounded one may seem so."""

_DEAD_SHIP_HS_PER_WIND = 0.06717
"""Hs / U^1.5 in IMO's dead-ship criterion, in metres and seconds."""


@dataclass(frozen=True)
class WaveSystem:
    """JONSWAP waves from one true direction."""

    hs_m: float
    tp_s: float
    from_rad: float
    spread_rad: float | None = None
    """The standard deviation of direction, or None for cos² spreading."""
    peak_enhancement: float = PEAK_ENHANCEMENT

    def variance_m2(self) -> Floats:
        """Return the variance in each [direction from, frequency] bin of the whole grid."""
        ratio = OMEGA_RAD_S * self.tp_s / math.tau
        sigma = np.where(ratio < 1, 0.07, 0.09)
        enhancement = self.peak_enhancement ** np.exp(-0.5 * ((ratio - 1) / sigma) ** 2)
        # The density falls as ω⁻⁵, and the bins widen as ω.
        weights = ratio**-4 * np.exp(-1.25 * ratio**-4) * enhancement
        weights[(ratio <= _LOWEST_PEAK_RATIO) | (ratio >= _HIGHEST_PEAK_RATIO)] = 0
        by_frequency_m2 = weights / weights.sum() * (self.hs_m / 4) ** 2
        return np.outer(usual_spreading(self.from_rad, self.spread_rad), by_frequency_m2)


def _is_spectrum(hz: Floats, density_m2_hz: Floats) -> bool:
    """Return whether the frequencies rise and every figure is in range. NaN is not."""
    if len(hz) < 3 or len(hz) != len(density_m2_hz):
        return False
    has_sound_frequencies = (hz >= 0).all() and (hz < _MOST_HZ).all() and (np.diff(hz) > 0).all()
    has_sound_densities = (density_m2_hz >= 0).all() and (density_m2_hz < _MOST_DENSITY_M2_HZ).all()
    return bool(has_sound_frequencies and has_sound_densities)


def _band_widths_hz(hz: Floats) -> Floats:
    """Return the width of the band about each frequency, or 0 for one that is left out."""
    return np.where(hz >= LOWEST_HZ, np.gradient(hz), 0)


def _possible_moments(first: Complexes, second: Complexes | None) -> Complexes:
    """Return both moments as [2, band], with NaN for one that is impossible, and for a second without a first."""
    if second is None:
        second = first * np.nan
    moments = np.array([first, second], dtype=complex)
    is_possible = np.abs(moments) <= _MOST_MOMENT
    moments[:, ~is_possible[0]] = np.nan
    moments[1, ~is_possible[1]] = np.nan
    return moments


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Measured or modelled waves: the variance in the band about each rising frequency. Equal content is equal."""

    hz: Floats
    bands_m2: Floats
    from_rad: float = math.nan
    """The direction at the peak. It serves, with the spread, for the bands that have no direction of their own."""
    spread_rad: float | None = None
    moments: Complexes | None = None
    """The means of e^iθ and e^2iθ as [2, band], NaN where they were not measured."""
    grid_m2: Floats | None = None
    """The variance as [band, direction], where a model gives it."""

    @classmethod
    def of(
        cls, hz: Floats, density_m2_hz: Floats, first: Complexes | None = None, second: Complexes | None = None
    ) -> "Spectrum":
        """Make a spectrum from a density, and the directional moments of its bands if they are known.

        The moments are used only if they cover over a third of the variance. Raise ValueError for figures that no sea
        has.
        """
        if not _is_spectrum(hz, density_m2_hz):
            raise ValueError("not a spectrum")
        undirected = cls(hz, density_m2_hz * _band_widths_hz(hz))
        if undirected.hs_m > _MOST_HS_M:
            raise ValueError("higher than any sea")
        if first is None:
            return undirected
        moments = _possible_moments(first, second)
        directed_m2 = np.where(np.isnan(moments[0]), 0, undirected.bands_m2)
        if directed_m2.sum() <= undirected.bands_m2.sum() / 3:
            return undirected
        peak_band = np.argmax(directed_m2 / np.gradient(hz))
        from_rad = float(np.angle(moments[0, peak_band]) % math.tau)
        return replace(undirected, from_rad=from_rad, moments=moments)

    @classmethod
    def of_grid(cls, hz: Floats, from_rad: Floats, density_m2_hz_rad: Floats) -> "Spectrum":
        """Make a spectrum from a [frequency, direction] density. Raise ValueError for figures that no sea has."""
        if len(from_rad) < 3 or not (density_m2_hz_rad >= 0).all():
            raise ValueError("not a spectrum")
        density_m2_hz = regridded(from_rad, density_m2_hz_rad)
        undirected = cls.of(hz, density_m2_hz.sum(axis=1))
        peak_moment = density_m2_hz_rad[undirected._peak_band] @ np.exp(1j * from_rad)
        peak_from_rad = float(np.angle(peak_moment) % math.tau)
        return replace(undirected, from_rad=peak_from_rad, grid_m2=density_m2_hz * _band_widths_hz(hz)[:, None])

    @cached_property
    def _digest(self) -> bytes:
        parts = self.hz, self.bands_m2, self.from_rad, self.spread_rad, self.moments, self.grid_m2
        contents = [b"" if part is None else np.asarray(part).tobytes() for part in parts]
        return blake2b(b"|".join(contents)).digest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Spectrum) and self._digest == other._digest

    def __hash__(self) -> int:
        return hash(self._digest)

    def directed(self, from_rad: float, spread_rad: float | None) -> "Spectrum":
        """Return the spectrum with this spread, and with this direction unless it has one of its own."""
        if math.isnan(self.from_rad):
            return replace(self, from_rad=from_rad, spread_rad=spread_rad)
        return replace(self, spread_rad=spread_rad)

    @property
    def _peak_band(self) -> int:
        return int(np.argmax(self.bands_m2 / np.gradient(self.hz)))

    @property
    def hs_m(self) -> float:
        """Return the significant wave height, 4 √m0."""
        return 4 * math.sqrt(self.bands_m2.sum())

    @property
    def tp_s(self) -> float:
        """Return the period of the band with the greatest density."""
        return 1 / max(float(self.hz[self._peak_band]), LOWEST_HZ)

    def _by_direction_m2(self) -> Floats:
        """Return the variance as [band, direction from]."""
        if self.grid_m2 is not None:
            return self.grid_m2
        fractions = np.tile(usual_spreading(self.from_rad, self.spread_rad), (len(self.hz), 1))
        if self.moments is not None:
            is_measured = ~np.isnan(self.moments[0])
            first, second = self.moments[:, is_measured]
            fractions[is_measured] = spreading_from_moments(first, second)
        return fractions * self.bands_m2[:, None]

    def variance_m2(self) -> Floats:
        """Return the variance in each [direction from, frequency] bin of the whole grid.

        Each band is divided between the bins that it overlaps.
        """
        extended_hz = np.pad(self.hz, 1, "reflect", reflect_type="odd")
        band_edges_hz = np.convolve(extended_hz, [0.5, 0.5], "valid")
        bin_edges_hz = OMEGA_RAD_S[0] * np.exp(FREQUENCY_STEP * (np.arange(len(OMEGA_RAD_S) + 1) - 0.5)) / math.tau
        fraction_below_edge = np.clip((bin_edges_hz[:, None] - band_edges_hz[:-1]) / np.diff(band_edges_hz), 0, 1)
        fraction_in_bin = np.diff(fraction_below_edge, axis=0)
        return np.asarray((fraction_in_bin @ self._by_direction_m2()).T)


@dataclass(frozen=True)
class Sea:
    """A sea state. Its parts give the shape, and `hs_m` the height. With no parts it is one usual wave system."""

    hs_m: float
    tp_s: float
    from_rad: float
    parts: tuple[WaveSystem | Spectrum, ...] = ()

    @classmethod
    def of(cls, parts: Sequence[WaveSystem | Spectrum]) -> "Sea":
        """Add wave systems and spectra into one sea, whose period and direction are those of the highest part."""
        highest = max(parts, key=lambda part: part.hs_m)
        hs_m = math.hypot(*(part.hs_m for part in parts))
        shape = tuple(parts) if hs_m > 0 else ()  # a flat calm has no shape to scale
        return cls(hs_m, highest.tp_s, highest.from_rad, shape)

    def with_height(self, hs_m: float) -> "Sea":
        """Return the same shape at another height, or this very sea at its own, so that what is known of it is kept."""
        if hs_m == self.hs_m:
            return self
        return Sea(hs_m, self.tp_s, self.from_rad, self.parts)

    def scaled(self, factor: float) -> "Sea":
        """Return the same shape with its height multiplied by a factor."""
        return self.with_height(factor * self.hs_m)

    @property
    def is_directed(self) -> bool:
        """Return whether the sea and each of its parts has a direction."""
        return not math.isnan(self.from_rad) and not any(math.isnan(part.from_rad) for part in self.parts)

    def shares(self) -> Floats:
        """Return the fraction of the variance in each [direction from, frequency] bin of the whole grid."""
        return _variance_fractions(self.parts or (WaveSystem(1.0, self.tp_s, self.from_rad),))

    @property
    def omega_rad_s(self) -> Floats:
        """Return those frequencies of the grid that have waves."""
        omega_rad_s, _ = _bins_with_waves(self)
        return omega_rad_s

    @property
    def variance_m2(self) -> Floats:
        """Return the variance as [direction from, `omega_rad_s`]. It sums to (Hs / 4)²."""
        _, variance_m2 = _bins_with_waves(self)
        return variance_m2

    def variance_met_m2(self, heading_step: int) -> Floats:
        """Return the variance by relative wave heading (180° is head seas), for a ship on `heading_step` × 10° true."""
        from_steps = (heading_step + DIRECTIONS // 2 - np.arange(DIRECTIONS)) % DIRECTIONS
        return self.variance_m2[from_steps]

    def fraction_outside(self, lowest_rad_s: float, highest_rad_s: float) -> float:
        """Return the fraction of the variance that lies outside a band of frequencies."""
        omega_rad_s, variance_m2 = _bins_with_waves(self)
        if not self.hs_m > 0:
            return 0.0
        if lowest_rad_s <= omega_rad_s[0] and omega_rad_s[-1] <= highest_rad_s:
            return 0.0
        is_outside = (omega_rad_s < lowest_rad_s) | (omega_rad_s > highest_rad_s)
        return float(variance_m2[:, is_outside].sum() / variance_m2.sum())

    @property
    def matching_wind_m_s(self) -> float:
        """Return the wind that raises such a sea: Hs = 0.06717 U^1.5, as in IMO's dead-ship criterion."""
        return float((self.hs_m / _DEAD_SHIP_HS_PER_WIND) ** (2 / 3))


# These are cached apart from the sea, so that the many seas that are remembered as keys stay small.
@lru_cache(8)
def _variance_fractions(parts: tuple[WaveSystem | Spectrum, ...]) -> Floats:
    variance_m2: Floats = np.sum([part.variance_m2() for part in parts], axis=0)
    return variance_m2 / float(variance_m2.sum())


@lru_cache(32)
def _bins_with_waves(sea: Sea) -> tuple[Floats, Floats]:
    """Return the frequencies that have waves, and the variance at them as [direction from, frequency]."""
    fractions = sea.shares()
    with_waves = np.flatnonzero(fractions.any(axis=0))
    return OMEGA_RAD_S[with_waves], fractions[:, with_waves] * (sea.hs_m / 4) ** 2
