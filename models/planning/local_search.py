"""A local search over the speeds ordered on each leg, in parts short enough to be interrupted between.

It starts from the best of some given plans and moves legs up or down in ever smaller steps, first those that give the
most time for their risk. Moves are proposed from a rough risk, but the caller's choice assesses them in full. So the
constants here, all design choices, affect how good a plan is found and how soon, and never its stated risk.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from keelwatch.models.grounding.passage import Passage
from keelwatch.models.grounding.transit import Transit
from keelwatch.models.numerics.units import KNOT_M_S, Floats

MOST_GROUPS = 20
_MOST_MOVES_PER_STEP = 8
_MOST_PRICES = 6
_PLANS_AT_ONCE = 14

_NEGLIGIBLE_S = 1e-3
_UNKNOWN_LOG_RISK = 1e9
"""It stands in for infinity, so that two unknown risks differ by 0 and not by NaN."""
_MOST_LOG_RISK_RISE = 30


@dataclass(frozen=True, eq=False)
class SpeedPlan:
    """A speed to order on each leg, with the time and the risk of following it."""

    orders_m_s: Floats
    duration_s: float
    risk_ratio: float
    """The risk over its limit. It is at most 1 if the plan meets every limit."""


class Rank(NamedTuple):
    """How good a plan is. The lowest is best, so any plan within the limit comes before all that are over it."""

    is_over_limit: bool
    cost: float


class Choice(NamedTuple):
    """A plan with its rank."""

    rank: Rank
    plan: SpeedPlan


Chooser = Callable[[Floats, Choice | None], Choice]
"""Picks the best of some [plan, leg] orders. It is told the best so far, and may return that if none is better."""


def transit_of(passage: Passage, orders_m_s: Floats) -> Transit:
    """Return the transit that has a case for each row of [plan, leg] orders."""
    return Transit(passage, passage.speeds_m_s(orders_m_s))


def leg_groups(legs: int) -> Floats:
    """Return [group, leg], with 1 where the leg belongs to the group.

    A long route's legs move in groups, or the work would grow as the square of its length.
    """
    count = min(legs, MOST_GROUPS)
    group_of_leg = np.arange(legs) * count // legs
    return np.eye(count)[:, group_of_leg]


def batches(orders_m_s: Floats) -> list[Floats]:
    """Split [plan, leg] orders into batches, each small enough to be one part of a search."""
    return np.array_split(orders_m_s, math.ceil(len(orders_m_s) / _PLANS_AT_ONCE))


def reachable_orders(passage: Passage, orders_m_s: Floats) -> Floats:
    """Lower each order that she cannot reach within its leg to the tenth of a knot above what she can."""
    speeds_m_s = passage.speeds_m_s(orders_m_s[None])[0]
    reached_m_s = np.maximum.reduceat(speeds_m_s, passage.track.leg_starts)
    rounded_up_kn = np.ceil(reached_m_s / KNOT_M_S * 10 - 1e-6) / 10
    return np.minimum(orders_m_s, rounded_up_kn * KNOT_M_S)


def _probes(passage: Passage, orders_m_s: Floats, step_m_s: float) -> Floats:
    """Return as [plan, leg] the plan itself, then with each group a step slower, then with each a step faster."""
    groups = leg_groups(len(orders_m_s))
    changes_m_s = step_m_s * np.vstack([np.zeros(len(orders_m_s)), -groups, groups])
    return np.asarray(np.clip(orders_m_s + changes_m_s, *passage.orders_range_m_s))


def _prices_of_time(more_risk: Floats, more_s: Floats) -> Floats:
    """Return some prices of a second in risk: a spread of those at which one of the changes just pays, and zero."""
    changes_time = np.abs(more_s) > _NEGLIGIBLE_S
    break_even = np.sort(-more_risk[changes_time] / more_s[changes_time])
    spread = np.linspace(0, len(break_even) - 1, min(len(break_even), _MOST_PRICES))
    chosen = break_even[np.unique(spread.astype(int))]
    just_above = chosen + 1e-6 * np.abs(chosen) + 1e-15
    return np.append(just_above, 0)


def _paying_directions(more_risk: Floats, more_s: Floats) -> Floats:
    """Return as [price, group] the way that each group should move at each price: −1 slower, 1 faster, or 0."""
    prices = _prices_of_time(more_risk, more_s)
    has_effect = (np.abs(more_s) > _NEGLIGIBLE_S) | (more_risk < 0)
    costs = np.where(has_effect, more_risk + prices[:, None] * more_s, 1)
    costs = costs.reshape(len(prices), 2, -1)  # [price, slower or faster, group]
    cheaper_direction = np.where(costs.argmin(axis=1) == 0, -1.0, 1.0)
    return np.where(costs.min(axis=1) < 0, cheaper_direction, 0.0)


def _moves(passage: Passage, probes_m_s: Floats, log_risks: Floats, durations_s: Floats, step_m_s: float) -> Floats:
    """Return plans one step away from the first probe, given the rough risk and the duration of every probe.

    Most take every change that pays at one price of time. Three take a single change: the two that save time at the
    least risk for each second, and the safest.
    """
    orders_m_s = probes_m_s[0]
    changed_m_s = probes_m_s[1:]
    more_risk = np.expm1(np.minimum(log_risks[1:] - log_risks[0], _MOST_LOG_RISK_RISE))  # relative to the plan's own
    more_s = durations_s[1:] - durations_s[0]

    directions = _paying_directions(more_risk, more_s) @ leg_groups(len(passage.legs))
    combined_m_s = orders_m_s + step_m_s * directions

    saved_s = -more_s
    risk_per_second = np.where(saved_s > _NEGLIGIBLE_S, more_risk / np.maximum(saved_s, _NEGLIGIBLE_S), np.inf)
    cheapest_m_s = changed_m_s[np.argsort(risk_per_second)[:2]]
    safest_m_s = changed_m_s[np.argmin(more_risk)]
    moves_m_s = np.vstack([combined_m_s, cheapest_m_s, safest_m_s])
    return np.unique(np.clip(moves_m_s, *passage.orders_range_m_s), axis=0)


def search(passage: Passage, starts_m_s: Floats, choose: Chooser, steps_kn: tuple[float, ...]) -> Iterator[SpeedPlan]:
    """Yield the best plan so far after each batch of plans that is assessed. The last is the result.

    `starts_m_s` is [plan, leg], from slow to fast.
    """
    # The fastest come first, so that one that is safe spares assessing the slower.
    first_batch_m_s, *later_batches_m_s = batches(starts_m_s[::-1])
    best = choose(first_batch_m_s, None)
    for batch_m_s in later_batches_m_s:
        yield best.plan
        found = choose(batch_m_s, best)
        best = min(found, best, key=lambda choice: choice.rank)

    for step_kn in steps_kn:
        step_m_s = step_kn * KNOT_M_S
        for _ in range(_MOST_MOVES_PER_STEP):
            probes_m_s = _probes(passage, best.plan.orders_m_s, step_m_s)
            log_risks = []
            durations_s = []
            for batch_m_s in batches(probes_m_s):
                yield best.plan
                transit = transit_of(passage, batch_m_s)
                log_risks.append(np.minimum(transit.rough_log_risk_ratios(), _UNKNOWN_LOG_RISK))
                durations_s.append(transit.duration_s)
            yield best.plan
            moves_m_s = _moves(passage, probes_m_s, np.concatenate(log_risks), np.concatenate(durations_s), step_m_s)
            found = choose(moves_m_s, best)
            if found.rank >= best.rank:
                break
            best = found
    yield replace(best.plan, orders_m_s=reachable_orders(passage, best.plan.orders_m_s))
