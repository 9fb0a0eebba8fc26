"""The verdict on one transit, with the safe speeds and the wait, for the cycle and for `plan` alike."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from keelwatch.models.grounding.passage import STOPPED_M_S, Passage
from keelwatch.models.grounding.segments import Breach, Segment, breaches, broken_limit, error_shares, segments
from keelwatch.models.grounding.squat import HIGHEST_DEPTH_FROUDE, HIGHEST_SHARE_OF_CRITICAL
from keelwatch.models.grounding.transit import CRITICAL, HEADWAY, Chances, Transit
from keelwatch.models.numerics.units import Floats
from keelwatch.models.planning.speed_bands import Bands, SpeedScan, scan_speeds
from keelwatch.models.planning.speed_plan import SpeedPlan, whole_knots
from keelwatch.models.waves.spectrum import Sea
from keelwatch.onboard.advice import words
from keelwatch.onboard.advice.coverage import outside_coverage
from keelwatch.onboard.advice.status import Verdict, verdict
from keelwatch.onboard.setup.setup import Setup

SPEED_SUBDIVISIONS = 10
_WORTH_PRUNING = 2000
_HOPELESS_CRITICAL_SPEED_RATIO = 1.1
"""So far past the squat formulas, another time of passing will not mend it."""

NEARLY_BROKEN = 0.1
"""In a rule's own unit. An alert about it stands until it is met by this much."""

OLD_GAUGE_S = 3600


@dataclass(frozen=True)
class PlanAdvice:
    names: tuple[str, ...]
    plan: SpeedPlan
    limited_by: tuple[str | None, ...]


@dataclass(frozen=True)
class Slowing:
    """When she must begin to slow, for which leg and to what."""

    in_s: float
    leg_name: str
    speed_m_s: float
    is_for_speed_limit: bool


@dataclass(frozen=True)
class Checks:
    """Her instruments against the prediction. None where there is nothing to compare."""

    predicted_ukc_m: float | None = None
    measured_ukc_m: float | None = None
    shortfall_m: float = 0.0
    predicted_motion_m: float | None = None
    measured_motion_m: float | None = None


@dataclass(frozen=True)
class GroundingAdvice:
    status: Verdict
    reason: str | None = None
    """Why it is unknown or inactive."""
    missing_ahead: str | None = None
    """The depth, tide, current or sea state, if it is not known for the time of passing."""
    probability: float | None = None
    chances: Chances = field(default_factory=dict)
    breaches: tuple[Breach, ...] = ()
    binding: str | None = None
    speed_m_s: float | None = None
    duration_s: float | None = None
    segments: tuple[Segment, ...] = ()
    error_shares: dict[str, float] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    beyond_model: str | None = None
    safe_speeds_m_s: tuple[tuple[float, float], ...] = ()
    advised_speed_m_s: float | None = None
    plan: PlanAdvice | None = None
    slowing: Slowing | None = None
    wait_s: float | None = None
    checks: Checks | None = None
    passage: Passage | None = None

    @property
    def risk_ratio(self) -> float:
        return max((chance / limit for chance, limit in self.chances.values()), default=math.nan)


def _missing_ahead(transit: Transit) -> str | None:
    parts = {
        "depth": transit.charted_depth_m,
        "tide": transit.tide_m,
        "current": transit.over_ground_m_s,
        "sea state": transit.blend.age_s,
    }
    return next((name for name, values in parts.items() if np.isnan(values).any()), None)


def _beyond_model(transit: Transit) -> str | None:
    flow, known = transit.squat, transit.known[0]
    if (flow.critical_speed_ratio[0, known] > 1).any():
        return (
            f"Too fast for the squat formulas: depth Froude number {flow.froude[0, known].max():.2f} of "
            f"{HIGHEST_DEPTH_FROUDE}, and {flow.fraction_of_critical[0, known].max():.2f} of the critical speed "
            f"against {HIGHEST_SHARE_OF_CRITICAL}"
        )
    if HEADWAY in transit.spare and ((transit.spare[HEADWAY] < 0) & (transit.speeds_m_s > STOPPED_M_S)).any():
        return "She makes under 1 kn against the current, so the times of passing are not known"
    if len(nodes := np.flatnonzero(~transit.squat_in_range[0])):
        name = transit.passage.legs[transit.passage.track.leg[nodes[0]]].name
        return f"No squat formula covers {name} at a depth/draught of {transit.depth_ratio[0, nodes[0]]:.2f}"
    return None


def _caveats(transit: Transit) -> Iterator[str]:
    passage = transit.passage
    if transit.speeds_m_s[0, 0] < STOPPED_M_S and not passage.legs[0].is_approach:
        yield "Stopped: she is taken to lie here for 30 minutes, and then to go on at 1 kn"
    if slow := [leg.name for leg in passage.legs if leg.reach.speed_limit_m_s < passage.handling.least_m_s]:
        yield f"The speed limit at {slow[0]} is under her least speed with steerage"
    age_s = passage.level.gauge_age_s(passage.start_s)
    if age_s is not None and age_s > OLD_GAUGE_S:
        yield f"The last gauge reading is {words.duration(age_s)} old" if age_s < math.inf else "No gauge reading yet"


def assess_transit(
    setup: Setup, transit: Transit, sea: Sea, add_speeds: Callable[[GroundingAdvice], GroundingAdvice] | None = None
) -> GroundingAdvice:
    """What is known can alarm even where the rest is unknown.

    `add_speeds` is given advice that has a probability.
    """
    chances, missing = transit.chances(0, exact=True), _missing_ahead(transit)
    near = breaches(transit, within=NEARLY_BROKEN)
    advice = GroundingAdvice(Verdict.UNKNOWN, missing_ahead=missing, chances=chances, breaches=tuple(near))
    resolved = not any(math.isnan(chance) for chance, _ in chances.values())
    status = verdict(advice.risk_ratio, 1.0) if resolved else Verdict.UNKNOWN
    if (
        resolved
        and any(breach.spare < 0 and breach.rule not in (CRITICAL, HEADWAY) for breach in near)
        and transit.known.any()
    ):
        status = Verdict.ALARM
    if status is Verdict.UNKNOWN or (missing and status is not Verdict.ALARM):
        where = "a leg ahead" if missing == "depth" else "the time of passing"
        reason = f"no {missing} for {where}" if missing else "the model gave no result"
        return GroundingAdvice(Verdict.UNKNOWN, reason, missing)

    speeds_m_s, beyond = transit.speeds_m_s[0], _beyond_model(transit)
    notes = outside_coverage(setup, sea, float(np.nanmin(transit.water_depth_m)), float(speeds_m_s.max()))
    if beyond is None and speeds_m_s.max() > setup.ship.speeds_m_s[-1]:
        beyond = notes[0]
    advice = replace(
        advice,
        status=Verdict.WARNING if beyond and status is Verdict.OK else status,
        probability=transit.touch_probability(0, chances),
        binding=broken_limit(transit, 0, chances=chances) if status is Verdict.ALARM or beyond else None,
        speed_m_s=float(speeds_m_s[0]) if np.ptp(speeds_m_s) < 1e-6 else None,
        duration_s=float(transit.duration_s[0]),
        error_shares=error_shares(transit),
        notes=tuple(dict.fromkeys(filter(None, (beyond, *notes, *_caveats(transit))))),
        beyond_model=beyond,
    )
    advice = add_speeds(advice) if add_speeds else advice
    return replace(advice, segments=tuple(segments(transit)))


def steady_scan(passage: Passage, likely: Bands = ()) -> SpeedScan:
    def risk_ratios(speeds_m_s: Floats) -> Floats:
        steady_m_s, found = passage.steady_m_s(speeds_m_s), np.full(len(speeds_m_s), np.inf)
        possible = (np.abs(steady_m_s[:, 0] - speeds_m_s) < 1e-5) & ~(steady_m_s > hopeless_m_s).any(axis=1)
        if possible.any():
            found[possible] = Transit(passage, steady_m_s[possible]).risk_ratios()
        return found

    knots_m_s, hopeless_m_s = whole_knots(passage), np.array(np.inf)
    if len(knots_m_s) * len(passage.track.leg) > _WORTH_PRUNING:
        fastest = Transit(passage, passage.steady_m_s(knots_m_s[-1:]))
        hopeless_m_s = np.where(
            fastest.known,
            _HOPELESS_CRITICAL_SPEED_RATIO * fastest.speeds_m_s / fastest.squat.critical_speed_ratio,
            np.inf,
        )
    return scan_speeds(risk_ratios, knots_m_s, 1.0, SPEED_SUBDIVISIONS, likely)


def with_bands(advice: GroundingAdvice, passage: Passage, scan: SpeedScan, speed_m_s: float) -> GroundingAdvice:
    """Where nothing is broken, what binds is what stops her from going faster."""
    binding = advice.binding
    if binding is None and len(too_fast := np.flatnonzero((scan.speeds > speed_m_s) & ~(scan.risks <= 1))[:1]):
        if len(advice.chances) == 1 and np.isfinite(scan.risks[too_fast]).all():  # no rule is broken
            (binding,) = advice.chances
        else:
            binding = broken_limit(Transit(passage, passage.steady_m_s(scan.speeds[too_fast])), 0) or "speed_limit"
    return replace(advice, safe_speeds_m_s=tuple(scan.bands), binding=binding)
