"""Her position, heading and speeds, as the picture holds them."""

from dataclasses import dataclass

from keelwatch.drivers.readings import CurrentReport, Position
from keelwatch.models.numerics.units import KNOT_M_S
from keelwatch.onboard.fusion.values import Value, first_usable

MOVING_M_S = 1 * KNOT_M_S
"""A design choice: under this speed a GNSS course is mostly noise."""


@dataclass(frozen=True)
class Navigation:
    """In SI units and radians, with true directions."""

    position: Value[Position]
    """Of midships."""
    speed_over_ground: Value[float]
    course: Value[float]
    heading: Value[float]
    speed_through_water: Value[float]
    turn_rate: Value[float]
    current: Value[CurrentReport]
    log_m_s: float | None
    """What the log reads, even if it is suspect. It is negative astern, and None if the log is lost or fouled."""
    has_compass: bool
    """True even if the compass is suspect."""

    @property
    def is_moving(self) -> bool:
        speed = first_usable(self.speed_over_ground, self.speed_through_water)
        return speed.value is not None and speed.value > MOVING_M_S
