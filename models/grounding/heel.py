"""Steady heel from turning, and from wind or a measured list."""

import math

import numpy as np

from keelwatch.models.grounding.passage import Passage
from keelwatch.models.numerics.jit import kernel
from keelwatch.models.numerics.units import GRAVITY_M_S2, Floats

TURN_OVERSHOOT = 1.5
"""Cφ, the greatest heel in a turn over the steady heel. It comes with the formula, from a secondary source."""

PRESENT_TURN_LENGTHS = 3
"""Her measured rate of turn is taken to last for this many ship lengths. A design choice: a turn soon ends."""


@kernel
def _heels_rad(
    speeds_m_s: Floats,
    distance_m: Floats,
    curvature_1_m: Floats,
    heading_rad: Floats,
    gm_m: float,
    turning_arm_m: float,
    present_turn_rad_s: float,
    present_turn_ends_m: float,
    beam_wind_lever_m: float,
    wind_from_rad: float,
    list_rad: float,
) -> Floats:
    heels_rad = np.empty(speeds_m_s.shape)
    for node in range(len(distance_m)):
        wind_heel_rad = beam_wind_lever_m * math.sin(wind_from_rad - heading_rad[node]) ** 2 / gm_m
        steady_rad = np.maximum(wind_heel_rad, abs(list_rad))  # a measured list already holds the present wind's heel
        least_turn_rad_s = abs(present_turn_rad_s) if distance_m[node] <= present_turn_ends_m else 0.0
        for case in range(len(speeds_m_s)):
            speed_m_s = speeds_m_s[case, node]
            turn_rad_s = np.maximum(speed_m_s * curvature_1_m[node], least_turn_rad_s)
            turn_heel_rad = TURN_OVERSHOOT * turning_arm_m * speed_m_s * turn_rad_s / (GRAVITY_M_S2 * gm_m)
            heels_rad[case, node] = np.minimum(turn_heel_rad + steady_rad, math.pi / 2)
    return heels_rad


def heels_rad(passage: Passage, speeds_m_s: Floats) -> Floats:
    """Return her heel at each [case, node], with turn and wind taken to heel her the same way.

    A turn heels her by Cφ (KG − T/2) V² / (g R GM), with R = V / rate of turn. The wind's lever goes with the square
    of its part on the beam.
    """
    ship = passage.ship
    track = passage.track
    return _heels_rad(
        speeds_m_s,
        track.distance_m,
        track.curvature_1_m,
        track.heading_rad,
        gm_m=float(ship.gm_m),
        turning_arm_m=float(abs(ship.kg_m - ship.particulars.draught_m / 2)),
        present_turn_rad_s=float(passage.observed.turn_rate_rad_s),
        present_turn_ends_m=float(PRESENT_TURN_LENGTHS * ship.particulars.length_m),
        beam_wind_lever_m=float(ship.wind_lever_m(passage.wind_m_s)),
        wind_from_rad=float(passage.wind_from_rad),
        list_rad=float(passage.observed.list_rad),
    )
