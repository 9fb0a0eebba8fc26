import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from keelwatch.models.grounding.extremes import equal_part
from keelwatch.models.grounding.passage import Least, Limits, Observed
from keelwatch.models.grounding.segments import segments
from keelwatch.models.grounding.transit import Transit
from keelwatch.models.planning.speed_plan import arriving, quickest, usual_orders, what_binds
from keelwatch.models.planning.windows import departures
from keelwatch.models.route.channel import Leg, Reach
from keelwatch.models.route.track import Track
from keelwatch.models.water.tide import TideSeries
from keelwatch.models.waves.spectrum import Sea
from tests.references import brute_force, calibration
from tests.support.common import KNOT

HOURS = np.arange(-2, 40, 0.1)
TIDE = TideSeries(3600 * HOURS, 1 + np.cos(HOURS / 12 * math.tau))


def passage(*depths_m, length_m=5000, reaches=(), **more):
    reaches = dict(reaches)
    legs = [Leg(f"Leg {n}", length_m, 0.0, depth_m, Reach(**reaches.get(n, {}))) for n, depth_m in enumerate(depths_m)]
    errors = replace(calibration.ERRORS, squat_relative_std=0.2)
    return brute_force.passage(brute_force.bulk_carrier(), legs, Sea(1.0, 11, 0.3), errors=errors, **more)


def every_plan(ahead, step_kn):
    orders = np.array(list(product(np.arange(4, 14.01, step_kn) * KNOT, repeat=len(ahead.legs))))
    return Transit(ahead, ahead.speeds_m_s(orders))


@pytest.mark.parametrize(
    ("depths_m", "tide"), [((15.45, 20, 15.8), None), ((22, 22, 13.35), TIDE), ((15.5, 15.7, 15.6), None)]
)
def test_the_plan_is_as_quick_as_the_best_of_a_full_search(depths_m, tide):
    ahead = passage(*depths_m, tide=tide)
    plan, every = quickest(ahead), every_plan(ahead, 1)
    assert plan.risk_ratio <= 1
    assert every.duration_s.min() < plan.duration_s <= every.duration_s[every.risk_ratios() <= 1].min()


def test_the_plan_beats_sharing_the_risk_equally():
    ahead, share = passage(15.55, 15.8, 20, 20), equal_part(1e-4, 4)
    speeds = np.arange(4, 14.01, 0.1) * KNOT
    steady = Transit(ahead, ahead.steady_m_s(speeds))
    risks = np.array([[segment.touch_probability for segment in segments(steady, case)] for case in range(len(speeds))])
    equal = Transit(ahead, ahead.speeds_m_s(np.array([[speeds[column <= share].max() for column in risks.T]])))
    assert quickest(ahead).duration_s < 0.97 * equal.duration_s[0]


@settings(max_examples=15)
@given(
    st.lists(st.floats(13.5, 18), min_size=1, max_size=5),
    st.floats(300, 5000),
    st.floats(0, 12),
    st.none() | st.floats(3, 14),
)
def test_a_plan_called_safe_passes_when_assessed_again_and_is_within_her_powers(depths_m, length_m, hours, start_kn):
    observed = Observed(speed_m_s=start_kn and start_kn * KNOT)
    ahead = replace(passage(*depths_m, length_m=length_m, tide=TIDE, observed=observed), start_s=3600 * hours)
    plan = quickest(ahead)
    again = Transit(ahead, ahead.speeds_m_s(plan.orders_m_s[None]))
    assert plan.risk_ratio > 1 or again.probability(0) <= 1e-4
    gained, taken_s = np.diff(again.speeds_m_s[0]) / KNOT, np.diff(again.elapsed_s[0])
    assert ((-1 / 60 * taken_s - 1e-6 <= gained) & (gained <= 0.5 / 60 * taken_s + 1e-6)).all()


def test_the_plan_keeps_each_legs_rules_and_names_the_one_that_binds():
    reaches = {0: {"speed_limit_m_s": 6 * KNOT}, 1: {"least_speed_m_s": 8 * KNOT}}
    ahead = passage(25, 25, 25, 16.5, reaches={0: reaches[0], 2: reaches[1]}, limits=Limits(margin=Least(2.9)))
    plan = quickest(ahead)
    speeds_kn = ahead.speeds_m_s(plan.orders_m_s[None])[0] / KNOT
    assert speeds_kn[ahead.track.leg == 0].max() == pytest.approx(6)
    assert speeds_kn[ahead.track.leg == 2].min() >= 8
    assert what_binds(ahead, plan)[::3] == ["speed_limit", "manoeuvring_margin"]


def test_a_plan_for_an_arrival_is_on_time_and_as_safe_as_the_best_of_a_full_search():
    ahead = passage(15.3, 20, 15.8)
    plan, every = arriving(ahead, 3300), every_plan(ahead, 1)
    assert plan.duration_s == pytest.approx(3300, abs=5)
    assert plan.risk_ratio <= min(every.risk_ratio(case) for case in np.flatnonzero(every.duration_s <= 3300)) < 1


def test_the_greatest_draught_passes_and_two_centimetres_more_does_not():
    ahead = passage(20, 14.4, tide=TIDE)
    speeds = ahead.speeds_m_s(usual_orders(ahead))
    found = departures(ahead, speeds, 3600 * np.arange(0, 12.0), with_draughts=True)
    assert {each.risk_ratio <= 1 for each in found} == {True, False}
    for each in found:
        loads = Transit(ahead, speeds[[each.plan] * 2], each.time_s, each.deeper_m + np.array([0, 0.02])).risk_ratios()
        assert loads[0] <= 1 < loads[1]
        assert (each.deeper_m >= 0) == (each.risk_ratio <= 1)
        assert each.risk_ratio > 1 or quickest(replace(ahead, start_s=each.time_s)).risk_ratio <= 1


def test_in_still_water_the_greatest_draught_is_the_depth_less_the_ports_rule():
    ahead = passage(14, length_m=10, tide=TIDE, limits=Limits(gross=Least(draught_fraction=0.25)))
    found = departures(ahead, ahead.steady_m_s(np.array([4 * KNOT])), np.array([0, 6 * 3600.0]), with_draughts=True)
    assert [13 + each.deeper_m for each in found] == pytest.approx([16 / 1.25, 14 / 1.25], abs=0.011)


def test_short_legs_keep_two_nodes_each_and_the_sharpest_of_their_turns():
    courses_rad = np.random.default_rng(0).normal(0, 0.02, 30).cumsum()
    legs = [Leg("", 200.0, course_rad, 15.0) for course_rad in courses_rad]
    joined, fine = Track(legs, 225.0, 500.0), Track(legs, 225.0, 1.0)
    assert len(joined.leg) == 2 * len(legs)
    sharpest = (np.maximum.reduceat(track.curvature_1_m, track.leg_starts) for track in (joined, fine))
    assert next(sharpest) == pytest.approx(next(sharpest))
    ends = np.ravel([fine.leg_starts, np.roll(fine.leg_starts, -1) - 1], order="F")
    assert joined.heading_rad == pytest.approx(fine.heading_rad[ends])
