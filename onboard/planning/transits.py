"""Assessments of the channel ahead of time: one transit, and the tidal windows."""

import math
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.times import format_time
from keelwatch.models.grounding.extremes import series_probability
from keelwatch.models.grounding.passage import Passage
from keelwatch.models.grounding.transit import Transit
from keelwatch.models.planning.speed_plan import (
    ON_TIME_S,
    arriving,
    possible_durations_s,
    quickest,
    usual_orders,
    what_binds,
)
from keelwatch.models.planning.waiting import wait_s
from keelwatch.models.planning.windows import deeper_range_m, departures
from keelwatch.models.route.channel import Channel
from keelwatch.models.water.tide import Tide
from keelwatch.models.waves.outlook import Outlook, SeaRecord
from keelwatch.onboard.advice.coverage import outside_coverage
from keelwatch.onboard.advice.grounding.assessment import (
    GroundingAdvice,
    PlanAdvice,
    assess_transit,
    steady_scan,
    with_bands,
)
from keelwatch.onboard.advice.grounding.passages import passage_of
from keelwatch.onboard.advice.status import COMFORTABLE_FRACTION, Verdict
from keelwatch.onboard.fusion.sea_and_tide import configured_sea
from keelwatch.onboard.messages import state as messages
from keelwatch.onboard.messages import windows as window_messages
from keelwatch.onboard.planning.stability import checked_speed_m_s, required_sea, utc_s
from keelwatch.onboard.setup.setup import Setup

LONGEST_PERIOD_H, MOST_STEPS = 24 * 366, 60_000


def _waters(setup: Setup) -> tuple[Channel, Tide, Outlook]:
    if setup.environment.channel is None or setup.environment.tide is None:
        raise InputError(f"{setup.path}: channel is missing. Add [channel] with file, and [tide]")
    return setup.environment.channel, setup.environment.tide, required_sea(setup)


def _speed_plan(passage: Passage, arrive: datetime | None) -> PlanAdvice:
    names = tuple(leg.name for leg in passage.legs)
    if arrive is None:
        found = quickest(passage)
        return PlanAdvice(names, found, tuple(what_binds(passage, found)))
    duration_s, (shortest_s, longest_s) = utc_s(arrive) - passage.start_s, possible_durations_s(passage)
    if not shortest_s - ON_TIME_S <= duration_s <= longest_s + ON_TIME_S:
        earliest, latest = (format_time(passage.start_s + each_s) for each_s in (shortest_s, longest_s))
        raise InputError(f"she can arrive between {earliest} and {latest}. Choose such a time, or another departure")
    return PlanAdvice(names, arriving(passage, duration_s), (None,) * len(names))


def plan(
    setup: Setup,
    depart: datetime,
    *,
    speed_kn: float | None = None,
    arrive: datetime | None = None,
    reverse: bool = False,
) -> dict[str, Any]:
    """One transit: at a speed through water, to arrive at a time, or else as quickly as the limits allow.

    The result has `ukc`, as in a state.
    """
    (channel, tide, outlook), depart_s = _waters(setup), utc_s(depart)
    if speed_kn is not None and arrive is not None:
        raise InputError("both a speed and a time of arrival are given. Keep one")
    speed_m_s = None if speed_kn is None else checked_speed_m_s(speed_kn)
    advice = GroundingAdvice(Verdict.UNKNOWN, "no sea state")
    if sea := configured_sea(setup, depart_s).value:
        passage = passage_of(setup, channel.travelled(reverse), tide, outlook, depart_s, [sea])
        speeds = _speed_plan(passage, arrive) if speed_m_s is None else None
        profile_m_s = (
            passage.speeds_m_s(speeds.plan.orders_m_s[None]) if speeds else passage.steady_m_s(np.array([speed_m_s]))
        )
        advice = assess_transit(setup, Transit(passage, profile_m_s), sea)
        if advice.probability is not None:
            scan, wanted_m_s = steady_scan(passage), setup.handling.most_m_s if speed_m_s is None else speed_m_s
            if speeds is None:
                advice = with_bands(advice, passage, scan, wanted_m_s)
            elif advice.binding is None:
                held = [
                    (each.touch_probability, by)
                    for each, by in zip(advice.segments, speeds.limited_by, strict=True)
                    if by
                ]
                advice = replace(advice, binding=max(held)[1] if held else None)
            is_closed = not scan.bands and (speeds.plan if speeds else quickest(passage)).risk_ratio > 1
            advice = replace(
                advice,
                safe_speeds_m_s=tuple(scan.bands),
                advised_speed_m_s=scan.best_near(wanted_m_s, COMFORTABLE_FRACTION),
                plan=speeds,
                wait_s=wait_s(passage) if is_closed else None,
            )
    chances = np.array([segment.touch_probability for segment in advice.segments])
    in_series = series_probability(chances, setup.config.uncertainty.segment_correlation) if len(chances) else None
    return {
        "schema": messages.SCHEMA,
        "depart": format_time(depart_s),
        "arrive": advice.duration_s and format_time(round(depart_s + advice.duration_s)),
        "ukc": messages.ukc_message(advice),
        "series_probability": messages.probability(in_series),
    }


def windows(
    setup: Setup,
    start: datetime,
    hours: float,
    *,
    step_min: float = 10,
    speed_kn: float | None = None,
    reverse: bool = False,
) -> dict[str, Any]:
    """When she may enter, and the greatest draught at each step, at a speed through water or the safest found."""
    (channel, tide, outlook), start_s = _waters(setup), utc_s(start)
    if not 0 < hours <= LONGEST_PERIOD_H:
        raise InputError(f"the period is {hours:g} hours. Give one above 0 and up to {LONGEST_PERIOD_H}")
    if not max(1, 60 * hours / MOST_STEPS) <= step_min <= 60:
        raise InputError(f"the step is {step_min:g} min. Give one from {math.ceil(60 * hours / MOST_STEPS)} to 60")
    times_s = start_s + 60 * step_min * np.arange(math.floor(60 * hours / step_min + 1e-9) + 1)
    seas = outlook.seas
    if isinstance(outlook, SeaRecord):
        first, last = np.searchsorted(outlook.times_s, times_s[[0, -1]], side="right")
        seas = seas[max(first - 1, 0) : last + 1]
    passage = passage_of(setup, channel.travelled(reverse), tide, outlook, start_s, seas)
    if speed_kn is None:
        speeds_m_s = passage.speeds_m_s(usual_orders(passage))
    else:
        speeds_m_s = passage.steady_m_s(np.array([checked_speed_m_s(speed_kn)]))
    found = departures(passage, speeds_m_s, times_s, with_draughts=True)

    notes = ["Other draughts keep her trim and GM, and reuse the prepared RAOs at the new depth/draught"]
    if usable := [each for each in found if each.risk_ratio <= 1]:
        depth_m = min(each.least_depth_m for each in usable)
        notes += outside_coverage(setup, max(seas, key=lambda sea: sea.tp_s), depth_m, float(speeds_m_s.max()))
    if not all(each.squat_in_range for each in usable):
        notes.append("At some times no squat formula covers the channel; those are at best a warning")
    if not all(each.is_known for each in found):
        notes.append("Unknown: the depth, tide, current or sea state is missing for some of that transit")
    leg_speeds_m_s = np.maximum.reduceat(speeds_m_s, passage.track.leg_starts, axis=1)
    draught_m = setup.ship.particulars.deepest_draught_m
    return window_messages.windows_message(found, leg_speeds_m_s, draught_m, deeper_range_m(passage)[1], notes)
