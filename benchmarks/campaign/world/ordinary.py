"""An ordinary voyage, which a story then changes. Every share and range here is a design choice."""

import math
from dataclasses import replace
from random import Random

from benchmarks.campaign.world.scenario import (
    FASTEST_STREAM_CHANGE_KN_MIN,
    HIGHEST_SURGE_M,
    Fit,
    Order,
    Ramp,
    Scenario,
    Stream,
    Tide,
    Topic,
    Waves,
)
from benchmarks.campaign.world.vessels import Vessel

FREQUENT_WAVE_INTERVALS_S = (5, 10, 20, 30, 60)
FREQUENT_GAUGE_INTERVALS_S = (10, 20, 30, 60)
FASTEST_STREAM_KN = 4.0
STEERAGE_KN = 2.0


def ordinary_voyage(random: Random, vessel: Vessel, is_in_channel: bool) -> Scenario:
    """Return a few minutes at an easy speed in an easy sea, so far without a stream or a channel's legs."""
    tide = _tide(random) if is_in_channel else None
    fit = _fit(random, has_tide_file=bool(tide and tide.amplitude_m))
    if tide and fit.gauge_interval_s:
        tide = replace(tide, surge_m=Ramp.steady(random.uniform(-HIGHEST_SURGE_M, HIGHEST_SURGE_M)))
    return Scenario(
        vessel=vessel,
        duration_s=random.choice((80, 100, 120, 140, 260)),
        fit=fit,
        course_deg=random.randrange(360),
        orders=(Order(0, random.uniform(*vessel.easy_speed_kn)),),
        waves=_waves(random, vessel, fit),
        tide=tide,
        draught_m=vessel.draught_m,
        entries=(),
    )


def with_routine_entries(random: Random, scenario: Scenario) -> Scenario:
    """Add entries that tell the bridge nothing new. None comes before the entries that the story has."""
    topics = []
    if scenario.only_witness is None:
        topics.append(Topic.SEA)
    if scenario.tide and scenario.only_witness is None:
        topics.append(Topic.TIDE)
    if scenario.vessel.loading_keys:
        topics.append(Topic.LOADING)
    first_s = max((second for second, _ in scenario.entries), default=0) + 10
    last_s = max(scenario.duration_s - 30, first_s)
    routine = [(random.randint(first_s, last_s), topic) for topic in topics if random.random() < 0.35]
    return replace(scenario, entries=tuple(sorted([*scenario.entries, *routine])))


def with_stream(random: Random, scenario: Scenario) -> Scenario:
    """Add a stream in any direction, which may or may not be configured. She never crabs by more than 30 degrees."""
    most_kn = FASTEST_STREAM_KN
    if scenario.tide:
        most_kn = min(most_kn, scenario.least_speed_kn / 2)
    to_deg = random.randrange(360)
    kind = random.choices(("slack", "configured", "steady", "changing"), (30, 30, 25, 15))[0]
    if kind == "slack" or most_kn < STEERAGE_KN / 2:
        return replace(scenario, stream=Stream(Ramp.steady(random.uniform(0, 0.15)), to_deg))

    speed_kn = random.triangular(0.3, most_kn, most_kn)
    stream = Stream(Ramp.steady(speed_kn), to_deg)
    if kind == "configured":
        stream = replace(stream, configured_kn=speed_kn * random.uniform(0.8, 1.2))
    if kind == "changing":
        after_kn = random.uniform(0, most_kn)
        rate_kn_min = random.uniform(0.2, 1) * FASTEST_STREAM_CHANGE_KN_MIN
        change_s = math.ceil(60 * abs(after_kn - speed_kn) / rate_kn_min)
        stream = replace(stream, speed_kn=Ramp(speed_kn, after_kn, random.randrange(scenario.duration_s), change_s))
    return replace(scenario, stream=stream)


def _fit(random: Random, has_tide_file: bool) -> Fit:
    has_wave_sensor = random.random() < 0.6
    has_gauge = has_tide_file and random.random() < 0.5
    return Fit(
        sounders=random.choices((0, 1, 2), (30, 55, 15))[0],
        has_motion_sensor=random.random() < 0.6,
        has_second_receiver=random.random() < 0.25,
        wave_interval_s=random.choice((*FREQUENT_WAVE_INTERVALS_S, 600)) if has_wave_sensor else None,
        gauge_interval_s=random.choice((*FREQUENT_GAUGE_INTERVALS_S, 360)) if has_gauge else None,
        has_rmc=random.random() < 0.7,
        has_signed_log=random.random() < 0.5,
    )


def _waves(random: Random, vessel: Vessel, fit: Fit) -> Waves:
    hs_m = random.uniform(*vessel.easy_hs_m)
    is_typed = fit.wave_interval_s is None or random.random() < 0.5
    typed_hs_m = hs_m * random.uniform(0.9, 1.2) if is_typed else None
    return Waves(Ramp.steady(hs_m), random.choice(vessel.periods_s), random.randrange(360), typed_hs_m)


def _tide(random: Random) -> Tide:
    """Return a typed or a predicted tide. Without a gauge to show it, the surge is small."""
    surge_m = Ramp.steady(random.uniform(-0.08, 0.15))
    if random.random() < 0.35:
        return Tide(round(random.uniform(0.2, 3), 1), 0, 0, surge_m)
    amplitude_m = random.uniform(0.5, 3)
    return Tide(amplitude_m + 0.4, amplitude_m, random.uniform(0, math.tau), surge_m)
