"""Capsize advice as JSON. docs/messages.md is the reference."""

from keelwatch.drivers.json_text import Message
from keelwatch.models.capsize.risk import EXPOSURE_S
from keelwatch.onboard.advice.capsize.advisor import CapsizeAdvice
from keelwatch.onboard.advice.capsize.measures import Measures
from keelwatch.onboard.advice.capsize.roll_check import RollFindings
from keelwatch.onboard.messages.state import degrees, knots, probability, rounded


def _measures(measures: Measures) -> Message:
    water = measures.green_water
    return {
        "green_water": {
            "side_wetness_per_h": rounded(3600 * water.side_wetness_1_s, 2),
            "bow_wetness_per_h": rounded(3600 * water.bow_wetness_1_s, 2),
            "capsized_share": rounded(water.capsized_fraction, 3),
            "extreme_roll_deg": degrees(water.roll_rad),
            "extreme_over_deck_m": rounded(water.over_deck_m, 2),
            "extreme_volume_m3": rounded(water.volume_m3, 1),
        },
        "basin_survival_probability": rounded(measures.basin_survival, 5),
        "criterion_failure_probability": probability(measures.criterion_probability),
        "breaking_wave": {
            "probability": probability(measures.breaking_probability),
            "outside_range": list(measures.breaking_outside),
        },
    }


def _roll_check(roll: RollFindings) -> Message:
    return {
        "predicted_std_deg": degrees(roll.predicted_std_rad, 2),
        "measured_std_deg": degrees(roll.measured_std_rad, 2),
        "implied_hs_m": rounded(roll.implied_hs_m or None, 2),
        "gm_verdict": "low" if roll.is_gm_low else "not low" if roll.period else "cannot tell",
        "period_s": roll.period and rounded(roll.period.best_s, 2),
        "gm_m": rounded(roll.gm_m, 2) if roll.period or roll.is_gm_low else None,
    }


def capsize_message(advice: CapsizeAdvice) -> Message:
    risk, refuge = advice.risk, advice.refuge
    safer = refuge and {
        "heading_deg": degrees(refuge.heading_rad),
        "speed_kn": knots(refuge.speed_m_s),
        "probability": probability(refuge.probability),
        "worse_on_the_way_deg": degrees(refuge.worse_heading_rad),
    }
    polar = [
        {
            "heading_deg": degrees(at.heading_rad),
            "speed_kn": knots(at.speed_m_s),
            "probability": probability(at.probability),
            "zones": list(at.zones),
        }
        for at in advice.polar
    ]
    return {
        "status": advice.status.value,
        "reason": advice.reason,
        "probability": risk and probability(risk.probability),
        "interval": risk and [end and probability(end) for end in risk.interval],
        "is_upper_bound": bool(risk and risk.is_upper_bound),
        "exposure_s": round(EXPOSURE_S),
        "roll_limit_probability": risk and probability(risk.passing_probability),
        "zones": list(advice.zones),
        "safer": safer,
        "conflict": advice.conflict,
        "polar": polar,
        "measures": advice.measures and _measures(advice.measures),
        "roll_check": advice.roll and _roll_check(advice.roll),
        "notes": list(advice.notes),
    }
