"""What may be said about capsize in the second or two before a new cell has been simulated."""

import math
from dataclasses import dataclass

from keelwatch.models.capsize.cells import LIST_STEP_RAD, LOG_HEIGHT_STEP, LOG_PERIOD_STEP, WIND_STEP_M_S, Situation
from keelwatch.models.numerics.units import KNOT_M_S, wrap_rad
from keelwatch.onboard.advice.capsize.advice import CapsizeFigure

HELD_FOR_S = 3.0
"""A design choice: as long as a published state is valid. After that the risk is unknown."""

NEAR_HEADING_RAD = math.radians(20)
NEAR_SPEED_M_S = 2 * KNOT_M_S
"""Design choices: two nodes of heading, since she yaws, and one of speed."""


@dataclass(frozen=True)
class HeldFigure:
    """The last figure that was worked out, and the situation that it was for."""

    figure: CapsizeFigure
    steady_s: float
    hs_m: float
    tp_s: float
    wave_heading_rad: float
    speed_m_s: float
    beam_wind_m_s: float
    list_rad: float

    @classmethod
    def of(cls, figure: CapsizeFigure, now: Situation, steady_s: float) -> "HeldFigure":
        return cls(
            figure=figure,
            steady_s=steady_s,
            hs_m=now.sea.hs_m,
            tp_s=now.sea.tp_s,
            wave_heading_rad=now.heading_rad - now.sea.from_rad,
            speed_m_s=now.speed_m_s,
            beam_wind_m_s=now.beam_wind_m_s,
            list_rad=now.list_rad,
        )

    def stands_for(self, now: Situation, steady_s: float) -> bool:
        """Tell whether it may be shown meanwhile. Bad news always may. An ok may only if little has changed."""
        if steady_s - self.steady_s > HELD_FOR_S:
            return False
        return not self.figure.is_ok or self._is_near(now)

    def _is_near(self, now: Situation) -> bool:
        """Tell whether a situation is within about one cell of this one, or milder."""
        return (
            now.sea.hs_m <= self.hs_m * math.exp(LOG_HEIGHT_STEP)
            and abs(math.log(now.sea.tp_s / self.tp_s)) <= LOG_PERIOD_STEP
            and abs(wrap_rad(now.heading_rad - now.sea.from_rad - self.wave_heading_rad)) <= NEAR_HEADING_RAD
            and abs(now.speed_m_s - self.speed_m_s) <= NEAR_SPEED_M_S
            and abs(now.beam_wind_m_s) <= abs(self.beam_wind_m_s) + WIND_STEP_M_S
            and abs(now.list_rad) <= abs(self.list_rad) + LIST_STEP_RAD
        )


def worse(one: CapsizeFigure, other: CapsizeFigure) -> CapsizeFigure:
    """Return the less hopeful of two figures."""
    return max(one, other, key=lambda figure: (not figure.is_ok, figure.risk.probability))
