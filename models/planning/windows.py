"""When she may enter, and the greatest draught at each time."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from keelwatch.models.grounding.passage import Passage
from keelwatch.models.grounding.segments import broken_limit
from keelwatch.models.grounding.transit import Transit
from keelwatch.models.numerics.units import Floats
from keelwatch.models.planning.greatest_draught import greatest_deeper_m

_DEPARTURES_AT_ONCE = 19


@dataclass(frozen=True)
class Departure:
    """The transit that starts at one time, on the plan that looks safest then."""

    time_s: float
    plan: int
    """The row of that plan among the speeds that were given."""
    is_known: bool
    """False if this plan runs beyond the data, or if it is unsafe and another plan does."""
    risk_ratio: float
    probability: float
    """The probability of a touch, on ground of either kind."""
    broken: str | None
    """The name of the limit that she would break."""
    squat_in_range: bool
    least_depth_m: float
    deeper_m: float | None = None
    """What may be added to her draughts; negative if she must be lighter, and None if no draught in range will do."""


BatchMap = Callable[[Callable[[Floats], list[Departure]], list[Floats]], Iterable[list[Departure]]]


def _safest_plans(passage: Passage, speeds_m_s: Floats, times_s: Floats) -> tuple[NDArray[np.intp], NDArray[np.bool_]]:
    """Return for each time the plan of least rough risk, and whether any plan runs into the unknown."""
    sketch = replace(passage, is_sketch=True)
    sketched_m_s = np.array([np.interp(sketch.track.distance_m, passage.track.distance_m, row) for row in speeds_m_s])
    every_pair = Transit(sketch, np.tile(sketched_m_s, (len(times_s), 1)), np.repeat(times_s, len(speeds_m_s)))
    log_risks = every_pair.rough_log_risk_ratios().reshape(len(times_s), len(speeds_m_s))
    return log_risks.argmin(axis=1), np.asarray(np.isinf(log_risks).any(axis=1))


def _assess_batch(passage: Passage, speeds_m_s: Floats, with_draughts: bool, times_s: Floats) -> list[Departure]:
    plans, has_unknown_plan = _safest_plans(passage, speeds_m_s, times_s)
    transit = Transit(passage, speeds_m_s[plans], times_s)
    chances = [transit.chances(case, exact=True) for case in range(len(times_s))]
    deeper_m = greatest_deeper_m(transit, times_s, chances) if with_draughts else np.full(len(times_s), np.nan)

    found = []
    for case, time_s in enumerate(times_s):
        risk_ratio = transit.risk_ratio(case, chances[case])
        # An unsafe time is not known to be closed while a plan that could not be assessed might be safe.
        is_settled = risk_ratio <= 1 or not has_unknown_plan[case]
        is_known = bool(transit.known[case].all() and is_settled)
        has_draught = is_known and np.isfinite(deeper_m[case])
        found.append(
            Departure(
                time_s=float(time_s),
                plan=int(plans[case]),
                is_known=is_known,
                risk_ratio=risk_ratio,
                probability=transit.touch_probability(case, chances[case]),
                broken=broken_limit(transit, case, chances=chances[case]),
                squat_in_range=bool(transit.squat_in_range[case].all()),
                least_depth_m=float(transit.afloat_depth_m[case].min()),
                deeper_m=float(deeper_m[case]) if has_draught else None,
            )
        )
    return found


def departures(
    passage: Passage, speeds_m_s: Floats, times_s: Floats, with_draughts: bool, map_batches: BatchMap = map
) -> list[Departure]:
    """Assess a departure at each time, in full, on whichever plan looks safest then.

    `speeds_m_s` is [plan, node]. The greatest draughts are found only if `with_draughts` is set. The batches of times
    are independent, so `map_batches` may be that of a pool of threads.
    """
    batches_s = np.array_split(times_s, math.ceil(len(times_s) / _DEPARTURES_AT_ONCE))
    assess = partial(_assess_batch, passage, speeds_m_s, with_draughts)
    return list(chain.from_iterable(map_batches(assess, batches_s)))
