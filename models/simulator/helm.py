"""Propeller, rudder and autopilot, and the hull's resistance to drift.

They act at the height of G and do not heel her: the roll damping holds the hull's lift, and the wind's lever its drag.

The constants are design choices for an ordinary ship, since the configuration describes no rudder or propeller. The
tests check only that she holds her course and speed with them.
"""

import math
from typing import NamedTuple

import numpy as np

from keelwatch.models.numerics.jit import kernel
from keelwatch.models.numerics.units import GRAVITY_M_S2, Floats
from keelwatch.models.ship.hull import Particulars
from keelwatch.models.simulator.vectors import Axes, Vector, add_force, cross, dot

STRIPS = 6
"""The hull's drag in a cross flow is summed over this many strips of equal length."""

CROSS_FLOW_DRAG = 0.9
"""The drag coefficient of a strip, on its length times her draught."""

RUDDER_AREA_FRACTION = 0.025
"""Of her length times her draught."""

RUDDER_LIFT_SLOPE = 3.0
"""The lift coefficient per radian."""

MOST_RUDDER_RAD = math.radians(35)

RUDDER_PER_YAW = 2.0
"""The autopilot's proportional gain."""

SEPARATION_RAD = math.radians(3)
"""The stern has the lift of a slender wing, π T² / 2, as her drift passes this. Potential flow alone has none."""

_RUDDER_AFT_FRACTION = 0.48
"""How far the rudder is abaft midships, over her length."""

_RACE_FROUDE_NUMBER = 0.1
"""The speed of the propeller's stream when she is stopped, over √(g L)."""

_GOVERNOR_SLOWNESS = 15
"""The governor's time constant, over √(L / g)."""

_CARRIED_HELM_LENGTHS = 20
"""The helm that she carries follows the rudder over this many ship lengths."""


class Helm(NamedTuple):
    """What steers and drives her. Each area is the side force at a unit of speed squared."""

    forward_m: Floats
    """Forward of G: the middle of each strip of the hull, and last the rudder."""
    depth_m: float
    """The depth at which the flow of the waves is taken."""
    drag_m2: float
    """Of one strip."""
    stern_lift_m2: float
    rudder_lift_m2: float
    race_m_s: float
    """The propeller's stream over the rudder, which lets her steer when stopped."""
    length_m: float
    governor_1_s: float


def helm_of(ship: Particulars, gravity_x_m: float) -> Helm:
    """Return the helm of a ship whose G is this far forward of midships."""
    strip_fractions = (np.arange(STRIPS) + 0.5) / STRIPS - 0.5
    side_m2 = ship.length_m * ship.draught_m
    froude_rate_1_s = math.sqrt(GRAVITY_M_S2 / ship.length_m)
    return Helm(
        forward_m=np.append(strip_fractions, -_RUDDER_AFT_FRACTION) * ship.length_m - gravity_x_m,
        depth_m=ship.draught_m / 2,
        drag_m2=CROSS_FLOW_DRAG * side_m2 / STRIPS / 2,
        stern_lift_m2=math.pi / 2 * ship.draught_m**2,
        rudder_lift_m2=RUDDER_LIFT_SLOPE * RUDDER_AREA_FRACTION * side_m2 / 2,
        race_m_s=_RACE_FROUDE_NUMBER * ship.length_m * froude_rate_1_s,
        length_m=float(ship.length_m),
        governor_1_s=froude_rate_1_s / _GOVERNOR_SLOWNESS,
    )


@kernel
def _limited(angle_rad: float) -> float:
    return min(max(angle_rad, -MOST_RUDDER_RAD), MOST_RUDDER_RAD)


@kernel
def steer(
    helm: Helm,
    axes: Axes,
    velocity: Vector,
    spin: Vector,
    flows_m_s: Floats,
    off_course_rad: float,
    carried_rad: float,
    load: Floats,
) -> tuple[float, float]:
    """Add the side forces of hull and rudder. Return the rudder angle, and how fast the helm she carries changes.

    `flows_m_s` is the waves' flow to port at each of `helm.forward_m`.
    """
    stream_m_s = math.hypot(velocity[0], helm.race_m_s)
    ship_length_s = helm.length_m / stream_m_s
    foreseen_off_course_rad = off_course_rad + dot(spin, axes.up) * ship_length_s / 2
    rudder_rad = _limited(RUDDER_PER_YAW * foreseen_off_course_rad + carried_rad)
    for index in range(STRIPS + 1):
        at_m = helm.forward_m[index], 0.0, 0.0
        drift_m_s = dot(velocity, axes.port) + dot(cross(spin, at_m), axes.port) - flows_m_s[index]
        if index < STRIPS:
            force = -helm.drag_m2 * drift_m_s * abs(drift_m_s)
        else:
            force = helm.rudder_lift_m2 * stream_m_s**2 * _limited(rudder_rad - drift_m_s / stream_m_s)
            separated_fraction = abs(drift_m_s) / (abs(drift_m_s) + SEPARATION_RAD * stream_m_s)
            force -= separated_fraction * helm.stern_lift_m2 * abs(velocity[0]) * drift_m_s
            force *= max(axes.up[2], 0.0)  # rudder and stern lose their grip as she heels
        add_force(load, at_m, force, axes.port)
    return rudder_rad, (rudder_rad - carried_rad) / (_CARRIED_HELM_LENGTHS * ship_length_s)


@kernel
def thrust_m_s2(helm: Helm, slow_m_s: float, behind_m: float) -> float:
    """Return the thrust beyond her calm-water resistance, over her mass.

    The governor is critically damped, and too slow to follow the waves.
    """
    return helm.governor_1_s * (2 * slow_m_s + helm.governor_1_s * behind_m)
