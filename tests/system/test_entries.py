"""Entries and typed values on the real daemon."""

import os
import signal
import time

import pytest

from tests.support.common import command
from tests.support.live import Feed, configured, standing

HOURS_4_S = 4 * 3600


def has_old_values(state):
    return state["inputs"]["hs_m"]["age_s"] >= HOURS_4_S and "typed_values_old" in standing(state)


@pytest.mark.long
def test_typed_values_keep_their_age_and_entries_stand_through_a_comment_a_reload_and_a_restart(tmp_path):
    with Feed() as feed, configured(tmp_path, [feed.url]) as live:
        os.utime(live.config, (time.time() - HOURS_4_S,) * 2)
        with live.running():
            live.until(has_old_values)
            assert live.command("loading", gm_m=0.8)["ok"]
            revision = live.until(lambda state: state["basis"]["loading"]["gm_m"] == 0.8)["basis"]["revision"]
            assert "G far below the keel" in live.command("loading", gm_m=18)["error"]

            first = len(live.states)
            live.config.write_text(f"# A comment\n{live.config.read_text()}")
            live.process.send_signal(signal.SIGHUP)
            live.until(lambda state: state["basis"]["revision"] > revision)
            live.state()
            assert has_old_values(live.state())
            assert {state["basis"]["loading"]["gm_m"] for state in live.states[first:]} == {0.8}

            held = command("send", live.config, "tide", "level_m=3", status=2)
            assert "held: a level of 3.00 m" in held.stderr
            assert "In force: tide 0.30 m" in held.stdout
            assert "In force: tide 3.00 m" in command("send", live.config, "tide", "level_m=3", "confirm=true").stdout
            assert "(configuration)" in command("send", live.config, "withdraw", "entry=tide").stdout

        live.config.write_text(live.config.read_text().replace("[loading]", "[loading]\nlist_deg = 0.5"))
        with live.running():
            live.until(lambda state: state["seq"] < 10 and state["basis"]["loading"]["gm_m"] == 0.8)
            assert has_old_values(live.state())
