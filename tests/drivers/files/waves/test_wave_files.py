import csv
import json
import math
import shutil
from datetime import UTC, datetime

import numpy as np
import pytest

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.waves.sea_files import read_seas
from keelwatch.drivers.files.waves.wave_defaults import SeaDefaults
from keelwatch.models.waves.spreading import DIRECTION_STEP_RAD, DIRECTIONS, spreading_from_moments
from tests.support.common import START_S, file, shared
from tests.support.wave_samples import SWAN

COMPASS = np.exp(1j * np.arange(DIRECTIONS) * DIRECTION_STEP_RAD)
SPECTRA = (
    "waves-ndbc/41010.data_spec",
    "waves-ndbc/41010w2019part.txt.gz",
    "waves-ndbc/46042w1996.txt.gz",
    "waves-datawell/buoy}2024-09-09T01h15Z.spt",
    "waves-spotter/spotter_20180214.json",
    "waves-spotter/spotter_20210929b.csv",
    "waves-model/swanfile.spec",
    "waves-model/ww3station.spec",
    "waves-nmea/nortek_awac.nmea",
)


def seas_of(path, **defaults):
    record = read_seas(path, SeaDefaults(**defaults), needs_direction=False)
    return dict(zip(record.times_s, record.seas, strict=True))


def off_deg(angle_rad, expected_deg):
    return abs((math.degrees(angle_rad) - float(expected_deg) + 180) % 360 - 180)


def wavespectra_rows(name):
    """Return what the wavespectra package made of each time in a file."""
    with shared("data/waves-expected.tsv").open() as table:
        return [row for row in csv.DictReader(table, delimiter="\t") if row["file"] == name]


@pytest.mark.parametrize("name", SPECTRA)
def test_spectra_agree_with_wavespectra(name):
    # For WAVEWATCH it takes 10° as the 0.17 between two rounded directions; the bulletin's own Hs bears that out.
    hs_factor = (DIRECTION_STEP_RAD / 0.17) ** 0.5 if "ww3" in name else 1
    seas = seas_of(shared(f"data/{name}"))
    rows = wavespectra_rows(name)
    assert len(seas) == len(rows)
    for row in rows:
        sea = seas[datetime.fromisoformat(row["time"]).replace(tzinfo=UTC).timestamp()]
        assert sea.hs_m == pytest.approx(hs_factor * float(row["hs_m"]), rel=0.01, abs=0.01)
        spectrum = sea.parts[0]
        has_flat_top = np.ptp(np.sort(spectrum.bands_m2)[-2:]) < 1e-9
        if not has_flat_top:  # wavespectra passes over such a peak
            our_band = np.abs(spectrum.hz - 1 / sea.tp_s).argmin()
            their_band = np.abs(spectrum.hz - 1 / float(row["tp_bin_s"])).argmin()
            assert abs(our_band - their_band) <= 1
        if sea.is_directed:
            mean_rad = np.angle(sea.variance_m2.sum(axis=1) @ COMPASS)
            assert off_deg(sea.from_rad, row["peak_dir_from_deg"]) <= 10
            assert off_deg(mean_rad, row["mean_dir_from_deg"]) <= 10


def test_the_bulletin_agrees_with_the_same_runs_spectra_and_passes_the_month(tmp_path):
    bulletin = shared("data/waves-model/gfswave.44097.bull")
    found, spectra = seas_of(bulletin), seas_of(shared("data/waves-model/ww3station.spec"))
    for time_s, sea in spectra.items():
        assert found[time_s].hs_m == pytest.approx(sea.hs_m, abs=0.006)
        assert found[time_s].tp_s == pytest.approx(sea.tp_s, abs=0.1)
        assert off_deg(found[time_s].from_rad, math.degrees(sea.from_rad)) < 6
    rows = "| 30 23 | 1.0 1 | * 1.0 9.0 90 | |\n|  1  2 | 2.0 1 | 1.9 9.0 90 | |\n+--+\n"
    seas = seas_of(file(tmp_path, f"Cycle : 20240630 18 UTC\n| day & | Hst |\n{rows}"))
    assert [(time_s - START_S) / 3600 - 29 * 24 for time_s in seas] == [13, 16]
    assert [sea.hs_m for sea in seas.values()] == [1, 2]
    assert [math.degrees(sea.from_rad) for sea in seas.values()] == [270, 270]


def test_ndbc_summaries_agree_with_the_spectra_and_a_direction_is_taken_from_the_next_row():
    summary, spectra = (seas_of(shared(f"data/waves-ndbc/41010.{end}")) for end in ("spec", "data_spec"))
    assert max(abs(sea.hs_m - spectra[time_s + 600].hs_m) for time_s, sea in summary.items()) < 0.12
    last = list(seas_of(shared("data/waves-ndbc/46097.txt")).values())[-1]
    assert last.hs_m == pytest.approx(1.5)
    assert last.tp_s == pytest.approx(15)
    assert math.degrees(last.from_rad) == pytest.approx(261)


def test_historical_ndbc_fill_values_are_gaps(tmp_path):
    rows = "2024 06 01 10 00 99.00 99.00 99.00 999\n2024 06 01 11 00 1.20 99.00 5.00 99\n"
    ((time_s, sea),) = seas_of(file(tmp_path, f"#YY  MM DD hh mm WVHT DPD APD MWD\n{rows}")).items()
    assert time_s - START_S == pytest.approx(3600)
    assert sea.hs_m == pytest.approx(1.2)
    assert sea.tp_s == pytest.approx(6.43)
    assert sea.from_rad == pytest.approx(math.radians(99))


def test_swan_in_one_dimension_with_energy_cartesian_directions_and_several_places(tmp_path):
    with pytest.raises(InputError, match=r"sea\.station to one of 1, 2"):
        seas_of(file(tmp_path, SWAN))
    sea = seas_of(file(tmp_path, SWAN), station="2")[START_S]
    assert sea.hs_m == pytest.approx(2, rel=1e-3)
    assert sea.tp_s == pytest.approx(5, rel=1e-3)
    assert sea.from_rad == pytest.approx(math.pi, rel=1e-3)


@pytest.mark.parametrize("name", [SPECTRA[index] for index in (0, 3, 4, 6, 7)] + ["waves-model/gfswave.44097.bull"])
def test_a_file_that_is_cut_short_is_refused(tmp_path, name):
    data = shared(f"data/{name}").read_bytes()
    with pytest.raises(InputError, match="again"):
        seas_of(file(tmp_path, data[: int(len(data) * 0.437)], name.partition("/")[2]))


def test_a_folder_is_one_record_and_a_datawell_name_must_tell_the_time(tmp_path):
    for name in ("b}2024-06-01T10h00Z.spt", "b}2024-06-01T10h30Z.spt"):
        shutil.copyfile(shared(f"data/{SPECTRA[3]}"), tmp_path / name)
    assert list(seas_of(tmp_path)) == [START_S, START_S + 1800]
    for name, message in (("b.spt", "only in its name"), ("b}2024-06-01T10h00.spt", "time_zone")):
        with pytest.raises(InputError, match=message):
            seas_of(shutil.copyfile(shared(f"data/{SPECTRA[3]}"), tmp_path / name))


def test_a_spotter_summary_without_a_spectrum_is_read(tmp_path):
    wave = {"significantWaveHeight": 1.5, "peakPeriod": 9, "peakDirection": 90, "timestamp": "2024-06-01T10:00:00Z"}
    sea = seas_of(file(tmp_path, json.dumps({"data": {"waves": [wave]}})))[START_S]
    assert sea.hs_m == 1.5
    assert sea.tp_s == 9
    assert sea.from_rad == math.pi / 2


def test_the_spreading_keeps_the_moments_of_two_crossing_seas():
    crossing = np.exp(6 * (COMPASS * np.exp(-0.5j)).real) + 0.6 * np.exp(9 * (COMPASS * np.exp(-2.6j)).real - 3)
    moments = [np.array([crossing @ COMPASS**order / crossing.sum()]) for order in (1, 2)]
    shares = spreading_from_moments(*moments)[0]
    assert [shares @ COMPASS, shares @ COMPASS**2] == pytest.approx(np.ravel(moments), abs=0.005)
    assert spreading_from_moments(moments[0], np.array([np.nan]))[0] @ COMPASS == pytest.approx(
        moments[0][0], abs=0.005
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("time,system,hs_m,tp_s,from_deg\n2024-06-01T10:00Z,a,3,9,0\n2024-06-01T11:00Z,b,1,4,0\n", "system 'b'"),
        ("time,hs_m,tp_s,from_deg\n2024-06-01T10:00Z,1,8,0\n2024-06-01T10:00Z,2,4,0\n", "column system"),
        ("YY MM DD hh .03 .04 .05 .06 .07\n96 01 01 00 .1 .2 .3 .2 .1\n", "sea.from_deg"),
        ("time,hs_m,tp_s\n2024-06-01T10:00Z,1,8\n", "sea.from_deg"),
    ],
)
def test_a_bad_sea_file_is_refused_with_its_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read_seas(file(tmp_path, content), SeaDefaults())


def test_a_point_of_the_compass_is_not_read_as_a_wave_height(tmp_path):
    rows = ["#YY  MM DD hh mm WVHT DPD APD MWD", "2024 06 01 10 00 SW 9 7 270", "2024 06 01 11 00 1.0 9 7 270"]
    with pytest.raises(InputError, match="line 2"):
        seas_of(file(tmp_path, "\n".join(rows), "buoy.txt"))
