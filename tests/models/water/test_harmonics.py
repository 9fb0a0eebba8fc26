import json
from datetime import timedelta, timezone

import numpy as np
import pytest

from keelwatch.drivers.files.tides.tide_constituents import TideDefaults
from keelwatch.drivers.files.tides.tide_files import read_tide
from keelwatch.models.water.harmonics import SPEEDS_DEG_H
from tests.references.noaa_tides import honolulu_rms_m, san_francisco_errors_m
from tests.support.common import shared


def test_the_harmonic_tide_is_within_0_2_cm_rms_of_noaas_at_honolulu():
    assert honolulu_rms_m() < 0.002


def test_the_harmonic_tide_is_within_0_61_cm_of_noaas_highs_and_lows_at_san_francisco():
    assert np.abs(san_francisco_errors_m()).max() < 0.0061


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
