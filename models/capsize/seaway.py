"""What the sea does to the rolling ship, as correlated Gaussian signals at the encounter frequency."""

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
STEPS_PER_WAVE = 24
LEAST_ROLLS = 24
MOST_STEPS = 4096


@dataclass(frozen=True, eq=False)
class Seaway:
    """`factors` is [frequency, signal, source]: at each frequency, a square root of the signals' covariance."""

    step_s: float
    steps: int
    factors: NDArray[np.complex64]

    @property
    def dimensions(self) -> int:
        """How many standard normal numbers make one record."""
        return int(2 * self.factors.shape[0] * self.factors.shape[2])

    def signals(self, normals: Singles, scale: Singles) -> Singles:
        """Records as [signal, step, run], from normals as [dimension, run]."""
        spectrum = np.zeros((self.factors.shape[1], self.steps // 2 + 1, len(scale)), dtype=np.complex64)
        _mix(self.factors, normals, scale, spectrum)
        records: Singles = scipy.fft.irfft(spectrum, axis=1, norm="forward", overwrite_x=True)
        return records


@vector_kernel
def _mix(factors: NDArray[np.complex64], normals: Singles, scale: Singles, spectrum: NDArray[np.complex64]) -> None:
    frequencies, signals, _ = factors.shape
    for frequency in range(frequencies):
        for source in range(signals):
            row = 2 * (frequency * signals + source)
            for signal in range(source, signals):
                factor, out = factors[frequency, signal, source], spectrum[signal, frequency]
                for run in range(len(scale)):
                    out[run] += factor * complex(normals[row, run] * scale[run], normals[row + 1, run] * scale[run])


def _transfers(
    ship: Ship, response: Response, speed: int, omega_rad_s: Floats, waves: NDArray[np.intp], at_edges: bool
) -> Complexes:
    """Each signal per unit wave, as [signal, relative heading, ω]."""
    tables = np.stack([response.roll_forcing_rad_s2[speed], response.gm_change_m[speed], response.heave[speed]])
    forcing, gm_change, heave = resample(tables[:, MIRRORED_HEADING[waves]], response.omega_rad_s, omega_rad_s, -1)
    transfers = [forcing * MIRRORED_ROLL_SIGN[waves, None], gm_change]
    if at_edges:
        across = np.outer(np.sin(waves * DIRECTION_STEP_RAD), wave_number(omega_rad_s, response.depth_m))
        transfers += [np.exp(0.5j * side * ship.particulars.beam_m * across) - heave for side in (1, -1)]
        transfers.append(heave)
    return np.array(transfers)


@kernel
def _covariance(transfers: Complexes, variance_m2: Floats, places: Floats, bins: int) -> Complexes:
    """[bin, signal, signal], below the diagonal. A wave is shared between two bins; beyond the last it is dropped."""
    count = len(transfers)
    covariance = np.zeros((bins + 1, count, count), dtype=np.complex128)
    for heading, wave in np.ndindex(places.shape):
        if not places[heading, wave] >= bins:
            lower = int(places[heading, wave]) if places[heading, wave] >= 0 else 0
            above = places[heading, wave] - lower
            for first in range(count):
                weighted = transfers[first, heading, wave] * variance_m2[heading, wave]
                for second in range(first + 1):
                    product = weighted * transfers[second, heading, wave].conjugate()
                    covariance[lower, first, second] += (1 - above) * product
                    covariance[lower + 1, first, second] += above * product
    return covariance[:bins]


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
    """At one node of true heading and speed. `at_edges` adds the waves at the deck edges, and her heave."""
    variance_m2 = sea.variance_met_m2(heading)
    waves = np.flatnonzero(variance_m2.any(axis=1) | (sea.hs_m == 0))
    variance_m2 = variance_m2[waves]
    speed_m_s = response.speeds_m_s[speed : speed + 1]
    encounter_rad_s = encounter_frequency(sea.omega_rad_s, response.depth_m, speed_m_s, waves * DIRECTION_STEP_RAD)[0]
    transfers = _transfers(ship, response, speed, sea.omega_rad_s, waves, at_edges)
    # The inverse FFT has the time factor e^(+iωt), with ω positive.
    transfers = np.where(encounter_rad_s < 0, transfers, transfers.conj())

    step_s = quickest_roll_s / STEPS_PER_ROLL
    highest_rad_s = 3.5 * math.tau / quickest_roll_s
    if at_edges and sea.hs_m > 0:
        mean_rad_s = float((variance_m2 * np.abs(encounter_rad_s)).sum() / variance_m2.sum())
        step_s, highest_rad_s = min(step_s, math.tau / mean_rad_s / STEPS_PER_WAVE), max(highest_rad_s, 3 * mean_rad_s)
    least_s = LEAST_ROLLS * math.tau / response.roll_frequency_rad_s
    steps = min(256 * math.ceil(least_s / step_s / 256), MOST_STEPS)
    spacing_rad_s = math.tau / (steps * step_s)
    bins = math.ceil(highest_rad_s / spacing_rad_s)

    places = np.abs(encounter_rad_s) / spacing_rad_s
    covariance = _covariance(np.ascontiguousarray(transfers), np.ascontiguousarray(variance_m2), places, bins)
    if beam_wind_m_s:
        wind_rad_s2 = ship.wind_lever_m(beam_wind_m_s) * response.roll_frequency_rad_s**2 / ship.gm_m
        gusts = gust_variance(abs(beam_wind_m_s), np.append(0, np.arange(bins) + 0.5) * spacing_rad_s)
        covariance[:, FORCING, FORCING] += (2 * wind_rad_s2) ** 2 * gusts

    diagonal = np.arange(len(transfers))
    covariance[:, diagonal, diagonal] = covariance[:, diagonal, diagonal].real * (1 + 1e-6) + 1e-24
    factors = np.linalg.cholesky(covariance)
    factors[1:] /= 2  # the inverse FFT adds each bin's conjugate
    return Seaway(step_s, steps, factors.astype(np.complex64))
