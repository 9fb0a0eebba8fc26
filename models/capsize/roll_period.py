"""Her natural roll period from a record of roll under way.

The record's spectrum is fitted, by Whittle's likelihood, as the waves' forcing through a resonance. A peak that the
waves explain is then not taken for the resonance, and a record that the fit does not explain gives no answer.

The constants are design choices, each for the reason beside it. Together they were checked on the simulated voyages
of docs/validation.md, and on no real record.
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

_BINS = 768
ENCOUNTER_RAD_S = (np.arange(_BINS) + 0.5) * math.pi / _BINS
"""The middles of the bins of the forcing, up to the Nyquist frequency of one sample a second."""

SHORTEST_PERIOD_S = 3.5
"""One sample a second cannot follow a quicker roll."""

LEAST_STD_RAD = math.radians(0.2)
"""Below this there is only noise."""

MOST_STD_RAD = math.radians(8)
"""Above this the shape of GZ sets the period, and not GM."""

_ROLLS_PER_SEGMENT = 14
"""The spectrum's bins are then 7 % of the expected frequency apart."""

_LEAST_SEGMENTS = 5
"""A mean of fewer periodograms is too noisy to fit."""

_FITTED_BAND = 0.35, 2
"""The frequencies that are fitted, over the expected one: every resonance that is tried, with both of its flanks."""

_FREQUENCY_RATIOS = np.geomspace(0.5, 1.4, 70)
"""The natural frequencies that are tried, over the expected one: from a quarter of her GM to twice it."""

_DAMPING_RATIOS = np.array([0.015, 0.03, 0.06, 0.11, 0.2])
"""The fractions of critical damping that are tried, since hers is poorly known."""

_STRETCHES = 0.82, 0.9, 1.0, 1.1, 1.22
"""The forcing is tried stretched in frequency by these, since the reported wave period may be wrong."""

_FORCING_FLOORS = 0.003, 0.05
"""White forcing that is tried beside the waves', as a fraction of its peak, for whatever the reported sea omits."""

_FORCING_SMOOTHING_FRACTION = 0.03
"""Of the frequency. The sea's discrete waves would otherwise leave gaps between the bins."""

_WINDOW_WIDTH_BINS = 0.6
"""The standard deviation of the Gaussian that stands for the leakage of a Hann window."""

_NOISE_FRACTION = 1e-3
"""Of a spectrum's peak. It is added to both spectra, so that bins with next to nothing in them do not rule the fit."""

_INTERVAL_LOSS = 5.0
"""A period is likely if its log-likelihood is within this of the best, about three standard deviations."""

_WIDEST_INTERVAL = 1.25
"""If the likely periods span a greater ratio, the record does not show the period."""

_WORST_MISFIT = 3.0
"""If three neighbouring bins average this many times the best model, the record holds a peak that it cannot explain."""


class Period(NamedTuple):
    """The natural period that fits best, and the range of those that are likely."""

    best_s: float
    shortest_s: float
    longest_s: float


def forcing_spectrum(response: Response, sea: Sea, heading_rad: float, speed_m_s: float) -> Floats:
    """Return the variance of the roll forcing in each bin of `ENCOUNTER_RAD_S`."""
    table = resample(np.abs(response.roll_forcing_rad_s2), response.speeds_m_s, speed_m_s, 0)[MIRRORED_HEADING]
    variance = resample(table, response.omega_rad_s, sea.omega_rad_s, -1) ** 2
    variance *= sea.variance_met_m2(round(heading_rad / DIRECTION_STEP_RAD))
    headings_rad = np.arange(DIRECTIONS) * DIRECTION_STEP_RAD
    encounter_rad_s = encounter_frequency(sea.omega_rad_s, response.depth_m, np.array([speed_m_s]), headings_rad)[0]
    binned, _ = np.histogram(np.abs(encounter_rad_s), _BINS, (0, math.pi), weights=variance)
    return binned.astype(float)


def _smoothing(at_rad_s: Floats, width_rad_s: Floats | float) -> Floats:
    """Return Gaussian weights that take a spectrum on `ENCOUNTER_RAD_S` to other frequencies, as [bin, frequency]."""
    distances = (ENCOUNTER_RAD_S[:, None] - at_rad_s) / width_rad_s
    weights = np.exp(-0.5 * np.minimum(distances**2, 200))
    return np.asarray(weights / weights.sum(axis=0))


def _segments(roll_rad: Floats, samples: int) -> Floats:
    """Cut the record into half-overlapping segments, the latest first, each less its mean: [segment, sample]."""
    starts = np.arange(len(roll_rad) - samples, -1, -samples // 2)
    segments_rad = roll_rad[starts[:, None] + np.arange(samples)]
    return np.asarray(segments_rad - segments_rad.mean(axis=1, keepdims=True))


def _trial_forcings(forcing: Floats) -> Floats:
    """Return the forcing, smoothed and scaled to a peak of 1, with each stretch and each floor: [trial, bin]."""
    widths_rad_s = _FORCING_SMOOTHING_FRACTION * ENCOUNTER_RAD_S + ENCOUNTER_RAD_S[0]
    smooth = forcing @ _smoothing(ENCOUNTER_RAD_S, widths_rad_s)
    trials = []
    for stretch in _STRETCHES:
        stretched = np.interp(ENCOUNTER_RAD_S / stretch, ENCOUNTER_RAD_S, smooth) / smooth.max()
        trials += [stretched + floor for floor in _FORCING_FLOORS]
    return np.array(trials)


def _model_spectra(forcing: Floats, expected_rad_s: float, omega_rad_s: Floats, samples: int) -> Floats:
    """Return each trial spectrum of roll as a segment would show it, as [natural frequency, shape, ω].

    A shape is one damping with one trial forcing.
    """
    natural_rad_s = (expected_rad_s * _FREQUENCY_RATIOS)[:, None, None]
    detuning = natural_rad_s**2 - ENCOUNTER_RAD_S**2
    damping = 2 * _DAMPING_RATIOS[:, None] * natural_rad_s * ENCOUNTER_RAD_S
    gains = 1 / (detuning**2 + damping**2)
    leakage = _smoothing(omega_rad_s, _WINDOW_WIDTH_BINS * math.tau / samples)
    through_window = _trial_forcings(forcing)[:, :, None] * leakage
    return np.tensordot(gains, through_window, (2, 1)).reshape(len(natural_rad_s), -1, len(omega_rad_s))


def _measured_over_models(segments_rad: Floats, forcing: Floats, expected_rad_s: float) -> Floats:
    """Return the measured spectrum over each model at its likeliest size, as [natural frequency, shape, ω]."""
    samples = segments_rad.shape[1]
    omega_rad_s = np.fft.rfftfreq(samples) * math.tau
    lowest, highest = _FITTED_BAND
    is_fitted = (omega_rad_s > lowest * expected_rad_s) & (omega_rad_s < highest * expected_rad_s)
    periodograms = np.abs(np.fft.rfft(segments_rad * np.hanning(samples))) ** 2
    measured = periodograms.mean(axis=0)[is_fitted]
    models = _model_spectra(forcing, expected_rad_s, omega_rad_s[is_fitted], samples)

    measured = measured + _NOISE_FRACTION * measured.max()
    models = models + _NOISE_FRACTION * models.max(axis=2, keepdims=True)
    ratios = measured / models
    return np.asarray(ratios / ratios.mean(axis=2, keepdims=True))


def natural_period(roll_rad: Floats, forcing: Floats, expected_s: float) -> Period | None:
    """Return the natural period in a record of one sample a second, or None if the record does not show it.

    `forcing` is the `forcing_spectrum` over that time, to any scale.
    """
    has_forcing = forcing.max() > 0
    if expected_s < SHORTEST_PERIOD_S or not has_forcing:
        return None
    segments_rad = _segments(roll_rad, samples=2 * round(_ROLLS_PER_SEGMENT * expected_s / 2))
    if len(segments_rad) < _LEAST_SEGMENTS or not LEAST_STD_RAD < segments_rad.std() < MOST_STD_RAD:
        return None

    ratios = _measured_over_models(segments_rad, forcing, math.tau / expected_s)
    # The negative log-likelihood is halved, since neighbouring bins and segments are not independent.
    losses = -np.log(ratios).sum(axis=2) * len(segments_rad) / 2
    best_frequency, best_shape = np.unravel_index(np.argmin(losses), losses.shape)
    likely = _FREQUENCY_RATIOS[losses.min(axis=1) < losses.min() + _INTERVAL_LOSS]
    lowest = float(likely[0])
    highest = float(likely[-1])

    misfit = np.convolve(ratios[best_frequency, best_shape], np.ones(3) / 3, "same").max()
    is_inside_trials = _FREQUENCY_RATIOS[0] < lowest and highest < _FREQUENCY_RATIOS[-1]
    is_narrow = highest < _WIDEST_INTERVAL * lowest
    if misfit > _WORST_MISFIT or not is_inside_trials or not is_narrow:
        return None
    return Period(
        best_s=expected_s / float(_FREQUENCY_RATIOS[best_frequency]),
        shortest_s=expected_s / highest,
        longest_s=expected_s / lowest,
    )
