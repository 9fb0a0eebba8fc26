"""A sea state and its directional spectrum."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from keelwatch.models.units import Floats

DIRECTIONS = 36
DIRECTION_STEP_RAD = math.tau / DIRECTIONS
PEAK_ENHANCEMENT = 3.3
# Steps of 1.5 %, to resolve the roll resonance.
_FREQUENCY_OVER_PEAK = np.geomspace(0.55, 6.0, 160)


@dataclass(frozen=True)
class Sea:
    """JONSWAP waves, spread as cos² about the true direction they come from."""

    hs_m: float
    tp_s: float
    from_rad: float

    @cached_property
    def omega_rad_s(self) -> Floats:
        return _FREQUENCY_OVER_PEAK * math.tau / self.tp_s

    @cached_property
    def variance_m2(self) -> Floats:
        """The variance in each [direction from, frequency] bin. It sums to (Hs / 4)²."""
        ratio = _FREQUENCY_OVER_PEAK
        peak = np.exp(-0.5 * ((ratio - 1) / np.where(ratio < 1, 0.07, 0.09)) ** 2)
        by_frequency = ratio**-5 * np.exp(-1.25 * ratio**-4) * PEAK_ENHANCEMENT**peak * np.gradient(ratio)
        by_direction = np.maximum(np.cos(np.arange(DIRECTIONS) * DIRECTION_STEP_RAD - self.from_rad), 0) ** 2
        shares: Floats = np.outer(by_direction / by_direction.sum(), by_frequency / by_frequency.sum())
        return shares * (self.hs_m / 4) ** 2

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


@dataclass(frozen=True)
class SeaRecord:
    """Sea states at rising times."""

    times_s: tuple[float, ...]
    seas: tuple[Sea, ...]

    def at(self, time_s: float, good_for_s: float) -> tuple[Sea, float] | None:
        """The higher of the entries on either side of a time, and the age of the earlier. None in a gap."""
        following = int(np.searchsorted(self.times_s, time_s, side="right"))
        if following == 0 or (age_s := time_s - self.times_s[following - 1]) > good_for_s:
            return None
        near = [self.seas[following - 1]]
        if age_s > 0 and following < len(self.seas) and self.times_s[following] - time_s <= good_for_s:
            near.append(self.seas[following])
        return max(near, key=lambda sea: sea.hs_m), age_s
