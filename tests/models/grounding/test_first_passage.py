import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from keelwatch.models.grounding.extremes import crossing_level_m, equal_part
from keelwatch.models.grounding.first_passage import touch_probability
from keelwatch.models.grounding.touches import Exposure
from keelwatch.models.planning.speed_bands import scan_speeds
from tests.references import exposures
from tests.support.common import KNOT


def exposure(
    clearances_m, level_std_m=0.0, motion_std_m=0.4, cycles=100.0, coherence=0.0, bandwidth=1e6, motion_error=0.0
):
    clearance = np.array(clearances_m, dtype=float, ndmin=2)
    rest = (
        np.broadcast_to(value, clearance.shape).astype(float)
        for value in (level_std_m, motion_std_m, motion_error, cycles, bandwidth)
    )
    return Exposure(clearance, *rest, np.full((*clearance.shape, clearance.shape[1]), float(coherence)))


def one_point(clearance_m, m0, m2, duration_s):
    return touch_probability(exposure(clearance_m, 0, math.sqrt(m0), duration_s * math.sqrt(m2 / m0) / math.tau))


def quy_probability(knots, clearance_m, length_m):
    """With the paper's regressions for m0 and m2 (equations 19 and 20), which take knots."""
    v = knots
    kc = clearance_m
    m0 = (2.9020e-6 * kc - 1.2384e-4) * v**3 + 0.0021 * v**2 + (0.0201 - 9.1538e-4 * kc) * v + 0.0550 * kc + 0.4179
    m2 = -(3.9093e-7 * kc + 7.7445e-5) * v**3 + 0.002 * v**2 + 0.0005 * v + 0.0087 * kc + 0.0416
    return one_point(kc, m0, m2, length_m / (v * KNOT))


def quy_bands(clearance_m, length_m):
    def risks(speeds):
        return np.array([quy_probability(knots, clearance_m, length_m) for knots in speeds])

    return scan_speeds(risks, np.arange(1.0, 25.0), equal_part(1e-4, 3), subdivisions=500).bands


@pytest.mark.parametrize(
    ("knots", "m0", "expected"),
    [(5, 0.80935, 4.820e-5), (10, 0.9488, 2.767e-4), (15, 1.02926, 5.663e-4), (20, 0.96872, 1.994e-4)],
)
def test_touch_probability_matches_quy(knots, m0, expected):
    starting_below = norm.sf(5.0 / math.sqrt(m0))  # which the paper leaves out: 0.1 % at most
    assert quy_probability(knots, 5.0, 10_000) - starting_below == pytest.approx(expected, rel=3e-4)


def test_quys_risk_peaks_between_12_and_18_knots():
    assert 12 <= max(range(3, 24), key=lambda knots: quy_probability(knots, 5.0, 10_000)) <= 18


def test_quys_third_segment_is_safe_in_two_bands():
    assert quy_bands(6.5, 3000) == [(1, 24)]
    assert quy_bands(5.5, 3000) == [(1, 24)]
    assert np.ravel(quy_bands(5.0, 4000)) == pytest.approx([1, 6.42, 21.44, 24], abs=0.01)


def test_the_crossing_level_is_passed_with_the_probability_asked_for():
    level_m = crossing_level_m(0.9, 3600 * 0.5 / 0.9 / math.tau, 1e-4)
    assert one_point(level_m, 0.81, 0.25, 3600) == pytest.approx(1e-4, rel=1e-3)


@pytest.mark.parametrize("motion_std_m", [0.0, 0.01, 0.3])
@pytest.mark.parametrize("level_std_m", [0.0, 0.2])
def test_negative_clearance_is_a_certain_touch(motion_std_m, level_std_m):
    assert touch_probability(exposure(-1.0, level_std_m, motion_std_m, motion_error=0.2)) > 0.999


@pytest.mark.parametrize("clearance_m", [-0.1, 0.1, 0.6, 1.4])
def test_in_flat_calm_the_risk_is_the_normal_tail_of_the_level_error(clearance_m):
    assert touch_probability(exposure(clearance_m, 0.2, 0.0, 0.0, motion_error=0.2)) == pytest.approx(
        norm.sf(clearance_m / 0.2), rel=0.01, abs=0
    )


def test_a_probability_of_1e_minus_12_survives():
    level = math.sqrt(2 * math.log(100 / 1e-12))
    assert touch_probability(exposure(0.4 * level)) == pytest.approx(1e-12, rel=0.01, abs=0)


@pytest.mark.parametrize(
    ("clearances_m", "stds_m"),
    [([1.5], [0.4]), ([3.5], [0.4]), ([5.5], [0.3]), ([1.0], [0.03]), ([0.9, 3.2], [0.01, 0.45])],
)
def test_shared_errors_match_a_dense_grid(clearances_m, stds_m):
    level, motion = np.meshgrid(np.linspace(-9, 9, 6001), np.linspace(-9, 9, 181))
    levels = np.array(
        [(c - 0.2 * level) / (s * np.exp(0.2 * motion)) for c, s in zip(clearances_m, stds_m, strict=True)]
    )
    below = norm.sf(levels.min(axis=0))
    chance = below - (1 - below) * np.expm1(-100 * np.exp(-(np.maximum(levels, 0) ** 2) / 2).sum(axis=0))
    expected = (chance * norm.pdf(level) * norm.pdf(motion)).sum() * 0.003 * 0.1
    rows = exposure(np.c_[clearances_m], 0.2, np.c_[stds_m], motion_error=0.2)
    assert touch_probability(rows) == pytest.approx(expected, rel=0.02, abs=0)


def test_points_that_move_together_count_once_and_others_twice():
    one = touch_probability(exposure(2.2))
    assert touch_probability(exposure([2.2, 2.2], coherence=1)) == pytest.approx(one, rel=1e-3)
    assert touch_probability(exposure([2.2, 2.2], coherence=0)) == pytest.approx(2 * one, rel=1e-3)


@given(st.floats(-1, 4), st.floats(0, 0.3), st.floats(0, 0.6), st.floats(0, 1), st.floats(0.02, 0.5))
def test_cutting_a_stretch_changes_nothing_and_less_water_never_helps(clearance_m, level_m, motion_m, coherence, band):
    def risk(rows, less_m=0.0):
        clearances = [[clearance_m - less_m, clearance_m + 0.1 - less_m]] * rows
        return touch_probability(exposure(clearances, level_m, motion_m, 100 / rows, coherence, band, 0.2))

    assert risk(2) == pytest.approx(risk(1), rel=1e-4, abs=1e-15)
    assert risk(1, less_m=0.05) >= 0.995 * risk(1) - 1e-15


@pytest.mark.parametrize("field", Exposure._fields)
def test_nan_anywhere_gives_nan(field):
    rows = exposure([9.0, 9.0])
    getattr(rows, field).flat[1] = math.nan
    assert math.isnan(touch_probability(rows))


@pytest.mark.parametrize("seed", range(6))
def test_sheltered_and_exposed_legs_together_match_a_dense_grid(seed):
    assert exposures.over_dense_grid(seed) == pytest.approx(1, rel=0.03)
