"""Of several sounders, the least clearance counts."""

import pytest

from tests.support.bridge import Bridge
from tests.support.common import nmea

pytestmark = pytest.mark.usefixtures("remembered_cells")
HOPEFUL = nmea("SDDBK,,f,1.30,M,,F")


@pytest.mark.parametrize("low", ["SSDBK,,f,0.25,M,,F", "SSDPT,0.75,-0.5", "SSDBS,,f,5.25,M,,F", "SDDBK,,f,0.25,M,,F"])
@pytest.mark.parametrize("is_low_first", [False, True])
def test_the_lesser_of_two_sounders_alarms_whatever_its_sentence_or_name(tmp_path, low, is_low_first):
    bridge = Bridge(tmp_path, sensors={"prefer": {"depth": ["SD"]}})
    lines = [nmea(low), HOPEFUL] if is_low_first else [HOPEFUL, nmea(low)]
    assert bridge.run(4, *lines)["ukc"]["status"] == "alarm"
    assert "0.25 m" in bridge.alerts["low_clearance"]


def test_the_preferred_sounder_is_shown_while_the_other_is_well_clear_of_the_bed(tmp_path):
    lines = nmea("SDDBK,,f,9.0,M,,F"), nmea("SSDBK,,f,8.5,M,,F")
    for preferred, shown_m in ([], 8.5), (["SD"], 9.0):
        bridge = Bridge(tmp_path, channel=None, sensors={"prefer": {"depth": preferred}})
        assert bridge.run(1, *lines)["inputs"]["measured_ukc_m"]["value"] == shown_m


def test_a_spare_sounder_that_falls_silent_is_named(tmp_path):
    bridge = Bridge(tmp_path, channel=None)
    bridge.run(5, HOPEFUL, nmea("SSDPT,1.8,-0.5"))
    bridge.run(12, HOPEFUL)
    assert bridge.alerts == {"source_silent": "Nothing new from the sounder SS for 12 s. Check its feed"}


def test_a_slow_sounder_in_the_deep_ocean_is_not_lost_between_its_pings(tmp_path):
    bridge = Bridge(tmp_path, channel=None)
    for _ in range(3):
        bridge.run(1, nmea("SDDBK,,f,4000,M,,F"))
        bridge.run(14)
    assert bridge.alerts == {}
    bridge.run(45)
    assert "depth_lost" in bridge.alerts


def test_a_more_hopeful_sounder_does_not_end_the_alarm_of_one_that_is_lost_until_that_is_forgotten(tmp_path):
    bridge = Bridge(tmp_path)
    bridge.run(4, HOPEFUL, nmea("SSDBK,,f,0.25,M,,F"))
    assert bridge.run(25, HOPEFUL)["ukc"]["status"] == "alarm"
    assert bridge.alerts["low_clearance"].startswith("Last known: ")
    assert bridge.command("forget", instrument="depth") is None
    bridge.run(12, HOPEFUL)
    assert "low_clearance" not in bridge.alerts
