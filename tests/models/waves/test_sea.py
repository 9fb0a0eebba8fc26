import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from keelwatch.models.waves.dispersion import wave_number
from keelwatch.models.waves.spectrum import Sea, Spectrum, WaveSystem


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


def test_systems_add_their_variances_and_keep_their_own_spreading():
    swell, wind_sea = WaveSystem(3, 16, math.radians(200), math.radians(12)), WaveSystem(4, 4, math.radians(20))
    sea = Sea.of([swell, wind_sea])
    assert sea.hs_m == 5
    assert sea.tp_s == 4
    by_direction = sea.variance_m2[:, sea.omega_rad_s < 0.8].sum(axis=1)
    mean = by_direction @ np.exp(1j * np.radians(np.arange(0, 360, 10))) / by_direction.sum()
    assert (np.angle(mean, deg=True) % 360, math.degrees(math.sqrt(2 * (1 - abs(mean))))) == pytest.approx(
        (200, 12), abs=0.1
    )


def test_a_measured_spectrum_keeps_its_variance_and_mean_frequency():
    sea = Sea.of([Spectrum(np.array([0.06, 0.08, 0.23, 0.25]), np.array([0.15, 0.0, 0.0, 0.1]), 0.0)])
    assert (sea.hs_m, sea.tp_s) == pytest.approx((2, 1 / 0.06))
    assert (sea.variance_m2 @ sea.omega_rad_s).sum() / math.tau == pytest.approx(0.15 * 0.06 + 0.1 * 0.25, rel=1e-3)
