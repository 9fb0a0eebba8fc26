"""Linear water waves in finite depth."""

import math

import numpy as np

from keelwatch.models.numerics.units import GRAVITY_M_S2, Floats


def wave_number(omega_rad_s: Floats, depth_m: float) -> Floats:
    """Solve ω² = g k tanh(k h) for k, in rad/m. The depth may be infinite."""
    deep = omega_rad_s**2 / GRAVITY_M_S2
    if math.isinf(depth_m):
        return deep
    target = deep * depth_m
    kh: Floats = target / np.sqrt(np.tanh(target))  # Eckart's approximation, then Newton
    for _ in range(4):
        tanh = np.tanh(kh)
        kh = kh - (kh * tanh - target) / (tanh + kh * (1 - tanh**2))
    return kh / depth_m


def wave_frequency(k_rad_m: Floats, depth_m: float) -> Floats:
    """The inverse of `wave_number`."""
    return np.asarray(np.sqrt(GRAVITY_M_S2 * k_rad_m * np.tanh(k_rad_m * depth_m)))


def encounter_frequency(omega_rad_s: Floats, depth_m: float, speeds_m_s: Floats, headings_rad: Floats) -> Floats:
    """ωe = ω − k U cos β as [speed, heading, ω]; negative where the ship overtakes the waves."""
    closing_m_s = np.multiply.outer(speeds_m_s, np.cos(headings_rad))
    return omega_rad_s - np.multiply.outer(closing_m_s, wave_number(omega_rad_s, depth_m))


def group_speed_m_s(omega_rad_s: Floats, depth_m: float) -> Floats:
    k = wave_number(omega_rad_s, depth_m)
    twice_kh = np.minimum(2 * k * depth_m, 50)
    return np.asarray(omega_rad_s / k * (1 + twice_kh / np.sinh(twice_kh)) / 2)
