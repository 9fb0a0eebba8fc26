"""The errors that are constant over a transit or an exposure, as standard deviations."""

import math
from dataclasses import dataclass

WIDENING = 2.0
"""The factor on the response's error outside the range of its surfaces.

A design choice: the nearest value is held there, and nothing measures how wrong that is.
"""


@dataclass(frozen=True)
class Uncertainty:
    """The standard deviation of each input's error.

    A `relative_std` is a fraction of the value. The errors of Hs, period, response and damping are lognormal, and the
    rest are normal.
    """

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
    """The error of GZ at 40° of heel, beyond what the error of GM explains."""
    damping_relative_std: float = 0.0
    measured_sea_ageing_s: float = math.inf
    """The time in which the variances of a measured Hs, period and direction grow by their own size."""
    forecast_ageing_s: float = math.inf
    """The same for a forecast."""

    @property
    def level_m(self) -> float:
        """Return the error of the static clearance, from those of the tide, the survey and the draught."""
        return math.hypot(self.tide_m, self.survey_m, self.draught_m)

    @property
    def motion_relative_std(self) -> float:
        """Return the relative error of the size of her motion, from those of Hs and of the response."""
        return math.hypot(self.hs_relative_std, self.response_relative_std)
