"""Physical constants, unit factors and the array types shared by all models."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Singles = NDArray[np.float32]
Single = np.float32
Complexes = NDArray[np.inexact[Any]]

GRAVITY_M_S2 = 9.81
WATER_DENSITY_KG_M3 = 1025.0
"""The conventional density of sea water."""
AIR_DENSITY_KG_M3 = 1.225
"""The standard atmosphere at sea level."""
NAUTICAL_MILE_M = 1852.0
KNOT_M_S = NAUTICAL_MILE_M / 3600


def wrap_rad(angle_rad: float) -> float:
    """Return the same angle within [−π, π)."""
    return (angle_rad + math.pi) % math.tau - math.pi
