"""Deck wetness, and the extremes of Jankowski and Laskowski (equations 8 and 9), from runs without the errors."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from keelwatch.models.capsize.ensemble import Cell, Ensemble
from keelwatch.models.capsize.roll import PORT_WAVE, STARBOARD_WAVE, simulate
from keelwatch.models.numerics.interpolation import resample
from keelwatch.models.numerics.uncertainty import Uncertainty
from keelwatch.models.numerics.units import Floats
from keelwatch.models.ship.response import MIRRORED_HEADING
from keelwatch.models.ship.ship import Ship
from keelwatch.models.waves.dispersion import encounter_frequency, wave_number
from keelwatch.models.waves.spreading import DIRECTION_STEP_RAD, DIRECTIONS

PERIOD_S = 3 * 3600.0
EXCEEDANCE = 0.01
"""The extreme of equation 8 is passed with this probability in three hours, as in the paper."""

RUNS = 64
"""A design choice: one small batch, which holds over a thousand rolls."""

LEAST_SHIPPINGS = 10
"""With fewer, the greatest seen stands for the extreme. A design choice: the fit then has at least five points."""

_LEAST_SHIPPING_M3 = 1e-3
"""A design choice: under a litre is no shipping of water."""


@dataclass(frozen=True)
class GreenWater:
    """How wet she is in one sea. The extremes are None when she capsized in any run, as in the paper's table."""

    side_wetness_1_s: float
    """How often the sea reaches the deck edge midships, on the wetter side."""
    bow_wetness_1_s: float
    capsized_fraction: float
    roll_rad: float | None
    over_deck_m: float | None
    """The sea above the deck edge midships; negative if it stays below."""
    volume_m3: float | None
    """The water on deck. It is None too without a well."""


class GaussianProcess(NamedTuple):
    """A record taken as a stationary Gaussian process."""

    mean: float
    std: float
    crossing_rate_1_s: float
    """How often it rises through its mean."""

    @classmethod
    def of(cls, records: Floats, step_s: float) -> "GaussianProcess":
        """Return the process with the moments of these records, which are [step] or [step, run]."""
        std = max(float(records.std()), 1e-12)
        rate_std = float(np.diff(records, axis=0).std()) / step_s
        return cls(float(records.mean()), std, rate_std / std / math.tau)

    def extreme(self) -> float:
        """Return the greatest value in three hours, by equation 8 about the mean."""
        cycles = PERIOD_S * self.crossing_rate_1_s
        return self.mean + self.std * math.sqrt(2 * math.log(max(cycles / EXCEEDANCE, 1)))

    def extreme_magnitude(self) -> float:
        """Return the extreme on the side to which the mean leans, without its sign."""
        return self._replace(mean=abs(self.mean)).extreme()

    def rate_above_zero_1_s(self) -> float:
        """Return Rice's rate of rising through zero. With its mean above zero, every cycle counts."""
        return self.crossing_rate_1_s * math.exp(-(min(self.mean, 0) ** 2) / (2 * self.std**2))


def extreme_of_maxima(maxima: Floats, count: float) -> float:
    """Return the value that one maximum in `count` exceeds, by a least-squares Weibull fit (equation 9)."""
    if len(maxima) < LEAST_SHIPPINGS:
        return float(maxima.max(initial=0))
    positions = (np.arange(len(maxima)) + 0.5) / len(maxima)
    reduced = np.log(-np.log1p(-positions))
    upper_half = slice(len(maxima) // 2, None)  # the smallest are splashes, and say nothing of the greatest
    slope, intercept = np.polyfit(reduced[upper_half], np.log(np.sort(maxima))[upper_half], 1)
    return float(np.exp(intercept + slope * math.log(math.log(max(count, math.e)))))


def extreme_volume_m3(volumes_m3: Floats, step_s: float, full_m3: float) -> float:
    """Return the volume that one shipping of water in three hours exceeds, from records as [step] or [step, run].

    The fit is not carried beyond a full well, or beyond the most that was seen if that is more.
    """
    middle_m3 = volumes_m3[1:-1]
    is_peak = (middle_m3 > volumes_m3[:-2]) & (middle_m3 >= volumes_m3[2:])
    maxima_m3 = middle_m3[is_peak & (middle_m3 > _LEAST_SHIPPING_M3)]
    shippings_in_period = len(maxima_m3) * PERIOD_S / (volumes_m3.size * step_s)
    fitted_m3 = extreme_of_maxima(maxima_m3, shippings_in_period)
    return min(fitted_m3, max(full_m3, float(volumes_m3.max())))


def _bow_wetness_1_s(ship: Ship, cell: Cell) -> float:
    """Return Rice's rate at which the linear relative motion passes the deck at the fore perpendicular.

    It allows for no sheer and no bow wave.
    """
    response = ship.responses[cell.depth]
    hull = ship.particulars
    omega_rad_s = cell.sea.omega_rad_s
    headings_rad = np.arange(DIRECTIONS) * DIRECTION_STEP_RAD
    bow_table = (response.heave[cell.speed] - hull.length_m / 2 * response.pitch[cell.speed])[MIRRORED_HEADING]
    bow = resample(bow_table, response.omega_rad_s, omega_rad_s, -1)
    along_rad_m = np.outer(np.cos(headings_rad), wave_number(omega_rad_s, response.depth_m))
    wave = np.exp(0.5j * hull.length_m * along_rad_m)
    variance_m2 = np.abs(wave - bow) ** 2 * cell.sea.variance_met_m2(cell.heading)

    speeds_m_s = response.speeds_m_s[[cell.speed]]
    encounter_rad_s = encounter_frequency(omega_rad_s, response.depth_m, speeds_m_s, headings_rad)[0]
    m0 = max(float(variance_m2.sum()), 1e-24)
    m2 = (variance_m2 * encounter_rad_s**2).sum()
    freeboard_m = ship.freeboard_m + hull.draught_m - hull.draught_fore_m
    return math.sqrt(m2 / m0) / math.tau * math.exp(-(freeboard_m**2) / (2 * m0))


class _SettledRuns(NamedTuple):
    """Records as [step, run], from the time when she has settled."""

    step_s: float
    roll_rad: Floats
    water_m2: Floats
    over_port_m: Floats
    """The sea above the port deck edge."""
    over_starboard_m: Floats
    capsized_fraction: float


def _settled_runs(ship: Ship, cell: Cell, seed: int) -> _SettledRuns:
    ensemble = Ensemble(ship, replace(cell, errors=Uncertainty()), with_deck_edges=True)
    normals = np.random.default_rng(seed).standard_normal((ensemble.dimensions, RUNS), np.float32)
    runs, signals = ensemble.start(normals)
    history = np.empty((2, *signals.shape[1:]), dtype=np.float32)
    driving = signals if ship.well else signals[:PORT_WAVE]  # a flush deck holds no water
    simulate(ensemble.model, ensemble.deck, driving, runs, history)

    step_s = ensemble.seaway.step_s
    settled = slice(-int(ensemble.exposure_s / step_s), None)
    roll_rad, water_m2 = history[:, settled]
    calm_sea_m = water_m2 * ensemble.deck.length_over_waterplane_1_m - ship.freeboard_m
    starboard_dip_m = ship.particulars.beam_m / 2 * np.sin(roll_rad)
    has_capsized = runs.greatest_rad >= ensemble.model.failure_rad
    return _SettledRuns(
        step_s=step_s,
        roll_rad=roll_rad,
        water_m2=water_m2,
        over_port_m=calm_sea_m - starboard_dip_m + signals[PORT_WAVE, settled],
        over_starboard_m=calm_sea_m + starboard_dip_m + signals[STARBOARD_WAVE, settled],
        capsized_fraction=float(has_capsized.mean()),
    )


def green_water(ship: Ship, cell: Cell, seed: int = 0) -> GreenWater:
    """Return her deck wetness and her three-hour extremes in one cell, leaving out its errors."""
    runs = _settled_runs(ship, cell, seed)
    sides = [GaussianProcess.of(over_m, runs.step_s) for over_m in (runs.over_port_m, runs.over_starboard_m)]
    wetness = GreenWater(
        side_wetness_1_s=max(side.rate_above_zero_1_s() for side in sides),
        bow_wetness_1_s=_bow_wetness_1_s(ship, cell),
        capsized_fraction=runs.capsized_fraction,
        roll_rad=None,
        over_deck_m=None,
        volume_m3=None,
    )
    if runs.capsized_fraction > 0:
        return wetness

    volume_m3 = None
    if ship.well:
        full_m3 = ship.well.length_m * ship.particulars.beam_m * ship.well.bulwark_height_m
        volume_m3 = extreme_volume_m3(runs.water_m2.astype(float) * ship.well.length_m, runs.step_s, full_m3)
    return replace(
        wetness,
        roll_rad=GaussianProcess.of(runs.roll_rad, runs.step_s).extreme_magnitude(),
        over_deck_m=max(side.extreme() for side in sides),
        volume_m3=volume_m3,
    )
