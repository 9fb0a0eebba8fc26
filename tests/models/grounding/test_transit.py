import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from keelwatch.models.grounding import squat
from keelwatch.models.grounding.keel_motion import KeelMotion
from keelwatch.models.grounding.passage import Least, Limits, Observed
from keelwatch.models.grounding.segments import broken_limit, error_shares, segments
from keelwatch.models.numerics.uncertainty import Uncertainty
from keelwatch.models.route.channel import Leg, Reach
from keelwatch.models.ship.hull import Particulars
from keelwatch.models.water.tide import CurrentSeries, FixedCurrent, TideSeries
from keelwatch.models.waves.outlook import SeaRecord
from keelwatch.models.waves.spectrum import Sea
from tests.references import brute_force, calibration
from tests.references.published_squat import finnish_errors_m, flow_of, kcs_ratios
from tests.support.common import KNOT

ERRORS = replace(calibration.ERRORS, squat_relative_std=0.2)
SWELL, CALM = Sea(1.5, 12, math.radians(60)), Sea(0, 8, 0)
FALLING = TideSeries(3600 * np.arange(6.0), 2.0 - np.arange(6))


def transit(legs, knots=10.0, sea=SWELL, errors=ERRORS, **more):
    return brute_force.transit(brute_force.bulk_carrier(), legs, knots * KNOT, sea, errors=errors, **more)


def bar(depth_m=16.5, length_m=2000, course_deg=0, **reach):
    return Leg("Bar", length_m, math.radians(course_deg), depth_m, Reach(**reach))


@pytest.mark.parametrize("heading_deg", [0, 100, 240, 290])
def test_keel_motion_matches_a_direct_sum_over_waves(heading_deg):
    ship, heading = brute_force.bulk_carrier(), math.radians(heading_deg)
    seakeeping = calibration.Seakeeping(ship, np.arange(0.25, 2.5, 0.002))
    variance, met, (heave, roll, pitch) = seakeeping.waves([(1.5, 12, SWELL.from_rad - heading)])
    power = np.array([np.abs(heave + p.port_m * roll - p.forward_m * pitch) ** 2 * variance for p in ship.keel_points])
    m0, m2, m4 = (power @ met**order for order in (0, 2, 4))
    motion = KeelMotion(ship).in_sea(SWELL, np.array(15.6), np.array(heading), np.array(10 * KNOT))
    assert motion.std_m == pytest.approx(np.sqrt(m0), rel=0.02)
    assert motion.crossing_rate_1_s == pytest.approx(np.sqrt(m2 / m0) / math.tau, rel=0.02)
    assert motion.spectral_width == pytest.approx(np.sqrt(1 - m2**2 / (m0 * m4)), abs=0.03)


def test_a_long_swell_measured_in_deep_water_shoals_by_greens_law():
    ship, swell, where = brute_force.bulk_carrier(), Sea(0.01, 30, 0), (np.array(15.6), np.array(0.0), np.array(0.0))
    given, shoaled = (KeelMotion(ship, depth_m).in_sea(swell, *where).std_m[0] for depth_m in (None, 20.0))
    assert shoaled / given == pytest.approx((20 / 15.6) ** 0.25, rel=0.015)


@pytest.mark.parametrize("trial", [calibration.TRIALS[3], calibration.TRIALS[7]], ids=lambda trial: trial.name)
def test_the_stated_risk_is_one_to_three_times_the_counted_one(trial):
    stated, touches, transits, margin = calibration.counted(trial, least_touches=1000)
    assert 100 < touches - margin < stated * transits < 3 * (touches + margin)
    assert margin < 0.15 * touches


WATERWAYS = st.one_of(
    st.just({}),
    st.fixed_dictionaries(
        {
            "width_m": st.floats(90, 600),
            "bank_slope": st.floats(0, 10),
            "trench_m": st.just(math.inf) | st.floats(1, 15),
        }
    ),
)


@given(st.floats(13, 34), st.floats(0, 18), st.sampled_from([0, 0.3, 1.5, 3]), st.floats(0, 360), WATERWAYS)
def test_less_water_a_higher_sea_or_a_deeper_draught_never_lowers_the_risk(depth_m, knots, hs_m, course_deg, waterway):
    def risk(less_m=0.0, higher=1.0, deeper_m=0.0):
        legs = [bar(depth_m - less_m, 1000, course_deg, **waterway)]
        return transit(legs, knots, Sea(hs_m * higher, 12, 0), deeper_m=deeper_m).probability(0)

    least = 0.995 * risk() - 1e-15  # the tolerance of the integration
    assert min(risk(less_m=0.03), risk(higher=1.03), risk(deeper_m=0.03)) >= least


@pytest.mark.parametrize("block", [0.5, 0.7, 0.85])
@pytest.mark.parametrize("waterway", [(math.inf, 0, math.inf), (80, 3, math.inf), (80, 3, 3), (150, 5, 6)])
def test_no_formulas_boundary_gives_back_clearance_as_the_water_falls(block, waterway):
    depths_m, speeds_m_s = np.arange(7, 22, 0.01), np.arange(1, 17)[:, None] * KNOT
    found = squat.squat(Particulars(120, 19, block, 7, 7), (7.0, speeds_m_s, depths_m, *waterway))
    for errors in (0, 3, 6):
        left_m = depths_m - np.moveaxis(found.mean_m + errors * np.maximum(found.spread_m, 0.2 * found.mean_m), 2, 0)
        assert (np.diff(left_m) > 0)[left_m[..., 1:] > 7].all()


@given(st.floats(14.5, 19), st.floats(0.02, 0.98), st.floats(4, 14), st.sampled_from([CALM, SWELL]), st.booleans())
def test_cutting_a_leg_in_two_changes_the_total_by_under_1_percent(depth_m, share, knots, sea, has_tide):
    def risk(*parts):
        legs = [bar(depth_m + 1, 1500, -40), *(bar(depth_m, 4000 * part) for part in parts), bar(depth_m + 1, 1500, 25)]
        return transit(legs, knots, sea, tide=FALLING if has_tide else None).probability(0)

    assert risk(share, 1 - share) == pytest.approx(risk(1), rel=0.01, abs=1e-14)


@pytest.mark.parametrize("errors", [Uncertainty(), ERRORS])
def test_negative_clearance_is_a_near_certain_touch_in_flat_calm(errors):
    assert transit([bar(12.3)], 5, CALM, errors).probability(0) > 0.999


def test_the_tide_is_taken_at_the_time_of_passing_over_ground():
    legs = [bar(20, 1852), bar(15, 1852)]
    segment = segments(transit(legs, 10, tide=FALLING, observed=Observed(current_m_s=-4 * KNOT)))[1]
    assert segment.time_to_s == pytest.approx(600)
    assert segment.water_depth_m == pytest.approx(15 + 2 - 1200 / 3600)
    assert segment.squat_m == pytest.approx(segments(transit(legs, 10, tide=FALLING))[1].squat_m, rel=0.02)


def test_a_leg_has_its_own_tide_allowance_and_density():
    own = bar(15, 1852, tide_delay_s=-3600, tide_factor=0.5, tide_offset_m=0.2, allowance_m=0.3, density_kg_m3=1000)
    segment, ship = segments(transit([own], 10, CALM, tide=FALLING))[0], brute_force.bulk_carrier()
    fresh_water_allowance_m = 1.025 * ship.particulars.volume_m3 / (4 * 1.025 * ship.waterplane_m2 / 100) / 1000
    assert segment.density_sinkage_m == pytest.approx(fresh_water_allowance_m)
    assert segment.static_ukc_m == pytest.approx(15 + 0.5 * 0.9 + 0.2 - 0.3 - 13 - fresh_water_allowance_m)


def test_a_current_changes_the_time_of_passing_and_a_gap_in_it_is_unknown():
    assert transit([bar(20, 1852)], 10, current=FixedCurrent(6 * KNOT, math.pi / 2)).duration_s == pytest.approx(450)
    rising = CurrentSeries(np.array([0, 3600.0]), np.array([0, 4 * KNOT + 0j]))
    assert transit([bar(20, 5.5 * 1852)], 10, current=rising).duration_s == pytest.approx(1800, abs=1)
    assert transit([bar(20, 15 * 1852)], 10, current=rising).risk_ratio(0) == math.inf
    broken = CurrentSeries(np.array([0, 60, 9000.0]), np.array([1, 1j, 2]))
    assert np.isnan(broken.velocity_m_s(np.array([60, 61, 8999, 9000]))).tolist() == [False, True, True, False]
    lone = CurrentSeries(np.array([60.0]), np.array([1j]))
    assert np.isnan(lone.velocity_m_s(np.array([59, 60, 60.5, 62, np.nan]))).tolist() == [True, False, True, True, True]


def test_a_stopped_ship_has_a_finite_exposure_and_no_squat():
    stopped = transit([bar(15, 500)], knots=0)
    assert 0 < stopped.probability(0) < 1
    assert segments(stopped)[0].squat_m == 0


def test_a_list_a_planned_turn_and_wind_lower_the_bilge():
    ship, out_m = brute_force.bulk_carrier(), 0.895 * 16.1
    segment = segments(transit([bar()], sea=CALM, observed=Observed(list_rad=math.radians(-3))))[0]
    assert "bilge" in segment.keel_point
    assert segment.heel_m == pytest.approx(out_m * math.sin(math.radians(3)), rel=0.01)
    turning = transit([bar(), replace(bar(course_deg=60), turn_radius_m=800)], sea=CALM).heel_m[0].max(axis=1)
    assert turning[0] == 0
    assert turning[-1] == 0
    assert turning.max() == pytest.approx(
        out_m * 1.5 * (ship.kg_m - 6.5) * (10 * KNOT) ** 2 / (9.81 * 800 * 3), rel=0.01
    )
    moment = 0.5 * 1.225 * 1.14 * ship.windage_area_m2 * 25**2 * (ship.windage_height_m + 6.5)
    blown = transit([bar()], sea=CALM, wind_m_s=25, wind_from_rad=math.pi / 2).heel_m.max()
    assert blown == pytest.approx(out_m * moment / (1025 * 9.81 * ship.particulars.volume_m3 * 3), rel=0.01)


def test_a_wave_factor_is_a_lower_sea_and_a_record_is_read_at_the_time_of_passing():
    lower = transit([bar()], sea=replace(SWELL, hs_m=0.6)).probability(0)
    assert transit([bar(wave_factor=0.4)]).probability(0) == pytest.approx(lower, rel=1e-4, abs=0)
    rising = SeaRecord(np.array([0, 3600.0]), (CALM, SWELL))
    std_m = transit([bar(length_m=18_520)], sea=rising).motion.std_m[0]
    assert std_m[0].max() < 1e-6
    assert std_m[-1] == pytest.approx(transit([bar()]).motion.std_m[0, 0], rel=1e-3)


def test_an_older_forecast_gives_a_higher_risk():
    def risk(age_h, hs_relative_std):
        forecast = SeaRecord(np.array([0, 3600.0]), (SWELL, SWELL), issued_s=-3600 * age_h)
        return transit(
            [bar(17, 100)], sea=forecast, errors=Uncertainty(hs_relative_std=hs_relative_std, forecast_ageing_s=86400)
        ).probability(0)

    assert 3 * risk(0, 0.1) < risk(72, 0.1) == pytest.approx(risk(0, 0.2), rel=0.01)


@pytest.mark.parametrize(("sea", "depth_m"), [(CALM, 14.2), (SWELL, 17)])
def test_the_error_said_to_drive_the_risk_is_the_one_whose_removal_lowers_it_most(sea, depth_m):
    keys = {
        "tide": "tide_m",
        "survey": "survey_m",
        "draught": "draught_m",
        "squat": "squat_relative_std",
        "hs": "hs_relative_std",
    }
    keys |= {"period": "period_relative_std", "direction": "direction_rad", "response": "response_relative_std"}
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


def test_a_soft_bed_allows_some_penetration_under_its_own_limit():
    limits = Limits(penetration_m=0.3, penetration_probability=0.02)
    soft = transit([bar(15, is_soft=True)], 0.5 + 1, limits=limits)
    chance, limit = soft.chances(0, exact=True)["penetration_probability"]
    assert chance == pytest.approx(transit([bar(15.3)], 1.5).probability(0), rel=0.01)
    assert limit == 0.02
    assert soft.touch_probability(0, soft.chances(0, exact=True)) == transit([bar(15)], 1.5).probability(0)


def test_huuska_matches_the_finnish_fairway_authority_in_open_water_trench_and_canal():
    assert list(finnish_errors_m()) == pytest.approx([0, 0, 0], abs=0.01)


def test_the_default_squat_is_no_less_than_that_measured_on_the_kcs():
    assert min(ratios["default"] for _, ratios in kcs_ratios()) >= 1


@pytest.mark.parametrize(
    ("method", "waterway", "by_hand_m"),
    [
        (squat.barrass, (), 0.841),
        (squat.eryuzlu, (), 0.537),
        (squat.roemisch, (), 0.482),
        (squat.yoshimura, (), 0.691),
        (squat.barrass, (200, 3), 0.84 * 5.74 * 0.10655**0.76),
        (squat.eryuzlu, (200, 3, 5), 0.537 * 3.1 / math.sqrt(200 / 32.2)),
        (squat.yoshimura, (200, 3), 0.691 / (1 - 0.10655) ** 2),
        (squat.roemisch, (200, 3), 0.927),
    ],
)
def test_squat_formulas_match_a_calculation_by_hand(method, waterway, by_hand_m):
    flow = flow_of(Particulars(225, 32.2, 0.84, 13, 13), 10, 15.6, *waterway)
    assert method(flow)[0] == pytest.approx(by_hand_m, abs=0.003)
    place = (13, 10 * KNOT, 15.6, *waterway, *(math.inf, 0, math.inf)[len(waterway) :])
    assert tuple(squat.squat(Particulars(225, 32.2, 0.84, 13, 13), place, (method.__name__,)).mean_m[0, 0]) == method(
        flow
    )
