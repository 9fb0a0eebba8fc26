"""Whether the cause of each alert about the channel is present in this cycle."""

import math

from keelwatch.models.grounding.segments import Breach
from keelwatch.models.grounding.transit import LEAST_SPEED, PENETRATION, SPEED_LIMIT, SPEED_RULES
from keelwatch.models.route.channel import Place, Zone
from keelwatch.onboard.advice import words
from keelwatch.onboard.advice.grounding.assessment import Checks, GroundingAdvice
from keelwatch.onboard.advice.status import WARNING_FRACTION, Verdict
from keelwatch.onboard.alerts.conditions import CLEARING_FRACTION, UNKNOWN, Conditions, over, when
from keelwatch.onboard.setup.setup import Setup

ALARM_LEAD_S = 600.0
"""A risk that slowing will end is a warning until this long before she must begin."""

SPEED_LIMIT_LEAD_S = 180.0
LEAST_TOLD_SHORTFALL_M, LEAST_TOLD_MOTION_M, TOLD_MOTION_RATIO = 0.2, 0.05, 1.3


def _in(time_s: float) -> str:
    return "now" if time_s < 1 else f"in {words.duration(time_s)}"


def _action(advice: GroundingAdvice) -> str:
    if advice.advised_speed_m_s is None:
        return "No speed is safe" + (
            f" for {words.duration(advice.wait_s)}: wait" if advice.wait_s else ": do not go on"
        )
    take = f"Take {words.knots(advice.advised_speed_m_s)}"
    if not advice.safe_speeds_m_s:
        return f"{take}, then follow the speed plan"
    return take if advice.plan and advice.plan.plan.risk_ratio <= 1 else f"{take} at once"


def _where_and_why(advice: GroundingAdvice, breach: Breach | None) -> dict[str, str]:
    if breach and advice.risk_ratio <= 1:
        cause = f"{words.LIMITS[breach.rule]} {abs(breach.spare):.2f} m {'short' if breach.spare < 0 else 'to spare'}"
        return {"segment": breach.leg_name, "when": _in(breach.time_to_s), "cause": cause}
    name, (chance, limit) = max(advice.chances.items(), key=lambda item: item[1][0] / item[1][1])
    legs = [s for s in advice.segments if s.is_soft == (name == PENETRATION) and not math.isnan(s.touch_probability)]
    # The first that breaks the limit alone is the one to act for.
    segment = max(legs or advice.segments, key=lambda segment: min(segment.touch_probability, limit))
    cause = words.odds(chance) + " of going too deep into the bed" * (name == PENETRATION)
    return {"segment": segment.name, "when": _in(segment.time_to_s), "cause": cause}


def _risk_conditions(advice: GroundingAdvice) -> Conditions:
    rules = [each for each in advice.breaches if each.rule not in SPEED_RULES]
    breach = min(rules, key=lambda each: each.spare, default=None)
    is_broken = advice.risk_ratio > 1 or (breach is not None and breach.spare < 0)
    slowing, text = advice.slowing, _where_and_why(advice, breach) | {"action": _action(advice)}
    can_wait = slowing is not None and slowing.in_s > ALARM_LEAD_S
    is_near = advice.risk_ratio > WARNING_FRACTION
    yield (
        "grounding_risk",
        when(is_broken and not can_wait, advice.risk_ratio > CLEARING_FRACTION or bool(breach), **text),
    )
    yield (
        "grounding_near",
        when(is_near and not can_wait, advice.risk_ratio > CLEARING_FRACTION * WARNING_FRACTION, **text),
    )
    if slowing:
        is_due = slowing.is_for_speed_limit and slowing.in_s < SPEED_LIMIT_LEAD_S
        text = {"speed": words.knots(slowing.speed_m_s), "segment": slowing.leg_name, "when": _in(slowing.in_s)}
        yield "slow_ahead", when(is_due or (can_wait and (is_broken or is_near)), **text)
    for each in advice.breaches:
        if each.rule in (SPEED_LIMIT, LEAST_SPEED) and each.spare < 0:
            cause = "Over the speed limit" if each.rule == SPEED_LIMIT else "Under the least speed"
            speed = words.knots(each.reach.speed_limit_m_s if each.rule == SPEED_LIMIT else each.reach.least_speed_m_s)
            yield "speed_rule", when(True, cause=cause, segment=each.leg_name, when=_in(each.time_to_s), speed=speed)


def _check_conditions(checks: Checks) -> Conditions:
    yield (
        "less_water",
        over(checks.shortfall_m, LEAST_TOLD_SHORTFALL_M, CLEARING_FRACTION, shortfall_m=checks.shortfall_m),
    )
    if (measured_m := checks.measured_motion_m) is not None and (predicted_m := checks.predicted_motion_m) is not None:
        level_m = TOLD_MOTION_RATIO * predicted_m + LEAST_TOLD_MOTION_M
        yield "more_motion", over(measured_m, level_m, 0.85, measured_m=measured_m, predicted_m=predicted_m)


def grounding_conditions(setup: Setup, advice: GroundingAdvice, place: Place | None) -> Conditions:
    channel = setup.environment.channel
    if channel and place is None:
        yield "off_channel", UNKNOWN
    elif channel and place and place.zone in (Zone.IN, Zone.BESIDE):
        outside_m = max(place.distance_m - channel.half_width_m, 0)
        at_edge = place.distance_m > 0.9 * channel.half_width_m
        yield "off_channel", when(outside_m > 0, at_edge, distance_m=outside_m, segment=channel.names[place.leg])
    yield "forecast_ends", when(advice.missing_ahead in ("current", "sea state"), what=advice.missing_ahead)
    yield "depth_unknown", when(advice.missing_ahead == "depth")
    if advice.status is Verdict.UNKNOWN:
        for name in ("grounding_risk", "grounding_near", "slow_ahead", "speed_rule", "less_water", "more_motion"):
            yield name, UNKNOWN
    if advice.probability is not None:
        yield from _risk_conditions(advice)
    if advice.checks:
        yield from _check_conditions(advice.checks)
