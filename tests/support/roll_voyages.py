"""Simulated voyages of a ship whose real GM may not be the declared one."""

import math
from types import SimpleNamespace

import numpy as np

import keelwatch
from keelwatch.models.capsize.cells import Situation
from keelwatch.models.waves.spectrum import Sea
from keelwatch.onboard.advice.capsize.roll_check import RollCheck
from keelwatch.onboard.fusion.attitude import MotionVariances
from keelwatch.onboard.fusion.values import Value
from keelwatch.replay.simulator import WaveMotion
from tests.support.common import KNOT, write_tables

NO_VARIANCES = MotionVariances(math.nan, math.nan, math.nan)

# Hs, Tp, heading with the sea from north, and knots.
VOYAGES = (
    (1.0, 6, 90, 6),
    (0.8, 9, 90, 8),
    (1.2, 5, 40, 6),
    (1.0, 7, 130, 4),
    (0.6, 4.5, 60, 8),
    (1.5, 12, 100, 6),
    (1.0, 8, 20, 8),
    (0.8, 6, 150, 8),
    (0.5, 7, 270, 2),
    (1.0, 10, 310, 6),
)


def trawler(folder, gm_m=0.7, **loading):
    vessel = {"name": "Trawler", "length_m": 24.6, "beam_m": 6.57, "block_coefficient": 0.5, "moulded_depth_m": 3.4}
    draughts = {"draught_fore_m": 2.64, "draught_aft_m": 2.64, "gm_m": gm_m}
    tables = {"vessel": vessel, "loading": draughts | loading, "sea": {"hs_m": 1.0, "tp_s": 6, "from_deg": 0}}
    return write_tables(folder, tables)


def setups(folder):
    """As declared, with a timed period; and as she is after losing 30 % of her GM."""
    period_s = round(keelwatch.load(trawler(folder)).ship.roll_period_s, 2)
    return keelwatch.load(trawler(folder, roll_period_s=period_s)), keelwatch.load(trawler(folder, 0.49))


def sail(declared, real, voyage, minutes, seed=0, told_period_share=1.0):
    """The findings of each minute. The advisor is told a sea 15° off, and perhaps of the wrong period."""
    hs_m, tp_s, heading_deg, knots = voyage
    check, motion, random = RollCheck(), WaveMotion(real.ship, seed), np.random.default_rng(seed)
    told = Sea(hs_m, tp_s * told_period_share, math.radians(15))
    now, found = Situation(told, math.radians(heading_deg), knots * KNOT, declared.errors), []
    for second in range(1, 60 * minutes + 1):
        roll_rad = motion.step(Sea(hs_m, tp_s, 0), math.inf, now.heading_rad, now.speed_m_s)[1]
        attitude = SimpleNamespace(roll=Value(roll_rad + random.normal(0, 0.001)), variances=NO_VARIANCES)
        picture = SimpleNamespace(attitude=attitude, steady_s=second, loading=SimpleNamespace(awaited=None))
        findings = check.update(declared.capsize_settings, picture, now)
        if second % 60 == 0:
            found.append(findings)
    return found


def first_alert_min(findings):
    return next((minute for minute, found in enumerate(findings, start=1) if found.is_gm_low), None)
