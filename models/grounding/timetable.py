"""When she passes each node, from her speed through the water and the current."""

import cmath
import math
from typing import NamedTuple

import numpy as np

from keelwatch.models.numerics.jit import kernel
from keelwatch.models.numerics.units import Complexes, Floats


class Timetable(NamedTuple):
    """Each array is [case, node]."""

    elapsed_s: Floats
    """The time since her departure."""
    exposure_s: Floats
    """The time that the node stands for: half of the step before it and half of the step after."""
    over_ground_m_s: Floats
    """NaN where the current is not known. The times are then those of slack water."""


@kernel
def _along_track_m_s(speed_m_s: float, current_m_s: complex) -> float:
    """Return her speed over ground as she steers to hold the track. The current is ahead + i to starboard."""
    if abs(current_m_s.imag) > speed_m_s:
        return 0.0  # she cannot hold the track
    return math.sqrt(speed_m_s**2 - current_m_s.imag**2) + current_m_s.real


@kernel
def timetable_in(
    currents_m_s: Complexes,
    measured_current_m_s: float,
    is_current_measured: bool,
    speeds_m_s: Floats,
    distance_m: Floats,
    heading_rad: Floats,
    stopped_m_s: float,
    stopped_for_s: float,
) -> Timetable:
    """Return the timetable in given currents, which are north + i east at each [case, node].

    A current measured along her track replaces the one given at the first node, and shifts the others by as much.
    She is taken to make good at least `stopped_m_s`. If she starts slower, she first lies still for `stopped_for_s`.
    """
    elapsed_s = np.zeros(speeds_m_s.shape)
    exposure_s = np.zeros(speeds_m_s.shape)
    over_ground_m_s = np.empty(speeds_m_s.shape)
    for case in range(len(speeds_m_s)):
        correction_m_s = 0.0
        first_m_s = 0.0
        before_m_s = 0.0
        for node in range(len(distance_m)):
            current_m_s = currents_m_s[case, node]
            is_known = not cmath.isnan(current_m_s)
            along_m_s = speeds_m_s[case, node]
            current_ahead_m_s = 0.0
            if is_known and current_m_s != 0:
                current_m_s *= cmath.rect(1.0, -heading_rad[node])
                along_m_s = _along_track_m_s(along_m_s, current_m_s)
                current_ahead_m_s = current_m_s.real
            if node == 0 and is_current_measured:
                correction_m_s = measured_current_m_s - current_ahead_m_s
            along_m_s += correction_m_s
            over_ground_m_s[case, node] = along_m_s if is_known else np.nan

            made_good_m_s = np.maximum(along_m_s, stopped_m_s)
            if node == 0:
                first_m_s = along_m_s
            else:
                step_s = 2 * (distance_m[node] - distance_m[node - 1]) / (made_good_m_s + before_m_s)
                if node == 1 and first_m_s < stopped_m_s:
                    step_s += stopped_for_s
                elapsed_s[case, node] = elapsed_s[case, node - 1] + step_s
                exposure_s[case, node - 1] += step_s / 2
                exposure_s[case, node] += step_s / 2
            before_m_s = made_good_m_s
    return Timetable(elapsed_s, exposure_s, over_ground_m_s)
