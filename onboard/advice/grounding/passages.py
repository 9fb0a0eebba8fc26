"""From a setup to the passage that the grounding models assess."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from keelwatch.models.grounding.passage import Least, Limits, Passage
from keelwatch.models.numerics.units import KNOT_M_S
from keelwatch.models.route.channel import Leg
from keelwatch.models.route.fields import StationCurrent, StationLevel, StationSea
from keelwatch.models.water.tide import GaugedTide, Tide, TideSeries
from keelwatch.models.waves.outlook import Outlook
from keelwatch.models.waves.spectrum import Sea
from keelwatch.onboard.advice.coverage import covered, outside_coverage, widened
from keelwatch.onboard.config import tables
from keelwatch.onboard.setup.setup import Setup


def _limits(given: tables.LimitsTable) -> Limits:
    def least(length_m: float | None, share: float | None) -> Least | None:
        return None if length_m is None and share is None else Least(length_m or 0, share or 0)

    return Limits(
        touch_probability=given.touch_probability,
        penetration_m=given.penetration_m,
        penetration_probability=given.penetration_probability or given.touch_probability,
        gross=least(given.least_gross_clearance_m, given.least_gross_clearance_share),
        margin=least(given.least_clearance_m, given.least_clearance_share) or Least(),
        net=least(given.least_net_clearance_m, given.least_net_clearance_share),
    )


def passage_of(
    setup: Setup, legs: tuple[Leg, ...], tide: Tide, outlook: Outlook, start_s: float, seas: Sequence[Sea]
) -> Passage:
    """`seas` are those that the response surfaces must suit."""
    least_depth_m, speeds_m_s = covered(setup, max(sea.tp_s for sea in seas))
    level_m = float(tide.level_m(np.array(start_s)))
    level_m = level_m if math.isfinite(level_m) else 0.0
    depth_m = max(float(np.fmin.reduce([1e4, *(leg.depth_m for leg in legs)])) + level_m, least_depth_m)
    unsuited = any(outside_coverage(setup, sea, depth_m, speeds_m_s[1]) for sea in seas)
    wind, channel = setup.config.wind, setup.config.channel
    errors, series = setup.errors, tide.prediction if isinstance(tide, GaugedTide) else tide
    if isinstance(series, TideSeries):
        errors = replace(errors, tide_m=math.hypot(errors.tide_m, setup.config.uncertainty.scale * series.error_m))
    return Passage(
        motion=setup.keel_motion,
        legs=legs,
        level=StationLevel(tide),
        sea=StationSea(outlook),
        start_s=start_s,
        errors=widened(errors) if unsuited else errors,
        limits=_limits(setup.config.limits),
        handling=setup.handling,
        current=StationCurrent(setup.environment.current) if setup.environment.current else None,
        wind_m_s=wind.speed_kn * KNOT_M_S if wind else 0.0,
        wind_from_rad=math.radians(wind.from_deg) if wind else 0.0,
        squat_methods=tuple(channel.squat_methods) if channel else (),
        covered_depth_m=0.0 if unsuited else least_depth_m,
        covered_speeds_m_s=(0.0, math.inf) if unsuited else speeds_m_s,
    )
