"""The speeds to take through a passage: the safe bands, a plan, and when to begin slowing for it."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from keelwatch.models.grounding.passage import LOG_NOISE_M_S, Passage
from keelwatch.models.grounding.segments import broken_limit
from keelwatch.models.grounding.transit import SPEED_LIMIT, Chances, Transit
from keelwatch.models.numerics.units import Floats
from keelwatch.models.planning.speed_bands import SpeedScan, scan_speeds
from keelwatch.models.planning.speed_plan import SpeedPlan, whole_knots
from keelwatch.onboard.advice.status import WARNING_FRACTION

SPEED_SUBDIVISIONS = 10
"""The edges of the safe bands are found to this part of a knot."""

_NODES_WORTH_PRUNING = 2000
_HOPELESS_CRITICAL_SPEED_RATIO = 1.1
"""So far past the squat formulas, another time of passing will not mend it."""

_SAME_SPEED_M_S = 1e-5

Bands = tuple[tuple[float, float], ...]


class SpeedWork(StrEnum):
    """What a job can be working out."""

    SAFE_SPEEDS = "safe_speeds"
    PLAN = "plan"
    WAIT = "wait"


@dataclass(frozen=True)
class PlanLeg:
    name: str
    speed_m_s: float
    limited_by: str | None


@dataclass(frozen=True)
class Plan:
    """An order of speed for each leg."""

    legs: tuple[PlanLeg, ...]
    duration_s: float
    risk_ratio: float

    @classmethod
    def of(cls, passage: Passage, found: SpeedPlan, limited_by: list[str | None]) -> "Plan":
        """Return the plan that a search has found for a passage."""
        names = [leg.name for leg in passage.legs]
        legs = tuple(map(PlanLeg, names, found.orders_m_s.tolist(), limited_by))
        return cls(legs, float(found.duration_s), float(found.risk_ratio))

    @property
    def is_safe(self) -> bool:
        return self.risk_ratio <= 1

    @property
    def orders_m_s(self) -> Floats:
        return np.array([leg.speed_m_s for leg in self.legs])

    def legs_left(self, passage: Passage) -> tuple[PlanLeg, ...] | None:
        """Return its orders for the legs of a later passage, or None if it was for other legs."""
        left = self.legs[-len(passage.legs) :]
        is_same_route = [leg.name for leg in left] == [leg.name for leg in passage.legs]
        return left if is_same_route else None


@dataclass(frozen=True)
class Slowing:
    """When she must begin to slow, for which leg and to what."""

    in_s: float
    leg_name: str
    speed_m_s: float
    is_for_speed_limit: bool


@dataclass(frozen=True)
class SpeedAdvice:
    safe_speeds_m_s: Bands = ()
    advised_m_s: float | None = None
    binding: str | None = None
    """The limit that stops her from going faster."""
    plan: Plan | None = None
    slowing: Slowing | None = None
    wait_s: float | None = None
    is_known: bool = True
    """False while the speeds are being worked out for worse conditions. Only her own can then be given as safe."""
    waiting_for: tuple[SpeedWork, ...] = ()


def is_within(bands: Bands, speed_m_s: float, slack_m_s: float = 0.0) -> bool:
    """Tell whether a speed lies in any of the bands."""
    return any(low_m_s - slack_m_s <= speed_m_s <= high_m_s + slack_m_s for low_m_s, high_m_s in bands)


def steady_scan(passage: Passage, likely: Bands = ()) -> SpeedScan:
    """Find the steady speeds that meet every limit. The `likely` bands only tell the search where to look first."""
    knots_m_s = whole_knots(passage)
    hopeless_m_s = np.array(np.inf)
    if len(knots_m_s) * len(passage.track.leg) > _NODES_WORTH_PRUNING:
        fastest = Transit(passage, passage.steady_m_s(knots_m_s[-1:]))
        critical_m_s = _HOPELESS_CRITICAL_SPEED_RATIO * fastest.speeds_m_s / fastest.squat.critical_speed_ratio
        hopeless_m_s = np.where(fastest.known, critical_m_s, np.inf)

    def risk_ratios(speeds_m_s: Floats) -> Floats:
        profiles_m_s = passage.steady_m_s(speeds_m_s)
        is_allowed_here = np.abs(profiles_m_s[:, 0] - speeds_m_s) < _SAME_SPEED_M_S
        is_possible = is_allowed_here & ~(profiles_m_s > hopeless_m_s).any(axis=1)
        ratios = np.full(len(speeds_m_s), np.inf)
        if is_possible.any():
            ratios[is_possible] = Transit(passage, profiles_m_s[is_possible]).risk_ratios()
        return ratios

    return scan_speeds(risk_ratios, knots_m_s, 1.0, SPEED_SUBDIVISIONS, likely)


def limit_on_going_faster(passage: Passage, scan: SpeedScan, speed_m_s: float, chances: Chances) -> str | None:
    """Return the limit that the first unsafe speed above this one breaks, if there is such a speed."""
    too_fast = np.flatnonzero((scan.speeds > speed_m_s) & ~(scan.risks <= 1))
    if not len(too_fast):
        return None
    first = too_fast[:1]
    keeps_the_rules = np.isfinite(scan.risks[first]).all()
    if keeps_the_rules and len(chances) == 1:
        return next(iter(chances))
    return broken_limit(Transit(passage, passage.steady_m_s(scan.speeds[first])), 0) or SPEED_LIMIT


def slowing_for(passage: Passage, plan: Plan | None, speed_m_s: float) -> Slowing | None:
    """Return when to begin slowing, if she can keep her speed for a while and then be safe at the plan's."""
    if plan is None or not plan.is_safe:
        return None
    orders_m_s = np.minimum(plan.orders_m_s, speed_m_s)
    slower_legs = np.flatnonzero(orders_m_s < speed_m_s - LOG_NOISE_M_S)
    if not len(slower_legs):
        return None
    transit = Transit(passage, passage.speeds_m_s(orders_m_s[None]))
    if not transit.risk_ratio(0) <= WARNING_FRACTION:
        return None

    track = passage.track
    slowing_m = (speed_m_s**2 - orders_m_s[slower_legs] ** 2) / (2 * passage.handling.slowing_m_s2)
    begins_at_m = track.distance_m[track.leg_starts[slower_legs]] - slowing_m
    index = int(slower_legs[np.argmin(begins_at_m)])
    leg = passage.legs[index]
    order_m_s = float(orders_m_s[index])
    in_s = float(np.interp(begins_at_m.min(), track.distance_m, transit.elapsed_s[0]))
    return Slowing(in_s, leg.name, order_m_s, is_for_speed_limit=order_m_s >= leg.reach.speed_limit_m_s)
