import math

import numpy as np
import pytest
from scipy.signal import argrelmax
from scipy.stats import multivariate_normal, norm

from keelwatch.models.grounding import extremes
from keelwatch.models.grounding.extremes import crossing_level_m
from tests.support.common import KNOT


def test_penetration_is_tiny_by_equation_6_and_0_19_m_given_a_touch():
    std_m = math.sqrt(0.9488)
    cycles = 10_000 / (10 * KNOT) * math.sqrt(0.2107 / 0.9488) / math.tau
    level_m = crossing_level_m(std_m, cycles, 1e-4)
    assert extremes.extreme_value_m(std_m, cycles, 1e-4) - level_m == pytest.approx(0.9488e-4 / (2 * level_m), rel=1e-3)
    assert extremes.mean_penetration_m(std_m, 5.0) == pytest.approx(0.19, abs=0.01)
    peaks_m = np.random.default_rng(0).rayleigh(std_m, 1_000_000)
    assert extremes.mean_penetration_m(std_m, 2.0) == pytest.approx((peaks_m[peaks_m > 2] - 2).mean(), rel=0.01)


def test_the_laws_of_the_maxima_match_a_broad_banded_record():
    omega = np.fft.rfftfreq(4096, 0.1) * math.tau
    random = np.random.default_rng(0)
    inside = (omega > 0.3) & (omega < 2.5)
    records = np.fft.irfft(inside * random.standard_normal((600, len(omega), 2)).view(complex)[..., 0])
    records /= records.std()
    m2 = (omega[inside] ** 2).mean()
    m4 = (omega[inside] ** 4).mean()
    width = math.sqrt(1 - m2**2 / m4)
    cycles = 409.6 * math.sqrt(m2) / math.tau
    maxima = records[argrelmax(records, axis=1)]
    levels = np.array([0, 0.5, 1.5, 2.5])
    counted = (maxima[maxima > 0, None] > levels).mean(axis=0)
    assert [extremes.maximum_exceedance(level, width) for level in levels] == pytest.approx(counted, rel=0.04)
    assert extremes.greatest_maximum_m(1, cycles, width, 0.5) == pytest.approx(np.median(records.max(axis=1)), rel=0.02)
    assert extremes.greatest_maximum_m(1, cycles, width, 1e-4) == pytest.approx(
        extremes.extreme_value_m(1, cycles, 1e-4), rel=1e-3
    )


def test_segments_in_series_run_from_independent_to_the_worst_alone():
    chances = np.array([0.01, 0.03, 0.02])
    assert extremes.series_probability(chances, 0) == pytest.approx(1 - np.prod(1 - chances), rel=1e-6)
    assert extremes.series_probability(chances, 1) == pytest.approx(0.03, rel=1e-3)
    all_clear = multivariate_normal(cov=0.6 + 0.4 * np.eye(3), seed=0).cdf(norm.isf(chances))
    assert extremes.series_probability(chances, 0.6) == pytest.approx(1 - all_clear, rel=2e-3)
