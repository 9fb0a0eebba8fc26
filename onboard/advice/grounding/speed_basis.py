"""What a result about speeds rests on, and whether it may still be shown."""

import math
from dataclasses import dataclass

from keelwatch.models.grounding.passage import Passage
from keelwatch.models.numerics.units import KNOT_M_S, wrap_rad
from keelwatch.models.waves.spectrum import Sea
from keelwatch.onboard.advice.fingerprints import sea_fingerprint
from keelwatch.onboard.advice.status import Status

# Design choices. Speeds that were worked out before stay in use through changes up to these, for the second or so that
# the new ones take. The first four are the default errors of those figures, for which the probability already allows.
HIGHER_SEA_FRACTION = 0.10
PERIOD_CHANGE_FRACTION = 0.05
DIRECTION_CHANGE_RAD = math.radians(10)
LESS_WATER_M = 0.05
RISK_STEP = 10 ** (1 / 3)

NEGLIGIBLE_RISK_RATIO = 1e-2
SAME_SPEED_M_S = 0.1 * KNOT_M_S


@dataclass(frozen=True)
class SpeedBasis:
    """The conditions of one cycle, in a few figures."""

    utc_s: float
    speed_m_s: float
    status: Status
    risk_ratio: float
    """At her own speed, and never under the negligible one."""
    leg_count: int
    last_leg: str
    sea: str
    hs_m: float
    tp_s: float
    from_rad: float
    extra_depth_m: float
    """The tide, less what the sounder has found lacking."""

    @classmethod
    def of(cls, passage: Passage, sea: Sea, tide_m: float, status: Status, risk_ratio: float) -> "SpeedBasis":
        """Return the basis of a passage under way, with the status and risk ratio of her present speed."""
        return cls(
            utc_s=passage.start_s,
            speed_m_s=passage.observed.speed_m_s or 0.0,
            status=status,
            risk_ratio=max(risk_ratio, NEGLIGIBLE_RISK_RATIO),
            leg_count=len(passage.legs),
            last_leg=passage.legs[-1].name,
            sea=sea_fingerprint(sea),
            hs_m=sea.hs_m,
            tp_s=sea.tp_s,
            from_rad=sea.from_rad,
            extra_depth_m=tide_m - passage.observed.shortfall_m,
        )

    def is_worse_than(self, before: "SpeedBasis") -> bool:
        """Tell whether speeds that were safe before may no longer be."""
        has_other_legs = self.leg_count > before.leg_count or self.last_leg != before.last_leg
        has_less_water = self.extra_depth_m < before.extra_depth_m - LESS_WATER_M
        # This catches every other cause, such as wind, list, a turn or her measured motion.
        is_same_speed = abs(self.speed_m_s - before.speed_m_s) <= SAME_SPEED_M_S
        has_more_risk = is_same_speed and self.risk_ratio > RISK_STEP * before.risk_ratio
        return has_other_legs or has_less_water or has_more_risk or self._has_worse_sea_than(before)

    def differs_from(self, before: "SpeedBasis") -> bool:
        """Tell whether enough has changed, for better or worse, to work the speeds out again."""
        return (
            self.status is not before.status
            or self.leg_count != before.leg_count
            or self.sea != before.sea
            or abs(self.extra_depth_m - before.extra_depth_m) > LESS_WATER_M
            or round(self.speed_m_s / KNOT_M_S) != round(before.speed_m_s / KNOT_M_S)
            or round(math.log(self.risk_ratio, RISK_STEP)) != round(math.log(before.risk_ratio, RISK_STEP))
        )

    def _has_worse_sea_than(self, before: "SpeedBasis") -> bool:
        """Tell whether the sea is higher, or has another period or direction, either of which may be worse."""
        return (
            self.hs_m > (1 + HIGHER_SEA_FRACTION) * before.hs_m
            or abs(self.tp_s - before.tp_s) > PERIOD_CHANGE_FRACTION * before.tp_s
            or abs(wrap_rad(self.from_rad - before.from_rad)) > DIRECTION_CHANGE_RAD
        )
