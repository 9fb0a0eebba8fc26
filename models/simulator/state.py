"""The layout of the simulator's state vector, and the orders that she sails under."""

from typing import NamedTuple

from keelwatch.models.numerics.units import Floats
from keelwatch.models.simulator.memory import OSCILLATORS

# Where each part of the state begins.
NORTH = 0  # the place of G, in m
WEST = 1
UP = 2
ATTITUDE = 3  # a quaternion, with its scalar first
VELOCITY = 7  # of G, in her own axes
SPIN = 10  # her angular velocity, likewise
WATER = 13  # the volume on deck
SHIPPED = 14  # all the water that has come on deck
DRAINED = 15  # all that has left it
BEHIND = 16  # how far she has fallen behind her ordered speed: the governor's integral term
CARRIED_HELM = 17  # the autopilot's integral term
WATER_MOMENTS = 18  # the nine moments of the water on deck at the last step, as in well.py
MEMORY = 27  # the value and rate of each oscillator of memory.py, as [oscillator, mode, 2]

VALUES_PER_OSCILLATOR = 12
STATE_SIZE = MEMORY + VALUES_PER_OSCILLATOR * OSCILLATORS


class Orders(NamedTuple):
    """Her course and speed, and what acts on her besides the waves."""

    yaw_rad: float
    """Anticlockwise from north."""
    speed_m_s: float
    roll_damping: tuple[float, float]
    """Viscous: linear and quadratic."""
    heeling_lever_m: float
    ramp_s: float
    """Waves, wind and the lever grow from nothing over this time."""
    wind_m_s: float
    wind_to_rad: float
    """Where the wind blows to, anticlockwise from north."""
    gusts: Floats
    """Rows of amplitude as a fraction of the mean wind, frequency in rad/s, and phase in radians."""
