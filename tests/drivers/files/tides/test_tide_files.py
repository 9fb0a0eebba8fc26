import json
from datetime import UTC, timedelta, timezone
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.tides.tide_constituents import TideDefaults
from keelwatch.drivers.files.tides.tide_files import read_levels, read_tide
from keelwatch.drivers.files.written_times import parse_time
from tests.references.noaa_tides import cosine_errors
from tests.support.common import START_S, file, shared


def noaa(name, *given, **more):
    return read_tide(shared(f"data/tides-noaa/{name}"), TideDefaults(*given, **more))


def test_local_standard_time_and_navd_become_utc_and_chart_datum():
    observed = noaa("9414290_water_level.txt", ZoneInfo("America/Los_Angeles"), datum="MLLW", file_zero_m=-0.018)
    assert observed.times_s[0] == parse_time("2019-10-01T08:00Z", None)
    assert observed.levels_m[0] == pytest.approx(1.536, rel=1e-9)
    predicted_m = noaa("9414290_harmonics.json", datum="MLLW").level_m(observed.times_s)
    assert np.std(observed.levels_m - predicted_m) < 0.1  # an hour's error gives 0.25 m


@pytest.mark.parametrize(
    ("name", "given", "message"),
    [
        ("9414290_water_level.txt", (UTC, "m", "MLLW"), "above NAVD.*tide.file_zero_m"),
        ("9414290_water_level.txt", (None, None, "NAVD"), r"Set tide.time_zone$"),
        ("9447130_water_level_2015-01.json", (), "Set tide.unit and tide.time_zone and tide.datum"),
        ("predictions_6min.json", (UTC, None, "MLLW"), r"Set tide.unit$"),
        ("1612340_predictions.csv", (UTC, "m"), r"Set tide.datum$"),
        ("../tides-rws/VLISSGN_waterlevel_20180101_20180401.noos", (), r"Set tide.datum$"),
        ("9414290_constituents_and_official_hilo.json", (UTC, "m"), r"Set tide.mean_level_m$"),
    ],
)
def test_what_a_file_does_not_state_is_asked_for_by_name(name, given, message):
    with pytest.raises(InputError, match=message):
        noaa(name, *given)


@pytest.mark.parametrize(
    ("name", "unit", "time", "level_m"),
    [
        ("9447130_water_level_2015-01.json", "m", "2015-01-01T00:00Z", 1.798),
        ("predictions_6min.json", "ft", "2023-01-04T01:48Z", 0.640 * 0.3048),
        ("1612340_predictions.csv", "m", "2023-08-29T00:00Z", 0.761),
        ("../tides-rws/VLISSGN_waterlevel_20180101_20180401.noos", "ft", "2018-01-01T00:00Z", 2.5),
    ],
)
def test_a_series_begins_with_its_first_row(name, unit, time, level_m):
    tide = noaa(name, UTC, unit, "chart datum")
    assert tide.times_s[0] == parse_time(time, None)
    assert tide.levels_m[0] == pytest.approx(level_m)


def test_the_stated_error_of_a_tide_table_covers_the_real_one():
    rms_m, worst_m, stated_m = cosine_errors()
    assert rms_m < stated_m
    assert worst_m < 3 * stated_m


def test_a_table_follows_half_a_cosine_and_a_missing_low_water_is_a_gap(tmp_path):
    rows = "1/6/2024,10:00,LW,100\n1/6/2024,16:00,HW,500\n2/6/2024,04:20,HW,480\n13/6/2024,10:00,LW,90\n"
    tide = read_tide(file(tmp_path, f"Date,Time (GMT),Type,Height (cm)\n{rows}"), TideDefaults(datum="LAT"))
    levels_m = tide.level_m(START_S + 3600.0 * np.array([0, 2, 3, 12, 30]))
    np.testing.assert_allclose(levels_m, [1, 2, 3, np.nan, np.nan])


def test_noaas_own_constituents_are_in_their_stated_unit_and_its_errors_are_passed_on(tmp_path):
    given = {"units": "feet", "HarmonicConstituents": [{"name": "S2", "amplitude": 2, "phase_GMT": 300}]}
    tide = read_tide(file(tmp_path, json.dumps(given)), TideDefaults(timezone(timedelta(hours=3)), mean_level_m=1))
    assert tide.level_m(np.array(float(START_S))) == pytest.approx(1.6096)
    with pytest.raises(InputError, match="No data was found"):
        read_levels(file(tmp_path, '{"error": {"message": "No data was found"}}'), TideDefaults())


def test_tide_rows_are_sorted_and_their_zones_applied(tmp_path):
    tide = read_tide(file(tmp_path, "time,level_m\n2024-06-01T13:00+02:00,2\n2024/06/01 10:00,1\n"), TideDefaults(UTC))
    assert list(tide.times_s - START_S) == [0, 3600]
    assert list(tide.levels_m) == [1, 2]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("time,level_m\n2024-06-01 10:00,1\n2024-06-01 11:00,1", "line 2: .* has no time zone"),
        ("time,level_m\n01/02/2024 10:00Z,1\n01/02/2024 11:00Z,1", "line 2: .* day or the month"),
        ("time,level_m\n2024-06-01T10:00Z,1\n2024-06-01T10:00Z,2\n", "same time as line 2"),
        ("time,level_m\n2024-06-01T10:00Z,-1\n2024-06-01T11:00Z,9.99\n", "line 3: .* faster than any tide"),
        ("Name,Amplitude,Phase\nM2,1,0\n", "Set tide.time_zone and tide.unit and tide.mean_level_m"),
        ('{"harmonic_constituents": [], "datums": {"MSL": 2, "LAT": 0}}', "tide.datum .* MSL, LAT"),
        ('{"harmonic_constituents": [{"name": "M2"}]}', "phase_UTC"),
    ],
)
def test_a_bad_tide_file_is_refused_with_its_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read_tide(file(tmp_path, content), TideDefaults())


def test_standard_time_that_is_utc_is_not_taken_for_summer_time():
    original = shared("data/tides-noaa/9414290_water_level.txt")
    observed = read_tide(original, TideDefaults(ZoneInfo("Europe/London"), datum="MLLW", file_zero_m=0))
    assert observed.times_s[0] == parse_time("2019-10-01T00:00Z", None)
