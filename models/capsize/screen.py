"""One batch of runs under stress, which settles that a risk is remote far sooner than an estimate would.

In the space of the errors and of the height of the greatest wave group, all as standard normals, whatever lies beyond
a distance β from the mean has a chance of about Φ(−β) for each roll. The runs are spread over the adverse side of that
sphere. A rare group is stood in for by raising the whole sea. It is no proof: docs/validation.md has the check.
"""

import math

import numpy as np
from scipy.special import ndtri

from keelwatch.models.capsize.ensemble import ERRORS, Ensemble
from keelwatch.models.capsize.rare_events import Estimate

_RUNS_PER_SPHERE = 32
_COVERED_FRACTION = 0.85
"""Of the radius, as the worst direction falls between two runs."""

_USUAL_PEAK = 1.5
"""In standard deviations: well under the greatest roll of a record, since heavy damping blunts a raised sea."""


def screen(ensemble: Ensemble, rolls: float, chances: tuple[float, ...], seed: int) -> Estimate | None:
    """For each of the falling chances, a roll that is rarer than that in so many rolls. None if each is a failure."""
    random = np.random.Generator(np.random.SFC64(seed))
    normals = random.standard_normal((ensemble.dimensions, _RUNS_PER_SPHERE), dtype=np.float32)
    directions = normals[:ERRORS] / np.linalg.norm(normals[:ERRORS], axis=0)
    radii = -ndtri(np.array(chances) / rolls) / _COVERED_FRACTION
    waves, gm, gz, damping = (directions[:, None] * radii[:, None]).reshape(ERRORS, -1)
    # The split between the error of the sea and its greatest group that gives the highest waves.
    share = ensemble.errors.motion_relative_std
    sea = 2 * share * waves**2 / (1 + np.sqrt(1 + (2 * share * waves) ** 2))
    scales = np.exp(share * sea) * np.maximum(np.sqrt(waves**2 - sea**2) / _USUAL_PEAK, 1)
    records = ensemble.seaway.signals(normals[ERRORS:], np.ones(_RUNS_PER_SPHERE, dtype=np.float32))
    signals = np.tile(records, len(chances))
    signals *= scales.astype(np.float32)
    runs = ensemble.at_rest(np.array([sea, gm, -np.abs(gz), -np.abs(damping)], dtype=np.float32))
    scores = np.maximum.accumulate(ensemble.score_in(runs, signals).reshape(len(chances), -1).max(axis=1)).tolist()
    stairs = [(0.0, 1.0)]
    for score, chance in zip(scores, chances, strict=True):
        if score < 1:
            stairs += [(score, stairs[-1][1]), (math.nextafter(score, 1), chance)]
    return Estimate(stairs[-1][1], True, 0.0, 1, tuple(stairs)) if stairs[1:] else None
