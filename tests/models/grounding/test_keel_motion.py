import math
from dataclasses import replace

import numpy as np
import pytest

from keelwatch.models.grounding.extremes import spectral_width
from keelwatch.models.grounding.keel_motion import KeelMotion
from keelwatch.models.grounding.motion_cells import M0, M2, M4
from keelwatch.models.waves.outlook import Blend
from keelwatch.models.waves.spectrum import Sea
from tests.references import brute_force, calibration
from tests.support.common import KNOT
from tests.support.transits import CALM, SWELL


@pytest.mark.parametrize("heading_deg", [0, 100, 240, 290])
def test_keel_motion_matches_a_direct_sum_over_waves(heading_deg):
    ship = brute_force.bulk_carrier()
    heading = math.radians(heading_deg)
    seakeeping = calibration.Seakeeping(ship, np.arange(0.25, 2.5, 0.002))
    variance, met, (heave, roll, pitch) = seakeeping.waves([(1.5, 12, SWELL.from_rad - heading)])
    power = np.array([np.abs(heave + p.port_m * roll - p.forward_m * pitch) ** 2 * variance for p in ship.keel_points])
    m0, m2, m4 = (power @ met**order for order in (0, 2, 4))
    motion = KeelMotion(ship).in_sea(SWELL, np.array(15.6), np.array(heading), np.array(10 * KNOT))
    assert motion.std_m == pytest.approx(np.sqrt(m0), rel=0.02)
    assert motion.crossing_rate_1_s == pytest.approx(np.sqrt(m2 / m0) / math.tau, rel=0.02)
    widths = [spectral_width(*moments) for moments in motion.figures[[M0, M2, M4]].T.tolist()]
    assert widths == pytest.approx(np.sqrt(1 - m2**2 / (m0 * m4)), abs=0.03)


def test_a_long_swell_measured_in_deep_water_shoals_by_greens_law():
    ship = brute_force.bulk_carrier()
    swell = Sea(0.01, 30, 0)
    where = (np.array(15.6), np.array(0.0), np.array(0.0))
    given, shoaled = (KeelMotion(ship, depth_m).in_sea(swell, *where).std_m[0] for depth_m in (None, 20.0))
    assert shoaled / given == pytest.approx((20 / 15.6) ** 0.25, rel=0.015)


def test_the_motion_does_not_depend_on_what_was_asked_before_or_beside_it():
    ship = brute_force.bulk_carrier()
    seas = CALM, SWELL, replace(SWELL, tp_s=9)

    def figures(motion, earlier):
        blend = Blend(np.array(earlier), np.array(earlier) + 1, np.array(0.3), np.array(0.0))
        return motion.at(seas, blend, np.array(0.7), np.array(15.6), np.array(0.4), np.array(3.0)).figures

    used = KeelMotion(ship)
    together = figures(used, [1, 0])
    alone = figures(KeelMotion(ship), [0])
    np.testing.assert_array_equal(together[1:], alone)
    np.testing.assert_array_equal(figures(used, [0]), alone)


def test_a_sea_that_is_not_a_number_spoils_only_the_places_where_it_counts():
    seas = SWELL, replace(SWELL, hs_m=math.nan)
    blend = Blend(np.array([0, 0, 1]), np.array([1, 1, 1]), np.array([0, 0.5, 0]), np.zeros(3))
    motion = KeelMotion(brute_force.bulk_carrier())
    std_m = motion.at(seas, blend, np.ones(3), np.array(15.6), np.array(0.0), np.array(3.0)).std_m
    assert np.isnan(std_m[:, 0]).tolist() == [False, True, True]


@pytest.mark.parametrize("unknown", range(3), ids=["depth", "heading", "speed"])
def test_an_unknown_place_has_an_unknown_motion(unknown):
    place = [np.array(15.6), np.array(0.0), np.array(3.0)]
    place[unknown] = np.array(math.nan)
    assert np.isnan(KeelMotion(brute_force.bulk_carrier()).in_sea(SWELL, *place).std_m).all()
