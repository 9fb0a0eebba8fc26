import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

from keelwatch.models.capsize.criteria import Criterion, HeelingArm
from keelwatch.models.capsize.reliability import Variable
from keelwatch.models.ship.ship import GzCurve

HEELS = np.radians(np.arange(0, 90.1, 0.25))
WIND = HeelingArm("wind", 0.15, 2, Variable("wind", 1, 0.15, "gumbel"), 2)


def test_the_areas_of_the_criterion_match_quadrature():
    def excess_m(heel):
        return 0.5 * math.sin(3 * heel) - 0.05 * math.sin(heel) - 0.15 * 1.1**2 / 1.02 * math.cos(heel) ** 2

    first = brentq(excess_m, 0, 0.5)
    second = brentq(excess_m, 0.5, 1.1)
    criterion = Criterion(GzCurve(HEELS, 0.5 * np.sin(3 * HEELS)), 1.5, WIND, math.radians(25))
    found = criterion.parts(np.array([[0.05], [0], [1.02], [1.1]]))
    assert found["steady_rad"][0] == pytest.approx(first, rel=2e-3)
    assert found["reserve_m_rad"][0] == pytest.approx(quad(excess_m, first, second)[0], rel=2e-3)
    assert found["rolling_m_rad"][0] == pytest.approx(-quad(excess_m, first - math.radians(25), first)[0], rel=2e-3)


def test_the_methods_agree_on_a_ship_and_an_arm_over_her_gz_always_fails():
    criterion = Criterion(GzCurve(HEELS, 0.5 * np.sin(3 * HEELS)), 1.5, replace(WIND, upright_m=0.1), math.radians(25))
    problem = criterion.problem(0.03, 0.02, 0.02)
    counted = problem.simulate(20_000).probability
    assert counted > 0.01
    assert counted == pytest.approx(problem.advanced().probability, rel=0.15)
    assert problem.simulate(1000, conditional=True, antithetic=True).probability == pytest.approx(counted, rel=0.15)
    overwhelmed = replace(criterion, arm=replace(WIND, upright_m=5)).problem(0.03, 0.02, 0.02)
    assert overwhelmed.first_order().probability > 0.99
    assert overwhelmed.advanced().probability > 0.99


@pytest.mark.parametrize(("list_deg", "passes"), [(8, True), (16, False)])
def test_a_damaged_ship_fails_past_15_degrees_of_list(list_deg, passes):
    curve = GzCurve(HEELS, np.sin(HEELS - math.radians(list_deg)))
    criterion = Criterion(curve, 1.5, replace(WIND, upright_m=0.01), math.radians(10), is_damaged=True)
    means = np.array([[0], [0], [1], [1.0]])
    assert math.degrees(criterion.parts(means)["rest_rad"][0]) == pytest.approx(list_deg, abs=0.01)
    assert (criterion.margin(means)[0] > 0) == passes
