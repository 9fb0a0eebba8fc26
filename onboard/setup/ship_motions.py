"""The tables of the ship's motion in waves, which are filled as they are used."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from keelwatch.models.grounding.keel_motion import KeelMotion
from keelwatch.models.ship.ship import Ship
from keelwatch.onboard.config.tables import Spot


@dataclass(frozen=True, eq=False)
class ShipMotions:
    """One thread uses these tables. `dataclasses.replace` gives another thread or process empty ones of its own."""

    ship: Ship
    sea_depth_m: float | None
    """The depth where the seas were measured."""
    motion_sensor: Spot

    @cached_property
    def keel(self) -> KeelMotion:
        """The vertical motion of her keel points."""
        return KeelMotion(self.ship, self.sea_depth_m)

    @cached_property
    def sensor(self) -> KeelMotion:
        """What the motion sensor should read. Its three points are the heave there, the roll and the pitch."""
        heave = (1.0, self.motion_sensor.port_m, -self.motion_sensor.forward_m)
        roll = (0.0, 1.0, 0.0)
        pitch = (0.0, 0.0, 1.0)
        return self.keel.of_points(np.array([heave, roll, pitch]))
