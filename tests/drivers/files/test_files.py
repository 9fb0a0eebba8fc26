import gzip
import math
import zipfile
from datetime import UTC

import numpy as np
import pytest
import trimesh

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.logs import Log, open_logs
from keelwatch.drivers.files.ship.mesh_files import read_mesh
from keelwatch.drivers.files.ship.rao_files import COLUMNS, raos_as_csv, read_raos
from keelwatch.drivers.files.ship.stability_files import read_gz
from keelwatch.drivers.files.tides.tide_constituents import TideDefaults
from keelwatch.drivers.files.tides.tide_files import read_tide
from keelwatch.drivers.files.waves.sea_files import read_seas
from keelwatch.drivers.files.waves.wave_defaults import SeaDefaults
from keelwatch.drivers.nmea0183 import NMEA_0183
from tests.references import brute_force
from tests.support.common import START_S, file, fix, nmea, shared


@pytest.mark.parametrize(
    ("reader", "content", "message"),
    [
        (read_tide, "time,level_m\n2024-06-01 10:00,1\n2024-06-01 11:00,1", "line 2: .* has no time zone"),
        (read_tide, "time,level_m\n01/02/2024 10:00Z,1\n01/02/2024 11:00Z,1", "line 2: .* day or the month"),
        (read_tide, "time,level_m\n2024-06-01T10:00Z,1\n2024-06-01T10:00Z,2\n", "same time as line 2"),
        (read_tide, "time,level_m\n2024-06-01T10:00Z,-1\n2024-06-01T11:00Z,9.99\n", "line 3: .* faster than any tide"),
        (
            read_seas,
            "time,system,hs_m,tp_s,from_deg\n2024-06-01T10:00Z,a,3,9,0\n2024-06-01T11:00Z,b,1,4,0\n",
            "system 'b'",
        ),
        (read_tide, "Name,Amplitude,Phase\nM2,1,0\n", "Set tide.time_zone and tide.unit and tide.mean_level_m"),
        (read_tide, '{"harmonic_constituents": [], "datums": {"MSL": 2, "LAT": 0}}', "tide.datum .* MSL, LAT"),
        (read_tide, '{"harmonic_constituents": [{"name": "M2"}]}', "phase_UTC"),
        (read_seas, "time,hs_m,tp_s,from_deg\n2024-06-01T10:00Z,1,8,0\n2024-06-01T10:00Z,2,4,0\n", "column system"),
        (read_seas, "YY MM DD hh .03 .04 .05 .06 .07\n96 01 01 00 .1 .2 .3 .2 .1\n", "sea.from_deg"),
        (read_seas, "time,hs_m,tp_s\n2024-06-01T10:00Z,1,8\n", "sea.from_deg"),
        (read_gz, "heel_deg,gz_m\n0,0\n20,0.3\n10,0.2\n", "line 4: heel_deg does not rise"),
        (read_gz, "heel_deg,gz_m\n0,0\n10,0.2\n", "too short"),
        (read_mesh, "solid x\nfacet normal 0 0 1\nouter loop\nvertex 0 0", "cut short"),
        (read_mesh, "Hull\n1 9.8\n0 1\n50\n0 0 0\n", "cut short"),
        (read_mesh, b"\0" * 300, "not a whole STL"),
        (read_raos, ",".join(COLUMNS) + "\n0,2,0,1,1,0,0,0,0,0\n0,2,90,2,1,0,0,0,0,0\n", "no row for .*omega_rad_s 2"),
        (read_raos, ",".join(COLUMNS) + "\n0,2,180,1,1,0,0,0,0,0\n0,2,180,2,1,0,0,0,0,0\n", "all wave headings"),
        (read_raos, " MOTION TRANSFER FUNCTIONS\n\n\n\n\n\n1025 9.81\n175 25 9\n0 9\n1 1 1 6\n", "cut short"),
    ],
)
def test_a_bad_file_is_refused_with_its_line_and_cause(tmp_path, reader, content, message):
    arguments = {read_tide: [TideDefaults()], read_seas: [SeaDefaults()]}.get(reader, [])
    with pytest.raises(InputError, match=message):
        reader(file(tmp_path, content), *arguments)


def test_tide_rows_are_sorted_and_their_zones_applied(tmp_path):
    tide = read_tide(file(tmp_path, "time,level_m\n2024-06-01T13:00+02:00,2\n2024/06/01 10:00,1\n"), TideDefaults(UTC))
    assert list(tide.times_s - START_S) == [0, 3600]
    assert list(tide.levels_m) == [1, 2]


@pytest.mark.parametrize("kind", ["stl", "stl_ascii", "obj"])
def test_a_mesh_is_read_by_its_content(tmp_path, kind):
    mesh = read_mesh(file(tmp_path, trimesh.creation.box((60, 12, 8)).export(file_type=kind)))
    assert mesh.triangles.shape == (12, 3, 3)
    assert list(np.ptp(mesh.triangles, axis=(0, 1))) == [60, 12, 8]


@pytest.mark.parametrize(("name", "index"), [("veres/s175.re1", 0), ("wamit/tanker.4", 0)])
def test_imported_raos_follow_a_long_wave_in_keelwatchs_axes_and_phase(name, index):
    raos = read_raos(shared(f"data/rao_formats/{name}")).raos
    slope = raos.omega_rad_s[index] ** 2 / 9.81
    assert raos.heave[0, 0, :, index] == pytest.approx(1, abs=0.01)
    assert raos.pitch[0, 0, :, index] / slope == pytest.approx(-1j * np.cos(raos.headings_rad), abs=0.04)
    assert np.angle(raos.roll[0, 0, 1:-1, index]) == pytest.approx(math.pi / 2, abs=0.1)


def test_a_csv_phase_is_a_lead_and_port_headings_are_mirrored(tmp_path):
    rows = [f"5,2,{heading},{omega},1,90,2,0,3,-90" for heading in (180, 270, 360) for omega in (0.5, 1)]
    raos = read_raos(file(tmp_path, "\n".join([",".join(COLUMNS), *rows]))).raos
    assert np.degrees(raos.headings_rad) == pytest.approx([0, 90, 180])
    # cos(ωt + 90°) is Re(−i e^(−iωt)).
    assert [t[0, 0, 1, 0] for t in (raos.heave, raos.roll, raos.pitch)] == pytest.approx(
        [-1j, -math.radians(2), 1j * math.radians(3)]
    )


def test_exported_raos_read_back_the_same(tmp_path):
    raos = brute_force.trawler().raos()
    back = read_raos(file(tmp_path, raos_as_csv(raos, 2.64))).raos
    for name in ("speeds_m_s", "headings_rad", "omega_rad_s", "heave", "roll", "pitch"):
        np.testing.assert_allclose(getattr(back, name), getattr(raos, name), rtol=2e-5, atol=1e-9)


def times(path, **options):
    return [time_s - START_S for time_s, _ in Log(path, NMEA_0183.make_decoder(), **options)]


@pytest.mark.parametrize(
    "prefix",
    [
        "2024-06-01T10:00:0{}.000Z {}",
        "2024-06-01T12:00:0{}+02:00 {}",
        "2024/06/01 10:00:0{}.000 {}",
        "2024+153:10:00:0{}.000 {}",
        "171723600{}.0 {}",
        "171723600{}000;N;{}",
        '2024-06-01T10:00:0{}.000Z,NMEA0183,,"{}"',
        '171723600{}000,NMEA0183,HEHDT,"COM3","{}<0D><0A>"',
        "\\s:GP01,c:171723600{}*00\\{}",
    ],
)
def test_a_log_takes_its_time_from_any_usual_prefix(tmp_path, prefix):
    path = file(tmp_path, "\n".join(prefix.format(second, nmea("HEHDT,90,T")) for second in (1, 2, 5)))
    assert times(path) == [1, 2, 5]
    assert all(readings for _, readings in Log(path, NMEA_0183.make_decoder()))


def test_without_prefixes_time_comes_from_the_sentences_across_midnight(tmp_path):
    gll = "GPGLL,5000.00,N,00100.00,W,{},A".format
    lines = (
        nmea("HEHDT,90,T"),
        nmea(gll(235958)),
        nmea(gll(235959)),
        nmea(gll("000000")),
        nmea("GPZDA,000001,02,06,2024,,"),
    )
    assert times(file(tmp_path, "\n".join(lines))) == [14 * 3600 + second for second in (-2, -2, -1, 0, 1)]


def test_a_second_talker_in_another_time_zone_is_not_followed(tmp_path):
    lines = [line for second in range(30) for line in (fix(second), nmea(f"IIZDA,1200{second:02d},01,06,2024,,"))]
    assert times(file(tmp_path, "\n".join(lines))) == [second // 2 for second in range(60)]


def test_a_log_without_any_time_is_refused(tmp_path):
    with pytest.raises(InputError, match="no time found"):
        times(file(tmp_path, nmea("HEHDT,90,T")))


def test_one_wild_time_is_passed_over_and_a_step_that_lasts_is_followed(tmp_path):
    seconds = 0, 1, 7200, 2, 3, 3600, 3601, 10, 11
    assert times(file(tmp_path, "\n".join(map(fix, seconds)))) == [0, 1, 1, 2, 3, 3600, 3601, 10, 11]


def test_a_date_that_rolls_over_is_not_followed(tmp_path):
    early = [fix(second, date="161004") for second in (1, 2)]
    assert times(file(tmp_path, "\n".join([fix(0), *early]))) == [0, 1, 2]
    assert times(file(tmp_path, "\n".join(early)), day_s=START_S - 36000) == [1, 2]


def test_a_zip_holds_logs_plain_packed_or_in_utf_16_and_other_files(tmp_path):
    with zipfile.ZipFile(tmp_path / "logs.zip", "w") as archive:
        archive.writestr("a.log", fix(1))
        archive.writestr("b.log.gz", gzip.compress(fix(2).encode()))
        archive.writestr("c.log", fix(3).encode("utf-16"))
        archive.writestr("notes.txt", "Our logs")
    logs = open_logs(tmp_path / "logs.zip", NMEA_0183.make_decoder())
    assert [(log.name, time_s - START_S) for log in logs for time_s, _ in log] == [("a", 1), ("b", 2), ("c", 3)]


def test_an_endless_run_without_a_sentence_is_refused(tmp_path):
    with pytest.raises(InputError, match="50 MB without a sentence"):
        times(file(tmp_path, gzip.compress(b"0" * 51_000_000, 1)))
