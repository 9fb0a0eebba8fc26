import math

import numpy as np
import pytest
from geographiclib.geodesic import Geodesic
from hypothesis import given
from hypothesis import strategies as st

from keelwatch.models.grounding import squat
from keelwatch.models.grounding.channel import Channel, Leg, Zone, locate, sail
from keelwatch.models.grounding.keel_motion import KeelMotion
from keelwatch.models.grounding.transit import Passage, Transit
from keelwatch.models.sea.dispersion import wave_number
from keelwatch.models.sea.spectrum import Sea, SeaRecord
from keelwatch.models.sea.tide import FixedTide, TideSeries
from keelwatch.models.ship.hull import Particulars
from keelwatch.models.uncertainty import Uncertainty
from tests import brute_force
from tests.support import KNOT

ERRORS = Uncertainty(tide_m=0.1, survey_m=0.15, squat_share=0.2, hs_share=0.1)
SWELL = Sea(1.5, 12, math.radians(60))


def transit(legs, knots=10.0, sea=SWELL, tide=None, **conditions):
    passage = Passage(tuple(legs), tide or FixedTide(0.0), 0.0, **conditions)
    return Transit(KeelMotion(brute_force.bulk_carrier(), sea), passage, ERRORS, np.array([knots * KNOT]))


@given(st.floats(0.02, 8), st.floats(0.5, 5000))
def test_wave_number_solves_the_dispersion_relation(omega, depth_m):
    k = wave_number(np.array(omega), depth_m)
    assert 9.81 * k * math.tanh(k * depth_m) == pytest.approx(omega**2, rel=1e-9)


def test_jonswap_has_the_stated_height_direction_and_mean_period():
    sea = Sea(3.0, 10.0, math.radians(250))
    assert 4 * math.sqrt(sea.variance_m2.sum()) == pytest.approx(3.0)
    assert sea.variance_m2.sum(axis=1).argmax() == 25
    assert sea.variance_met_m2(25).sum(axis=1).argmax() == 18  # head seas
    assert sea.variance_met_m2(16).sum(axis=1).argmax() == 9  # from starboard
    mean_s = math.tau * sea.variance_m2.sum() / (sea.variance_m2 @ sea.omega_rad_s).sum()
    assert mean_s == pytest.approx(8.34, rel=0.005)  # T1 = 0.834 Tp


def test_a_gap_in_a_tide_or_sea_record_is_unknown():
    tide = TideSeries(np.array([0.0, 3600, 20_000]), np.array([1.0, 2.0, 0.0]))
    np.testing.assert_array_equal(
        tide.level_m(np.array([-1, 1800, 3600, 9000, 20_001])), [np.nan, 1.5, 2, np.nan, np.nan]
    )
    low, high = Sea(1, 8, 0), Sea(2, 8, 0)
    record = SeaRecord((0.0, 3600.0, 90_000.0), (low, high, low))
    assert [record.at(time_s, 10_000) for time_s in (-1, 0, 60, 50_000)] == [None, (low, 0), (high, 60), None]


@pytest.mark.parametrize("heading_deg", [0, 100, 240, 290])
def test_keel_motion_matches_a_direct_sum_over_waves(heading_deg):
    ship, heading = brute_force.bulk_carrier(), math.radians(heading_deg)
    variance, met, (heave, roll, pitch) = brute_force.wave_components(ship, SWELL, heading)
    power = np.array([np.abs(heave + p.port_m * roll - p.forward_m * pitch) ** 2 * variance for p in ship.keel_points])
    m0, m2 = power.sum(axis=(1, 2)), (power * met**2).sum(axis=(1, 2))
    motion = KeelMotion(ship, SWELL).at(np.array(15.6), np.array(heading), np.array(10 * KNOT))
    assert motion.std_m == pytest.approx(np.sqrt(m0), rel=0.02)
    assert motion.crossing_rate_1_s == pytest.approx(np.sqrt(m2 / m0) / math.tau, rel=0.02)


@pytest.mark.parametrize(("heading_deg", "depth_m"), [(60, 14.45), (150, 15.9)])
def test_the_stated_risk_is_one_to_three_times_the_counted_one(heading_deg, depth_m):
    stated, count = brute_force.touches(
        brute_force.bulk_carrier(), SWELL, math.radians(heading_deg), depth_m, runs=3000
    )
    assert 100 < count < 1500
    assert count - 2 * math.sqrt(count) < 3000 * stated < 3 * count


def test_cutting_a_leg_in_two_changes_nothing():
    whole, halves = transit([Leg("", 4000, 0, 16.5)]), transit([Leg("", 1500, 0, 16.5), Leg("", 2500, 0, 16.5)])
    assert 1e-8 < whole.known_probability() == pytest.approx(halves.known_probability(), rel=1e-3)


def test_the_tide_is_taken_at_the_time_of_passing_over_ground():
    falling = TideSeries(np.array([0.0, 3600]), np.array([2.0, 1.0]))
    legs = [Leg("", 1852, 0, 20), Leg("", 1852, 0, 15)]
    bar = transit(legs, 10, tide=falling, current_m_s=-4 * KNOT).segments(1e-4)[1]
    assert bar.time_to_s == pytest.approx(600)
    assert bar.water_depth_m == pytest.approx(15 + 2 - 1200 / 3600)
    assert bar.squat_m == pytest.approx(transit(legs, 10, tide=falling).segments(1e-4)[1].squat_m, rel=0.02)


def test_a_stopped_ship_has_a_finite_exposure_and_no_squat():
    stopped = transit([Leg("", 500, 0, 15.0)], knots=0)
    assert 0 < stopped.known_probability() < 1
    assert stopped.segments(1e-4)[0].squat_m == 0


def test_a_list_lowers_the_bilge():
    segment = transit([Leg("", 500, 0, 16)], sea=Sea(0, 8, 0), list_rad=math.radians(-3)).segments(1e-4)[0]
    assert "bilge" in segment.keel_point
    assert segment.heel_m == pytest.approx(0.9 * 16.1 * math.sin(math.radians(3)), rel=0.01)


def test_icorels_matches_the_finnish_fairway_authority():
    ship = Particulars(189.9, 32.26, 0.75, 12.04, 12.04)
    assert squat.icorels(ship, np.array(12 * KNOT), np.array(12.6)) == pytest.approx(1.37, abs=0.01)


@pytest.mark.parametrize(
    ("method", "by_hand_m"),
    [(squat.barrass, 0.841), (squat.eryuzlu, 0.537), (squat.roemisch, 0.482), (squat.yoshimura, 0.691)],
)
def test_squat_formulas_match_a_calculation_by_hand(method, by_hand_m):
    ship = Particulars(225, 32.2, 0.84, 13, 13)
    assert method(ship, np.array(10 * KNOT), np.array(15.6)) == pytest.approx(by_hand_m, abs=0.003)


@given(st.floats(0.45, 0.9), st.floats(0, 25), st.floats(5, 40))
def test_less_water_never_leaves_more_clearance_after_squat(block, knots, depth_m):
    depths_m = np.array([depth_m, depth_m + 0.05])
    net_m = depths_m - squat.squat(Particulars(120, 19, block, 7, 7), np.array(knots * KNOT), depths_m).greatest_m
    assert net_m[0] < net_m[1]


def channel(*waypoints_deg):
    latitudes, longitudes = np.radians(waypoints_deg).T
    return Channel(tuple("ABCDEF"[: len(latitudes)]), latitudes, longitudes, np.full(len(latitudes) - 1, 10.0), 100.0)


@pytest.mark.parametrize(
    "ends", [((54, 8), (54.05, 8.1)), ((-17, 179.98), (-17.02, -179.95)), ((78, 15), (77.98, 14.8))]
)
def test_legs_and_dead_reckoning_match_geographiclib(ends):
    leg, geodesic = channel(*ends).legs[0], Geodesic.WGS84.Inverse(*ends[0], *ends[1])
    assert leg.length_m == pytest.approx(geodesic["s12"], rel=1e-5)
    assert math.degrees(leg.course_rad) == pytest.approx((geodesic["azi1"] + geodesic["azi2"]) / 2 % 360, abs=0.01)
    step = Geodesic.WGS84.Direct(*ends[0], 40, 100)
    assert np.degrees(sail(*np.radians(ends[0]), math.radians(40), 100)) == pytest.approx(
        [step["lat2"], step["lon2"]], abs=1e-6
    )


NORTH = channel((54, 8), (54.01, 8), (54.02, 8))


@pytest.mark.parametrize(
    ("position_deg", "course_deg", "zone", "ahead"),
    [
        ((53.98, 8), 0, Zone.BEFORE, "AB"),
        ((53.98, 8), 180, Zone.PAST, None),
        ((53.98, 8), None, Zone.BEFORE, "AB"),
        ((54.005, 8.001), 10, Zone.IN, "AB"),
        ((54.015, 8), 0, Zone.IN, "B"),
        ((54.015, 8), 185, Zone.IN, "BA"),
        ((54.015, 8.005), 0, Zone.BESIDE, None),
        ((54.03, 8), 0, Zone.PAST, None),
        ((54.03, 8), 180, Zone.BEFORE, "BA"),
        ((54.015, 8.2), 270, Zone.FAR, None),
        ((53.5, 8), 0, Zone.FAR, None),
    ],
)
def test_she_is_placed_on_the_channel_in_either_direction(position_deg, course_deg, zone, ahead):
    place = locate(NORTH, np.radians(position_deg), None if course_deg is None else math.radians(course_deg), 80, None)
    assert place.zone is zone
    assert ahead is None or "".join(leg.name for leg in place.legs_ahead(NORTH, 80)) == ahead


def test_a_hairpin_bend_does_not_turn_her_round():
    hairpin, place = channel((54, 8), (54.01, 8), (54, 8.003)), None
    for latitude in np.linspace(54.002, 54.0098, 40):  # she keeps to starboard, nearer the leg that comes back
        place = locate(hairpin, np.radians((latitude, 8.0006)), 0.0, 80, place)
        assert [leg.name for leg in place.legs_ahead(hairpin, 80)] == ["A", "B"]
