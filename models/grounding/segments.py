"""One case of a transit as a pilot reads it: the figures of each leg, what binds, and which error matters."""

import math
from dataclasses import dataclass

import numpy as np

from keelwatch.models.grounding.channel import Reach
from keelwatch.models.grounding.extremes import extreme_value_m, greatest_maximum_m, mean_penetration_m
from keelwatch.models.grounding.transit import Chances, Transit


@dataclass(frozen=True)
class Segment:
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
    passage, exposure = transit.passage, transit.exposure
    track, cycles = passage.track, transit.in_each_leg(exposure.cycles)[case]
    index, widths = np.divide(*transit.rough_margins)[case], transit.motion.spectral_width[case]
    spare_m = transit.clearance_m[case] - extreme_value_m(exposure.motion_std_m[case], cycles, transit.share_of_limit)
    found = []
    for number, leg in enumerate(passage.legs):
        if leg.is_approach:
            continue
        nodes = track.nodes_of(number)
        node, point = divmod(int(np.argmin(index[nodes])), index.shape[1])
        node += nodes.start
        at, known = (case, node, point), bool(transit.known[case, nodes].all())
        std_m = float(exposure.motion_std_m[at])
        found.append(
            Segment(
                name=leg.name,
                keel_point=passage.ship.keel_points[point].name,
                is_soft=leg.reach.is_soft,
                distance_m=float(track.distance_m[nodes.start]),
                length_m=leg.length_m,
                time_to_s=float(transit.elapsed_s[case, nodes.start]),
                speed_m_s=float(transit.speeds_m_s[case, node]),
                water_depth_m=float(transit.water_depth_m[case, node]),
                tide_m=float(transit.tide_m[case, node]),
                density_sinkage_m=float(transit.density_sinkage_m[node]),
                static_ukc_m=float(transit.static_m[at]),
                squat_m=float(transit.squat_m[at]) if known else math.nan,
                heel_m=float(transit.heel_m[at]),
                motion_std_m=std_m,
                likely_motion_m=greatest_maximum_m(std_m, cycles[node, point], widths[node, point], 0.5),
                wave_allowance_m=float(transit.wave_allowance_m[at]),
                spare_m=float(spare_m[nodes].min()),
                penetration_m=mean_penetration_m(std_m, float(transit.clearance_m[at])),
                touch_probability=transit.probability(case, track.leg == number) if known else math.nan,
            )
        )
    return found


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
    at = case, *divmod(int(np.argmin(np.nan_to_num(index, nan=np.inf))), index.shape[1])
    level, motion = (
        {name: float(np.broadcast_to(error, transit.clearance_m.shape)[at]) for name, error in errors.items()}
        for errors in (transit.level_errors_m, transit.motion_errors(transit.motion))
    )
    exposure = transit.exposure
    peak = math.sqrt(2 * math.log(max(transit.in_each_leg(exposure.cycles)[at], 3)))
    # The greatest wave of the transit is chance too: nearly lognormal, with Gumbel's spread.
    share = math.hypot(exposure.motion_share[at], math.pi / math.sqrt(6) / peak**2)
    draws = np.linspace(-12, 12, 481)
    reached_m = peak * exposure.motion_std_m[at] * np.exp(share * draws)
    distances = draws**2 + ((exposure.clearance_m[at] - reached_m) / max(exposure.level_std_m[at], 0.01)) ** 2
    errors_m = level | {name: error * float(reached_m[np.argmin(distances)]) for name, error in motion.items()}
    total_m2 = sum(error_m**2 for error_m in errors_m.values())
    return {name: error_m**2 / total_m2 for name, error_m in errors_m.items()} if total_m2 > 0 else {}
