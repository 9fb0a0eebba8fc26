import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from keelwatch.models.grounding.passage import Limits, Observed
from keelwatch.models.grounding.segments import segments
from keelwatch.models.grounding.transit import Transit
from keelwatch.models.numerics.uncertainty import Uncertainty
from keelwatch.models.water.tide import CurrentSeries, FixedCurrent
from keelwatch.models.waves.outlook import SeaRecord
from keelwatch.models.waves.spectrum import Sea
from tests.references import brute_force, calibration
from tests.support.common import KNOT
from tests.support.transits import CALM, ERRORS, FALLING, SWELL, bar, transit


@pytest.mark.parametrize("trial", [calibration.TRIALS[3], calibration.TRIALS[7]], ids=lambda trial: trial.name)
def test_the_stated_risk_is_one_to_three_times_the_counted_one(trial):
    stated, touches, transits, margin = calibration.counted(trial, least_touches=1000)
    assert touches - margin > 100
    assert touches - margin < stated * transits < 3 * (touches + margin)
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


@given(st.floats(14.5, 19), st.floats(0.02, 0.98), st.floats(4, 14), st.sampled_from([CALM, SWELL]), st.booleans())
def test_cutting_a_leg_in_two_changes_the_total_by_under_1_percent(depth_m, fraction, knots, sea, has_tide):
    def risk(*parts):
        legs = [bar(depth_m + 1, 1500, -40), *(bar(depth_m, 4000 * part) for part in parts), bar(depth_m + 1, 1500, 25)]
        return transit(legs, knots, sea, tide=FALLING if has_tide else None).probability(0)

    assert risk(fraction, 1 - fraction) == pytest.approx(risk(1), rel=0.01, abs=1e-14)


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
    segment = segments(transit([own], 10, CALM, tide=FALLING))[0]
    ship = brute_force.bulk_carrier()
    fresh_water_allowance_m = 1.025 * ship.particulars.volume_m3 / (4 * 1.025 * ship.waterplane_m2 / 100) / 1000
    assert segment.density_sinkage_m == pytest.approx(fresh_water_allowance_m)
    assert segment.static_ukc_m == pytest.approx(15 + 0.5 * 0.9 + 0.2 - 0.3 - 13 - fresh_water_allowance_m)


def test_a_current_changes_the_time_of_passing_and_its_end_is_unknown():
    assert transit([bar(20, 1852)], 10, current=FixedCurrent(6 * KNOT, math.pi / 2)).duration_s == pytest.approx(450)
    rising = CurrentSeries(np.array([0, 3600.0]), np.array([0, 4 * KNOT + 0j]))
    assert transit([bar(20, 5.5 * 1852)], 10, current=rising).duration_s == pytest.approx(1800, abs=1)
    assert transit([bar(20, 15 * 1852)], 10, current=rising).risk_ratio(0) == math.inf


def test_a_stopped_ship_has_a_finite_exposure_and_no_squat():
    stopped = transit([bar(15, 500)], knots=0)
    assert 0 < stopped.probability(0) < 1
    assert segments(stopped)[0].squat_m == 0


def test_a_list_a_planned_turn_and_wind_lower_the_bilge():
    ship = brute_force.bulk_carrier()
    out_m = 0.895 * 16.1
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

    assert risk(72, 0.1) > 3 * risk(0, 0.1)
    assert risk(72, 0.1) == pytest.approx(risk(0, 0.2), rel=0.01)


def test_a_soft_bed_allows_some_penetration_under_its_own_limit():
    limits = Limits(penetration_m=0.3, penetration_probability=0.02)
    soft = transit([bar(15, is_soft=True)], 1.5, limits=limits)
    chance, limit = soft.chances(0, exact=True)["penetration_probability"]
    assert chance == pytest.approx(transit([bar(15.3)], 1.5).probability(0), rel=0.01)
    assert limit == 0.02
    assert soft.touch_probability(0, soft.chances(0, exact=True)) == transit([bar(15)], 1.5).probability(0)


def test_cases_assessed_together_have_the_risks_that_they_have_alone():
    legs = [bar(17), bar(16.5, is_soft=True), bar(17.5, course_deg=30)]
    ahead = brute_force.passage(brute_force.bulk_carrier(), legs, SWELL, errors=ERRORS)
    speeds_m_s = ahead.steady_m_s(np.array([4, 20, 7, 10]) * KNOT)
    alone = [Transit(ahead, speeds_m_s[[case]]).risk_ratio(0) for case in range(4)]
    assert np.isfinite(alone).tolist() == [True, False, True, True]
    assert Transit(ahead, speeds_m_s).risk_ratios().tolist() == alone


@pytest.mark.parametrize("extra", [{"departures_s": [0, 600]}, {"deeper_m": [0, 0.1]}])
def test_more_departures_or_draughts_than_rows_of_speeds_are_refused(extra):
    ahead = brute_force.passage(brute_force.bulk_carrier(), [bar()], SWELL)
    with pytest.raises(ValueError, match="its own row of speeds"):
        Transit(ahead, ahead.steady_m_s(np.ones(1)), **extra)


def test_speeds_for_another_track_are_refused():
    ahead = brute_force.passage(brute_force.bulk_carrier(), [bar()], SWELL)
    with pytest.raises(ValueError, match="its own speed"):
        Transit(ahead, np.ones((1, 2)))
