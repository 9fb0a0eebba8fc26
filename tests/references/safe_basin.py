"""The safe basin of a softening oscillator, whose counts are known."""

import numpy as np

from keelwatch.models.capsize.basin import Oscillator, survives


def safe_points(force):
    """Count the safe starts of θ'' + 0.1 θ' + θ − θ³ + 0.1 θ⁵ = F cos 0.85t, among 80 × 80 over [−2, 2]²."""
    grid = np.linspace(-2, 2, 80)
    model = Oscillator((0.1, 0, 0), (1, -1, 0.1, 0), (2, 2))
    return int(survives(model, grid, grid[:, None], force, 0.85, 0.05, 40_000).sum())
