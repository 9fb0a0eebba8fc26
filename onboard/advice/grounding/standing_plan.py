"""The speed plan under way. It is changed only when it goes bad or a much quicker one appears."""

from collections.abc import Iterator
from functools import cached_property
from itertools import islice

from keelwatch.models.grounding.passage import Passage
from keelwatch.models.planning.speed_plan import COARSE_STEPS_KN, MOST_GROUPS, assessed, towards_quickest, what_binds
from keelwatch.onboard.advice.grounding.assessment import PlanAdvice
from keelwatch.onboard.advice.status import COMFORTABLE_FRACTION, WARNING_FRACTION

REVIEW_UPDATES, RETRY_UPDATES = 30, 3
WORTH_CHANGING_FRACTION = 0.03
WORK_PER_CYCLE = 4000
"""Of the search. A part costs the track's nodes times its groups of legs, so a short route is searched at once."""

HURRY = 30
"""So much more is done in the first search after she has lost a plan that she needs."""


def _names(passage: Passage) -> tuple[str, ...]:
    return tuple(leg.name for leg in passage.legs)


def _for_now(advice: PlanAdvice | None, passage: Passage) -> PlanAdvice | None:
    """What is left of a plan, assessed afresh. None if it was for other legs."""
    names = _names(passage)
    if advice is None or advice.names[-len(names) :] != names:
        return None
    return PlanAdvice(names, assessed(passage, advice.plan.orders_m_s[-len(names) :]), advice.limited_by[-len(names) :])


class _Search:
    """On the passage as it was at the start."""

    def __init__(self, passage: Passage) -> None:
        self.passage, self._parts_done = passage, 0

    def _all_parts(self) -> Iterator[PlanAdvice | None]:
        for plan in towards_quickest(self.passage, COMFORTABLE_FRACTION, COARSE_STEPS_KN):  # noqa: B007
            yield None
        limited_by = what_binds(self.passage, plan, max(plan.risk_ratio, COMFORTABLE_FRACTION))
        yield PlanAdvice(_names(self.passage), plan, tuple(limited_by))

    @cached_property
    def _parts(self) -> Iterator[PlanAdvice | None]:
        """A checkpoint cannot hold a generator, so after one the parts that were done are done again."""
        return islice(self._all_parts(), self._parts_done, None)

    def go_on(self, parts: int) -> PlanAdvice | None:
        for found in islice(self._parts, parts):
            self._parts_done += 1
            if found:
                return found
        return None


class StandingPlan:
    def __init__(self) -> None:
        self.advice: PlanAdvice | None = None
        self._search: _Search | None = None
        self._searched_ago, self._found_none = 0, False

    @property
    def is_safe(self) -> bool:
        return self.advice is not None and self.advice.plan.risk_ratio <= 1

    def update(self, passage: Passage) -> None:
        """Assesses the plan, and begins a search if one is due."""
        before, self.advice = self.advice, _for_now(self.advice, passage)
        self._searched_ago, self._found_none = self._searched_ago + 1, self._found_none and not self.is_safe
        if before and self.advice:
            patience = REVIEW_UPDATES if self.advice.plan.risk_ratio <= WARNING_FRACTION else RETRY_UPDATES
            has_gone_bad = before.plan.risk_ratio <= 1 < self.advice.plan.risk_ratio
            is_due = has_gone_bad or (self._searched_ago >= patience and not self._search)
        else:
            is_due = not self._search
        if is_due:
            self._search = _Search(passage)

    def search(self, passage: Passage, cycle_is_busy: bool, is_needed: bool) -> bool:
        """Does a cycle's share of the search, if there is one. True if the plan has changed."""
        if self._search is None:
            return False
        work = WORK_PER_CYCLE * (HURRY if is_needed and not (self.is_safe or self._found_none) else 1)
        parts = max(work // (len(passage.track.leg) * min(len(passage.legs), MOST_GROUPS)), 1)
        search, self._search = self._search, None  # an exception ends it
        if not (found := search.go_on(parts - cycle_is_busy)):
            self._search = search
            return False
        self._searched_ago, self._found_none = 0, not found.plan.risk_ratio <= 1
        if search.passage is not passage:
            found = _for_now(found, passage)
        if found is None or (self.advice and not self._is_better(found, self.advice)):
            return False
        self.advice = found
        return True

    @staticmethod
    def _is_better(found: PlanAdvice, kept: PlanAdvice) -> bool:
        new, old = found.plan, kept.plan
        is_quicker = (
            new.risk_ratio <= COMFORTABLE_FRACTION and new.duration_s < (1 - WORTH_CHANGING_FRACTION) * old.duration_s
        )
        return (
            not old.risk_ratio <= 1
            or is_quicker
            or (old.risk_ratio > WARNING_FRACTION and new.risk_ratio < old.risk_ratio / 2)
        )
