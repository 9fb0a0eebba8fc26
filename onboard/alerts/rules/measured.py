"""Rules for what is measured, which can alarm whatever the models say: soundings, roll and list."""

import math

from keelwatch.onboard.advice.grounding.low_clearance import Sounding
from keelwatch.onboard.alerts.catalogue import AlertId
from keelwatch.onboard.alerts.conditions import ABSENT, UNKNOWN, Condition, Conditions, Presence, over, present
from keelwatch.onboard.fusion.attitude import Attitude
from keelwatch.onboard.setup.settings import AlertSettings

CLEARANCE_HYSTERESIS_M = 0.1
"""The last digit of many sounders. The alarm stands until she has this much more than the limit."""

ANGLE_CLEARING_FRACTION = 0.8
"""A design choice: roll or list must fall to this fraction of its limit."""


def measured_conditions(settings: AlertSettings, attitude: Attitude, sounding: Sounding | None) -> Conditions:
    """Yield the conditions of the measured alarms."""
    yield AlertId.LOW_CLEARANCE, _low_clearance(sounding)
    yield AlertId.SUDDEN_SHOAL, _sudden_shoal(sounding)
    yield AlertId.HEAVY_ROLL, _heavy_roll(attitude.roll_peak_rad, settings.limits.roll_deg)
    yield AlertId.LIST, _list(attitude.list_rad, settings.limits.list_deg)


def _low_clearance(sounding: Sounding | None) -> Condition:
    if sounding is None:
        return UNKNOWN
    if sounding.clearance_m >= sounding.limit_m + CLEARANCE_HYSTERESIS_M:
        return ABSENT
    reference = ", taking the sounding as from the waterline" if sounding.is_from_waterline else ""
    words = {"clearance_m": sounding.clearance_m, "limit_m": sounding.limit_m, "reference": reference}
    return Condition(Presence.PRESENT if sounding.is_low else Presence.MARGINAL, words)


def _sudden_shoal(sounding: Sounding | None) -> Condition:
    if sounding is None:
        return UNKNOWN
    return present(clearance_m=sounding.clearance_m) if sounding.is_doubted else ABSENT


def _heavy_roll(peak_rad: float | None, limit_deg: float) -> Condition:
    if peak_rad is None:
        return UNKNOWN
    roll_deg = math.degrees(peak_rad)
    return over(roll_deg, limit_deg, ANGLE_CLEARING_FRACTION, roll_deg=roll_deg, limit_deg=limit_deg)


def _list(list_rad: float | None, limit_deg: float) -> Condition:
    if list_rad is None:
        return UNKNOWN
    list_deg = abs(math.degrees(list_rad))
    side = "starboard" if list_rad > 0 else "port"
    return over(list_deg, limit_deg, ANGLE_CLEARING_FRACTION, list_deg=list_deg, side=side)
