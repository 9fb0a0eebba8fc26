"""The greatest draught at which a transit still meets every limit.

An estimate of the draught to spare steers the search, but each draught that it passes has been assessed in full.
"""

import numpy as np
from scipy.special import ndtri

from keelwatch.models.grounding.passage import Passage
from keelwatch.models.grounding.transit import CRITICAL, SPEED_RULES, Chances, Transit
from keelwatch.models.numerics.units import Floats

DRAUGHT_STEP_M = 0.01
DRAUGHT_RANGE = (0.5, 1.5)
"""The least and most that are tried, over her present draught.

A design choice: further from it the prepared response says too little.
"""

# The rest are design choices that steer the search.
_SECANT_ATTEMPTS = 8
_MOST_ATTEMPTS = 20
_LEAST_SLOPE = 0.5
_MOST_SLOPE = 4
"""The slope is the spare draught that is lost for each metre that she is loaded."""

_RESOLVED_BELOW_LIMIT = 1e3
"""A probability is taken as resolved down to its limit over this factor."""
_MOST_RESOLVED_PROBABILITY = 0.99
_INDEX_AT_MOST_RESOLVED = -2.3
"""The reliability index of that probability."""

_DRAUGHTS_PER_CRITICAL_SPEED = 10
"""It turns the fraction of the critical speed that she has to spare into a length, in draughts."""


def deeper_range_m(passage: Passage) -> tuple[float, float]:
    """Return the least and the most that may be added to her draughts. The most keeps her deck out of the water."""
    draught_m = passage.ship.particulars.draught_m
    least_ratio, most_ratio = DRAUGHT_RANGE
    return (least_ratio - 1) * draught_m, min((most_ratio - 1) * draught_m, passage.ship.freeboard_m)


def _spare_index(chances: Chances, rough_index: float) -> float:
    """Return by how much the reliability index, −Φ⁻¹(probability), exceeds that of the limit that it is nearest to.

    A probability too far out to have been resolved gives way to the rough index, held on the right side of the limit.
    """
    probability, limit = max(chances.values(), key=lambda pair: pair[0] / pair[1])
    least_resolved = limit / _RESOLVED_BELOW_LIMIT
    if least_resolved < probability < _MOST_RESOLVED_PROBABILITY:
        index = -ndtri(probability)
    elif probability > limit:
        index = min(rough_index, _INDEX_AT_MOST_RESOLVED)
    else:
        index = max(rough_index, -ndtri(least_resolved))
    return float(index + ndtri(limit))


def _spare_for_risk_m(transit: Transit, chances: list[Chances]) -> Floats:
    """Return about how much deeper each case could be before its probability reaches the limit."""
    margins_m, errors_m = transit.rough_margins
    spare_m = np.empty(len(chances))
    for case, case_chances in enumerate(chances):
        case_errors_m = errors_m[case].ravel()
        rough_indices = margins_m[case].ravel() / case_errors_m
        governing = np.nan_to_num(rough_indices).argmin()
        spare_m[case] = _spare_index(case_chances, rough_indices[governing]) * case_errors_m[governing]
    return spare_m


def _spare_for_rule_m(transit: Transit, rule: str) -> Floats:
    """Return about how much deeper each case could be before it breaks a rule, or NaN if no draught would keep it."""
    spare: Floats = transit.spare[rule].min(axis=1)
    if rule == CRITICAL:
        return np.asarray(spare * (_DRAUGHTS_PER_CRITICAL_SPEED * transit.draught_m.max(axis=1)))
    if rule in SPEED_RULES:  # the others do not depend on her draught
        return np.where(spare < 0, np.nan, np.inf)
    return spare


def _spare_draught_m(transit: Transit, chances: list[Chances]) -> Floats:
    """Return about how much deeper each case could be. Its sign is exact, and NaN means that no draught will do."""
    spare_m = _spare_for_risk_m(transit, chances)
    for rule in transit.spare:
        spare_m = np.minimum(spare_m, _spare_for_rule_m(transit, rule))
    return spare_m


def greatest_deeper_m(transit: Transit, times_s: Floats, chances: list[Chances]) -> Floats:
    """Return the most that may be added to her draughts in each case, or NaN if no draught in range will do.

    `transit` is at her present draught, with a departure time and the chances for each case. The search takes secant
    steps on a grid of centimetres, and then bisects, until a draught passes with under one centimetre to spare.
    """
    passage = transit.passage
    least_m, most_m = deeper_range_m(passage)
    least_steps = np.trunc(least_m / DRAUGHT_STEP_M)
    most_steps = np.trunc(most_m / DRAUGHT_STEP_M)

    # For each case, in steps added to her draught: the last that was tried, and the bracket around the answer.
    spare_m = np.where(transit.known.all(axis=1), _spare_draught_m(transit, chances), np.nan)
    tried = np.zeros(len(times_s))
    deepest_passing = np.where(spare_m >= 0, 0, least_steps - 1)
    lightest_failing = np.where(spare_m >= 0, most_steps + 1, 0)
    slope = np.ones(len(times_s))

    for attempt in range(_MOST_ATTEMPTS):
        unsettled = np.flatnonzero((lightest_failing - deepest_passing > 1) & ~np.isnan(spare_m))
        if len(unsettled) == 0:
            break
        if attempt < _SECANT_ATTEMPTS:
            guess = np.floor(tried + spare_m / slope / DRAUGHT_STEP_M)
        else:
            guess = (deepest_passing + lightest_failing) // 2
        guess = np.clip(guess, deepest_passing + 1, lightest_failing - 1)[unsettled]

        loaded = Transit(passage, transit.speeds_m_s[unsettled], times_s[unsettled], guess * DRAUGHT_STEP_M)
        found_m = _spare_draught_m(loaded, [loaded.chances(case) for case in range(len(unsettled))])
        secant = (spare_m[unsettled] - found_m) / (guess - tried[unsettled]) / DRAUGHT_STEP_M
        slope[unsettled] = np.clip(secant, _LEAST_SLOPE, _MOST_SLOPE)
        tried[unsettled] = guess
        spare_m[unsettled] = found_m

        passes = found_m >= 0
        barely_passes = passes & (found_m < DRAUGHT_STEP_M * slope[unsettled])
        deepest_passing[unsettled[passes]] = guess[passes]
        lightest_failing[unsettled[~passes]] = guess[~passes]
        lightest_failing[unsettled[barely_passes]] = guess[barely_passes] + 1
    return np.where(deepest_passing < least_steps, np.nan, deepest_passing * DRAUGHT_STEP_M)
