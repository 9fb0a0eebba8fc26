"""Natural period and damping from a record of free roll."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from keelwatch.models.numerics.units import Floats

LEAST_PEAKS = 6


@dataclass(frozen=True)
class Decay:
    """φ'' + b1 φ' + b2 φ' |φ'| + ω0² φ = 0, stopped."""

    period_s: float
    linear_1_s: float
    quadratic_1_rad: float

    def amplitudes_rad(self, first_rad: float, elapsed_s: Floats) -> Floats:
        """The envelope, from dA/dt = −(b1/2) A − (4/3π) b2 ω0 A²."""
        linear, quadratic = max(self.linear_1_s / 2, 1e-12), 8 / 3 * self.quadratic_1_rad / self.period_s
        return np.asarray(
            first_rad
            * np.exp(-linear * elapsed_s)
            / (1 - quadratic * first_rad * np.expm1(-linear * elapsed_s) / linear)
        )


def free_peaks(times_s: Floats, roll_rad: Floats) -> tuple[Floats, Floats]:
    """The time and amplitude of each swing after her release, until the roll is lost in the noise."""
    start = int(np.argmax(np.abs(roll_rad - np.median(roll_rad))))
    times_s, roll_rad = times_s[start:], roll_rad[start:] - np.mean(roll_rad[(start + len(roll_rad)) // 2 :])
    clear = np.flatnonzero(np.abs(roll_rad) > 0.04 * abs(roll_rad[0]))
    swings = np.split(clear, np.flatnonzero(np.diff(roll_rad[clear] > 0)) + 1)[1:-1]
    peaks = []
    for swing in swings:
        top = swing[np.abs(roll_rad[swing]) > 0.8 * np.abs(roll_rad[swing]).max()]
        if len(top) < 3:
            top = swing[np.argmax(np.abs(roll_rad[swing]))] + np.arange(-1, 2)
        parabola = np.polynomial.Polynomial.fit(times_s[top], roll_rad[top], 2)
        at_s = float(np.clip(parabola.deriv().roots()[:1].real.sum(), times_s[top[0]], times_s[top[-1]]))
        peaks.append((at_s, parabola(at_s)))
    if len(peaks) < LEAST_PEAKS:
        raise ValueError(f"the record holds fewer than {LEAST_PEAKS // 2} free rolls. Record a longer decay")
    at, signed_rad = np.array(peaks).T
    list_rad = np.mean(signed_rad[:-2] + 2 * signed_rad[1:-1] + signed_rad[2:]) / 4
    return at, np.abs(signed_rad - list_rad)


def fit_decay(times_s: Floats, roll_rad: Floats) -> Decay:
    """Raises ValueError if the record is not one of free roll."""
    at_s, peaks_rad = free_peaks(times_s, roll_rad)
    period_s = 2 * float(np.polyfit(np.arange(len(at_s)), at_s, 1)[0])

    def misfit(guess: Floats) -> Floats:
        return np.log(Decay(period_s, guess[0], guess[1]).amplitudes_rad(guess[2], at_s - at_s[0]) / peaks_rad)

    fit = least_squares(misfit, [0.02 * math.tau / period_s, 0.1, peaks_rad[0]], bounds=(0, np.inf), x_scale="jac")
    if np.std(fit.fun) > 0.15 or np.std(np.diff(at_s)) > 0.1 * period_s or peaks_rad[-1] > 0.9 * peaks_rad[0]:
        raise ValueError("the roll does not die away steadily. Record it in calm water, with slack moorings")
    return Decay(period_s, float(fit.x[0]), float(fit.x[1]))
