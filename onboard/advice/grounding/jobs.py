"""The slow work on a passage: the scan of speeds, the search for a plan, and the search for a safe departure."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from keelwatch.models.grounding.passage import Passage
from keelwatch.models.grounding.transit import Chances
from keelwatch.models.planning.speed_plan import COARSE_STEPS_KN, assessed, towards_quickest, what_binds
from keelwatch.models.planning.waiting import WaitSearch
from keelwatch.onboard.advice.grounding.speeds import (
    Bands,
    Plan,
    Slowing,
    limit_on_going_faster,
    slowing_for,
    steady_scan,
)
from keelwatch.onboard.advice.jobs import Urgency
from keelwatch.onboard.advice.status import COMFORTABLE_FRACTION, WARNING_FRACTION

WORTH_CHANGING_FRACTION = 0.03
"""A design choice: a sound plan is changed only for one that saves this much of the time."""


@dataclass(frozen=True)
class ScanAnswer:
    safe_speeds_m_s: Bands
    advised_m_s: float | None
    binding: str | None
    plan: Plan | None
    slowing: Slowing | None
    kind: Literal["scan"] = "scan"


@dataclass(frozen=True)
class ScanJob:
    """Finds the safe steady speeds, and assesses the standing plan and any new one afresh."""

    key: str
    passage: Passage
    speed_m_s: float
    chances: Chances
    likely_bands: Bands
    standing_advice_m_s: float | None
    standing_plan: Plan | None
    new_plan: Plan | None
    urgency = Urgency.SAFE_SPEEDS

    def steps(self) -> Iterator[ScanAnswer]:
        passage = self.passage
        scan = steady_scan(passage, self.likely_bands)
        plan = _better(_reassessed(self.standing_plan, passage), _reassessed(self.new_plan, passage))
        yield ScanAnswer(
            safe_speeds_m_s=tuple(scan.bands),
            advised_m_s=scan.best_near(self.speed_m_s, COMFORTABLE_FRACTION, self.standing_advice_m_s),
            binding=limit_on_going_faster(passage, scan, self.speed_m_s, self.chances),
            plan=plan,
            slowing=slowing_for(passage, plan, self.speed_m_s),
        )


@dataclass(frozen=True)
class PlanAnswer:
    plan: Plan
    kind: Literal["plan"] = "plan"


@dataclass(frozen=True)
class PlanJob:
    """Searches for the quickest plan whose risk is comfortable, or else the one of least risk."""

    key: str
    passage: Passage
    urgency = Urgency.ADVICE

    def steps(self) -> Iterator[PlanAnswer | None]:
        plans_so_far = []
        for plan in towards_quickest(self.passage, COMFORTABLE_FRACTION, COARSE_STEPS_KN):
            plans_so_far.append(plan)
            yield None
        best = plans_so_far[-1]
        limited_by = what_binds(self.passage, best, max(best.risk_ratio, COMFORTABLE_FRACTION))
        yield PlanAnswer(Plan.of(self.passage, best, limited_by))


@dataclass(frozen=True)
class WaitAnswer:
    opens_s: float | None
    """The UTC of the next safe departure, or None if there is none within a day."""
    kind: Literal["wait"] = "wait"


@dataclass(frozen=True)
class WaitJob:
    """Searches for the next safe departure."""

    key: str
    passage: Passage
    urgency = Urgency.WAIT

    def steps(self) -> Iterator[WaitAnswer | None]:
        search = WaitSearch(self.passage)
        while not search.is_done:
            search.go_on()
            yield None
        yield WaitAnswer(None if search.opens_s is None else float(search.opens_s))


def _reassessed(plan: Plan | None, passage: Passage) -> Plan | None:
    """Return what is left of a plan, assessed on this passage, or None if it was for other legs."""
    legs = plan.legs_left(passage) if plan else None
    if legs is None:
        return None
    found = assessed(passage, np.array([leg.speed_m_s for leg in legs]))
    return Plan(legs, float(found.duration_s), float(found.risk_ratio))


def _better(standing: Plan | None, new: Plan | None) -> Plan | None:
    """Return the plan to follow. The standing one is kept unless it has gone bad, or the new one is much better."""
    if standing is None or new is None:
        return standing or new
    saves_time = new.duration_s < (1 - WORTH_CHANGING_FRACTION) * standing.duration_s
    is_quicker = saves_time and new.risk_ratio <= COMFORTABLE_FRACTION
    is_safer = standing.risk_ratio > WARNING_FRACTION and new.risk_ratio < standing.risk_ratio / 2
    return new if is_quicker or is_safer or not standing.is_safe else standing
