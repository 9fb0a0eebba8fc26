"""The errors that are constant over a transit or an exposure, as standard deviations."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Uncertainty:
    """A share is relative to the value. Shares of Hs, response and damping are lognormal; the rest are normal."""

    tide_m: float = 0.0
    survey_m: float = 0.0
    draught_m: float = 0.0
    squat_share: float = 0.0
    speed_m_s: float = 0.0
    hs_share: float = 0.0
    response_share: float = 0.0
    gm_m: float = 0.0
    gz_m: float = 0.0
    """Of GZ at 40° of heel, beyond what GM explains."""
    damping_share: float = 0.0

    @property
    def level_m(self) -> float:
        return math.hypot(self.tide_m, self.survey_m, self.draught_m)

    @property
    def motion_share(self) -> float:
        return math.hypot(self.hs_share, self.response_share)
