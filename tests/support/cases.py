"""Figures from the reference cases, for the tests and for `make study`."""

import json
import math
import re
from datetime import UTC, datetime

import numpy as np

import keelwatch
from keelwatch.models.capsize.cell_probability import CellSimulator
from keelwatch.models.capsize.cells import Situation
from keelwatch.models.capsize.risk import CapsizeRisk
from keelwatch.onboard.advice.capsize.measures import Measurer
from tests.references import brute_force
from tests.support.common import KNOT, START, command, shared


def san_francisco_week(setup, month, day):
    """The state, tide and wave height at each departure."""
    steps = keelwatch.windows(setup, datetime(1996, month, day, tzinfo=UTC), 168)["steps"]
    times_s = np.array([datetime.fromisoformat(step["time"]).timestamp() for step in steps])
    heights_m = np.interp(times_s, setup.environment.sea.times_s, [sea.hs_m for sea in setup.environment.sea.seas])
    return np.array([step["state"] for step in steps]), setup.environment.tide.level_m(times_s), heights_m


def follower_ratio():
    """The stated probability over Rice's formula for one point, with moments integrated here."""
    ukc = json.loads(
        command("plan", shared("cases/follower/keelwatch.toml"), "--depart", START, "--speed", 10, "--json").stdout
    )["ukc"]
    omega, off_beam = np.linspace(0.2, 4, 4000), np.linspace(-math.pi / 2, math.pi / 2, 181)[:, None]
    density = brute_force.jonswap(omega, 2.4, 10) * 2 / math.pi * np.cos(off_beam) ** 2
    met = omega + brute_force.wave_number(omega, 11.4) * 10 * KNOT * np.sin(off_beam)
    m2 = np.trapezoid(np.trapezoid(density * met**2, omega), off_beam[:, 0])
    rate = math.sqrt(m2 / 0.36) / math.tau * math.exp(-((3.4 - ukc["segments"][0]["squat_m"]) ** 2) / (2 * 0.36))
    return ukc["touch_probability"] / -math.expm1(-rate * 5561.5 / (10 * KNOT))


def trawler_setup(folder, **changes):
    """Load the trawler's case with these keys of its configuration changed."""
    text = shared("cases/trawler/keelwatch.toml").read_text()
    for key, value in changes.items():
        text = re.sub(rf"(?m)^{key} = .*", f"{key} = {value}", text)
    (folder / "keelwatch.toml").write_text(text)
    return keelwatch.load(folder / "keelwatch.toml")


def trawler_advice(folder, heading_deg=0, **changes):
    """Return her probability of capsize and her green water at 6 kn. Heading north she has the sea on her beam."""
    setup = trawler_setup(folder, **changes)
    now = Situation(setup.environment.sea.sea, math.radians(heading_deg), 6 * KNOT, setup.errors)
    return CapsizeRisk(CellSimulator(setup.ship)).estimate(now).probability, Measurer(setup.capsize_settings).measure(
        now
    ).simulated.green_water
