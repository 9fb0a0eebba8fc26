import math
from dataclasses import replace

import numpy as np
import pytest

from keelwatch.models.grounding.passage import Least, Limits
from keelwatch.models.grounding.segments import broken_limit, error_shares, segments
from tests.support.common import KNOT
from tests.support.transits import CALM, ERRORS, SWELL, bar, transit


@pytest.mark.parametrize(("sea", "depth_m"), [(CALM, 14.2), (SWELL, 17)])
def test_the_error_said_to_drive_the_risk_is_the_one_whose_removal_lowers_it_most(sea, depth_m):
    keys = {
        "tide": "tide_m",
        "survey": "survey_m",
        "draught": "draught_m",
        "squat": "squat_relative_std",
        "hs": "hs_relative_std",
        "period": "period_relative_std",
        "direction": "direction_rad",
        "response": "response_relative_std",
    }
    without = {n: transit([bar(depth_m)], 8, sea, replace(ERRORS, **{k: 0})).probability(0) for n, k in keys.items()}
    shares = error_shares(transit([bar(depth_m)], 8, sea))
    assert sorted(shares, key=shares.get, reverse=True)[:2] == sorted(without, key=without.get)[:2]


@pytest.mark.parametrize(
    ("limits", "reach", "broken"),
    [
        ({}, {}, None),
        ({"gross": Least(1.0, 0.23)}, {}, None),
        ({"gross": Least(1.0, 0.24)}, {}, "gross_clearance"),
        ({"margin": Least(2.8)}, {}, "manoeuvring_margin"),
        ({"margin": Least(2.2)}, {}, None),
        ({"net": Least(2.2)}, {}, "net_clearance"),
        ({}, {"speed_limit_m_s": 9.9 * KNOT}, "speed_limit"),
        ({}, {"least_speed_m_s": 10.1 * KNOT}, "least_speed"),
        ({}, {"width_m": 100}, "critical_speed"),
    ],
)
def test_the_rule_that_is_broken_is_named(limits, reach, broken):
    found = transit([bar(16, **reach)], sea=replace(SWELL, hs_m=0.6), limits=Limits(**limits))
    assert broken_limit(found, 0) == broken
    assert (found.risk_ratio(0) <= 1) == (broken is None)


def test_a_leg_of_unknown_depth_has_no_figures_and_leaves_the_others_as_they_were():
    known, unknown = segments(transit([bar(), bar(math.nan)]))
    assert math.isnan(unknown.touch_probability)
    assert math.isnan(unknown.squat_m)
    assert math.isnan(unknown.spare_m)
    assert known.touch_probability == pytest.approx(transit([bar()]).probability(0), rel=1e-6)


def test_a_case_is_never_over_its_own_risk_ratio():
    found = transit([bar(20)])
    for probability in np.linspace(0.1, 0.9, 200):
        chances = {"touch_probability": (probability, 1e-4)}
        assert broken_limit(found, 0, found.risk_ratio(0, chances), chances) is None
