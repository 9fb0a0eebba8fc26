"""A speed for each leg: the quickest set that meets the limits, or the safest that arrives on time.

The search starts from the best of some usual plans and moves legs up or down in ever smaller steps, first those that
give the most time for their risk. It is local, and every plan that it returns has been assessed in full.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from keelwatch.models.grounding.passage import Passage
from keelwatch.models.grounding.segments import broken_limit
from keelwatch.models.grounding.transit import SPEED_LIMIT, Transit
from keelwatch.models.numerics.units import KNOT_M_S, Floats

FINE_STEPS_KN = (3.2, 1.6, 0.8, 0.4, 0.2, 0.1)
COARSE_STEPS_KN = (2.0, 1.0, 0.5)
ON_TIME_S = 30.0
MOST_GROUPS = 20
_MOVES_PER_STEP, _PRICES, _PLANS_AT_ONCE = 8, 6, 14
_NEGLIGIBLE_RISK_RATIO = 1e-3


@dataclass(frozen=True, eq=False)
class SpeedPlan:
    orders_m_s: Floats
    duration_s: float
    risk_ratio: float
    """At most 1 if it meets every limit."""


def whole_knots(passage: Passage, step_kn: int = 1) -> Floats:
    """In m/s, with her least and most speeds."""
    least_kn, most_kn = (
        round(speed / KNOT_M_S, 6) for speed in (passage.handling.least_m_s, passage.handling.most_m_s)
    )
    knots = np.arange(np.ceil(least_kn / step_kn) * step_kn, most_kn, step_kn)
    return np.asarray(np.unique([least_kn, *knots, most_kn]) * KNOT_M_S)


def usual_orders(passage: Passage, step_kn: int = 2) -> Floats:
    """[plan, leg]: each steady speed, and each again with more speed in the legs that are deep enough for it."""
    speeds_m_s, (least_m_s, most_m_s) = whole_knots(passage, step_kn), passage.orders_range_m_s
    depths_m = np.array([leg.depth_m + leg.reach.tide_offset_m - leg.reach.allowance_m for leg in passage.legs])
    squat_m = passage.ship.particulars.block_coefficient * (speeds_m_s[-1] / KNOT_M_S) ** 2 / 100
    roomy = depths_m > depths_m.min() + squat_m / 2
    plans = [speed + roomy * share * (speeds_m_s[-1] - speed) for speed in speeds_m_s for share in (0, 0.5, 1)]
    return np.unique(np.clip(np.round(np.divide(plans, KNOT_M_S), 1) * KNOT_M_S, least_m_s, most_m_s), axis=0)


def assessed(passage: Passage, orders_m_s: Floats) -> SpeedPlan:
    transit = Transit(passage, passage.speeds_m_s(orders_m_s[None]))
    return SpeedPlan(orders_m_s, float(transit.duration_s[0]), transit.risk_ratio(0))


def _groups(legs: int) -> Floats:
    """[group, leg], 1 where it belongs. A long route's legs move in groups, or the work would grow as its square."""
    count = min(legs, MOST_GROUPS)
    return np.eye(count)[:, np.arange(legs) * count // legs]


def _probes(passage: Passage, orders_m_s: Floats, step_m_s: float) -> Floats:
    """The plan itself, then with each group a step slower, then with each a step faster."""
    groups = _groups(len(orders_m_s))
    changes_m_s = step_m_s * np.vstack([np.zeros(len(orders_m_s)), -groups, groups])
    return np.asarray(np.clip(orders_m_s + changes_m_s, *passage.orders_range_m_s))


def _moves(passage: Passage, probes_m_s: Floats, rough: Floats, durations_s: Floats, step_m_s: float) -> Floats:
    """Plans one step away. Each takes every change that pays at one price of risk for time; two take one change."""
    orders_m_s, groups = probes_m_s[0], _groups(len(passage.legs))
    more_risk, more_s = np.expm1(np.minimum(rough[1:] - rough[0], 30)), durations_s[1:] - durations_s[0]
    useful = np.abs(more_s) > 1e-3
    prices = np.sort(-more_risk[useful] / more_s[useful])
    prices = prices[np.unique(np.linspace(0, len(prices) - 1, min(len(prices), _PRICES)).astype(int))]
    prices = np.append(prices + 1e-6 * np.abs(prices) + 1e-15, 0)
    costs = np.where(useful | (more_risk < 0), more_risk + prices[:, None] * more_s, 1).reshape(len(prices), 2, -1)
    together = orders_m_s + step_m_s * np.where(costs.min(axis=1) < 0, 2 * costs.argmin(axis=1) - 1, 0) @ groups
    cheapest = np.argsort(np.where(more_s < -1e-3, more_risk / np.maximum(-more_s, 1e-3), np.inf))[:2]
    moves = np.vstack([together, probes_m_s[1 + cheapest], probes_m_s[1 + np.argmin(more_risk)]])
    return np.unique(np.clip(moves, *passage.orders_range_m_s), axis=0)


Choice = tuple[tuple[float, ...], SpeedPlan]
"""A plan with its rank; the lowest is best."""


def _batches(orders_m_s: Floats) -> list[Floats]:
    return np.array_split(orders_m_s, -(-len(orders_m_s) // _PLANS_AT_ONCE))


def _search(
    passage: Passage, starts_m_s: Floats, choose: Callable[[Floats, Choice | None], Choice], steps_kn: tuple[float, ...]
) -> Iterator[SpeedPlan]:
    """The best so far, after each batch of plans that is assessed."""
    first, *others = _batches(starts_m_s[::-1])
    best = choose(first, None)
    for batch_m_s in others:
        yield best[1]
        best = min(choose(batch_m_s, best), best, key=lambda choice: choice[0])
    for step_kn in steps_kn:
        for _ in range(_MOVES_PER_STEP):
            probes_m_s, probed = _probes(passage, best[1].orders_m_s, step_kn * KNOT_M_S), []
            for batch_m_s in _batches(probes_m_s):
                yield best[1]
                transit = Transit(passage, passage.speeds_m_s(batch_m_s))
                probed.append((np.minimum(transit.rough_log_risk_ratios(), 1e9), transit.duration_s))
            yield best[1]
            rough, durations_s = np.hstack(probed)
            moves_m_s = _moves(passage, probes_m_s, rough, durations_s, step_kn * KNOT_M_S)
            if (found := choose(moves_m_s, best))[0] >= best[0]:
                break
            best = found
    yield replace(best[1], orders_m_s=_reached(passage, best[1].orders_m_s))


def _reached(passage: Passage, orders_m_s: Floats) -> Floats:
    """An order that she cannot reach within its leg is lowered to the tenth of a knot above what she can."""
    reached_m_s = np.maximum.reduceat(passage.speeds_m_s(orders_m_s[None])[0], passage.track.leg_starts)
    return np.minimum(orders_m_s, np.ceil(reached_m_s / KNOT_M_S * 10 - 1e-6) / 10 * KNOT_M_S)


def quickest(passage: Passage) -> SpeedPlan:
    return list(towards_quickest(passage, 1.0, FINE_STEPS_KN))[-1]


def towards_quickest(passage: Passage, most_risk_ratio: float, steps_kn: tuple[float, ...]) -> Iterator[SpeedPlan]:
    """The search in small parts. It ends with the quickest plan within `most_load`, or else the one of least risk."""

    def choose(orders_m_s: Floats, best: Choice | None) -> Choice:
        transit = Transit(passage, passage.speeds_m_s(orders_m_s))
        rough, durations_s = transit.rough_log_risk_ratios(), transit.duration_s.tolist()
        for case in np.argsort(durations_s, kind="stable"):
            if best and (0, durations_s[case]) >= best[0]:
                return best
            if (risk_ratio := transit.risk_ratio(case)) <= most_risk_ratio:
                return (0, durations_s[case]), SpeedPlan(orders_m_s[case], durations_s[case], risk_ratio)
        case = np.argmin(rough)
        return (1, round(rough[case], 1)), SpeedPlan(orders_m_s[case], durations_s[case], transit.risk_ratio(int(case)))

    yield (flat_out := assessed(passage, _reached(passage, passage.orders_range_m_s[1])))
    if flat_out.risk_ratio <= most_risk_ratio:
        return
    usual_m_s = usual_orders(passage, 1)
    for found in _search(passage, usual_m_s, choose, steps_kn):
        yield found
    if found.risk_ratio <= 1:
        return
    # Racing the tide for a rule that she breaks anyway would only add to the chance of touching.
    tried_m_s, rough = np.vstack([usual_m_s, found.orders_m_s]), []
    for batch_m_s in _batches(tried_m_s):
        rough.append(Transit(passage, passage.speeds_m_s(batch_m_s)).rough_log_risk_ratios(with_clearance_rules=False))
        yield found
    yield assessed(passage, _reached(passage, tried_m_s[np.argmin(np.hstack(rough))]))


def _durations_s(passage: Passage, orders_m_s: Floats) -> Floats:
    return passage.timetable(passage.speeds_m_s(orders_m_s), np.array(passage.start_s))[0][:, -1]


def possible_durations_s(passage: Passage) -> tuple[float, float]:
    longest_s, shortest_s = _durations_s(passage, np.array(passage.orders_range_m_s))
    return float(shortest_s), float(longest_s)


def arriving(passage: Passage, duration_s: float) -> SpeedPlan:
    """The duration must be one of the possible ones."""

    def choose(orders_m_s: Floats, best: Choice | None) -> Choice:
        shift_m_s, step_m_s = np.zeros((len(orders_m_s), 1)), passage.handling.most_m_s
        for _ in range(16):  # the same change in every leg brings each plan back on time
            step_m_s /= 2
            on_time_m_s = np.clip(
                np.round((orders_m_s + shift_m_s) / KNOT_M_S, 2) * KNOT_M_S, *passage.orders_range_m_s
            )
            shift_m_s += step_m_s * np.sign(_durations_s(passage, on_time_m_s) - duration_s)[:, None]
        transit = Transit(passage, passage.speeds_m_s(on_time_m_s))
        rough, risk_ratios = transit.rough_log_risk_ratios(), transit.risk_ratios()
        # Steadier is better unless the risk is really less.
        uneven = 0.01 * on_time_m_s.std(axis=1)
        ranks = [
            (0, np.log(max(risk_ratio, _NEGLIGIBLE_RISK_RATIO)) + extra)
            if risk_ratio <= 1
            else (1, round(log_risk_ratio, 1) + extra)
            for risk_ratio, log_risk_ratio, extra in zip(risk_ratios, rough, uneven, strict=True)
        ]
        case = ranks.index(min(ranks))
        return ranks[case], SpeedPlan(on_time_m_s[case], float(transit.duration_s[case]), float(risk_ratios[case]))

    return list(_search(passage, usual_orders(passage), choose, FINE_STEPS_KN))[-1]


def what_binds(passage: Passage, plan: SpeedPlan, most_risk_ratio: float = 1.0) -> list[str | None]:
    """For each leg, the limit that half a knot more would break. None where she is at her own most."""
    most_m_s, groups = passage.orders_range_m_s[1], _groups(len(passage.legs))
    faster_m_s = np.minimum(plan.orders_m_s + 0.5 * KNOT_M_S * groups, most_m_s)
    transit, names = Transit(passage, passage.speeds_m_s(faster_m_s)), list[str | None]()
    broken = cache(lambda group: broken_limit(transit, group, most_risk_ratio))
    for group, order_m_s, top_m_s in zip(groups.argmax(axis=0), plan.orders_m_s, most_m_s, strict=True):
        if order_m_s < top_m_s - 1e-6:
            names.append(broken(group))
        else:
            names.append(SPEED_LIMIT if top_m_s < passage.handling.most_m_s else None)
    return names
