"""Deck wetness, and the extremes of Jankowski and Laskowski (equations 8 and 9), from runs without the errors."""

import math
from dataclasses import dataclass, replace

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

PERIOD_S, EXCEEDANCE = 3 * 3600.0, 0.01
RUNS, LEAST_SHIPPINGS = 64, 10


@dataclass(frozen=True)
class GreenWater:
    """The extremes are None when she capsized in any run, as in the paper's table."""

    side_wetness_1_s: float
    bow_wetness_1_s: float
    capsized_fraction: float
    roll_rad: float | None
    over_deck_m: float | None
    """The sea above the deck edge midships; negative if it stays below."""
    volume_m3: float | None
    """None too without a well."""


def moments(records: Floats, step_s: float) -> tuple[float, float, float]:
    """Of [step, run]: the mean, the standard deviation, and the rate of crossing the mean."""
    std = max(float(records.std()), 1e-12)
    return float(records.mean()), std, float(np.diff(records, axis=0).std()) / step_s / std / math.tau


def extreme(mean: float, std: float, rate_1_s: float) -> float:
    """Equation 8, about the mean."""
    return mean + std * math.sqrt(2 * math.log(max(PERIOD_S * rate_1_s / EXCEEDANCE, 1)))


def extreme_of_maxima(maxima: Floats, count: float) -> float:
    """What one in `count` exceeds, by a least-squares Weibull fit (equation 9)."""
    if len(maxima) < LEAST_SHIPPINGS:
        return float(maxima.max(initial=0))
    reduced = np.log(-np.log1p(-(np.arange(len(maxima)) + 0.5) / len(maxima)))
    upper = slice(len(maxima) // 2, None)  # the smallest are splashes, and say nothing of the greatest
    slope, intercept = np.polyfit(reduced[upper], np.log(np.sort(maxima))[upper], 1)
    return float(np.exp(intercept + slope * math.log(math.log(max(count, math.e)))))


def extreme_volume_m3(volumes_m3: Floats, step_s: float, full_m3: float) -> float:
    """Of [step, run]: what one shipping of water in three hours exceeds."""
    middle = volumes_m3[1:-1]
    maxima = middle[(middle > volumes_m3[:-2]) & (middle >= volumes_m3[2:]) & (middle > 1e-3)]
    volume_m3 = extreme_of_maxima(maxima, len(maxima) * PERIOD_S / (volumes_m3.size * step_s))
    return min(volume_m3, max(full_m3, float(volumes_m3.max())))


def _bow_wetness_1_s(ship: Ship, cell: Cell) -> float:
    """Rice's rate of the linear relative motion at the fore perpendicular, with no sheer or bow wave."""
    response, sea, hull = ship.responses[cell.depth], cell.sea, ship.particulars
    headings_rad = np.arange(DIRECTIONS) * DIRECTION_STEP_RAD
    rise = (response.heave[cell.speed] - hull.length_m / 2 * response.pitch[cell.speed])[MIRRORED_HEADING]
    wave = np.exp(0.5j * hull.length_m * np.outer(np.cos(headings_rad), wave_number(sea.omega_rad_s, response.depth_m)))
    power = np.abs(wave - resample(rise, response.omega_rad_s, sea.omega_rad_s, -1)) ** 2 * sea.variance_met_m2(
        cell.heading
    )
    encounter_rad_s = encounter_frequency(
        sea.omega_rad_s, response.depth_m, response.speeds_m_s[[cell.speed]], headings_rad
    )[0]
    m0, freeboard_m = max(float(power.sum()), 1e-24), ship.freeboard_m + hull.draught_m - hull.draught_fore_m
    return math.sqrt((power * encounter_rad_s**2).sum() / m0) / math.tau * math.exp(-(freeboard_m**2) / (2 * m0))


def green_water(ship: Ship, cell: Cell, seed: int = 0) -> GreenWater:
    ensemble = Ensemble(ship, replace(cell, errors=Uncertainty()), with_deck_edges=True)
    runs, signals = ensemble.start(np.random.default_rng(seed).standard_normal((ensemble.dimensions, RUNS), np.float32))
    history, step_s = np.empty((2, *signals.shape[1:]), dtype=np.float32), ensemble.seaway.step_s
    simulate(ensemble.model, ensemble.deck, signals if ship.well else signals[:PORT_WAVE], runs, history)
    settled = slice(-int(ensemble.exposure_s / step_s), None)
    capsized = runs.greatest_rad >= ensemble.model.failure_rad
    (roll_rad, water_m2), waves_m = history[:, settled], signals[:, settled]
    dip_m = ship.particulars.beam_m / 2 * np.sin(roll_rad)
    level_m = water_m2 * ensemble.deck.length_over_waterplane_1_m - ship.freeboard_m
    sides = [
        moments(level_m + side * dip_m + waves_m[at], step_s) for side, at in ((-1, PORT_WAVE), (1, STARBOARD_WAVE))
    ]
    wetness_1_s = max(rate_1_s * math.exp(-(min(mean, 0) ** 2) / (2 * std**2)) for mean, std, rate_1_s in sides)
    found = GreenWater(wetness_1_s, _bow_wetness_1_s(ship, cell), float(capsized.mean()), None, None, None)
    if capsized.any():
        return found

    mean_rad, *spread = moments(roll_rad, step_s)
    found = replace(found, roll_rad=extreme(abs(mean_rad), *spread), over_deck_m=max(extreme(*side) for side in sides))
    if ship.well is None:
        return found
    full_m3 = ship.well.length_m * ship.particulars.beam_m * ship.well.bulwark_height_m
    return replace(found, volume_m3=extreme_volume_m3(water_m2.astype(float) * ship.well.length_m, step_s, full_m3))
