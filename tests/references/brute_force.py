"""Ships under way, textbook waves, and plain counts to check the stated probabilities."""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from keelwatch.models.capsize.ensemble import ERRORS, Ensemble
from keelwatch.models.grounding.keel_motion import KeelMotion
from keelwatch.models.grounding.passage import Limits, Passage
from keelwatch.models.grounding.transit import Transit
from keelwatch.models.numerics.uncertainty import Uncertainty
from keelwatch.models.route.fields import StationCurrent, StationLevel, StationSea
from keelwatch.models.route.track import Handling
from keelwatch.models.ship.ship import Well
from keelwatch.models.water.tide import FixedTide
from keelwatch.models.waves.outlook import HeldSea
from keelwatch.models.waves.spectrum import Sea
from tests.support import ships
from tests.support.common import KNOT


@cache
def trawler():
    """Return the trawler with her well, in deep water, stopped and at 6 kn."""
    design = ships.trawler()
    response = ships.respond(design.body, math.inf, np.array([0, 6]) * KNOT)
    return replace(design.ship, responses=(response,), well=Well(12, 1.0, 1.1))


@cache
def bulk_carrier():
    """Return the bulk carrier in 1.2 draughts of water, stopped and at 10 kn."""
    design = ships.bulk_carrier()
    return replace(design.ship, responses=(ships.respond(design.body, 1.2 * 13, np.array([0, 10]) * KNOT),))


def jonswap(omega, hs_m, tp_s):
    """Return the JONSWAP density in m²s, written out apart from the product's."""

    def shape(w):
        peak = math.tau / tp_s
        width = np.where(w < peak, 0.07, 0.09) * peak
        return w**-5.0 * np.exp(-1.25 * (peak / w) ** 4) * 3.3 ** np.exp(-((w - peak) ** 2) / (2 * width**2))

    fine = np.linspace(0.2, 40, 4_000) * math.tau / tp_s
    return shape(omega) * (hs_m / 4) ** 2 / np.trapezoid(shape(fine), fine)


def wave_number(omega, depth_m):
    """Solve the dispersion relation by plain iteration."""
    k = omega**2 / 9.81
    for _ in range(300):
        k = (k + omega**2 / (9.81 * np.tanh(k * depth_m))) / 2
    return k


@cache
def _keel_motion(ship):
    return KeelMotion(ship)


def passage(ship, legs, sea, tide=None, errors=None, limits=None, current=None, **more):
    """Return a passage of these legs, with no tide and no errors unless they are given."""
    handling = Handling(4 * KNOT, 14 * KNOT, 0.5 * KNOT / 60, 1 * KNOT / 60)
    outlook = HeldSea(sea) if isinstance(sea, Sea) else sea
    return Passage(
        motion=_keel_motion(ship),
        legs=tuple(legs),
        level=StationLevel(tide or FixedTide(0.0)),
        sea=StationSea(outlook),
        start_s=0.0,
        errors=errors or Uncertainty(),
        limits=limits or Limits(),
        handling=handling,
        current=StationCurrent(current) if current else None,
        **more,
    )


def transit(ship, legs, speed_m_s, sea, deeper_m=0.0, **more):
    """Return the transit of such a passage at one steady speed."""
    ahead = passage(ship, legs, sea, **more)
    return Transit(ahead, ahead.steady_m_s(np.array([speed_m_s])), deeper_m=deeper_m)


def capsizes(ship, cell, exposures, records=1, seed=0):
    """Count the plain exposures that fail. Each is some records with the same errors."""
    ensemble = Ensemble(ship, cell)
    random = np.random.default_rng(seed)
    count = 0
    for _ in range(exposures // 125):
        errors = random.standard_normal((ERRORS, 125))
        failed = False
        for _ in range(records):
            normals = random.standard_normal((ensemble.dimensions, 125), dtype=np.float32)
            normals[:ERRORS] = errors
            failed |= ensemble.score(normals) >= 1
        count += int(failed.sum())
    return count
