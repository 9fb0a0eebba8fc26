"""The clearance under her deepest point, from a sounding of any reference."""

from functools import lru_cache

import numpy as np

from keelwatch.drivers.readings import Quantity
from keelwatch.models.ship.ship import Ship
from keelwatch.onboard.config.tables import VesselTable
from keelwatch.onboard.fusion.sensors import Sensors
from keelwatch.onboard.fusion.values import Value, first_usable


def measured_clearance(
    sensors: Sensors, ship: Ship, vessel: VesselTable, deeper_m: float, now_s: float
) -> Value[float]:
    """Return the measured under-keel clearance. `deeper_m` is how much deeper she floats than `ship` has it.

    A sounding with no known reference is taken as from the waterline, which gives the least water, and is a fallback.
    """

    def sounding_less(quantity: Quantity, offset_m: float) -> Value[float]:
        sounding = sensors.latest(quantity, now_s)
        return sounding if sounding.value is None else sounding.with_value(sounding.value - offset_m)

    transducer_forward_m = vessel.transducer.forward_m if vessel.transducer else 0.0
    deepest_m, below_transducers_keel_m = _deepest_point_m(ship, transducer_forward_m)
    from_keel = sounding_less(Quantity.DEPTH_BELOW_KEEL, below_transducers_keel_m)
    from_surface = sounding_less(Quantity.DEPTH_BELOW_SURFACE, deepest_m + deeper_m)
    if vessel.transducer_above_keel_m is not None:
        offset_m = vessel.transducer_above_keel_m + below_transducers_keel_m
        return first_usable(sounding_less(Quantity.DEPTH_BELOW_TRANSDUCER, offset_m), from_keel, from_surface)

    unreferenced = sounding_less(Quantity.DEPTH_BELOW_TRANSDUCER, deepest_m + deeper_m)
    if unreferenced.value is not None:
        unreferenced = unreferenced.as_fallback(unreferenced.value)
    return first_usable(from_keel, from_surface, unreferenced)


@lru_cache(1)
def _deepest_point_m(ship: Ship, transducer_forward_m: float) -> tuple[float, float]:
    """Return how far her deepest point is below the surface, and below the keel at the transducer."""
    deepest_m = float(ship.keel_draughts_m.max())
    at_transducer_m = float(ship.particulars.draught_at(np.array(transducer_forward_m)))
    return deepest_m, max(deepest_m - at_transducer_m, 0)
