import math

import pytest

from keelwatch.models.capsize.zones import may_surf, zones
from keelwatch.models.waves.spectrum import Sea
from tests.support.common import KNOT


@pytest.mark.parametrize(
    ("heading_deg", "knots", "roll_period_s", "expected"),
    [
        (90, 10, 8.5, ("synchronous_roll",)),
        (0, 12, 10.7, ("parametric_roll",)),
        (180, 12, 25, ("successive_high_waves", "loss_on_crest")),
        (180, 19, 25, ("surf_riding", "loss_on_crest")),
        (0, 12, 20, ()),
    ],
)
def test_the_zones_of_the_circular(heading_deg, knots, roll_period_s, expected):
    assert zones(100, roll_period_s, Sea(5, 8, 0), math.radians(heading_deg), knots * KNOT) == expected


@pytest.mark.parametrize(
    ("heading_deg", "knots", "surfs"), [(180, 9.1, True), (180, 8.9, False), (140, 11, False), (0, 12, False)]
)
def test_surf_riding_begins_at_1_8_root_length(heading_deg, knots, surfs):
    assert may_surf(25, Sea(2, 7, 0), math.radians(heading_deg), knots * KNOT) == surfs
