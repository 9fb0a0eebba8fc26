"""What the sea does to the rolling ship, as correlated Gaussian signals at the encounter frequency.

The signals are those that roll.py lists. Their covariance is found in each bin of encounter frequency, and a record is
the inverse FFT of its square root times standard normals.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from keelwatch.models.capsize.roll import FORCING
from keelwatch.models.numerics.interpolation import resample
from keelwatch.models.numerics.jit import kernel, vector_kernel
from keelwatch.models.numerics.units import Complexes, Floats, Singles
from keelwatch.models.ship.response import MIRRORED_HEADING, MIRRORED_ROLL_SIGN, Response
from keelwatch.models.ship.ship import Ship
from keelwatch.models.waves.dispersion import encounter_frequency, wave_number
from keelwatch.models.waves.gusts import gust_variance
from keelwatch.models.waves.spectrum import Sea
from keelwatch.models.waves.spreading import DIRECTION_STEP_RAD

STEPS_PER_ROLL = 36
"""A design choice: the leapfrog's period is then short by (2π / 36)² / 24, about 0.1 %."""

STEPS_PER_WAVE = 24
"""Where water can come on deck. A design choice: a crest that tops the bulwark must last several steps."""

LEAST_ROLLS = 24
"""The length of a record. A design choice: three quarters of it are left when she has settled."""

MOST_STEPS = 4096
"""A design choice, which bounds the time and memory of a batch of runs."""

_HIGHEST_OVER_ROLL_FREQUENCY = 3.5
"""Quicker waves are dropped. A design choice: this is well past parametric resonance, at 2."""

_HIGHEST_OVER_MEAN_ENCOUNTER = 3
"""Where water can come on deck these waves are kept too. A design choice: they hold nearly all of the variance."""

_STEP_BLOCK = 256
"""A record is a multiple of this many steps, which makes its FFT quick."""


@dataclass(frozen=True, eq=False)
class Seaway:
    """The maker of random records of the signals, in one sea at one heading and speed."""

    step_s: float
    steps: int
    factors: NDArray[np.complex64]
    """As [frequency, signal, source]: at each frequency, the Cholesky factor of the signals' covariance."""

    @property
    def dimensions(self) -> int:
        """Return how many standard normals make one record: two for each source at each frequency."""
        frequencies, _, sources = self.factors.shape
        return int(2 * frequencies * sources)

    def signals(self, normals: Singles, scale: Singles) -> Singles:
        """Return records as [signal, step, run], from normals as [dimension, run] and a scale for each run."""
        spectrum = np.zeros((self.factors.shape[1], self.steps // 2 + 1, len(scale)), dtype=np.complex64)
        _mix(self.factors, normals, scale, spectrum)
        records: Singles = scipy.fft.irfft(spectrum, axis=1, norm="forward", overwrite_x=True)
        return records


@vector_kernel
def _mix(factors: NDArray[np.complex64], normals: Singles, scale: Singles, spectrum: NDArray[np.complex64]) -> None:
    """Add the lower-triangular factors times the normals to `spectrum`, which is [signal, frequency, run]."""
    frequencies, signals, _ = factors.shape
    for frequency in range(frequencies):
        for source in range(signals):
            row = 2 * (frequency * signals + source)
            for signal in range(source, signals):
                factor = factors[frequency, signal, source]
                out = spectrum[signal, frequency]
                for run in range(len(scale)):
                    out[run] += factor * complex(normals[row, run] * scale[run], normals[row + 1, run] * scale[run])


def _transfer_functions(
    ship: Ship, response: Response, speed: int, omega_rad_s: Floats, headings: NDArray[np.intp], at_edges: bool
) -> Complexes:
    """Return each signal in a wave of unit amplitude, as [signal, relative heading, ω]."""
    tables = np.stack([response.roll_forcing_rad_s2[speed], response.gm_change_m[speed], response.heave[speed]])
    forcing, gm_change, heave = resample(tables[:, MIRRORED_HEADING[headings]], response.omega_rad_s, omega_rad_s, -1)
    forcing = forcing * MIRRORED_ROLL_SIGN[headings, None]
    if not at_edges:
        return np.array([forcing, gm_change])
    across_rad_m = np.outer(np.sin(headings * DIRECTION_STEP_RAD), wave_number(omega_rad_s, response.depth_m))
    port_wave = np.exp(0.5j * ship.particulars.beam_m * across_rad_m) - heave
    starboard_wave = np.exp(-0.5j * ship.particulars.beam_m * across_rad_m) - heave
    return np.array([forcing, gm_change, port_wave, starboard_wave, heave])


@kernel
def _covariance(transfers: Complexes, variance_m2: Floats, places: Floats, bins: int) -> Complexes:
    """Return the lower triangle of the signals' covariance, as [bin, signal, signal].

    `places` is each wave's encounter frequency in bins. A wave is shared between the two bins on either side of it,
    and beyond the last bin it is dropped.
    """
    count = len(transfers)
    covariance = np.zeros((bins + 1, count, count), dtype=np.complex128)
    for heading, wave in np.ndindex(places.shape):
        place = places[heading, wave]
        if place >= bins:
            continue
        lower = int(place) if place >= 0 else 0  # NaN goes to the first bin, so that the caller sees it
        upper_weight = place - lower
        for first in range(count):
            weighted = transfers[first, heading, wave] * variance_m2[heading, wave]
            for second in range(first + 1):
                product = weighted * transfers[second, heading, wave].conjugate()
                covariance[lower, first, second] += (1 - upper_weight) * product
                covariance[lower + 1, first, second] += upper_weight * product
    return covariance[:bins]


def _gust_forcing_variance(
    ship: Ship, response: Response, beam_wind_m_s: float, bins: int, spacing_rad_s: float
) -> Floats:
    """Return the variance of the roll acceleration from gusts in each bin."""
    steady_rad_s2 = ship.wind_lever_m(beam_wind_m_s) * response.roll_frequency_rad_s**2 / ship.gm_m
    edges_rad_s = np.append(0, np.arange(bins) + 0.5) * spacing_rad_s
    # The lever goes as the square of the wind, so its relative change is twice the wind's.
    return (2 * steady_rad_s2) ** 2 * gust_variance(abs(beam_wind_m_s), edges_rad_s)


def _cholesky_factors(covariance: Complexes) -> NDArray[np.complex64]:
    """Return `Seaway.factors`. The diagonal of `covariance` is raised a little, since it may be singular."""
    diagonal = np.arange(covariance.shape[1])
    covariance[:, diagonal, diagonal] = covariance[:, diagonal, diagonal].real * (1 + 1e-6) + 1e-24
    factors = np.linalg.cholesky(covariance)
    factors[1:] /= 2  # the inverse FFT adds each bin's conjugate
    return factors.astype(np.complex64)


def seaway(
    ship: Ship,
    response: Response,
    sea: Sea,
    heading: int,
    speed: int,
    beam_wind_m_s: float,
    quickest_roll_s: float,
    at_edges: bool,
) -> Seaway:
    """Return the seaway at one node of true heading and speed.

    `quickest_roll_s` is her period where GZ is steepest. `at_edges` adds the waves at the deck edges, and her heave.
    """
    variance_m2 = sea.variance_met_m2(heading)
    headings = np.flatnonzero(variance_m2.any(axis=1) | (sea.hs_m == 0))  # a calm keeps all, rather than none
    variance_m2 = variance_m2[headings]
    speeds_m_s = response.speeds_m_s[speed : speed + 1]
    headings_rad = headings * DIRECTION_STEP_RAD
    encounter_rad_s = encounter_frequency(sea.omega_rad_s, response.depth_m, speeds_m_s, headings_rad)[0]
    transfers = _transfer_functions(ship, response, speed, sea.omega_rad_s, headings, at_edges)
    # The inverse FFT has the time factor e^(+iωt), with ω positive.
    transfers = np.where(encounter_rad_s < 0, transfers, transfers.conj())

    step_s = quickest_roll_s / STEPS_PER_ROLL
    highest_rad_s = _HIGHEST_OVER_ROLL_FREQUENCY * math.tau / quickest_roll_s
    if at_edges and sea.hs_m > 0:
        mean_rad_s = float((variance_m2 * np.abs(encounter_rad_s)).sum() / variance_m2.sum())
        step_s = min(step_s, math.tau / mean_rad_s / STEPS_PER_WAVE)
        highest_rad_s = max(highest_rad_s, _HIGHEST_OVER_MEAN_ENCOUNTER * mean_rad_s)
    least_s = LEAST_ROLLS * math.tau / response.roll_frequency_rad_s
    steps = min(_STEP_BLOCK * math.ceil(least_s / step_s / _STEP_BLOCK), MOST_STEPS)
    spacing_rad_s = math.tau / (steps * step_s)
    bins = math.ceil(highest_rad_s / spacing_rad_s)

    places = np.abs(encounter_rad_s) / spacing_rad_s
    covariance = _covariance(np.ascontiguousarray(transfers), np.ascontiguousarray(variance_m2), places, bins)
    if beam_wind_m_s:
        covariance[:, FORCING, FORCING] += _gust_forcing_variance(ship, response, beam_wind_m_s, bins, spacing_rad_s)
    return Seaway(step_s, steps, _cholesky_factors(covariance))
