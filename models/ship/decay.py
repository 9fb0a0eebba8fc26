"""Natural period and damping from a record of free roll.

The thresholds are design choices. docs/validation.md has the fit to a decay test of KVLCC2.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

from keelwatch.models.numerics.units import Floats

LEAST_PEAKS = 6

_NOISE_FRACTION = 0.04
"""Roll under this fraction of the angle of release is taken for noise."""

_CREST_FRACTION = 0.8
"""A swing's peak is fitted to the samples above this fraction of its greatest."""

# A free decay follows its envelope, keeps time and dies away. A record that fails one of these is refused.
_MOST_LOG_MISFIT_STD = 0.15
_MOST_TIMING_STD_PERIODS = 0.1
_MOST_REMAINING_FRACTION = 0.9


@dataclass(frozen=True)
class Decay:
    """The free roll φ'' + b1 φ' + b2 φ' |φ'| + ω0² φ = 0 of a ship that is stopped."""

    period_s: float
    linear_1_s: float
    quadratic_1_rad: float

    def amplitudes_rad(self, first_rad: float, elapsed_s: Floats) -> Floats:
        """Return the envelope of the roll, which solves dA/dt = −(b1/2) A − (4/3π) b2 ω0 A²."""
        linear = max(self.linear_1_s / 2, 1e-12)
        quadratic = 8 / 3 * self.quadratic_1_rad / self.period_s
        linear_envelope_rad = first_rad * np.exp(-linear * elapsed_s)
        further_loss = 1 - quadratic * first_rad * np.expm1(-linear * elapsed_s) / linear
        return np.asarray(linear_envelope_rad / further_loss)


def _whole_swings(roll_rad: Floats) -> list[NDArray[np.intp]]:
    """Return the samples of each swing to one side. The first and last are left out, since they may be cut short."""
    above_noise = np.flatnonzero(np.abs(roll_rad) > _NOISE_FRACTION * abs(roll_rad[0]))
    changes_of_side = np.flatnonzero(np.diff(roll_rad[above_noise] > 0)) + 1
    return np.split(above_noise, changes_of_side)[1:-1]


def _peak(times_s: Floats, roll_rad: Floats, swing: NDArray[np.intp]) -> tuple[float, float]:
    """Return the time and the signed angle of a swing's peak, from a parabola through its crest."""
    sizes_rad = np.abs(roll_rad[swing])
    crest = swing[sizes_rad > _CREST_FRACTION * sizes_rad.max()]
    if len(crest) < 3:
        crest = swing[np.argmax(sizes_rad)] + np.arange(-1, 2)
    parabola = np.polynomial.Polynomial.fit(times_s[crest], roll_rad[crest], 2)
    vertex_s = parabola.deriv().roots()[:1].real.sum()  # 0 for a straight line, which has none
    peak_s = float(np.clip(vertex_s, times_s[crest[0]], times_s[crest[-1]]))
    return peak_s, float(parabola(peak_s))


def free_peaks(times_s: Floats, roll_rad: Floats) -> tuple[Floats, Floats]:
    """Return the time and the amplitude of each swing after her release, until the roll is lost in the noise."""
    release = int(np.argmax(np.abs(roll_rad - np.median(roll_rad))))
    resting_rad = np.mean(roll_rad[(release + len(roll_rad)) // 2 :])
    free_times_s = times_s[release:]
    free_roll_rad = roll_rad[release:] - resting_rad
    peaks = [_peak(free_times_s, free_roll_rad, swing) for swing in _whole_swings(free_roll_rad)]
    if len(peaks) < LEAST_PEAKS:
        raise ValueError(f"the record holds fewer than {LEAST_PEAKS // 2} free rolls. Record a longer decay")
    peak_times_s, signed_rad = np.array(peaks).T
    # Weights of 1, 2 and 1 on successive peaks cancel both the swing and its decay, and leave her list.
    list_rad = np.mean(signed_rad[:-2] + 2 * signed_rad[1:-1] + signed_rad[2:]) / 4
    return peak_times_s, np.abs(signed_rad - list_rad)


def fit_decay(times_s: Floats, roll_rad: Floats) -> Decay:
    """Fit the period and the damping to a record. Raise ValueError if it is not one of free roll."""
    peak_times_s, peaks_rad = free_peaks(times_s, roll_rad)
    half_period_s = float(np.polyfit(np.arange(len(peak_times_s)), peak_times_s, 1)[0])
    period_s = 2 * half_period_s
    elapsed_s = peak_times_s - peak_times_s[0]

    def log_misfit(guess: Floats) -> Floats:
        linear_1_s, quadratic_1_rad, first_rad = guess
        envelope_rad = Decay(period_s, linear_1_s, quadratic_1_rad).amplitudes_rad(first_rad, elapsed_s)
        return np.log(envelope_rad / peaks_rad)

    first_guess = [0.02 * math.tau / period_s, 0.1, peaks_rad[0]]
    fit = least_squares(log_misfit, first_guess, bounds=(0, np.inf), x_scale="jac")
    strays = np.std(fit.fun) > _MOST_LOG_MISFIT_STD
    is_irregular = np.std(np.diff(peak_times_s)) > _MOST_TIMING_STD_PERIODS * period_s
    persists = peaks_rad[-1] > _MOST_REMAINING_FRACTION * peaks_rad[0]
    if strays or is_irregular or persists:
        raise ValueError("the roll does not die away steadily. Record it in calm water, with slack moorings")
    return Decay(period_s, linear_1_s=float(fit.x[0]), quadratic_1_rad=float(fit.x[1]))
