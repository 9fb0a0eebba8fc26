"""How the waves of one frequency are shared between directions."""

import math

import numpy as np

from keelwatch.models.numerics.units import Complexes, Floats

DIRECTIONS = 36
DIRECTION_STEP_RAD = math.tau / DIRECTIONS
_FINER = 9
_FINE_RAD = (np.arange(DIRECTIONS * _FINER) - _FINER // 2) * DIRECTION_STEP_RAD / _FINER
_NARROWEST_LENGTH = 0.995


def usual_spreading(from_rad: float, spread_rad: float | None) -> Floats:
    """cos² by default; given a standard deviation σ, cos^2s(θ/2) with s = 2/σ² − 1."""
    cos = np.cos(np.arange(DIRECTIONS) * DIRECTION_STEP_RAD - from_rad)
    shares = np.maximum(cos, 0) ** 2 if spread_rad is None else ((1 + cos) / 2) ** (2 / spread_rad**2 - 1)
    shares = np.where(shares < 1e-4 * shares.max(), 0, shares)
    return np.asarray(shares / shares.sum())


def first_moments(from_deg: Floats, spread_deg: Floats) -> Complexes:
    """From the circular spread that buoys state, σ² = 2 (1 − r1). NaN where either is out of range."""
    known = (from_deg >= 0) & (from_deg <= 360) & (spread_deg >= 0) & (spread_deg <= 82)
    length = np.maximum(1 - np.radians(np.where(known, spread_deg, 0)) ** 2 / 2, 1e-3)
    return np.where(known, length * np.exp(1j * np.radians(np.where(known, from_deg, 0))), np.nan)


def spreading_from_moments(first: Complexes, second: Complexes) -> Floats:
    """[band, direction] from the means of e^iθ and e^2iθ: by maximum entropy (Lygre and Krogstad, 1986).

    Where the second is missing, or no spreading can have both, it is cos^2s with s = r1 / (1 − r1).
    """
    length = np.minimum(np.abs(first), _NARROWEST_LENGTH)[:, None]
    c1, turn = length * np.exp(1j * np.angle(first))[:, None], np.exp(-1j * _FINE_RAD)
    phi2 = (second[:, None] - c1**2) / (1 - length**2)
    is_possible = np.abs(phi2) < 0.98
    phi2 = np.where(is_possible, phi2, 0)
    entropy = 1 / np.abs(1 - (c1 - phi2 * c1.conj()) * turn - phi2 * turn**2) ** 2
    power = ((1 + np.cos(_FINE_RAD - np.angle(c1))) / 2) ** (length / (1 - length))
    shares = np.where(is_possible, entropy, power).reshape(-1, DIRECTIONS, _FINER).sum(axis=2)
    return np.asarray(shares / shares.sum(axis=1, keepdims=True))


def regridded(from_rad: Floats, per_rad: Floats) -> Floats:
    """What lies in each usual direction, from a [band, direction] density on an even grid that may be a sector."""
    around_rad = np.sort(from_rad % math.tau)
    step_rad = float(np.sort(np.diff(around_rad, append=around_rad[0] + math.tau))[:-1].mean())
    within_rad = ((np.arange(_FINER) + 0.5) / _FINER - 0.5) * step_rad
    bins = np.rint((from_rad[:, None] + within_rad) / DIRECTION_STEP_RAD).astype(int) % DIRECTIONS
    return np.asarray(step_rad * per_rad @ (bins[..., None] == np.arange(DIRECTIONS)).mean(axis=1))
