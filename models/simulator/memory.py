"""Radiation in the time domain: added mass at infinite frequency, and memory functions as damped oscillators.

    A(ω) + i B(ω) / ω = A∞ + Σ R_k ω_k² / (ω_k² − ω² − 2i ζ ω_k ω)

The memory function K(t) is the inverse cosine transform of that B(ω). No R_k has a negative eigenvalue, so the
water never gives back more energy than it took.

The constants are design choices. With them A and B come back within 3 % for the two ships of docs/simulator.md.
"""

from typing import NamedTuple

import numpy as np

from keelwatch.models.numerics.units import Complexes, Floats
from keelwatch.models.ship.hydrodynamics import PARITY, Radiation

OSCILLATORS = 40
DAMPING_RATIO = 0.07
"""ζ, which makes each oscillator's peak wide enough to meet its neighbours'."""

_NATURAL_RANGE = 0.6, 1.2
"""The oscillators reach this far beyond the lowest and the highest solved frequency."""

_FITTED_FREQUENCIES = 100
_ADMM_ITERATIONS = 1000
_ADMM_PENALTY = 0.2


class Memory(NamedTuple):
    """The terms of the equation above."""

    infinite_mass: Floats
    """A∞ as [mode, mode]."""
    omega_rad_s: Floats
    """ω_k."""
    residues: Floats
    """R_k as [oscillator, mode, mode]."""


def _oscillator_responses(natural_rad_s: Floats, omega_rad_s: Floats) -> Complexes:
    """Return each oscillator's response as [ω, oscillator]."""
    ratio = omega_rad_s[:, None] / natural_rad_s
    return 1 / (1 - ratio**2 - 2j * DAMPING_RATIO * ratio)


def _without_negative_eigenvalues(terms: Floats) -> Floats:
    """Return the nearest positive semidefinite matrices. Each row holds one 6 × 6 matrix."""
    values, vectors = np.linalg.eigh(terms.reshape(-1, 6, 6))
    clipped = (vectors * np.maximum(values, 0)[:, None]) @ vectors.swapaxes(1, 2)
    return np.asarray(clipped.reshape(-1, 36))


def _passive_least_squares(basis: Floats, target: Floats) -> Floats:
    """Solve basis @ terms ≈ target for positive semidefinite terms, by the alternating direction method (ADMM)."""
    inverse = np.linalg.inv(basis.T @ basis + _ADMM_PENALTY * np.eye(basis.shape[1]))
    projected = basis.T @ target
    passive: Floats = np.zeros_like(projected)
    dual = np.zeros_like(projected)
    for _ in range(_ADMM_ITERATIONS):
        unconstrained = inverse @ (projected + _ADMM_PENALTY * (passive - dual))
        passive = _without_negative_eigenvalues(unconstrained + dual)
        dual += unconstrained - passive
    return passive


def fit_memory(radiation: Radiation) -> Memory:
    """Fit the memory about the midship waterline, by least squares over the range of the solved frequencies."""
    lowest_rad_s, highest_rad_s = radiation.omega_rad_s[[0, -1]]
    omega_rad_s = np.linspace(lowest_rad_s, highest_rad_s, _FITTED_FREQUENCIES)
    natural_rad_s = np.geomspace(_NATURAL_RANGE[0] * lowest_rad_s, _NATURAL_RANGE[1] * highest_rad_s, OSCILLATORS)

    # A + i B / ω, made symmetric, and scaled so that every mode counts alike.
    masses = radiation.impedance(omega_rad_s, np.zeros_like(omega_rad_s)) / omega_rad_s[:, None, None] ** 2
    mode_sizes = np.sqrt(np.abs(masses).max(axis=0).diagonal())
    scales = np.outer(mode_sizes, mode_sizes)
    target = ((masses + masses.swapaxes(1, 2)) / 2 / scales).reshape(-1, 36)
    basis = np.column_stack([np.ones_like(omega_rad_s), _oscillator_responses(natural_rad_s, omega_rad_s)])

    damping_weights = 4 * omega_rad_s[:, None] / highest_rad_s  # the error in B counts, and not that in B / ω
    real_basis = np.vstack([basis.real, damping_weights * basis.imag])
    real_target = np.vstack([target.real, damping_weights * target.imag])
    is_coupled = np.outer(PARITY, PARITY) > 0
    terms = _passive_least_squares(real_basis, real_target).reshape(-1, 6, 6) * scales * is_coupled
    return Memory(terms[0], natural_rad_s, terms[1:])
