"""Whether a ship that was started alongside has left her berth."""

from dataclasses import dataclass

from keelwatch.drivers.readings import Position
from keelwatch.models.route.geodesy import distance_m
from keelwatch.onboard.fusion.navigation import Navigation
from keelwatch.onboard.fusion.quantities import STRONGEST_UNKNOWN_CURRENT_M_S

BERTH_RADIUS_M = 100.0
"""A design choice: further than a fix wanders among cranes, or than she ranges on her lines."""


@dataclass
class BerthWatch:
    berth: Position | None = None

    def has_left(self, navigation: Navigation) -> bool:
        """Tell whether any one instrument shows that she is under way. A stream may turn the log at the berth."""
        position = navigation.position.value
        self.berth = self.berth or position
        if position and self.berth and distance_m(self.berth, position) > BERTH_RADIUS_M:
            return True
        return navigation.is_moving or abs(navigation.log_m_s or 0) > STRONGEST_UNKNOWN_CURRENT_M_S
