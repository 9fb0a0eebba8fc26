from zoneinfo import ZoneInfo

import pytest

from keelwatch.drivers.files.written_times import parse_time


@pytest.mark.parametrize(
    "text",
    [
        "2024-06-13 22:30",
        "2024/6/13 22:30:00",
        "13.06.2024 22.30",
        "2024-06-13 22.30",
        "13/06/2024 22:30",
        "6/13/2024 10:30 PM",
        "13-Jun-2024 22:30",
        "Thu, 13 Jun 2024 20:30:00 GMT",
        "June 13, 2024 10:30 p.m.",
        "202406132230",
        "2024-06-13t21:30 UTC+1",
        "1718310600",
    ],
)
def test_a_time_is_read_however_it_is_spelt(text):
    assert parse_time(text, ZoneInfo("Europe/Oslo")) == 1718310600


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("01/02/2024 10:00", "day or the month"),
        ("13.06.24 10:00", "two digits"),
        ("2024-10-27 02:30", "clocks change"),
        ("2024-03-31 02:30", "clocks change"),
        ("45444.5", "not a time"),
        ("2024-06-13 22:30 EST", "not a time"),
    ],
)
def test_an_ambiguous_time_is_refused_with_its_cause(text, cause):
    with pytest.raises(ValueError, match=cause):
        parse_time(text, ZoneInfo("Europe/Oslo"))
