"""Whether the cause of each alert about capsize is present in this cycle."""

import math

from keelwatch.onboard.advice import words
from keelwatch.onboard.advice.capsize.advisor import CapsizeAdvice
from keelwatch.onboard.advice.capsize.measures import Measures
from keelwatch.onboard.advice.status import WARNING_FRACTION
from keelwatch.onboard.alerts.conditions import CLEARING_FRACTION, UNKNOWN, Conditions, over, when
from keelwatch.onboard.setup.setup import Setup

_FROM_THE_MODEL = (
    "capsize_risk",
    "capsize_near",
    "capsize_doubt",
    "risks_conflict",
    "green_water",
    "basin_eroded",
    "criterion_failed",
    "breaking_waves",
)


def _action(advice: CapsizeAdvice, limit: float) -> str:
    if (refuge := advice.refuge) is None:
        return "No safer speed found for this channel" if advice.keeps_to_channel else "No safer heading found yet"
    where = words.knots(refuge.speed_m_s) if advice.keeps_to_channel else words.heading_and_speed(refuge)
    action = f"Take {where}" if refuge.probability <= limit else f"Seek shelter. The least risk found is on {where}"
    if refuge.worse_heading_rad is None:
        return action
    return f"{action}. The turn passes through worse at {words.bearing(refuge.worse_heading_rad)}: make it in a lull"


def _cautions(setup: Setup, measures: Measures) -> Conditions:
    limits, wet_1_h = setup.config.limits, 3600 * measures.green_water.side_wetness_1_s
    yield "green_water", over(wet_1_h, limits.deck_wetness_per_h, CLEARING_FRACTION, count=wet_1_h)
    lost = (1 - measures.basin_survival) * measures.is_on_beam
    yield "basin_eroded", over(lost, limits.basin_probability, CLEARING_FRACTION, odds=words.odds(lost))
    fails = measures.criterion_probability
    yield "criterion_failed", over(fails, limits.criterion_probability, CLEARING_FRACTION, odds=words.odds(fails))
    if not measures.breaking_outside:
        breaks = measures.breaking_probability
        yield "breaking_waves", over(breaks, limits.capsize_probability, CLEARING_FRACTION, odds=words.odds(breaks))


def capsize_conditions(setup: Setup, advice: CapsizeAdvice) -> Conditions:
    if roll := advice.roll:
        measured_deg, predicted_deg = (
            math.degrees(std or 0) for std in (roll.measured_std_rad, roll.predicted_std_rad)
        )
        yield "more_roll", when(roll.implied_hs_m > 0, measured_deg=measured_deg, predicted_deg=predicted_deg)
        yield "gm_low", when(roll.is_gm_low, gm_m=roll.gm_m, declared_m=setup.ship.gm_m)
    if advice.risk is None or advice.measures is None:
        yield from ((name, UNKNOWN) for name in _FROM_THE_MODEL)
        return
    limit, probability = setup.config.limits.capsize_probability, advice.risk.probability
    for name, level in (("capsize_risk", limit), ("capsize_near", WARNING_FRACTION * limit)):
        yield (
            name,
            over(probability, level, CLEARING_FRACTION, odds=words.odds(probability), action=_action(advice, limit)),
        )
    yield "capsize_doubt", over(advice.at_worst or 0, limit, CLEARING_FRACTION, action=_action(advice, limit))
    yield "risks_conflict", when(advice.conflict is not None, conflict=advice.conflict)
    yield from _cautions(setup, advice.measures)
