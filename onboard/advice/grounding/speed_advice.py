"""The speeds to take under way: the safe bands, a standing plan, when to begin slowing, and how long to wait."""

import math
from dataclasses import replace

import numpy as np

from keelwatch.models.grounding.passage import LOG_NOISE_M_S, Passage
from keelwatch.models.grounding.transit import Transit
from keelwatch.models.numerics.units import KNOT_M_S
from keelwatch.models.planning.waiting import WaitSearch
from keelwatch.models.waves.spectrum import Sea
from keelwatch.onboard.advice.grounding.assessment import GroundingAdvice, PlanAdvice, Slowing, steady_scan, with_bands
from keelwatch.onboard.advice.grounding.standing_plan import REVIEW_UPDATES, StandingPlan
from keelwatch.onboard.advice.status import COMFORTABLE_FRACTION, WARNING_FRACTION, Verdict

UPDATE_CYCLES = 10
"""The speeds are worked out this often, twice as often with slowing ahead, and at once if anything much changes."""

_MOST_SKIPPED = 4
"""The search for a plan gives way to so many busy cycles in a row."""


def _slowing(passage: Passage, plan: PlanAdvice | None, speed_m_s: float) -> Slowing | None:
    """If she can keep her speed for a while, and then be safe by slowing to the plan's."""
    if plan is None or not plan.plan.risk_ratio <= 1:
        return None
    orders_m_s = np.minimum(plan.plan.orders_m_s, speed_m_s)
    if not len(slower := np.flatnonzero(orders_m_s < speed_m_s - LOG_NOISE_M_S)):
        return None
    transit = Transit(passage, passage.speeds_m_s(orders_m_s[None]))
    if not transit.risk_ratio(0) <= WARNING_FRACTION:
        return None
    rates = 2 * passage.handling.slowing_m_s2
    begin_m = (
        passage.track.distance_m[passage.track.leg_starts[slower]] - (speed_m_s**2 - orders_m_s[slower] ** 2) / rates
    )
    leg = int(slower[np.argmin(begin_m)])
    in_s = float(np.interp(begin_m.min(), passage.track.distance_m, transit.elapsed_s[0]))
    for_limit = orders_m_s[leg] >= passage.legs[leg].reach.speed_limit_m_s
    return Slowing(in_s, passage.legs[leg].name, float(orders_m_s[leg]), bool(for_limit))


class SpeedAdvisor:
    def __init__(self) -> None:
        self._plan = StandingPlan()
        self._last: GroundingAdvice | None = None
        self._basis: object = None
        self._scanned_sea: Sea | None = None
        self._updated_s = 0.0
        self._cycles_since = self._updates_waiting = self._busy_in_a_row = 0
        self._standing_m_s: float | None = None
        self._wait: WaitSearch | None = None
        self._opens_s: float | None = None

    def add_to(self, advice: GroundingAdvice, passage: Passage, speed_m_s: float) -> GroundingAdvice:
        risk_step = round(3 * math.log10(max(advice.risk_ratio, 1e-2)))
        seen = round(passage.observed.shortfall_m, 1), passage.sea.seas[0], round(speed_m_s / KNOT_M_S)
        basis = advice.status, risk_step, passage.legs[0].name, passage.legs[-1].name, seen
        self._cycles_since += 2 if self._last and self._last.slowing else 1
        # No cycles are counted while the risk is unknown, but the tide goes on.
        is_due = self._cycles_since >= UPDATE_CYCLES or abs(passage.start_s - self._updated_s) > UPDATE_CYCLES
        if self._last is None or basis != self._basis or is_due:
            self._last, self._basis, self._cycles_since = self._bands(advice, passage, speed_m_s), basis, 0
            self._updated_s = passage.start_s
            self._plan.update(passage)
        is_updated = self._cycles_since == 0
        # The cycle after an update may have a new sea's capsize measures to work out.
        self._busy_in_a_row = (self._busy_in_a_row + 1) * (self._cycles_since <= 1)
        is_busy = 0 < self._busy_in_a_row <= _MOST_SKIPPED
        is_needed = not self._last.safe_speeds_m_s or (advice.status is Verdict.ALARM and not is_updated)
        if self._plan.search(passage, is_busy, is_needed) or is_updated:
            plan = self._plan.advice
            self._last = replace(self._last, plan=plan, slowing=_slowing(passage, plan, speed_m_s))

        last, advised_m_s = self._last, self._last.advised_speed_m_s
        if advised_m_s is None and last.plan and self._plan.is_safe:
            advised_m_s = float(last.plan.plan.orders_m_s[0])
        self._look_for_opening(passage, advised_m_s is None, is_updated)
        if advice.risk_ratio <= COMFORTABLE_FRACTION and any(
            low <= speed_m_s <= high for low, high in last.safe_speeds_m_s
        ):
            self._standing_m_s, advised_m_s = None, speed_m_s
        return replace(
            advice,
            passage=passage,
            speed_m_s=speed_m_s,
            binding=advice.binding or last.binding,
            safe_speeds_m_s=last.safe_speeds_m_s,
            advised_speed_m_s=advised_m_s,
            plan=last.plan,
            slowing=last.slowing,
            wait_s=None if self._opens_s is None else max(self._opens_s - passage.start_s, 0),
        )

    def _bands(self, advice: GroundingAdvice, passage: Passage, speed_m_s: float) -> GroundingAdvice:
        sea = passage.sea.seas[0]
        # A new sea moves the edges, so trying the old ones would only add work.
        likely = self._last.safe_speeds_m_s if self._last and sea == self._scanned_sea else ()
        scan = steady_scan(passage, likely)
        self._scanned_sea = sea
        self._standing_m_s = scan.best_near(speed_m_s, COMFORTABLE_FRACTION, self._standing_m_s)
        return replace(with_bands(advice, passage, scan, speed_m_s), advised_speed_m_s=self._standing_m_s)

    def _look_for_opening(self, passage: Passage, is_closed: bool, is_updated: bool) -> None:
        if not is_closed:
            self._wait, self._opens_s, self._updates_waiting = None, None, 0
            return
        if is_updated and self._updates_waiting % REVIEW_UPDATES == 0 and not self._wait:
            self._wait = WaitSearch(passage)
        self._updates_waiting += is_updated
        if self._wait:
            self._wait.go_on()
            if self._wait.is_done:
                self._opens_s, self._wait = self._wait.opens_s, None
