"""What a set of runs comes to (Jankowski and Laskowski, equations 8 to 10)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from keelwatch.models.capsize.green_water import GaussianProcess, extreme_volume_m3
from keelwatch.models.ship.ship import Ship
from keelwatch.models.simulator.run import CAPSIZED_RAD, History, Model, Run
from keelwatch.models.waves.spectrum import PEAK_OVER_MEAN_PERIOD, Sea

_LAST_ROLLS = 2
"""These rolls before a capsize are left out of the figures. A design choice: they belong to the capsize."""


@dataclass(frozen=True)
class Summary:
    """The figures of some runs of one case. Those of water on deck are None without a well."""

    capsizes: int
    failures: int
    """Runs that passed her failure angle."""
    exposure_s: float
    """From settling to failure or the end."""
    roll_std_rad: float | None = None
    mean_water_m3: float | None = None
    roll_rad: float | None = None
    """This and the next two are extremes in three hours, and None if she capsized."""
    over_deck_m: float | None = None
    volume_m3: float | None = None


def steepness(sea: Sea) -> float:
    """Return Hs over the length of a deep-water wave of the mean period (equation 10)."""
    mean_period_s = sea.tp_s / PEAK_OVER_MEAN_PERIOD
    return sea.hs_m / (1.56 * mean_period_s**2)


def _afloat(ship: Ship, run: Run) -> History:
    """Return the history from when she has settled until shortly before any capsize."""
    times_s = run.history["time_s"]
    capsized_s = run.passes_s(CAPSIZED_RAD) or math.inf
    end_s = capsized_s - _LAST_ROLLS * ship.roll_period_s
    history: History = run.history[(times_s >= run.settled_s) & (times_s < end_s)]
    return history


def _exposure_s(ship: Ship, run: Run) -> float:
    end_s = run.passes_s(ship.failure_rad) or run.history["time_s"][-1]
    return float(max(end_s - run.settled_s, 0))


def _count_passing(runs: Sequence[Run], roll_rad: float) -> int:
    return sum(run.passes_s(roll_rad) is not None for run in runs)


def summarise(model: Model, runs: Sequence[Run]) -> Summary:
    """Return the counts, means and extremes of these runs together."""
    ship = model.ship
    exposure_s = 0.0
    for run in runs:
        exposure_s += _exposure_s(ship, run)
    summary = Summary(_count_passing(runs, CAPSIZED_RAD), _count_passing(runs, ship.failure_rad), exposure_s)
    afloat = np.concatenate([_afloat(ship, run) for run in runs])
    if len(afloat) < 2:
        return summary

    step_s = float(runs[0].history["time_s"][1])
    roll = GaussianProcess.of(afloat["roll_rad"], step_s)
    summary = replace(summary, roll_std_rad=roll.std)
    if ship.well:
        summary = replace(summary, mean_water_m3=float(afloat["water_m3"].mean()))
    if summary.capsizes:
        return summary

    sides = [GaussianProcess.of(afloat[column], step_s) for column in ("over_port_m", "over_starboard_m")]
    summary = replace(summary, roll_rad=roll.extreme_magnitude(), over_deck_m=max(side.extreme() for side in sides))
    if ship.well:
        volume_m3 = extreme_volume_m3(afloat["water_m3"], step_s, model.vessel.well.capacity_m3)
        summary = replace(summary, volume_m3=volume_m3)
    return summary
