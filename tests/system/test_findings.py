"""What the instruments have found, through a reload and a crash of the real daemon."""

import math
import signal
import time

import pytest

from tests.support.common import nmea
from tests.support.live import Feed, configured, standing

FINDINGS = {"grounding_risk", "less_water", "more_motion"}
LOSSES = {"depth_lost"}


def assert_alarm_for(live, cycles, alert_ids):
    for _ in range(cycles):
        state = live.state()
        assert state["ukc"]["status"] != "ok"
        assert alert_ids <= set(standing(state))
    assert state["ukc"]["status"] == "alarm"
    assert state["ukc"]["checks"]["shortfall_m"] > 0.5
    assert state["ukc"]["checks"]["measured_motion_m"] > 0.4


@pytest.mark.long
@pytest.mark.safety
def test_findings_and_the_loss_of_their_instruments_outlast_a_reload_and_a_kill(tmp_path):
    with Feed() as feed, configured(tmp_path, [feed.url]) as live:

        def measure():
            feed.more = [nmea("SDDBK,,f,7.5,M,,F"), nmea(f"IIXDR,D,{math.sin(time.monotonic()):.3f},M,HEAVE")]

        with live.running():
            live.until(lambda state: set(standing(state)) >= FINDINGS, measure, cycles=120)
            feed.more = []
            state = live.until(lambda state: set(standing(state)) >= LOSSES)
            live.process.send_signal(signal.SIGHUP)
            live.until(lambda later: later["basis"]["revision"] > state["basis"]["revision"], cycles=60)
            assert_alarm_for(live, 12, FINDINGS | LOSSES)
            live.kill()
        while live.state(1):
            pass
        with live.running():
            assert_alarm_for(live, 15, FINDINGS | LOSSES)
            for instrument in ("depth", "motion"):
                assert live.command("forget", instrument=instrument)["ok"]
            live.until(lambda state: state["ukc"]["status"] == "ok" and "depth_lost" not in standing(state))
