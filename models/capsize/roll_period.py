"""Her natural roll period from a record of roll under way.

The record's spectrum is fitted, by Whittle's likelihood, as the waves' forcing through a resonance. A peak that the
waves explain is then not taken for the resonance, and a record that the fit does not explain gives no answer.
"""

import math
from typing import NamedTuple

import numpy as np

from keelwatch.models.numerics.interpolation import resample
from keelwatch.models.numerics.units import Floats
from keelwatch.models.ship.response import MIRRORED_HEADING, Response
from keelwatch.models.waves.dispersion import encounter_frequency
from keelwatch.models.waves.spectrum import Sea
from keelwatch.models.waves.spreading import DIRECTION_STEP_RAD, DIRECTIONS

MET_RAD_S = (np.arange(768) + 0.5) * math.pi / 768
"""Up to the Nyquist frequency of one sample a second."""

SHORTEST_PERIOD_S = 3.5
LEAST_STD_RAD, MOST_STD_RAD = math.radians(0.2), math.radians(8)
"""Below the first there is only noise; above the second the shape of GZ sets the period, and not GM."""

_ROLLS_PER_SEGMENT, _LEAST_SEGMENTS = 14, 5
_FREQUENCY_RATIOS = np.geomspace(0.5, 1.4, 70)
_DAMPING_RATIOS = np.array([0.015, 0.03, 0.06, 0.11, 0.2])
_STRETCHES, _FLOORS = (0.82, 0.9, 1.0, 1.1, 1.22), (0.003, 0.05)
_INTERVAL_LOSS, _WIDEST_INTERVAL, _WORST_MISFIT = 5.0, 1.25, 3.0


class Period(NamedTuple):
    best_s: float
    shortest_s: float
    longest_s: float


def forcing_spectrum(response: Response, sea: Sea, heading_rad: float, speed_m_s: float) -> Floats:
    """The variance of the roll forcing in each bin of `MET_RAD_S`."""
    forcing = resample(np.abs(response.roll_forcing_rad_s2), response.speeds_m_s, speed_m_s, 0)[MIRRORED_HEADING]
    power = resample(forcing, response.omega_rad_s, sea.omega_rad_s, -1) ** 2
    power *= sea.variance_met_m2(round(heading_rad / DIRECTION_STEP_RAD))
    headings_rad = np.arange(DIRECTIONS) * DIRECTION_STEP_RAD
    encounter_rad_s = encounter_frequency(sea.omega_rad_s, response.depth_m, np.array([speed_m_s]), headings_rad)[0]
    return np.histogram(np.abs(encounter_rad_s), len(MET_RAD_S), (0, math.pi), weights=power)[0].astype(float)


def _smoothing(at_rad_s: Floats, width_rad_s: Floats | float) -> Floats:
    weights = np.exp(-0.5 * np.minimum(((MET_RAD_S[:, None] - at_rad_s) / width_rad_s) ** 2, 200))
    return np.asarray(weights / weights.sum(axis=0))


def natural_period(roll_rad: Floats, forcing: Floats, expected_s: float) -> Period | None:
    """From one sample a second. None if the record does not show it."""
    size = 2 * round(_ROLLS_PER_SEGMENT * expected_s / 2)
    starts = np.arange(len(roll_rad) - size, -1, -size // 2)
    if expected_s < SHORTEST_PERIOD_S or len(starts) < _LEAST_SEGMENTS or not forcing.max() > 0:
        return None
    segments = roll_rad[starts[:, None] + np.arange(size)]
    segments = segments - segments.mean(axis=1, keepdims=True)
    if not LEAST_STD_RAD < segments.std() < MOST_STD_RAD:
        return None
    omega_rad_s, expected_rad_s = np.fft.rfftfreq(size) * math.tau, math.tau / expected_s
    used = (omega_rad_s > 0.35 * expected_rad_s) & (omega_rad_s < 2 * expected_rad_s)
    measured = (np.abs(np.fft.rfft(segments * np.hanning(size))) ** 2).mean(axis=0)[used]

    forcing = forcing @ _smoothing(MET_RAD_S, 0.03 * MET_RAD_S + MET_RAD_S[0])
    stretched = [np.interp(MET_RAD_S / stretch, MET_RAD_S, forcing) / forcing.max() for stretch in _STRETCHES]
    forcings = np.array([each + floor for each in stretched for floor in _FLOORS])
    natural = (expected_rad_s * _FREQUENCY_RATIOS)[:, None, None]
    gains = 1 / ((natural**2 - MET_RAD_S**2) ** 2 + (2 * _DAMPING_RATIOS[:, None] * natural * MET_RAD_S) ** 2)
    through_window = forcings[:, :, None] * _smoothing(omega_rad_s[used], 0.6 * math.tau / size)
    models = np.tensordot(gains, through_window, (2, 1)).reshape(len(natural), -1, len(measured))
    ratios = (measured + 1e-3 * measured.max()) / (models + 1e-3 * models.max(axis=2, keepdims=True))
    ratios /= ratios.mean(axis=2, keepdims=True)
    losses = -np.log(ratios).sum(axis=2) * len(starts) / 2  # neighbouring bins and segments are not independent

    best, shape = np.unravel_index(np.argmin(losses), losses.shape)
    likely = _FREQUENCY_RATIOS[losses.min(axis=1) < losses.min() + _INTERVAL_LOSS]
    misfit = np.convolve(ratios[best, shape], np.ones(3) / 3, "same").max()
    is_bounded = _FREQUENCY_RATIOS[0] < likely[0] and likely[-1] < min(
        _FREQUENCY_RATIOS[-1], _WIDEST_INTERVAL * likely[0]
    )
    if misfit > _WORST_MISFIT or not is_bounded:
        return None
    return Period(*(expected_s / float(ratio) for ratio in (_FREQUENCY_RATIOS[best], likely[-1], likely[0])))
