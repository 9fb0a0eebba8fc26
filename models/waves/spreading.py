"""Directional spreading: how the waves of one frequency are divided between the directions that they come from."""

import math

import numpy as np

from keelwatch.models.numerics.units import Complexes, Floats

DIRECTIONS = 36
DIRECTION_STEP_RAD = math.tau / DIRECTIONS

# A narrow spreading is sampled at several points within each direction's bin, so that none of it falls between them.
_SAMPLES_PER_BIN = 9
_SAMPLES_RAD = (
    (np.arange(DIRECTIONS * _SAMPLES_PER_BIN) - _SAMPLES_PER_BIN // 2) * DIRECTION_STEP_RAD / _SAMPLES_PER_BIN
)

_NEGLIGIBLE_FRACTION = 1e-4
"""Directions with less than this fraction of the peak are dropped. A design choice, which spares work on them."""

_WIDEST_SPREAD_DEG = 82
"""The circular spread of waves from all directions alike is √2 rad, or just over 81°."""

_MOST_R1 = 0.995
"""The first moment's length is held below 1, where both spreadings are singular. This is a spread of 5.7°."""

_MOST_PHI2 = 0.98
"""No spreading has |φ2| over 1. A design choice leaves a margin, since near 1 the estimate is two spikes."""


def usual_spreading(from_rad: float, spread_rad: float | None) -> Floats:
    """Return the fraction of the variance from each direction.

    The spreading is cos² by default. Given a standard deviation σ, it is cos^2s(θ/2) with s = 2/σ² − 1.
    """
    cos = np.cos(np.arange(DIRECTIONS) * DIRECTION_STEP_RAD - from_rad)
    if spread_rad is None:
        weights = np.maximum(cos, 0) ** 2
    else:
        s = 2 / spread_rad**2 - 1
        weights = ((1 + cos) / 2) ** s
    weights = np.where(weights < _NEGLIGIBLE_FRACTION * weights.max(), 0, weights)
    return np.asarray(weights / weights.sum())


def first_moments(from_deg: Floats, spread_deg: Floats) -> Complexes:
    """Return the mean of e^iθ from the direction and the circular spread that buoys state, σ² = 2 (1 − r1).

    It is NaN where either is out of range.
    """
    is_known = (from_deg >= 0) & (from_deg <= 360) & (spread_deg >= 0) & (spread_deg <= _WIDEST_SPREAD_DEG)
    from_rad = np.radians(np.where(is_known, from_deg, 0))
    spread_rad = np.radians(np.where(is_known, spread_deg, 0))
    r1 = np.maximum(1 - spread_rad**2 / 2, 1e-3)  # never 0, which would lose the direction
    return np.where(is_known, r1 * np.exp(1j * from_rad), np.nan)


def spreading_from_moments(first: Complexes, second: Complexes) -> Floats:
    """Return the fraction of the variance in each [band, direction], from the means of e^iθ and e^2iθ.

    It is the maximum-entropy estimate of Lygre and Krogstad (1986), in their symbols. Where the second moment is
    missing, or no spreading can have both, it is cos^2s(θ/2) with s = r1 / (1 − r1).
    """
    r1 = np.minimum(np.abs(first), _MOST_R1)[:, None]
    c1 = r1 * np.exp(1j * np.angle(first))[:, None]
    phi2 = (second[:, None] - c1**2) / (1 - r1**2)
    is_possible = np.abs(phi2) < _MOST_PHI2
    phi2 = np.where(is_possible, phi2, 0)
    phi1 = c1 - phi2 * c1.conj()
    turn = np.exp(-1j * _SAMPLES_RAD)
    maximum_entropy = 1 / np.abs(1 - phi1 * turn - phi2 * turn**2) ** 2

    s = r1 / (1 - r1)
    cosine_power = ((1 + np.cos(_SAMPLES_RAD - np.angle(c1))) / 2) ** s

    samples = np.where(is_possible, maximum_entropy, cosine_power)
    weights = samples.reshape(-1, DIRECTIONS, _SAMPLES_PER_BIN).sum(axis=2)
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def regridded(from_rad: Floats, per_rad: Floats) -> Floats:
    """Integrate a [band, direction] density per radian over the bin of each usual direction.

    Its own directions `from_rad` are evenly spaced, in any order, and may cover only a sector.
    """
    sorted_rad = np.sort(from_rad % math.tau)
    gaps_rad = np.diff(sorted_rad, append=sorted_rad[0] + math.tau)
    step_rad = float(np.sort(gaps_rad)[:-1].mean())  # the widest gap may be the part that a sector leaves out
    offsets_rad = ((np.arange(_SAMPLES_PER_BIN) + 0.5) / _SAMPLES_PER_BIN - 0.5) * step_rad
    sample_bins = np.rint((from_rad[:, None] + offsets_rad) / DIRECTION_STEP_RAD).astype(int) % DIRECTIONS
    overlap = (sample_bins[..., None] == np.arange(DIRECTIONS)).mean(axis=1)
    return np.asarray(step_rad * per_rad @ overlap)
