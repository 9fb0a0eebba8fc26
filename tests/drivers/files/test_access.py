import gzip

import pytest

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files import access
from tests.support.common import file


def test_a_file_over_the_limit_is_refused_packed_or_not(tmp_path, monkeypatch):
    monkeypatch.setattr(access, "LARGEST_FILE_BYTES", 10**6)
    for content, message in ((b"0" * 2 * 10**6, r"1 MB\."), (gzip.compress(b"0" * 2 * 10**6), "1 MB unpacked")):
        with pytest.raises(InputError, match=message):
            access.read_bytes(file(tmp_path, content))


def test_a_file_is_read_from_the_disk_once_and_noted_in_every_open_block(tmp_path):
    path = file(tmp_path, "first")
    with access.noting() as outer:
        with access.noting() as inner:
            access.read_bytes(path)
        path.write_text("second")
        assert access.read_bytes(path) == b"first"
    assert inner == {path: b"first"}
    assert outer == {path: b"first"}


def test_a_missing_file_is_noted_so_that_it_can_be_watched(tmp_path):
    with access.noting() as contents:
        assert not access.exists(tmp_path / "missing")
    assert contents == {tmp_path / "missing": None}
