"""Propeller, rudder and autopilot, and the hull's resistance to drift.

They act at the height of G and do not heel her: the roll damping holds the hull's lift, and the wind's lever its drag.
"""

import math
from typing import NamedTuple

import numpy as np

from keelwatch.models.numerics.jit import kernel
from keelwatch.models.numerics.units import GRAVITY_M_S2, Floats
from keelwatch.models.ship.hull import Particulars
from keelwatch.models.simulator.vectors import Axes, Vector, cross, dot, push

STRIPS = 6
CROSS_FLOW_DRAG = 0.9
RUDDER_AREA_FRACTION, RUDDER_LIFT_SLOPE = 0.025, 3.0
MOST_RUDDER_RAD = math.radians(35)
RUDDER_PER_YAW = 2.0
SEPARATION_RAD = math.radians(3)
"""The stern has the lift of a slender wing, π T² / 2, as her drift passes this. Potential flow alone has none."""


class Helm(NamedTuple):
    forward_m: Floats
    """Of G: the middle of each strip of the hull, and last the rudder."""
    depth_m: float
    """At which the flow of the waves is taken."""
    drag_m2: float
    stern_lift_m2: float
    rudder_lift_m2: float
    race_m_s: float
    """The propeller's stream over the rudder, which lets her steer when stopped."""
    length_m: float
    governor_1_s: float


def helm_of(ship: Particulars, gravity_x_m: float) -> Helm:
    along = np.append((np.arange(STRIPS) + 0.5) / STRIPS - 0.5, -0.48)
    side_m2, tempo_1_s = ship.length_m * ship.draught_m, math.sqrt(GRAVITY_M_S2 / ship.length_m)
    return Helm(
        forward_m=along * ship.length_m - gravity_x_m,
        depth_m=ship.draught_m / 2,
        drag_m2=CROSS_FLOW_DRAG * side_m2 / STRIPS / 2,
        stern_lift_m2=math.pi / 2 * ship.draught_m**2,
        rudder_lift_m2=RUDDER_LIFT_SLOPE * RUDDER_AREA_FRACTION * side_m2 / 2,
        race_m_s=0.1 * ship.length_m * tempo_1_s,
        length_m=float(ship.length_m),
        governor_1_s=tempo_1_s / 15,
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
    off_rad: float,
    carried_rad: float,
    load: Floats,
) -> tuple[float, float]:
    """Add the side forces. Returns the rudder angle, and how fast the helm that she carries changes."""
    stream_m_s = math.hypot(velocity[0], helm.race_m_s)
    passing_s = helm.length_m / stream_m_s
    rudder_rad = _limited(RUDDER_PER_YAW * (off_rad + dot(spin, axes.up) * passing_s / 2) + carried_rad)
    for index in range(STRIPS + 1):
        at_m = helm.forward_m[index], 0.0, 0.0
        drift_m_s = dot(velocity, axes.port) + dot(cross(spin, at_m), axes.port) - flows_m_s[index]
        force = -helm.drag_m2 * drift_m_s * abs(drift_m_s)
        if index == STRIPS:
            force = helm.rudder_lift_m2 * stream_m_s**2 * _limited(rudder_rad - drift_m_s / stream_m_s)
            separated = abs(drift_m_s) / (abs(drift_m_s) + SEPARATION_RAD * stream_m_s)
            force -= separated * helm.stern_lift_m2 * abs(velocity[0]) * drift_m_s
            force *= max(axes.up[2], 0.0)
        push(load, at_m, force, axes.port)
    return rudder_rad, (rudder_rad - carried_rad) / (20 * passing_s)


@kernel
def thrust_m_s2(helm: Helm, slow_m_s: float, behind_m: float) -> float:
    """Beyond her calm-water resistance: a critically damped governor, too slow to follow the waves."""
    return helm.governor_1_s * (2 * slow_m_s + helm.governor_1_s * behind_m)
