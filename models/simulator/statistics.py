"""What a set of runs comes to (Jankowski and Laskowski, equations 8 to 10)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from keelwatch.models.capsize.green_water import extreme, extreme_volume_m3, moments
from keelwatch.models.simulator.run import CAPSIZED_RAD, Model, Run
from keelwatch.models.waves.spectrum import PEAK_OVER_MEAN_PERIOD, Sea

_LAST_ROLLS = 2
"""These before a capsize belong to it, and are left out of the figures."""


@dataclass(frozen=True)
class Summary:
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
    """Equation 10."""
    return sea.hs_m / (1.56 * (sea.tp_s / PEAK_OVER_MEAN_PERIOD) ** 2)


def summarise(model: Model, runs: Sequence[Run]) -> Summary:
    ship, parts, exposure_s = model.ship, [], 0.0
    for run in runs:
        times_s, capsized_s = run.history["time_s"], run.passes_s(CAPSIZED_RAD) or math.inf
        parts.append(
            run.history[(times_s >= run.settled_s) & (times_s < capsized_s - _LAST_ROLLS * ship.roll_period_s)]
        )
        exposure_s += max((run.passes_s(ship.failure_rad) or times_s[-1]) - run.settled_s, 0)
    counts = (sum(run.passes_s(angle) is not None for run in runs) for angle in (CAPSIZED_RAD, ship.failure_rad))
    found, afloat = Summary(next(counts), next(counts), float(exposure_s)), np.concatenate(parts)
    if len(afloat) < 2:
        return found
    step_s = float(runs[0].history["time_s"][1])
    mean_rad, std_rad, rate_1_s = moments(afloat["roll_rad"], step_s)
    found = replace(found, roll_std_rad=std_rad, mean_water_m3=float(afloat["water_m3"].mean()) if ship.well else None)
    if found.capsizes:
        return found
    return replace(
        found,
        roll_rad=extreme(abs(mean_rad), std_rad, rate_1_s),
        over_deck_m=max(extreme(*moments(afloat[side], step_s)) for side in ("over_port_m", "over_starboard_m")),
        volume_m3=extreme_volume_m3(afloat["water_m3"], step_s, model.vessel.well.capacity_m3) if ship.well else None,
    )
