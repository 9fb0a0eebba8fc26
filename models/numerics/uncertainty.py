"""The errors that are constant over a transit or an exposure, as standard deviations."""

import math
from dataclasses import dataclass

WIDENING = 2.0
"""Of the response's error, outside the range of its surfaces."""


@dataclass(frozen=True)
class Uncertainty:
    """A share is relative to the value. Those of Hs, period, response and damping are lognormal; the rest normal."""

    tide_m: float = 0.0
    survey_m: float = 0.0
    draught_m: float = 0.0
    squat_relative_std: float = 0.0
    speed_m_s: float = 0.0
    hs_relative_std: float = 0.0
    period_relative_std: float = 0.0
    direction_rad: float = 0.0
    response_relative_std: float = 0.0
    gm_m: float = 0.0
    gz_m: float = 0.0
    """Of GZ at 40° of heel, beyond what GM explains."""
    damping_relative_std: float = 0.0
    measured_sea_ageing_s: float = math.inf
    """The variances of Hs, period and direction grow by their own size in this time."""
    forecast_ageing_s: float = math.inf

    @property
    def level_m(self) -> float:
        return math.hypot(self.tide_m, self.survey_m, self.draught_m)

    @property
    def motion_relative_std(self) -> float:
        return math.hypot(self.hs_relative_std, self.response_relative_std)
