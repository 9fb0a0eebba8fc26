"""Compiling the kernels, or loading them from numba's cache, before a cycle has to wait for them."""

import numpy as np

from keelwatch.models.capsize.ensemble import Cell, Ensemble
from keelwatch.models.grounding.channel import Leg
from keelwatch.models.grounding.keel_motion import KeelMotion
from keelwatch.models.grounding.transit import Passage, Transit
from keelwatch.models.sea.spectrum import Sea
from keelwatch.models.sea.tide import FixedTide
from keelwatch.onboard.setup import Setup


def warm_up(setup: Setup) -> None:
    ship, sea = setup.ship, Sea(1.0, 8.0, 0.0)
    passage = Passage((Leg("", 100.0, 0.0, 2 * ship.particulars.draught_m),), FixedTide(0.0), 0.0)
    Transit(KeelMotion(ship, sea), passage, setup.errors, np.ones(1)).known_probability()
    ensemble = Ensemble(ship, Cell(sea, 0, 0, 0, 0.0, setup.errors))
    ensemble.score(np.zeros((ensemble.dimensions, 2), dtype=np.float32))
