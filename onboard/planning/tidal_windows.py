"""When she may enter the channel, and at what greatest draught."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from typing import Any

import numpy as np

from keelwatch.drivers.errors import InputError
from keelwatch.models.numerics.units import Floats
from keelwatch.models.planning.greatest_draught import DRAUGHT_STEP_M, deeper_range_m
from keelwatch.models.planning.speed_plan import usual_orders
from keelwatch.models.planning.windows import Departure, departures
from keelwatch.models.waves.outlook import Outlook, SeaRecord
from keelwatch.models.waves.spectrum import Sea
from keelwatch.onboard.advice.coverage import CoverageCheck
from keelwatch.onboard.advice.grounding.passages import passage_of
from keelwatch.onboard.advice.status import Caveat, CaveatKind, status_of
from keelwatch.onboard.messages.windows import WindowStep, windows_message
from keelwatch.onboard.planning.arguments import checked_speed_m_s, checked_utc_s, required_channel, required_sea
from keelwatch.onboard.setup.setup import Setup

LONGEST_PERIOD_H = 24 * 366
MOST_STEPS = 60_000
THREADS = 2


def windows(
    setup: Setup,
    start: datetime,
    hours: float,
    *,
    step_min: float = 10,
    speed_kn: float | None = None,
    reverse: bool = False,
) -> dict[str, Any]:
    """Find when she may enter, and the greatest draught at each step, at a speed through water or the safest found."""
    channel, tide = required_channel(setup)
    outlook = required_sea(setup)
    start_s = checked_utc_s(start)
    times_s = _departure_times_s(start_s, hours, step_min)
    seas = _seas_of_period(outlook, times_s)
    passage = passage_of(setup.grounding_settings, channel.travelled(reverse), tide, outlook, start_s, seas)
    if speed_kn is None:
        speeds_m_s = passage.speeds_m_s(usual_orders(passage))
    else:
        speeds_m_s = passage.steady_m_s(np.array([checked_speed_m_s(speed_kn)]))
    with ThreadPoolExecutor(THREADS) as pool:  # the kernels release the interpreter's lock
        found = departures(passage, speeds_m_s, times_s, with_draughts=True, map_batches=pool.map)

    draught_m = setup.ship.particulars.deepest_draught_m
    notes = _notes(setup, found, seas, float(speeds_m_s.max()))
    _, most_deeper_m = deeper_range_m(passage)
    if any(each.deeper_m is not None and each.deeper_m > most_deeper_m - DRAUGHT_STEP_M for each in found):
        notes.append(f"No draught over {draught_m + most_deeper_m:.2f} m is tried. For more, prepare a deeper loading")
    leg_speeds_m_s = np.maximum.reduceat(speeds_m_s, passage.track.leg_starts, axis=1)
    steps = [_step(departure, leg_speeds_m_s, draught_m) for departure in found]
    return windows_message(steps, draught_m, notes)


def _departure_times_s(start_s: float, hours: float, step_min: float) -> Floats:
    if not 0 < hours <= LONGEST_PERIOD_H:
        raise InputError(f"the period is {hours:g} hours. Give one above 0 and up to {LONGEST_PERIOD_H}")
    shortest_min = 60 * hours / MOST_STEPS
    if not max(1, shortest_min) <= step_min <= 60:
        raise InputError(f"the step is {step_min:g} min. Give one from {math.ceil(shortest_min)} to 60")
    steps = math.floor(60 * hours / step_min + 1e-9)
    return np.asarray(start_s + 60 * step_min * np.arange(steps + 1))


def _seas_of_period(outlook: Outlook, times_s: Floats) -> Sequence[Sea]:
    if not isinstance(outlook, SeaRecord):
        return outlook.seas
    first, last = np.searchsorted(outlook.times_s, times_s[[0, -1]], side="right")
    return outlook.seas[max(first - 1, 0) : last + 1]


def _step(departure: Departure, leg_speeds_m_s: Floats, draught_m: float) -> WindowStep:
    """Return a departure's step. `leg_speeds_m_s` is [plan, leg]."""
    greatest_draught_m = None if departure.deeper_m is None else draught_m + departure.deeper_m
    if not departure.is_known:
        status = status_of(None, [Caveat(CaveatKind.INPUT_MISSING)])
        return WindowStep(departure.time_s, status, None, None, None, greatest_draught_m)
    caveats = [] if departure.squat_in_range else [Caveat(CaveatKind.BEYOND_MODEL)]
    return WindowStep(
        time_s=departure.time_s,
        status=status_of(departure.risk_ratio, caveats),
        touch_probability=departure.probability,
        broken_limit=departure.broken,
        speeds_m_s=leg_speeds_m_s[departure.plan].tolist(),
        greatest_draught_m=greatest_draught_m,
    )


def _notes(setup: Setup, found: list[Departure], seas: Sequence[Sea], fastest_m_s: float) -> list[str]:
    notes = ["Other draughts keep her trim and GM, and reuse the prepared RAOs at the new depth/draught"]
    usable = [departure for departure in found if departure.risk_ratio <= 1]
    if usable:
        least_depth_m = min(departure.least_depth_m for departure in usable)
        longest_sea = max(seas, key=lambda sea: sea.tp_s)
        notes += CoverageCheck(setup.ship, setup.coverage).notes(longest_sea, least_depth_m, fastest_m_s)
    if not all(departure.squat_in_range for departure in usable):
        notes.append("At some times no squat formula covers the channel; those are at best a warning")
    if not all(departure.is_known for departure in found):
        notes.append("Unknown: the depth, tide, current or sea state is missing for some of that transit")
    return notes
