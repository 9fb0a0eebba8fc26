"""Radiation in the time domain: added mass at infinite frequency, and memory functions as damped oscillators.

    A(ω) + i B(ω) / ω = A∞ + Σ R_k ω_k² / (ω_k² − ω² − 2i ζ ω_k ω)

The memory function K(t) is the inverse cosine transform of that B(ω). No R_k has a negative eigenvalue, so the
water never gives back more energy than it took.
"""

from typing import NamedTuple

import numpy as np

from keelwatch.models.numerics.units import Complexes, Floats
from keelwatch.models.ship.hydrodynamics import PARITY, Radiation

OSCILLATORS = 40
DAMPING_RATIO = 0.07
_FITTED_FREQUENCIES, _ITERATIONS, _PENALTY = 100, 1000, 0.2


class Memory(NamedTuple):
    infinite_mass: Floats
    omega_rad_s: Floats
    residues: Floats
    """R_k as [oscillator, mode, mode]."""


def shapes(natural_rad_s: Floats, omega_rad_s: Floats) -> Complexes:
    """Each oscillator's response as [ω, oscillator]."""
    ratio = omega_rad_s[:, None] / natural_rad_s
    return 1 / (1 - ratio**2 - 2j * DAMPING_RATIO * ratio)


def fit_memory(radiation: Radiation) -> Memory:
    """About the midship waterline, by least squares over the solved frequencies (ADMM holds the constraint)."""
    lowest_rad_s, highest_rad_s = radiation.omega_rad_s[[0, -1]]
    omega_rad_s = np.linspace(lowest_rad_s, highest_rad_s, _FITTED_FREQUENCIES)
    natural_rad_s = np.geomspace(0.6 * lowest_rad_s, 1.2 * highest_rad_s, OSCILLATORS)
    masses = radiation.impedance(omega_rad_s, np.zeros_like(omega_rad_s)) / omega_rad_s[:, None, None] ** 2
    sizes = np.sqrt(np.abs(masses).max(axis=0).diagonal())
    target = ((masses + masses.swapaxes(1, 2)) / 2 / np.outer(sizes, sizes)).reshape(-1, 36)
    basis = np.column_stack([np.ones_like(omega_rad_s), shapes(natural_rad_s, omega_rad_s)])
    to_damping = 4 * omega_rad_s[:, None] / highest_rad_s  # the error in B counts, and not that in B / ω
    basis, target = (np.vstack([part.real, to_damping * part.imag]) for part in (basis, target))
    inverse, projected = np.linalg.inv(basis.T @ basis + _PENALTY * np.eye(OSCILLATORS + 1)), basis.T @ target
    passive, gap = np.zeros_like(projected), np.zeros_like(projected)
    for _ in range(_ITERATIONS):
        free = inverse @ (projected + _PENALTY * (passive - gap))
        values, vectors = np.linalg.eigh((free + gap).reshape(-1, 6, 6))
        passive = ((vectors * np.maximum(values, 0)[:, None]) @ vectors.swapaxes(1, 2)).reshape(-1, 36)
        gap += free - passive
    terms = passive.reshape(-1, 6, 6) * np.outer(sizes, sizes) * (np.outer(PARITY, PARITY) > 0)
    return Memory(terms[0], natural_rad_s, terms[1:])
