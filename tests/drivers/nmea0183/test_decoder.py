import math
import re
from datetime import UTC, datetime
from functools import reduce
from operator import xor

import pynmea2
import pytest
from hypothesis import given
from hypothesis import strategies as st

from keelwatch.drivers.nmea0183.decoder import DECODERS, SentenceDecoder, checksum, kind_of
from keelwatch.drivers.nmea0183.framing import LONGEST_LINE
from keelwatch.drivers.readings import Stamp
from tests.support.common import KNOT, nmea, shared

DEG = math.radians(1)


def read(line, **options):
    return {r.quantity.value: r.value for r in SentenceDecoder(**options).decode(line.encode())}


@pytest.mark.parametrize(
    ("line", "quantity", "expected"),
    [
        ("$SDDPT,16.0,0.0*60", "depth_below_transducer", 16.0),
        ("$SDDPT,,0.0*79", "depth_below_transducer", None),
        (nmea("SDDPT,0000.0,-1.0"), "depth_below_keel", None),
        ("$SDDPT,10.0,-1.5*4F", "depth_below_keel", 8.5),
        ("$SDDPT,10.0,6.0*60", "depth_below_surface", 16.0),
        ("$SDDBT,32.8,f,,M,,F*3F", "depth_below_transducer", 9.99744),
        (nmea("SDDBK,,f,,M,2.0,F"), "depth_below_keel", 3.6576),
        (nmea("SDDBS,,f,12.5,M,,F"), "depth_below_surface", 12.5),
        ("$GPRMC,,V,,,,,,,,,,N*53", "position", None),
        ("$GPRMC,101500,A,5000.00,N,00100.00,W,9.0,45.0,010624,,,A*5A", "position", (50 * DEG, -DEG)),
        ("$GPRMC,101500,A,5000.00,N,00100.00,W,9.0,45.0,010624,,,A*5A", "speed_over_ground", 9 * KNOT),
        ("$GPRMC,101500,A,5000.00,N,00100.00,W,9.0,45.0,010624,,,A*5A", "variation", None),
        ("$GPRMC,101500,A,5000.00,N,00100.00,W,9.0,45.0,010624,,,A*5A", "dated_time", 1717236900),
        (nmea("GPRMC,101500,A,5000.00,N,00100.00,W,9.0,45.0,010624,,,E"), "position", None),
        (nmea("GPGGA,101500,3330.00,S,15115.00,E,1,8,1,2,M,3,M,,"), "position", (-33.5 * DEG, 151.25 * DEG)),
        (nmea("GPGGA,101500,3330.00,S,15115.00,E,0,8,1,2,M,3,M,,"), "position", None),
        (nmea("GPGLL,3330.00,S,15115.00,E,101500,V"), "position", None),
        (nmea("GPVTG,90.0,T,,M,,N,18.0,K,A"), "speed_over_ground", 5.0),
        (nmea("GPZDA,101500.5,01,06,2024,-02,00"), "dated_time", 1717236900.5),
        (nmea("HEHDT,360.0,T"), "heading", 0),
        (nmea("HETHS,77.5,A"), "heading", 77.5 * DEG),
        (nmea("HETHS,77.5,V"), "heading", None),
        (nmea("HCHDG,100.0,2.0,W,5.0,E"), "magnetic_heading", 98 * DEG),
        (nmea("HCHDG,100.0,2.0,W,5.0,W"), "variation", -5 * DEG),
        (nmea("HCHDM,12.0,M"), "magnetic_heading", 12 * DEG),
        ("$HEROT,-9.9,A*6", "turn_rate", -9.9 * DEG / 60),
        ("$SDDPT,10.0,-1.5*4f", "depth_below_transducer", 10.0),
        (nmea("VWVHW,,T,,M,6.5,N,,K"), "speed_through_water", 6.5 * KNOT),
        (nmea("VDVBW,9.7,0.0,A,8.6,0.1,A"), "speed_through_water", 9.7 * KNOT),
        (nmea("VDVBW,9.7,0.0,V,8.6,0.1,A"), "speed_through_water", None),
        (nmea("WIMWV,30,R,36,K,A"), "apparent_wind", (10, 30 * DEG)),
        (nmea("WIMWV,30,T,10,M,V"), "true_wind_from_bow", None),
        (nmea("WIMWD,270,T,,M,20,N,,M"), "true_wind", (20 * KNOT, 270 * DEG)),
        ("$IIXDR,A,2.0,D,PITCH,A,-7.0,D,Heel Angle*65", "roll", -7 * DEG),
        ("$IIXDR,A,2.0,D,PITCH,A,-7.0,D,Heel Angle*65", "pitch", 2 * DEG),
        (nmea("IIXDR,C,C,,C,AIRTEMP,A,13.4,D,HEEL,A,A,-1.-3,D,RUDDER"), "roll", 13.4 * DEG),
        (nmea("PNORW,010124,000000,3,4,2.5,2,3,4,7,11,7,150,9,160,1"), "sea", (2.5, 11, 150 * DEG)),
        (nmea("PNORW,010124,000000,3,4,2.5,2,3,4,7,-9.00,7,-9.00,9,160,1"), "sea", (2.5, 9.002, 160 * DEG)),
        (nmea("PNORW,010124,000000,3,4,-9.00,2,3,4,7,11,7,150,9,160,1"), "sea", None),
        (nmea("TSPWA,20240101,000000,1,b,,,99,1,7,3,1.5,9,2,11,8,13,12,1.7,200,40"), "sea", (1.7, 13, 200 * DEG)),
        (nmea("TSPWA,20240101,000000,1,b,,,8,0,0,0,0,0,0,0,24,33,30,0.00,276,72"), "sea", None),
        ("$PWAM,2.5,7.0,150,11.0,180,150,11,180,-9,-9,-9,90,0.5,20240601", "sea", (2.5, 11, 150 * DEG)),
        (nmea("PVTM0,7,01062024,100000,10.0,0.01,2,12.1,0"), "water_level", (3.048,)),
        ("$PSXN,23,20.0,0.0,90.0,0.5*36", "roll", 20 * DEG),
        ("$PSXN,23,20.0,0.0,90.0,0.5*36", "heave", -0.5),
        (nmea("PASHR,101500.000,224.19,T,-01.26,+00.83,+00.10,0.1,0.1,0.2,1,0"), "roll", -1.26 * DEG),
        (nmea("PASHR,101500.000,224.19,T,-01.26,+00.83,+00.10,0.1,0.1,0.2,1,0"), "heading", 224.19 * DEG),
        (nmea("PRDID,-1.31,7.81,47.31"), "roll", 7.81 * DEG),
        (nmea("IIHRM,2.0,11.0,8.0,12.0,A"), "roll_amplitude", 12 * DEG),
        (nmea("IIHRM,2.0,11.0,8.0,12.0,V"), "roll", None),
        (nmea("IIVDR,90,T,88,M,1.5,N"), "current", (1.5 * KNOT, 90 * DEG)),
        ("$IIVDR,,,,,,N*0E", "current", None),
        ("UdPbC\0\\s:SD0001,n:7*10\\$SDDPT,9.0,0.0*5E", "depth_below_transducer", 9.0),
    ],
)
def test_a_sentence_says_what_its_standard_says(line, quantity, expected):
    value = read(line)[quantity]
    if isinstance(expected, tuple):
        value = value[: len(expected)]
    if expected is None:
        assert value is None
    else:
        assert value == pytest.approx(expected, rel=1e-12, abs=1e-9)


def test_a_zero_offset_says_nothing_of_the_keel():
    assert list(read("$SDDPT,16.0,0.0*60")) == ["depth_below_transducer"]


@pytest.mark.parametrize("content", ["IIXDR,A,20,D,RUDDER", "PASHR,POS,0,1,2,3,4,5"])
def test_a_rudder_angle_or_an_ashtech_position_is_no_attitude(content):
    assert read(nmea(content)) == {}


def test_a_tag_block_names_the_source():
    assert SentenceDecoder().decode(b"UdPbC\0\\s:SD0001,n:7*10\\$SDDPT,9.0,0.0*5E")[0].source == "SD0001"


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("$SDDPT,1", "allow_no_checksum"),
        ("$SDDPT,18.4,0.0*6B", "wrong checksum"),
        ("$SDDPT,1x.5,0.0*2B", "not a number"),
        (nmea("SDDPT,nan,0.0"), "not a number"),
        (nmea("SDDPT,-3,0.0"), "out of range"),
        (nmea("HEHDT,400,T"), "out of range"),
        (nmea("GPRMC,101500,A,5000.00,N"), "cut short"),
        (nmea("GPGLL,9130.00,N,00100.00,W,101500,A"), "position"),
        (nmea("GPGLL,5000.00,N,00100.00,W,251500,A"), "time"),
        pytest.param(nmea("SDDPT,9,0" + "," * LONGEST_LINE), "over 65,535 bytes", id="long"),
        ("\xff\x00 noise", "not a sentence"),
    ],
)
def test_a_bad_line_is_counted_and_skipped(line, reason):
    decoder = SentenceDecoder()
    assert decoder.decode(line.encode()) == []
    assert [reason in counted for counted in decoder.refused] == [True]


def test_a_missing_checksum_can_be_allowed_but_a_cut_sentence_cannot():
    assert read("$SDDBT,32.8,f,10.0,M,5.5,F", allow_no_checksum=True) == {"depth_below_transducer": 10.0}
    assert read("$SDDPT,1", allow_no_checksum=True) == {}
    assert read(f"$SDDPT,1,0{nmea('HEHDT,90,T')}", allow_no_checksum=True) == {"heading": 90 * DEG}


def test_ignored_sentences_are_skipped_by_address_or_kind():
    line = nmea("IIXDR,A,9,D,ROLL")
    assert read(line, ignore=["IIXDR"]) == {}
    assert read(line, ignore=["XDR"]) == {}
    assert "roll" in read(line, ignore=["YXXDR"])


KINDS = [kind if len(kind) > 3 else f"II{kind}" for kind in DECODERS]
FIELDS = st.sampled_from(
    ["", "A", "N", "E", "M", "D", "R", "ROLL", "0", "-9", "12.5", "1e9", "inf", "9" * 400, "101500", "320199"]
)


@given(st.lists(FIELDS, min_size=20, max_size=22), st.binary(max_size=40))
def test_no_sentence_crashes_the_decoder_or_gives_a_reading_that_is_not_finite(fields, noise):
    decoder = SentenceDecoder(allow_no_checksum=True)
    for line in (noise, *(nmea(",".join([kind, *fields])).encode() for kind in KINDS)):
        for reading in decoder.decode(line):
            values = reading.value if isinstance(reading.value, tuple) else [reading.value]
            assert all(not isinstance(value, float) or math.isfinite(value) for value in values)


def test_positions_in_a_real_log_match_pynmea2s_own_conversion():
    lines = [line for line in shared("data/logs/avnav_20160815.log").read_text().split() if line.startswith("$GPGGA")]
    for line in lines[::20]:
        theirs = pynmea2.parse(line)
        assert read(line)["position"] == pytest.approx((theirs.latitude * DEG, theirs.longitude * DEG), abs=1e-12)
    assert len(lines) == 2022


def samples_of(kind):
    """Return the sample sentences in the docstring of a kind's decoder."""
    return [line.encode() for line in re.findall(r"^ *([$!].*)$", DECODERS[kind].decode.__doc__, re.MULTILINE)]


@pytest.mark.parametrize("kind", DECODERS)
def test_each_decoder_shows_a_sample_that_is_accepted(kind):
    decoder = SentenceDecoder()
    for line in samples_of(kind):
        decoder.decode(line)
    assert decoder.refused == {}
    assert [DECODERS[kind_of(address)].decode for address in decoder.heard] == [DECODERS[kind].decode]


@pytest.mark.parametrize("kind", [kind for kind, form in DECODERS.items() if not form.uses_state])
def test_a_decoder_that_claims_to_use_no_state_reads_its_sample_without_any(kind):
    decoder = SentenceDecoder()
    decoder.state = None
    (line,) = samples_of(kind)
    assert decoder.decode(line) != []


HALF_PAST_EIGHT_S = 8.5 * 3600

MARCH_14_S = datetime(2025, 3, 14, tzinfo=UTC).timestamp()


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        *[(kind, Stamp(HALF_PAST_EIGHT_S, MARCH_14_S)) for kind in ("RMC", "ZDA", "PNORW", "PNORE", "TSPWA", "PVTM0")],
        *[(kind, Stamp(HALF_PAST_EIGHT_S, None)) for kind in ("GGA", "GLL", "PASHR", "VDM")],
        *[(kind, None) for kind in ("DPT", "HDT", "VTG", "PWAM")],
    ],
)
def test_every_reading_carries_the_time_that_its_sentence_states(kind, expected):
    (line,) = samples_of(kind)
    assert {reading.measured_at for reading in SentenceDecoder().decode(line)} == {expected}


def test_a_repeated_line_is_read_and_counted_each_time_whatever_became_of_its_readings():
    decoder = SentenceDecoder()
    for _ in range(3):
        readings = decoder.decode(b"$SDDPT,16.0,0.0*60")
        assert [reading.value for reading in readings] == [16.0]
        readings.clear()
        decoder.decode(b"$SDDPT,18.4,0.0*6B")
    assert decoder.lines == 6
    assert decoder.heard == {"SDDPT": 3}
    assert decoder.refused == {"wrong checksum": 3}


@given(st.binary(max_size=300))
def test_the_checksum_is_the_exclusive_or_of_the_bytes(content):
    assert checksum(content) == reduce(xor, content, 0)
