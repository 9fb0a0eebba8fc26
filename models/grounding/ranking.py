"""A quick and smooth stand-in for the risk, to rank plans and to pick the governing place. It never sets a status.

The constants are design choices. They need only put plans in about the right order, since each plan that is returned is
assessed in full.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from keelwatch.models.grounding.errors import Spreads
from keelwatch.models.grounding.squat import Flags
from keelwatch.models.numerics.jit import kernel
from keelwatch.models.numerics.units import Floats

LEAST_CYCLES = 3.0
"""The asymptotic law of the greatest wave is used for no fewer cycles than this."""

_WAVE_PERIOD_S = 10.0
_PEAK_SCATTER = 1.6
"""Over the peak factor squared, the relative scatter of the greatest wave: somewhat more than Gumbel's π / √6."""

_LEAST_VARIANCE_M2 = 1e-4
_TAIL_DIVISOR = 10
"""The normal tail is about exp(−β²/2) over this, at the reliability indices β of usual limits."""

# A rule of clearance is ranked as if its spare were a margin against this error of level, from this index.
_RULE_STD_M = 0.25
_RULE_INDEX = 4.0


class RoughMargins(NamedTuple):
    """Each array is [case, node, keel point]. Their ratio is a reliability index."""

    margin_m: Floats
    """Clearance less the likely greatest motion in the leg."""
    error_m: Floats
    """The standard deviation of that difference."""


@kernel
def rough_margins(clearance_m: Floats, into_bed_m: Floats, spreads: Spreads, leg_duration_s: Floats) -> RoughMargins:
    """Return the margins. `into_bed_m` is what a soft bed allows at each node, and `leg_duration_s` is [case, node]."""
    level_std_m, motion_std_m, motion_relative_std = spreads
    margin_m = np.empty(clearance_m.shape)
    error_m = np.empty(clearance_m.shape)
    for case, node in np.ndindex(leg_duration_s.shape):
        cycles = np.maximum(leg_duration_s[case, node] / _WAVE_PERIOD_S, LEAST_CYCLES)
        peak_factor = math.sqrt(2 * math.log(cycles))
        peak_relative_std = _PEAK_SCATTER / peak_factor**2
        for point in range(clearance_m.shape[2]):
            at = case, node, point
            room_m = clearance_m[at] + into_bed_m[node]
            likely_m = motion_std_m[at] * peak_factor
            # A lognormal error acts on a motion somewhere between the likely one and the one that touches.
            reached_m2 = likely_m * np.minimum(np.maximum(room_m, likely_m), 3 * likely_m)
            waves_m2 = reached_m2 * (motion_relative_std[at] ** 2 + peak_relative_std**2)
            margin_m[at] = room_m - likely_m
            error_m[at] = math.sqrt(level_std_m[at] ** 2 + waves_m2 + _LEAST_VARIANCE_M2)
    return RoughMargins(margin_m, error_m)


def touch_terms(reliability_index: Floats, fraction_of_leg: Floats, limit: Floats) -> Floats:
    """Return the logarithm of each node's part of the probability of a touch over its limit."""
    weights = fraction_of_leg / (_TAIL_DIVISOR * limit)
    return np.asarray(np.log(weights + 1e-300) - reliability_index * np.abs(reliability_index) / 2)


def speed_rule_terms(spare: Floats) -> Floats:
    """Return terms that are nothing where a rule of speed is kept, and outrank any touch where it is broken."""
    return np.where(spare >= 0, -1e9, 1e3 - spare)


def clearance_rule_terms(spare_m: Floats) -> Floats:
    """Return terms that rise smoothly as a rule of clearance comes near to being broken."""
    index = _RULE_INDEX + spare_m / _RULE_STD_M
    return np.asarray((_RULE_INDEX**2 - index * np.abs(index)) / 2 - 2)


def log_of_sum(terms: Sequence[Floats], is_known: Flags) -> Floats:
    """Return ln Σ exp over all terms and nodes, for each case. It is infinite for a case that is not known."""
    stacked = np.where(is_known[:, None], np.hstack(terms), 0)
    greatest = stacked.max(axis=1)
    total = greatest + np.log(np.exp(stacked - greatest[:, None]).sum(axis=1))
    return np.where(is_known, total, np.inf)
