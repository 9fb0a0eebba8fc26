"""Linear water waves in finite depth. Every depth may be infinite."""

import math

import numpy as np

from keelwatch.models.numerics.units import GRAVITY_M_S2, Floats

_NEWTON_STEPS = 4
_DEEP_TWICE_KH = 50
"""Beyond this value of 2kh the bed has no effect, and sinh would soon overflow."""


def wave_number(omega_rad_s: Floats, depth_m: float) -> Floats:
    """Solve ω² = g k tanh(k h) for k, in rad/m."""
    deep_rad_m = omega_rad_s**2 / GRAVITY_M_S2
    if math.isinf(depth_m):
        return deep_rad_m
    deep_kh = deep_rad_m * depth_m
    kh: Floats = deep_kh / np.sqrt(np.tanh(deep_kh))  # Eckart's approximation
    for _ in range(_NEWTON_STEPS):
        tanh = np.tanh(kh)
        kh = kh - (kh * tanh - deep_kh) / (tanh + kh * (1 - tanh**2))
    return kh / depth_m


def wave_frequency(k_rad_m: Floats, depth_m: float) -> Floats:
    """Return ω in rad/s for these wave numbers: the inverse of `wave_number`."""
    return np.asarray(np.sqrt(GRAVITY_M_S2 * k_rad_m * np.tanh(k_rad_m * depth_m)))


def encounter_frequency(omega_rad_s: Floats, depth_m: float, speeds_m_s: Floats, headings_rad: Floats) -> Floats:
    """Return ωe = ω − k U cos β in rad/s, as [speed, heading, ω]. It is negative where she overtakes the waves."""
    with_the_waves_m_s = np.multiply.outer(speeds_m_s, np.cos(headings_rad))
    return omega_rad_s - np.multiply.outer(with_the_waves_m_s, wave_number(omega_rad_s, depth_m))


def group_speed_m_s(omega_rad_s: Floats, depth_m: float) -> Floats:
    """Return dω/dk, the speed at which the waves' energy travels."""
    k = wave_number(omega_rad_s, depth_m)
    twice_kh = np.minimum(2 * k * depth_m, _DEEP_TWICE_KH)
    return np.asarray(omega_rad_s / k * (1 + twice_kh / np.sinh(twice_kh)) / 2)
