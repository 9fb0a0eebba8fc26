"""The clearance under her deepest point, from a sounding of any reference. Of several sounders, the least counts."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from keelwatch.drivers.readings import Quantity
from keelwatch.models.ship.ship import Ship
from keelwatch.onboard.fusion.quantities import DEPTHS
from keelwatch.onboard.fusion.sensors import Sensors
from keelwatch.onboard.fusion.source import Source
from keelwatch.onboard.fusion.values import InputStatus, Value, first_usable
from keelwatch.onboard.setup.cross_checks import CrossCheck
from keelwatch.onboard.setup.settings import FusionSettings

NEAR_BED_M = 2.0
"""A design choice: a sounder that the configuration ranks lower counts only within this of the least clearance."""


@dataclass(frozen=True)
class Clearance:
    measured: Value[float]
    sounder: str | None = None
    """The identity of the source that measured it."""
    reference: Quantity | None = None
    """The kind of sounding that it comes from."""


def measured_clearance(settings: FusionSettings, sensors: Sensors, deeper_m: float, now_s: float) -> Clearance:
    """Return the measured under-keel clearance. `deeper_m` is how much deeper she floats than the prepared ship.

    A sounding with no known reference is taken as from the waterline, which gives the least water, and is a fallback.
    """
    offsets_m = sounding_offsets_m(settings, deeper_m)
    soundings = {quantity: sensors.latest(quantity, now_s) for quantity in offsets_m}
    quantity = next((quantity for quantity, sounding in soundings.items() if sounding.value is not None), None)
    used = sensors.last_used(quantity) if quantity else None
    if quantity is None or used is None:
        return Clearance(first_usable(*soundings.values()))

    is_unreferenced = settings.vessel.transducer_above_keel_m is None
    status = InputStatus.OK
    if is_unreferenced and quantity is Quantity.DEPTH_BELOW_TRANSDUCER:
        status = InputStatus.FALLBACK
    elif is_unreferenced:
        del offsets_m[Quantity.DEPTH_BELOW_TRANSDUCER]

    least = used
    least_m = used.value - offsets_m[quantity]
    if CrossCheck.SOURCES in settings.checks:
        near_bed_m = NEAR_BED_M + (settings.written.limits.least_clearance_m or 0)
        for source in _one_for_each_sounder(sensors, used, list(offsets_m), now_s):
            clearance_m = _least_sounding_m(source, now_s) - offsets_m[source.quantity]
            if clearance_m < least_m and (clearance_m < near_bed_m or not used.outranks(source)):
                least = source
                least_m = clearance_m
    return Clearance(Value(least_m, status, least.name, now_s - least.valid_s), least.identity, least.quantity)


def working_sounders(sensors: Sensors, now_s: float) -> frozenset[str]:
    """Return the identities of the sources whose soundings can be used."""
    return frozenset(source.identity for quantity in DEPTHS for source in sensors.usable(quantity, now_s))


def sounding_offsets_m(settings: FusionSettings, deeper_m: float) -> dict[Quantity, float]:
    """Return what to take off each kind of sounding, the kind that is trusted most first."""
    vessel = settings.vessel
    transducer_forward_m = vessel.transducer.forward_m if vessel.transducer else 0.0
    deepest_m, below_transducers_keel_m = _deepest_point_m(settings.ship, transducer_forward_m)
    stated_m = {Quantity.DEPTH_BELOW_KEEL: below_transducers_keel_m, Quantity.DEPTH_BELOW_SURFACE: deepest_m + deeper_m}
    if vessel.transducer_above_keel_m is None:
        return stated_m | {Quantity.DEPTH_BELOW_TRANSDUCER: deepest_m + deeper_m}
    return {Quantity.DEPTH_BELOW_TRANSDUCER: vessel.transducer_above_keel_m + below_transducers_keel_m} | stated_m


def _one_for_each_sounder(sensors: Sensors, used: Source, quantities: list[Quantity], now_s: float) -> list[Source]:
    """Return the most trusted kind of sounding from each sounder that works."""
    found = {used.instrument: used}
    for quantity in quantities:
        for source in sensors.usable(quantity, now_s):
            found.setdefault(source.instrument, source)
    return list(found.values())


def _least_sounding_m(source: Source, now_s: float) -> float:
    twin_m = source.twin_value(now_s)
    return float(source.value if twin_m is None else min(source.value, twin_m))


@lru_cache(1)
def _deepest_point_m(ship: Ship, transducer_forward_m: float) -> tuple[float, float]:
    """Return how far her deepest point is below the surface, and below the keel at the transducer."""
    deepest_m = float(ship.keel_draughts_m.max())
    at_transducer_m = float(ship.particulars.draught_at(np.array(transducer_forward_m)))
    return deepest_m, max(deepest_m - at_transducer_m, 0)
