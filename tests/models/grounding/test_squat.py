import math

import numpy as np
import pytest

from keelwatch.models.grounding import squat, squat_formulas
from keelwatch.models.ship.hull import Particulars
from tests.references.published_squat import finnish_errors_m, flow_of, kcs_ratios
from tests.support.common import KNOT


@pytest.mark.parametrize("block", [0.5, 0.7, 0.85])
@pytest.mark.parametrize("waterway", [(math.inf, 0, math.inf), (80, 3, math.inf), (80, 3, 3), (150, 5, 6)])
def test_no_formulas_boundary_gives_back_clearance_as_the_water_falls(block, waterway):
    depths_m = np.arange(7, 22, 0.01)
    speeds_m_s = np.arange(1, 17)[:, None] * KNOT
    found = squat.squat(Particulars(120, 19, block, 7, 7), (7.0, speeds_m_s, depths_m, *waterway))
    for errors in (0, 3, 6):
        left_m = depths_m - np.moveaxis(found.mean_m + errors * np.maximum(found.spread_m, 0.2 * found.mean_m), 2, 0)
        assert (np.diff(left_m) > 0)[left_m[..., 1:] > 7].all()


def test_huuska_matches_the_finnish_fairway_authority_in_open_water_trench_and_canal():
    assert list(finnish_errors_m()) == pytest.approx([0, 0, 0], abs=0.01)


def test_the_default_squat_is_no_less_than_that_measured_on_the_kcs():
    assert min(ratios["default"] for _, ratios in kcs_ratios()) >= 1


@pytest.mark.parametrize(
    ("method", "waterway", "by_hand_m"),
    [
        (squat_formulas.barrass, (), 0.841),
        (squat_formulas.eryuzlu, (), 0.537),
        (squat_formulas.roemisch, (), 0.482),
        (squat_formulas.yoshimura, (), 0.691),
        (squat_formulas.barrass, (200, 3), 0.84 * 5.74 * 0.10655**0.76),
        (squat_formulas.eryuzlu, (200, 3, 5), 0.537 * 3.1 / math.sqrt(200 / 32.2)),
        (squat_formulas.yoshimura, (200, 3), 0.691 / (1 - 0.10655) ** 2),
        (squat_formulas.roemisch, (200, 3), 0.927),
    ],
)
def test_squat_formulas_match_a_calculation_by_hand(method, waterway, by_hand_m):
    ship = Particulars(225, 32.2, 0.84, 13, 13)
    flow = flow_of(ship, 10, 15.6, *waterway)
    assert method(flow)[0] == pytest.approx(by_hand_m, abs=0.003)
    place = (13, 10 * KNOT, 15.6, *waterway, *(math.inf, 0, math.inf)[len(waterway) :])
    chosen_by_name = squat.squat(ship, place, (method.__name__,))
    assert tuple(chosen_by_name.mean_m[0, 0]) == method(flow)
