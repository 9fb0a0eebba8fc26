"""When she may enter, and the greatest draught at each time."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from keelwatch.models.grounding.passage import Passage
from keelwatch.models.grounding.segments import broken_limit
from keelwatch.models.grounding.squat import Flags
from keelwatch.models.grounding.transit import CRITICAL, SPEED_RULES, Chances, Transit
from keelwatch.models.numerics.units import Floats

DRAUGHT_STEP_M = 0.01
DRAUGHT_RANGE = (0.5, 1.5)
"""Of her present draught. Further from it the prepared response says too little."""

_DEPARTURES_AT_ONCE, _THREADS = 19, 2


@dataclass(frozen=True)
class Departure:
    time_s: float
    plan: int
    """The row of the speeds that is safest then."""
    is_known: bool
    risk_ratio: float
    probability: float
    broken: str | None
    squat_in_range: bool
    least_depth_m: float
    deeper_m: float | None = None
    """What may be added to her draughts; negative if she must be lighter, and None if no draught in range will do."""


def deeper_range_m(passage: Passage) -> tuple[float, float]:
    draught_m = passage.ship.particulars.draught_m
    least_m, most_m = ((share - 1) * draught_m for share in DRAUGHT_RANGE)
    return least_m, min(most_m, passage.ship.freeboard_m)


def _safest_plans(passage: Passage, speeds_m_s: Floats, times_s: Floats) -> tuple[NDArray[np.intp], Flags]:
    """For each time: the plan of least rough risk, and whether any plan runs into the unknown."""
    coarse = replace(passage, is_sketch=True)
    on_coarse_m_s = np.array([np.interp(coarse.track.distance_m, passage.track.distance_m, row) for row in speeds_m_s])
    every = Transit(coarse, np.tile(on_coarse_m_s, (len(times_s), 1)), np.repeat(times_s, len(speeds_m_s)))
    rough = every.rough_log_risk_ratios().reshape(len(times_s), -1)
    return rough.argmin(axis=1), np.asarray(np.isinf(rough).any(axis=1))


def _spare_m(transit: Transit, chances: list[Chances]) -> Floats:
    """About how much deeper each case could be. Its sign is exact, and NaN means that no draught will do."""
    margin_m, error_m = (part.reshape(len(chances), -1) for part in transit.rough_margins)
    governing = np.arange(len(chances)), np.nan_to_num(margin_m / error_m).argmin(axis=1)
    spares_m = []
    for index, scale_m, found in zip((margin_m / error_m)[governing], error_m[governing], chances, strict=True):
        chance, limit = max(found.values(), key=lambda pair: pair[0] / pair[1])
        if limit / 1e3 < chance < 0.99:
            index = -ndtri(chance)
        else:  # too far out to have been resolved
            index = min(index, -2.3) if chance > limit else max(index, -ndtri(limit / 1e3))
        spares_m.append((index + ndtri(limit)) * scale_m)
    least_m = np.array(spares_m)
    for name, at_nodes in transit.spare.items():
        spare = at_nodes.min(axis=1) * (10 * transit.draught_m.max(axis=1) if name == CRITICAL else 1)
        least_m = np.minimum(
            least_m, np.where(spare < 0, np.nan, np.inf) if name in SPEED_RULES and name != CRITICAL else spare
        )
    return least_m


def _greatest_draughts(passage: Passage, speeds_m_s: Floats, times_s: Floats, spare_m: Floats) -> Floats:
    """Secant steps on a grid of centimetres, until a draught passes with under one to spare."""
    least, most = (np.trunc(end_m / DRAUGHT_STEP_M) for end_m in deeper_range_m(passage))
    tried, slope = np.zeros(len(times_s)), np.ones(len(times_s))
    passes, fails = np.where(spare_m >= 0, 0, least - 1), np.where(spare_m >= 0, most + 1, 0)
    for attempt in range(20):
        if not len(open_cases := np.flatnonzero((fails - passes > 1) & ~np.isnan(spare_m))):
            break
        guess = np.floor(tried + spare_m / slope / DRAUGHT_STEP_M) if attempt < 8 else (passes + fails) // 2
        guess = np.clip(guess, passes + 1, fails - 1)[open_cases]
        transit = Transit(passage, speeds_m_s[open_cases], times_s[open_cases], guess * DRAUGHT_STEP_M)
        found_m = _spare_m(transit, [transit.chances(case) for case in range(len(guess))])
        slope[open_cases] = np.clip(
            (spare_m[open_cases] - found_m) / (guess - tried[open_cases]) / DRAUGHT_STEP_M, 0.5, 4
        )
        tried[open_cases], spare_m[open_cases] = guess, found_m
        passes[open_cases] = np.where(found_m >= 0, guess, passes[open_cases])
        is_close = (found_m >= 0) & (found_m < DRAUGHT_STEP_M * slope[open_cases])
        fails[open_cases] = np.where(is_close, guess + 1, np.where(found_m >= 0, fails[open_cases], guess))
    return np.where(passes < least, np.nan, passes * DRAUGHT_STEP_M)


def _batch(passage: Passage, speeds_m_s: Floats, with_draughts: bool, times_s: Floats) -> list[Departure]:
    plans, partly_unknown = _safest_plans(passage, speeds_m_s, times_s)
    transit = Transit(passage, speeds_m_s[plans], times_s)
    chances = [transit.chances(case, exact=True) for case in range(len(plans))]
    deeper_m, found = np.full(len(plans), np.nan), []
    if with_draughts:
        spare_m = np.where(transit.known.all(axis=1), _spare_m(transit, chances), np.nan)
        deeper_m = _greatest_draughts(passage, speeds_m_s[plans], times_s, spare_m)
    for case, time_s in enumerate(times_s):
        risk_ratio = transit.risk_ratio(case, chances[case])
        is_known = bool(transit.known[case].all() and (risk_ratio <= 1 or not partly_unknown[case]))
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
                deeper_m=float(deeper_m[case]) if is_known and np.isfinite(deeper_m[case]) else None,
            )
        )
    return found


def departures(passage: Passage, speeds_m_s: Floats, times_s: Floats, with_draughts: bool) -> list[Departure]:
    """`speeds_m_s` is [plan, node]. At each time the plan that looks safest is assessed in full."""
    batches = np.array_split(times_s, -(-len(times_s) // _DEPARTURES_AT_ONCE))
    with ThreadPoolExecutor(_THREADS) as pool:  # the kernels release the interpreter's lock
        return list(chain.from_iterable(pool.map(partial(_batch, passage, speeds_m_s, with_draughts), batches)))
