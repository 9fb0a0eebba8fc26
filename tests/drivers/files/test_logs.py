import gzip
import zipfile

import pytest

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.logs import Log, open_logs
from keelwatch.drivers.nmea0183 import NMEA_0183
from tests.support.common import START_S, file, fix, nmea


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
