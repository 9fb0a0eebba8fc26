"""An instrument that has been seen is missed after a reload or a restart, until the bridge says that it is gone."""

import pytest

from tests.support.bridge import DEPTH, HEADING, INPUT, LOG, Bridge
from tests.support.common import nmea
from tests.support.interruptions import TRUE_CLEARANCE_M, heave, reload, restart, sound

pytestmark = pytest.mark.usefixtures("remembered_cells")

INSTRUMENTS = {
    "depth": (DEPTH, "depth_lost"),
    "motion": (nmea("IIXDR,A,0.5,D,ROLL"), "roll_lost"),
    "wind": (nmea("WIMWD,270,T,,M,10,N,,M"), "wind_lost"),
    "speed": (LOG, "log_lost"),
    "heading": (HEADING, "compass_lost"),
}
OTHER_INPUT = {"url": "udp://127.0.0.1:10111", "name": "other"}


@pytest.mark.parametrize("instrument", INSTRUMENTS)
def test_an_instrument_that_does_not_come_back_after_a_restart_is_lost_until_it_is_forgotten(tmp_path, instrument):
    line, alert_id = INSTRUMENTS[instrument]
    bridge = Bridge(tmp_path)
    bridge.run(2, line)
    restart(bridge, 600)
    bridge.run(5)
    assert bridge.alerts == {}  # it has its usual time to be heard
    bridge.run(28)
    assert list(bridge.alerts) == [alert_id]

    assert bridge.command("forget", instrument=instrument) is None
    restart(bridge)
    bridge.run(33)
    assert bridge.alerts == {}


@pytest.fixture
def without_sounder(tmp_path):
    """The sounder has found a shortfall, has shown too little water, and has died."""
    bridge = Bridge(tmp_path, input=[INPUT, OTHER_INPUT])
    sound(bridge, 31, TRUE_CLEARANCE_M - 1.5)
    sound(bridge, 16, 0.3)
    bridge.run(12, LOG, HEADING)
    assert {"low_clearance", "grounding_risk", "depth_lost"} <= set(bridge.alerts)
    return bridge


def forget(bridge):
    assert bridge.command("forget", instrument="depth") is None


def ignore_on_reload(bridge):
    reload(bridge, sensors={"ignore": ["DBK"]})


def ignore_on_second_restart(bridge):
    restart(bridge)
    restart(bridge, sensors={"ignore": ["SDDBK"]})


@pytest.mark.parametrize("take_away", [forget, ignore_on_reload, ignore_on_second_restart])
def test_taking_the_sounder_away_ends_its_findings_and_its_alerts(without_sounder, take_away):
    take_away(without_sounder)
    assert without_sounder.run(12, LOG, HEADING)["ukc"]["status"] == "ok"
    assert without_sounder.alerts == {}


@pytest.mark.parametrize(
    ("inputs", "is_forgotten"),
    [([OTHER_INPUT], True), ([INPUT], False), ([INPUT | {"name": "renamed"}, OTHER_INPUT], False)],
)
def test_removing_its_input_forgets_it_but_removing_another_or_renaming_does_not(without_sounder, inputs, is_forgotten):
    reload(without_sounder, input=inputs)
    without_sounder.run(3, at=None)
    assert {"low_clearance"}.isdisjoint(without_sounder.alerts) == is_forgotten
    assert (without_sounder.whole_state().engine.advisor.grounding.sounder.shortfall_m == 0) == is_forgotten


def test_an_instrument_that_still_reports_is_forgotten_only_if_that_is_confirmed(tmp_path):
    bridge = Bridge(tmp_path)
    heave(bridge, 55, 0.7)
    assert "still reporting" in bridge.command("forget", instrument="motion")
    assert heave(bridge, 1, 0.1)["status"] == "alarm"
    assert bridge.command("forget", instrument="motion", confirm=True) is None
    assert heave(bridge, 1, 0.1)["status"] == "ok"


def test_forgetting_a_dead_sounder_leaves_the_finding_while_another_sounder_reports(tmp_path):
    bridge = Bridge(tmp_path)
    bridge.run(1, LOG, nmea("IIDBK,,f,7.65,M,,F"))
    sound(bridge, 36, TRUE_CLEARANCE_M - 1.5)
    forget(bridge)
    assert sound(bridge, 1, TRUE_CLEARANCE_M)["status"] == "alarm"


def test_a_measured_list_outlasts_a_restart_until_its_sensor_is_forgotten(tmp_path):
    bridge = Bridge(tmp_path)
    upright_m = bridge.run(1, LOG, HEADING)["ukc"]["segments"][0]["heel_m"]
    bridge.run(55, LOG, HEADING, nmea("IIXDR,A,12,D,ROLL"))
    restart(bridge)
    assert bridge.run(35, LOG, HEADING)["ukc"]["segments"][0]["heel_m"] > 1
    assert bridge.alerts["list"].startswith("Last known: List of 12°")
    assert bridge.command("forget", instrument="motion") is None
    assert bridge.run(1, LOG, HEADING)["ukc"]["segments"][0]["heel_m"] == upright_m
    assert "list" not in bridge.alerts


def test_the_warning_that_entries_are_lost_outlasts_another_restart(tmp_path):
    bridge = Bridge(tmp_path)
    bridge.engine.whole_state(0, 0).engine.has_lost_entries = True
    bridge.run(1, LOG)
    restart(bridge)
    bridge.run(2, LOG)
    assert list(bridge.alerts) == ["entries_lost"]
