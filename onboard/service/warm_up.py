"""Compiling the kernels, or loading them from numba's cache, before a cycle has to wait for them."""

import gc
import sys

import numpy as np

from keelwatch.models.capsize.risk import Situation
from keelwatch.models.grounding.segments import error_shares, segments
from keelwatch.models.grounding.transit import Transit
from keelwatch.models.water.tide import FixedTide
from keelwatch.models.waves.outlook import HeldSea
from keelwatch.models.waves.spectrum import Sea
from keelwatch.onboard.advice.capsize.measures import Measurer
from keelwatch.onboard.advice.grounding.passages import passage_of
from keelwatch.onboard.setup.setup import Setup


def warm_up(setup: Setup) -> None:
    sea = Sea(1.0, 8.0, 0.0)
    if setup.environment.channel:
        passage = passage_of(setup, setup.environment.channel.legs, FixedTide(0.0), HeldSea(sea), 0.0, [sea])
        transit = Transit(passage, passage.steady_m_s(np.ones(1)))
        transit.probability(0)
        transit.risk_ratios()
        segments(transit)
        error_shares(transit)
    Measurer(setup).measure(Situation(sea, 0.0, 0.0, setup.errors))


def ready_process(setup: Setup) -> None:
    """Once, in a process that is there to run cycles: these settings hold for the whole interpreter."""
    warm_up(setup)
    gc.freeze()  # or a full collection walks all of numba's objects, and holds up a cycle
    sys.setswitchinterval(0.0005)  # the cycle waits this long for a busy thread, each time that numpy lets go
