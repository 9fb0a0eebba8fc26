"""The safe basin and the reliability of the stability criteria, as `stability --json` prints them."""

from typing import Any

import numpy as np

from keelwatch.models.capsize.basin import Basins
from keelwatch.models.capsize.criteria import AREA_RATIO, Criterion
from keelwatch.models.capsize.reliability import Problem
from keelwatch.onboard.messages.figures import degrees, probability, rounded

SAMPLES = 2000
"""For each of the four ways of simulating a criterion."""


def basin_fields(basins: Basins, tp_s: float) -> dict[str, Any]:
    """Return how regular beam waves of one period erode the safe basin."""
    erosion = basins.erosion(tp_s)

    def force_rad_s2(height_m: float | None) -> float | None:
        return rounded(float(basins.force_rad_s2(height_m, tp_s)), 5) if height_m else height_m

    return {
        "greatest_wave_survived_m": rounded(erosion.survived_m, 2),
        "erosion_begins_at_m": rounded(erosion.begins_m, 2),
        "vanishes_at_m": rounded(erosion.vanishes_m, 2),
        "erosion_begins_at_rad_s2": force_rad_s2(erosion.begins_m),
        "vanishes_at_rad_s2": force_rad_s2(erosion.vanishes_m),
        "erosion": np.column_stack([erosion.heights_m, erosion.shares]).round(3).tolist(),
    }


def reliability_fields(criterion: Criterion, problem: Problem) -> dict[str, Any]:
    """Return the chance of failing one criterion, by each of the methods of Atua and Ayyub."""
    first_order = problem.first_order()
    advanced = problem.advanced()
    at_means = criterion.parts(np.array([[variable.mean] for variable in problem.variables]))
    needed_m_rad = max(AREA_RATIO * at_means["rolling_m_rad"][0], 1e-9)
    design_point = zip(problem.variables, advanced.design_point, strict=True)
    return {
        "arm": criterion.arm.name,
        "condition": "damaged" if criterion.is_damaged else "intact",
        "steady_heel_deg": degrees(at_means["steady_rad"][0]),
        "safety_factor": rounded(at_means["reserve_m_rad"][0] / needed_m_rad, 2),
        "first_order": {"beta": rounded(first_order.beta, 3), "probability": probability(first_order.probability)},
        "advanced": {"beta": rounded(advanced.beta, 3), "probability": probability(advanced.probability)},
        "design_point": {variable.name: rounded(value, 3) for variable, value in design_point},
        "direct": _simulation_fields(problem, conditional=False, antithetic=False),
        "conditional": _simulation_fields(problem, conditional=True, antithetic=False),
        "antithetic": _simulation_fields(problem, conditional=False, antithetic=True),
        "conditional_antithetic": _simulation_fields(problem, conditional=True, antithetic=True),
    }


def _simulation_fields(problem: Problem, conditional: bool, antithetic: bool) -> dict[str, float | None]:
    found = problem.simulate(SAMPLES, conditional=conditional, antithetic=antithetic)
    return {"probability": probability(found.probability), "standard_error": probability(found.standard_error)}
