"""Real sentences against what gpsd and libais made of them."""

import json
import math

import pytest

from keelwatch.drivers.nmea0183 import NMEA_0183
from tests.support.common import shared


def gpsd_reports(name):
    """Each report of the .chk file, with the values of the sentences since the one before."""
    decoder, values, speed_clock = NMEA_0183.make_decoder(), {}, None
    for line in shared(f"data/logs/gpsd_{name}.log.chk").read_bytes().splitlines():
        if line.startswith(b"{"):
            report = json.loads(line)
            if report.get("time", "")[11:19].replace(":", "").encode() != speed_clock:
                report.pop("speed", None)  # with no RMC for that second, gpsd works out a speed of its own
            yield report, values
        speed_clock = line[7:13] if line[3:6] == b"RMC" else speed_clock
        for reading in decoder.decode(line):
            values.setdefault(reading.quantity.value, []).append(reading.value)
            del values[reading.quantity.value][:-3]


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("bundg_zeus_9", {"lat", "lon", "speed", "depth"}),
        ("sounder", {"lat", "lon"}),
        ("saab-r4", {"lat", "lon", "speed", "heading"}),
        ("pypilot", {"roll", "pitch"}),
    ],
)
def test_readings_agree_with_gpsd(name, keys):
    compared = set()
    for report, values in gpsd_reports(name):
        ours = {
            "lat": ([math.degrees(p[0]) for p in values.get("position", ())], 1e-8),
            "lon": ([math.degrees(p[1]) for p in values.get("position", ())], 1e-8),
            "speed": (values.get("speed_over_ground"), 1e-3),
            "depth": (values.get("depth_below_transducer", []) + values.get("depth_below_surface", []), 1e-3),
            **{key: ([math.degrees(v) for v in values.get(key, ())], 1e-3) for key in ("roll", "pitch", "heading")},
        }
        for key in set(report) & set(ours) if report["class"] in ("TPV", "ATT") else ():
            assert min(abs(value - report[key]) for value in ours[key][0]) < ours[key][1], (key, report)
            compared.add(key)
    assert compared >= keys


def test_ais_levels_and_waves_agree_with_gpsd_and_not_available_is_no_reading():
    levels = waves = 0
    for case in json.loads(shared("data/logs/ais_methydro_expected.json").read_text()):
        decoder, expected = NMEA_0183.make_decoder(), case["expected"] or {}
        ours = {r.quantity.value: r.value for line in case["sentences"] for r in decoder.decode(line.encode())}
        if -10 < expected.get("waterlevel", 30) < 30:
            gauge, levels = ours.pop("water_level"), levels + 1
            assert int(gauge.station) == expected["mmsi"]
            assert gauge.level_m == pytest.approx(expected["waterlevel"], abs=0.051)
            place_deg = [math.degrees(angle) for angle in gauge.broadcast.position]
            assert place_deg == pytest.approx([expected["lat"], expected["lon"]], abs=1e-4)
        if 0 < expected.get("waveheight", 0) < 25.5:
            sea, waves, swell_m = ours.pop("sea"), waves + 1, expected["swellheight"] % 25.5
            assert sea.hs_m == pytest.approx(math.hypot(expected["waveheight"], swell_m))
            assert sea.tp_s == (expected["waveperiod"] if expected["waveperiod"] <= 30 else None)
            assert sea.from_rad == (math.radians(expected["wavedir"]) if expected["wavedir"] < 360 else None)
        assert ours == {}
    assert levels == 7
    assert waves == 5


def test_hakefjord_has_its_587_water_levels():
    decoder, lines = NMEA_0183.make_decoder(), shared("data/logs/vdrplayer_hakefjord.log").read_bytes().splitlines()
    assert sum(r.quantity == "water_level" for line in lines for r in decoder.decode(line)) == 587
