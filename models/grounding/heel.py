"""Steady heel from wind and from turning."""

import numpy as np

from keelwatch.models.numerics.units import GRAVITY_M_S2, Floats
from keelwatch.models.ship.ship import Ship

TURN_OVERSHOOT = 1.5


def wind_heel_rad(ship: Ship, wind_m_s: float, from_bow_rad: Floats) -> Floats:
    return np.asarray(ship.wind_lever_m(wind_m_s) * np.sin(from_bow_rad) ** 2 / ship.gm_m)


def turn_heel_rad(ship: Ship, speed_m_s: Floats, turn_rate_rad_s: Floats) -> Floats:
    """Cφ (KG − T/2) V² / (g R GM), with R = V / rate of turn."""
    arm_m = abs(ship.kg_m - ship.particulars.draught_m / 2)
    return np.asarray(TURN_OVERSHOOT * arm_m * speed_m_s * np.abs(turn_rate_rad_s) / (GRAVITY_M_S2 * ship.gm_m))
