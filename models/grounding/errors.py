"""The errors of the clearance and of the motion at each keel point, by source and combined."""

import math
from typing import NamedTuple

import numpy as np

from keelwatch.models.grounding.motion_table import DIRECTION_BEND, DIRECTION_SLOPE, M0, PERIOD_SLOPE
from keelwatch.models.grounding.squat import Flags, Squat
from keelwatch.models.numerics.jit import inlined_kernel, kernel
from keelwatch.models.numerics.uncertainty import WIDENING, Uncertainty
from keelwatch.models.numerics.units import Floats

LEVEL_ERRORS, MOTION_ERRORS = ("tide", "survey", "draught", "squat"), ("hs", "period", "direction", "response")
Four = tuple[float, float, float, float]


class Sizes(NamedTuple):
    """The fields of `Uncertainty` that bear on grounding, as a kernel takes them."""

    tide_m: float
    survey_m: float
    draught_m: float
    squat_relative_std: float
    speed_m_s: float
    hs_relative_std: float
    period_relative_std: float
    direction_rad: float
    response_relative_std: float

    @classmethod
    def of(cls, errors: Uncertainty) -> "Sizes":
        return cls._make([float(getattr(errors, name)) for name in cls._fields])


class Sources(NamedTuple):
    """Arrays begin with [case, node]."""

    errors: Sizes
    squat_m: Floats
    tide_error_fraction: Floats
    """What a gauge leaves of the error."""
    sea_growth: Floats
    is_outside: Flags
    """Of the response surfaces."""
    motion: Floats


def squat_error_m(errors: Uncertainty, squat: Squat, speeds_m_s: Floats) -> Floats:
    """[case, node, end]"""
    spread_m = np.maximum(squat.spread_m, errors.squat_relative_std * squat.mean_m) * (errors.squat_relative_std > 0)
    if not errors.speed_m_s:
        return np.asarray(spread_m)
    return np.asarray(np.sqrt(spread_m**2 + (2 * squat.mean_m * errors.speed_m_s / speeds_m_s[..., None]) ** 2))


@inlined_kernel
def errors_at(of: Sources, case: int, node: int, point: int) -> tuple[Four, Four]:
    """`LEVEL_ERRORS` in m, and `MOTION_ERRORS` as lognormal errors of the motion."""
    errors, growth, squat_m = of.errors, of.sea_growth[case, node], of.squat_m[case, node, point]
    return (errors.tide_m * of.tide_error_fraction[case, node], errors.survey_m, errors.draught_m, squat_m), (
        errors.hs_relative_std * growth,
        errors.period_relative_std * growth * of.motion[case, node, PERIOD_SLOPE, point],
        errors.direction_rad * growth * of.motion[case, node, DIRECTION_SLOPE, point],
        errors.response_relative_std * (WIDENING if of.is_outside[case, node] else 1.0),
    )


@inlined_kernel
def _together(parts: Four) -> float:
    return math.sqrt(parts[0] ** 2 + parts[1] ** 2 + parts[2] ** 2 + parts[3] ** 2)


@kernel
def spreads(of: Sources, factor: float, extra_m: Floats) -> Floats:
    """The error of the level, the standard deviation of the motion, and the error of that, each as [case, node, point].

    `factor` and `extra_m` are what her motion sensor adds to the prediction.
    """
    motion, (cases, nodes, _, points) = of.motion, of.motion.shape
    found = np.empty((3, cases, nodes, points))
    for case, node in np.ndindex((cases, nodes)):
        veering_rad2 = (of.errors.direction_rad * of.sea_growth[case, node]) ** 2
        for point in range(points):
            level_m, shares = errors_at(of, case, node, point)
            # In head and following seas an error of direction to either side adds motion.
            bend = motion[case, node, DIRECTION_BEND, point]
            predicted_m2 = (
                motion[case, node, M0, point] * (math.exp(2 * bend * veering_rad2) if bend else 1) * factor**2
            )
            found[0, case, node, point], found[2, case, node, point] = _together(level_m), _together(shares)
            found[1, case, node, point] = math.sqrt(predicted_m2 + extra_m[point] ** 2)
    return found
