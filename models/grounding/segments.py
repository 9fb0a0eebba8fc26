"""One case of a transit as a pilot reads it: the figures of each leg, what binds, and which error matters."""

import math
from dataclasses import dataclass
from itertools import repeat
from typing import NamedTuple

import numpy as np

from keelwatch.models.grounding.errors import LEVEL_ERRORS, MOTION_ERRORS, errors_at
from keelwatch.models.grounding.extremes import (
    crossing_level_m,
    extreme_value_m,
    greatest_maximum_m,
    mean_penetration_m,
)
from keelwatch.models.grounding.first_passage import leg_probabilities
from keelwatch.models.grounding.transit import Chances, Transit
from keelwatch.models.route.channel import Reach

_DRAWS = np.linspace(-12, 12, 481)


class Segment(NamedTuple):
    """One leg, with the figures of its governing place and keel point. They are NaN where a part is unknown."""

    name: str
    keel_point: str
    is_soft: bool
    distance_m: float
    length_m: float
    time_to_s: float
    speed_m_s: float
    water_depth_m: float
    tide_m: float
    density_sinkage_m: float
    static_ukc_m: float
    squat_m: float
    heel_m: float
    motion_std_m: float
    likely_motion_m: float
    wave_allowance_m: float
    spare_m: float
    """Clearance less the extreme value: equation 18 of Quy et al. asks that it is not negative."""
    penetration_m: float
    touch_probability: float


def segments(transit: Transit, case: int = 0) -> list[Segment]:
    passage, exposure = transit.passage, transit.exposure_of(case)
    track, starts = passage.track, passage.track.leg_starts
    index, cycles = np.divide(*transit.rough_margins)[case], transit.cycles_in_leg[case]
    # In each leg, the least index comes first, and one that is unknown before that.
    node = np.lexsort((np.fmax(index.min(axis=1), -np.inf), track.leg))[starts]
    at = node, (point := index[node].argmin(axis=1))
    known, std_m = np.logical_and.reduceat(transit.known[case], starts), exposure.motion_std_m[at]
    spare_m = exposure.clearance_m - extreme_value_m(exposure.motion_std_m, cycles, transit.limit_per_segment)
    likely = std_m.tolist(), cycles[at].tolist(), transit.motion.spectral_width[case][at].tolist(), repeat(0.5)
    figures = {
        "distance_m": track.distance_m[starts],
        "length_m": [leg.length_m for leg in passage.legs],
        "time_to_s": transit.elapsed_s[case, starts],
        "speed_m_s": transit.speeds_m_s[case, node],
        "water_depth_m": transit.water_depth_m[case, node],
        "tide_m": transit.tide_m[case, node],
        "density_sinkage_m": transit.density_sinkage_m[node],
        "static_ukc_m": transit.static_m[case][at],
        "squat_m": np.where(known, transit.squat_m[case][at], np.nan),
        "heel_m": transit.heel_m[case][at],
        "motion_std_m": std_m,
        "likely_motion_m": list(map(greatest_maximum_m, *likely)),
        "wave_allowance_m": crossing_level_m(std_m, cycles[at], transit.limit_per_segment),
        "spare_m": np.minimum.reduceat(spare_m.min(axis=1), starts),
        "penetration_m": mean_penetration_m(std_m, exposure.clearance_m[at]),
        "touch_probability": np.where(known, leg_probabilities(exposure, starts), np.nan),
    }
    rows = np.array([figures[name] for name in Segment._fields[3:]]).T.tolist()
    return [
        Segment(leg.name, passage.ship.keel_points[governing].name, leg.reach.is_soft, *row)
        for leg, governing, row in zip(passage.legs, point.tolist(), rows, strict=True)
        if not leg.is_approach
    ]


@dataclass(frozen=True)
class Breach:
    """A rule that is broken, or nearly, and the first leg where it is."""

    rule: str
    leg_name: str
    reach: Reach
    time_to_s: float
    spare: float


def breaches(transit: Transit, case: int = 0, within: float = 0.0) -> list[Breach]:
    found, track = [], transit.passage.track
    for rule, spare in transit.spare.items():
        if (short := spare[case] < within).any():
            node = int(np.argmax(spare[case] < 0 if (spare[case] < 0).any() else short))
            leg, least = transit.passage.legs[track.leg[node]], np.nanmin(spare[case, track.nodes_of(track.leg[node])])
            found.append(Breach(rule, leg.name, leg.reach, float(transit.elapsed_s[case, node]), float(least)))
    return found


def broken_limit(transit: Transit, case: int, share: float = 1.0, chances: Chances | None = None) -> str | None:
    """The rule that is broken, or else the probability that is over this share of its limit."""
    rules = [breach.rule for breach in breaches(transit, case)]
    rules = rules or [
        name for name, (chance, limit) in (chances or transit.chances(case)).items() if chance > share * limit
    ]
    return rules[0] if rules else None if transit.known[case].all() else "unknown"


def error_shares(transit: Transit, case: int = 0) -> dict[str, float]:
    """Each error's part of the variance at the likeliest way to touch, where a touch is likeliest."""
    index = np.divide(*transit.rough_margins)[case]
    at = case, *divmod(int(np.fmin(index, np.inf).argmin()), index.shape[1])
    found = errors_at(transit.error_sources, *at)
    level, motion = dict(zip(LEVEL_ERRORS, found[0], strict=True)), dict(zip(MOTION_ERRORS, found[1], strict=True))
    exposure = transit.exposure
    peak = math.sqrt(2 * math.log(max(transit.cycles_in_leg[at], 3)))
    # The greatest wave of the transit is chance too: nearly lognormal, with Gumbel's spread.
    share = math.hypot(exposure.motion_relative_std[at], math.pi / math.sqrt(6) / peak**2)
    reached_m = peak * exposure.motion_std_m[at] * np.exp(share * _DRAWS)
    distances = _DRAWS**2 + ((exposure.clearance_m[at] - reached_m) / max(exposure.level_std_m[at], 0.01)) ** 2
    errors_m = level | {name: error * float(reached_m[np.argmin(distances)]) for name, error in motion.items()}
    total_m2 = sum(error_m**2 for error_m in errors_m.values())
    return {name: error_m**2 / total_m2 for name, error_m in errors_m.items()} if total_m2 > 0 else {}
