"""One ordinary transit must ready every kernel, or another would be compiled in mid-cycle."""

import subprocess
import sys
from dataclasses import replace

import numpy as np

from keelwatch.models.grounding.passage import Least, Limits, Observed, approach
from keelwatch.models.grounding.segments import broken_limit, error_shares, segments
from keelwatch.models.grounding.squat import squat
from keelwatch.models.grounding.transit import Transit
from keelwatch.models.water.tide import FixedCurrent, GaugedTide
from keelwatch.models.waves.outlook import SeaRecord
from tests.references import brute_force
from tests.support.common import ROOT
from tests.support.kernels import signatures
from tests.support.transits import CALM, ERRORS, FALLING, SWELL, bar, transit


def assess_an_unusual_passage():
    """With whole numbers where floats are usual, and arrays in other layouts."""
    legs = [bar(17, 900, width_m=300, speed_limit_m_s=4), bar(16, 50, 40, is_soft=True, least_speed_m_s=2)]
    ahead = brute_force.passage(
        brute_force.bulk_carrier(),
        [approach(700, legs[0]), *legs],
        SeaRecord(np.array([0, 3600]), (CALM, SWELL), issued_s=0),
        tide=GaugedTide(FALLING, np.zeros(1), np.ones(1), 3600),
        current=FixedCurrent(1, 2),
        errors=replace(ERRORS, tide_m=0, speed_m_s=1),
        limits=Limits(penetration_m=1, gross=Least(1), net=Least(0)),
        observed=Observed(3, 0, 0, 0, 0, 2, (1, 0, 0, 0, 0, 0)),
        wind_m_s=10,
    )
    speeds_m_s = ahead.speeds_m_s(np.array([[3, 4], [2, 3], [4, 4]]).T)
    found = Transit(ahead, np.asfortranarray(speeds_m_s), [0, 600], [0, 1])
    found.rough_log_risk_ratios()
    found.risk_ratios()
    found.chances(1, exact=True)
    segments(found, 1)
    error_shares(found, 1)
    broken_limit(found, 1)
    ahead.motion.in_sea(SWELL, np.array(20), np.array(0), np.array(3))
    squat(ahead.ship.particulars, (13, 5, 20, 300, 0, 5))


def compiled_after_an_ordinary_transit():
    ordinary = transit([bar()])
    segments(ordinary)
    error_shares(ordinary)
    ordinary.risk_ratios()
    before = signatures()
    assess_an_unusual_passage()
    return signatures() - before


def test_an_ordinary_transit_readies_every_kernel():
    # In a process of its own, where no other test has called any kernel.
    script = "import tests.models.grounding.test_kernels as test; print(test.compiled_after_an_ordinary_transit())"
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=True)
    assert done.stdout.splitlines()[-1] == "set()"
