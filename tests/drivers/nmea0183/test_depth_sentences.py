"""A depth of zero is a depth only when the soundings have run down to it."""

import pytest

from keelwatch.drivers.nmea0183.decoder import SentenceDecoder
from tests.support.common import nmea

FORMS = ["SDDPT,{},0.0", "SDDBT,0.0,f,{},M,0.0,F", "SDDBK,,f,{},M,,F", "SDDBS,,f,{},M,,F"]


def last_depth_m(contents):
    decoder = SentenceDecoder()
    readings = [decoder.decode(nmea(content).encode()) for content in contents]
    return readings[-1][0].value


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("depths_m", "expected_m"),
    [
        ([0.3, 0.15, 0.0, 0.0, 0.0], 0),
        ([2.9, 1.6, 0.0], 0),
        ([0.4, "", 0.0], 0),
        ([0.0], None),
        ([25.0, 25.0, 0.0, 0.0], None),
        ([2.0, 2.0, 0.0], None),
        ([0.4, 12.0, 0.0], None),
    ],
)
def test_a_zero_out_of_deep_water_is_no_bottom(form, depths_m, expected_m):
    assert last_depth_m(map(form.format, depths_m)) == expected_m


def test_the_soundings_of_another_sounder_do_not_make_a_zero_a_depth():
    assert last_depth_m(["SDDBT,,f,30,M,,F", "IIDBT,,f,0.4,M,,F", "SDDBT,,f,0.0,M,,F"]) is None
