"""The simulated voyage in a configured current, against the triangle of velocities."""

import math

import pynmea2
import pytest
from geographiclib.geodesic import Geodesic

import keelwatch
from keelwatch.replay.simulator import Voyage
from tests.support.common import KNOT, START_S, write_coaster


@pytest.mark.parametrize(
    ("has_channel", "to_deg", "heading_deg", "course_deg", "ground_kn"),
    [
        (True, 0, 0, 0, 8),
        (True, 180, 0, 0, 2),
        (True, 90, 360 - math.degrees(math.asin(3 / 5)), 0, 4),
        (False, 90, 0, math.degrees(math.atan(3 / 5)), math.sqrt(34)),
    ],
)
def test_a_current_of_3_kn_carries_a_ship_that_makes_5(
    tmp_path, has_channel, to_deg, heading_deg, course_deg, ground_kn
):
    open_sea = {} if has_channel else {"channel": None, "tide": None}
    setup = keelwatch.load(write_coaster(tmp_path, current={"speed_kn": 3, "to_deg": to_deg}, **open_sea))
    voyage = Voyage(setup, START_S, 5 * KNOT)
    seconds = [[pynmea2.parse(line) for line in voyage.second()[:3]] for _ in range(61)]

    first_fix = seconds[0][0]
    fix, compass, log = seconds[-1]
    assert float(log.water_speed_knots) == 5
    assert float(compass.heading) == pytest.approx(heading_deg, abs=0.06)
    assert fix.true_course == pytest.approx(course_deg, abs=0.06)
    assert fix.spd_over_grnd == pytest.approx(ground_kn, abs=0.006)
    made_good = Geodesic.WGS84.Inverse(first_fix.latitude, first_fix.longitude, fix.latitude, fix.longitude)
    assert made_good["s12"] == pytest.approx(60 * ground_kn * KNOT, abs=0.1)
    assert made_good["azi1"] == pytest.approx(course_deg, abs=0.06)
