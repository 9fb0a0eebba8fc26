import math

import numpy as np
import pytest

from keelwatch.models.water.tide import CurrentSeries, FixedTide, GaugedTide, TideSeries


def test_a_gap_in_a_tide_is_unknown():
    tide = TideSeries(np.array([0.0, 3600, 20_000]), np.array([1.0, 2.0, 0.0]))
    levels_m = tide.level_m(np.array([-1, 1800, 3600, 9000, 20_001]))
    np.testing.assert_array_equal(levels_m, [np.nan, 1.5, 2, np.nan, np.nan])


def test_a_gap_in_a_current_is_unknown():
    current = CurrentSeries(np.array([0, 60, 9000.0]), np.array([1, 1j, 2]))
    is_unknown = np.isnan(current.velocity_m_s(np.array([60, 61, 8999, 9000])))
    assert is_unknown.tolist() == [False, True, True, False]


def test_a_lone_current_is_known_only_at_its_own_time():
    current = CurrentSeries(np.array([60.0]), np.array([1j]))
    is_unknown = np.isnan(current.velocity_m_s(np.array([59, 60, 60.5, 62, np.nan])))
    assert is_unknown.tolist() == [True, False, True, True, True]


def test_a_gauges_residual_corrects_the_prediction_and_fades_the_faster_if_it_is_extra_water():
    times_s = 3600 * np.array([-1, 0, 12, 1000.0])
    low = GaugedTide(FixedTide(1.0), np.zeros(1), np.array([-0.4]), 12 * 3600)
    high = GaugedTide(FixedTide(1.0), np.zeros(1), np.array([0.4]), 12 * 3600)
    assert low.level_m(times_s) == pytest.approx([1, 0.6, 1 - 0.4 / math.e, 1])
    assert high.level_m(times_s) == pytest.approx([1, 1.4, 1 + 0.4 / math.e**4, 1])
    assert low.error_fraction(times_s)[[0, 1, 3]] == pytest.approx([1, 0.5, 1])
