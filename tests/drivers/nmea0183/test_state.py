"""A decoder's state passes through JSON, and a fresh decoder that is given it continues exactly."""

import pytest
from pydantic import TypeAdapter

from keelwatch.drivers.nmea0183 import NMEA_0183
from keelwatch.drivers.readings import Quantity
from tests.support.common import nmea, shared

SEATEX_WITHOUT_HEAVE = [nmea("PSXN,20,0,2,0,0"), nmea("PSXN,23,-4.5,0.8,74.5,-0.35")]
NORTEK_SPECTRUM = [
    nmea("PNORE,031425,083000,3,0.05,0.05,4,-9,2.5,0.30000000000000004,0.3"),
    nmea("PNORF,A1,031425,083000,3,0.05,0.05,4,nan,0.0,-0.0,inf"),
    nmea("PNORF,B1,031425,083000,3,0.05,0.05,4,0.8,0.8,0.8,0.8"),
    nmea("PNORF,A2,031425,083000,3,0.05,0.05,4,-0.5,-0.5,-0.5,1e300"),
    nmea("PNORF,B2,031425,083000,3,0.05,0.05,4,0.0,0.0,0.0,0.0"),
]
TRIAXYS_SPECTRUM = [
    nmea("TSPNA,20250314,083000,101,BUOY,,,4,0.05,0.05,0.2,2.5,1.1,0.3"),
    nmea("TSPMA,20250314,083000,101,BUOY,,,2,0.10,0.05,245,30,2.5,250,28,1.1,240,35"),
]


def decode_with_one_decoder(lines):
    decoder = NMEA_0183.make_decoder()
    return [decoder.decode(line) for line in lines]


def decode_with_a_snapshot_between_lines(lines):
    decoder = NMEA_0183.make_decoder()
    adapter = TypeAdapter(type(decoder.state))
    readings = []
    for line in lines:
        readings.append(decoder.decode(line))
        restored = adapter.validate_json(adapter.dump_json(decoder.state))
        assert restored == decoder.state
        decoder = decoder.fresh()
        decoder.state = restored
    return readings


@pytest.mark.parametrize("sentences", [SEATEX_WITHOUT_HEAVE, NORTEK_SPECTRUM, TRIAXYS_SPECTRUM])
def test_a_snapshot_between_every_two_lines_changes_nothing(sentences):
    lines = [sentence.encode() for sentence in sentences]
    expected = decode_with_one_decoder(lines)
    assert expected[-1] != NMEA_0183.make_decoder().decode(lines[-1]), "the last line must depend on the others"
    assert decode_with_a_snapshot_between_lines(lines) == expected


@pytest.mark.parametrize("name", ["logs/ais_methydro.nmea", "waves-nmea/nortek_awac.nmea"])
def test_a_snapshot_between_every_two_lines_of_a_real_feed_changes_nothing(name):
    lines = shared(f"data/{name}").read_bytes().splitlines()
    expected = decode_with_one_decoder(lines)
    assert expected != [NMEA_0183.make_decoder().decode(line) for line in lines], "some message must span lines"
    assert decode_with_a_snapshot_between_lines(lines) == expected


def test_a_repeated_line_is_read_in_the_state_of_its_own_time():
    invalid, motion = (sentence.encode() for sentence in SEATEX_WITHOUT_HEAVE)
    readings = decode_with_one_decoder([motion, invalid, motion])
    heaves_m = [reading.value for line in readings for reading in line if reading.quantity is Quantity.HEAVE]
    assert heaves_m == [0.35, None]
