import json
import math
from datetime import timedelta, timezone

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from keelwatch.drivers.files.tides.tide_constituents import TideDefaults
from keelwatch.drivers.files.tides.tide_files import read_tide
from keelwatch.models.water.harmonics import SPEEDS_DEG_H
from keelwatch.models.water.tide import FixedTide, GaugedTide, TideSeries
from keelwatch.models.waves.dispersion import wave_number
from keelwatch.models.waves.outlook import SeaRecord
from keelwatch.models.waves.spectrum import Sea, Spectrum, WaveSystem
from tests.references.noaa_tides import honolulu_rms_m, san_francisco_errors_m
from tests.support.common import shared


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


def test_a_gap_in_a_tide_or_sea_record_is_unknown():
    tide = TideSeries(np.array([0.0, 3600, 20_000]), np.array([1.0, 2.0, 0.0]))
    np.testing.assert_array_equal(
        tide.level_m(np.array([-1, 1800, 3600, 9000, 20_001])), [np.nan, 1.5, 2, np.nan, np.nan]
    )
    low, high = Sea(1, 8, 0), Sea(2, 8, 0)
    record = SeaRecord(3600 * np.array([0, 1, 2, 4, 5.0]), (low, high, low, high, low))
    found = [record.at(3600 * hours) for hours in (-0.1, 0, 0.5, 2.5, 3.5, 5.5, 6.5)]
    assert found == [None, (low, 0), (high, 1800), (low, 1800), None, (low, 1800), None]


def test_a_gauges_residual_corrects_the_prediction_and_fades_the_faster_if_it_is_extra_water():
    times_s = 3600 * np.array([-1, 0, 12, 1000.0])
    low, high = (
        GaugedTide(FixedTide(1.0), np.zeros(1), np.array([residual_m]), 12 * 3600) for residual_m in (-0.4, 0.4)
    )
    assert low.level_m(times_s) == pytest.approx([1, 0.6, 1 - 0.4 / math.e, 1])
    assert high.level_m(times_s) == pytest.approx([1, 1.4, 1 + 0.4 / math.e**4, 1])
    assert low.error_fraction(times_s)[[0, 1, 3]] == pytest.approx([1, 0.5, 1])


def test_the_harmonic_tide_matches_noaa():
    assert honolulu_rms_m() < 0.01
    assert np.abs(san_francisco_errors_m()).max() < 0.06


def test_constituents_have_noaas_speeds_and_local_phases_give_the_same_tide(tmp_path):
    path = shared("data/tides-noaa/9414290_harmonics.json")
    given = json.loads(path.read_text())["harmonic_constituents"]
    assert {each["name"]: each["speed"] for each in given} == pytest.approx(SPEEDS_DEG_H, abs=1e-5)
    rows = [f"{each['name']},{each['amplitude'] / 0.3048},{each['phase_local']}" for each in given]
    (tmp_path / "local.csv").write_text("\n".join(["Name,Amplitude,Phase", *rows]))
    local = read_tide(tmp_path / "local.csv", TideDefaults(timezone(timedelta(hours=-8)), "ft", mean_level_m=0.951))
    times_s = np.arange(1.7e9, 1.7e9 + 2e5, 1000)
    assert local.level_m(times_s) == pytest.approx(
        read_tide(path, TideDefaults(datum="mllw")).level_m(times_s), abs=0.003
    )
