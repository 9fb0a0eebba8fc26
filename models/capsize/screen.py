"""One batch of runs under stress, which settles that a risk is remote far sooner than an estimate would.

In the space of the errors and of the height of the greatest wave group, all as standard normals, whatever lies beyond
a distance β from the mean has a chance of about Φ(−β) for each roll. The runs are spread over the adverse side of that
sphere. A rare group is stood in for by raising the whole sea.

It is no proof. The two margins below were set on seeds below 120 of tests/references/screening.py, and checked on seeds
120 to 319: docs/validation.md has the result.
"""

import math

import numpy as np
from scipy.special import ndtri

from keelwatch.models.capsize.ensemble import ERRORS, Ensemble
from keelwatch.models.capsize.rare_events import Estimate
from keelwatch.models.numerics.units import Floats

_RUNS_PER_SPHERE = 32
"""A design choice: a few spheres together cost about as much as one batch of subset simulation."""

_COVERED_FRACTION = 0.85
"""The runs are taken to cover this much of their radius, as the worst direction falls between two of them."""

_USUAL_PEAK = 1.5
"""In standard deviations: well under the greatest roll of a record, since heavy damping blunts a raised sea."""


def _highest_waves(distance: Floats, motion_relative_std: float) -> tuple[Floats, Floats]:
    """Split a distance between the sea's error and its greatest group, in the way that gives the highest waves.

    Return the sea's error as a standard normal, and the factor on the waves from both.
    """
    sea_error = 2 * motion_relative_std * distance**2 / (1 + np.sqrt(1 + (2 * motion_relative_std * distance) ** 2))
    group_peak = np.sqrt(distance**2 - sea_error**2)
    return sea_error, np.exp(motion_relative_std * sea_error) * np.maximum(group_peak / _USUAL_PEAK, 1)


def _greatest_scores(ensemble: Ensemble, radii: Floats, seed: int) -> Floats:
    """Return the greatest score on each sphere. All spheres have the same directions and the same waves."""
    random = np.random.Generator(np.random.SFC64(seed))
    normals = random.standard_normal((ensemble.dimensions, _RUNS_PER_SPHERE), dtype=np.float32)
    directions = normals[:ERRORS] / np.linalg.norm(normals[:ERRORS], axis=0)
    wave_distance, gm_error, gz_error, damping_error = (directions[:, None] * radii[:, None]).reshape(ERRORS, -1)
    sea_error, wave_scales = _highest_waves(wave_distance, ensemble.errors.motion_relative_std)

    records = ensemble.seaway.signals(normals[ERRORS:], np.ones(_RUNS_PER_SPHERE, dtype=np.float32))
    signals = np.tile(records, len(radii))
    signals *= wave_scales.astype(np.float32)
    # Less GZ and less damping are adverse. GM keeps both signs, since either may bring her into resonance.
    adverse = np.array([sea_error, gm_error, -np.abs(gz_error), -np.abs(damping_error)], dtype=np.float32)
    scores = ensemble.score_in(ensemble.at_rest(adverse), signals)
    return np.asarray(scores.reshape(len(radii), -1).max(axis=1))


def screen(ensemble: Ensemble, rolls: float, chances: tuple[float, ...], seed: int) -> Estimate | None:
    """Return an upper bound on the probability of failure in so many rolls, or None if she fails at every chance.

    `chances` must fall. For each that she survives, the estimate's `passing` steps down to it at the roll that is
    rarer than that.
    """
    radii = -ndtri(np.array(chances) / rolls) / _COVERED_FRACTION
    scores = np.maximum.accumulate(_greatest_scores(ensemble, radii, seed)).tolist()
    passing = [(0.0, 1.0)]
    bound = 1.0
    for score, chance in zip(scores, chances, strict=True):
        if score < 1:
            passing.append((score, bound))
            passing.append((math.nextafter(score, 1), chance))
            bound = chance
    if len(passing) == 1:
        return None
    return Estimate(probability=bound, is_upper_bound=True, log_error=0.0, levels=1, passing=tuple(passing))
