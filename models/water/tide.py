"""Water level above chart datum, and current, at given UTC times; NaN where they are not known."""

import cmath
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from keelwatch.models.numerics.units import Complexes, Floats
from keelwatch.models.water.harmonics import HarmonicTide

# A straight line across a longer gap can miss low water by more than the tide's stated error.
LONGEST_GAP_S = 3700.0
LONGEST_HALF_TIDE_S = 16 * 3600.0
COSINE_ERROR_FRACTION = 0.06
"""Of the mean range. docs/validation.md has the measured errors."""

SURPLUS_FADES_FASTER = 4.0
GAUGED_ERROR_FRACTION = 0.5
"""What is left of the tide's error beside a fresh reading, since the gauge is not where she is."""


def _with_gaps(nodes_s: Floats, values: NDArray[Any]) -> tuple[Floats, NDArray[Any]]:
    """A NaN just inside each long gap, which interpolation spreads to the whole of it.

    The end counts as a gap too, because with a lone node `np.interp` gives its value for a time of NaN.
    """
    ends = np.flatnonzero(np.diff(nodes_s, append=np.inf) > LONGEST_GAP_S) + 1
    return np.insert(nodes_s * 1.0, ends, nodes_s[ends - 1] + 1), np.insert(values * 1.0, ends, np.nan)


@dataclass(frozen=True)
class FixedTide:
    height_m: float
    greatest_rate_m_s = 0.0

    def level_m(self, times_s: Floats) -> Floats:
        return np.full(times_s.shape, float(self.height_m))


@dataclass(frozen=True, eq=False)
class TideSeries:
    times_s: Floats
    levels_m: Floats
    error_m: float = 0.0
    """A standard deviation that comes from how it was filled in."""

    @cached_property
    def _nodes(self) -> tuple[Floats, Floats]:
        return _with_gaps(self.times_s, self.levels_m)

    def level_m(self, times_s: Floats) -> Floats:
        return np.asarray(np.interp(times_s, *self._nodes, left=np.nan, right=np.nan))

    @cached_property
    def greatest_rate_m_s(self) -> float:
        return float(np.quantile(np.abs(np.diff(self.levels_m) / np.diff(self.times_s)), 0.99))


def between_extremes(extremes: TideSeries) -> TideSeries:
    """Half a cosine from each high or low water to the next. Where one is missing, the tide is unknown."""
    times_s, levels_m = extremes.times_s, extremes.levels_m
    ranges_m, spans_s = np.diff(levels_m), np.diff(times_s)
    goes_on = np.sign(ranges_m[1:]) == np.sign(ranges_m[:-1])
    has_gap = np.append(goes_on, False) | np.append(False, goes_on) | (spans_s > LONGEST_HALF_TIDE_S)
    steps = np.linspace(0, 1, 61)[:-1]
    kept = np.append((~has_gap[:, None] | (steps == 0)).ravel(), True)
    filled_s = np.append(times_s[:-1, None] + spans_s[:, None] * steps, times_s[-1])
    filled_m = np.append(levels_m[:-1, None] + ranges_m[:, None] * (1 - np.cos(np.pi * steps)) / 2, levels_m[-1])
    return TideSeries(filled_s[kept], filled_m[kept], COSINE_ERROR_FRACTION * float(np.abs(ranges_m).mean()))


Prediction = FixedTide | TideSeries | HarmonicTide


@dataclass(frozen=True, eq=False)
class GaugedTide:
    """A prediction, corrected by the last residual (gauge less prediction) before each time.

    The residual fades with time, and faster where it is extra water: that is the one not to count on.
    """

    prediction: Prediction
    times_s: Floats
    residuals_m: Floats
    fade_s: float

    @property
    def greatest_rate_m_s(self) -> float:
        return self.prediction.greatest_rate_m_s

    def last_reading(self, times_s: Floats) -> tuple[Floats, Floats]:
        """Its residual and its age, which is infinite before the first."""
        last = np.searchsorted(self.times_s, times_s, side="right")
        return np.append(0, self.residuals_m)[last], times_s - np.append(-np.inf, self.times_s)[last]

    def level_m(self, times_s: Floats) -> Floats:
        residual_m, age_s = self.last_reading(times_s)
        fading = np.exp(-age_s / self.fade_s * np.where(residual_m > 0, SURPLUS_FADES_FASTER, 1))
        return np.asarray(self.prediction.level_m(times_s) + residual_m * fading)

    def error_fraction(self, times_s: Floats) -> Floats:
        """Of the prediction's error, with the residual as a first-order autoregression."""
        remembered = np.exp(-2 * self.last_reading(times_s)[1] / self.fade_s)
        return np.asarray(np.sqrt(1 - (1 - GAUGED_ERROR_FRACTION**2) * remembered))


Tide = Prediction | GaugedTide


@dataclass(frozen=True)
class FixedCurrent:
    speed_m_s: float
    to_rad: float

    def velocity_m_s(self, times_s: Floats) -> Complexes:
        """North + i east."""
        return np.full(times_s.shape, cmath.rect(self.speed_m_s, self.to_rad))


@dataclass(frozen=True, eq=False)
class CurrentSeries:
    times_s: Floats
    velocities_m_s: Complexes

    @cached_property
    def _nodes(self) -> tuple[Floats, Complexes]:
        return _with_gaps(self.times_s, self.velocities_m_s)

    def velocity_m_s(self, times_s: Floats) -> Complexes:
        return np.asarray(np.interp(times_s, *self._nodes, left=np.nan, right=np.nan))


Current = FixedCurrent | CurrentSeries
