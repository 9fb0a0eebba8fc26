"""Restarts, reloads and new loadings of a `Bridge`, and the readings from which its instruments find something."""

import math
from dataclasses import replace

import keelwatch
from keelwatch.onboard.engine.engine import Engine
from keelwatch.onboard.engine.events import SetupBuilt
from tests.support.bridge import HEADING, INPUT, LOG
from tests.support.common import nmea, write_coaster

TRUE_CLEARANCE_M = 9.03
"""In the coaster's first leg: 14 m of depth and 0.3 m of tide, less 5 m of draught and about 0.27 m of squat."""


def _loaded(bridge, changes):
    """Return the setup of the bridge's files, after writing the coaster's anew if there are changes to her."""
    old = bridge.engine.setup
    if changes:
        write_coaster(old.path.parent, **{"input": [INPUT]} | changes)
    return replace(keelwatch.load(old.path), checks=old.checks)


def reload(bridge, **changes):
    bridge.engine.apply(SetupBuilt(None, _loaded(bridge, changes)))


def restart(bridge, stopped_s=5, **changes):
    saved = bridge.lasting_state()
    bridge.second += stopped_s
    bridge.engine = Engine(_loaded(bridge, changes), saved.after_restart(bridge.second, stopped_s))


def sound(bridge, seconds, depth_m, kind="DBK", **place):
    """Sail with a sounder that is alive, so that its last digit changes. Return the grounding advice."""
    for _ in range(seconds):
        line = nmea(f"SD{kind},,f,{depth_m + 0.01 * (bridge.second % 2):.2f},M,,F")
        bridge.sail(1, LOG, HEADING, line, **place)
    return bridge.run(0)["ukc"]


def heave(bridge, seconds, std_m):
    """Sail with a heave sensor, and return the grounding advice."""
    for _ in range(seconds):
        bridge.sail(1, LOG, HEADING, nmea(f"IIXDR,D,{std_m * math.sqrt(2) * math.sin(bridge.second):.3f},M,HEAVE"))
    return bridge.run(0)["ukc"]


def roll(bridge, seconds, amplitude_deg, period_s=12.0):
    """Sail with a roll sensor, and return what it has found."""
    for _ in range(seconds):
        roll_deg = amplitude_deg * math.sin(math.tau * bridge.second / period_s)
        bridge.sail(1, LOG, HEADING, nmea(f"IIXDR,A,{roll_deg:.2f},D,ROLL"))
    return bridge.run(0)["capsize"]["roll_check"]
