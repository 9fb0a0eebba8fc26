"""The next departure within a day that one of the usual plans makes safe."""

from dataclasses import replace

import numpy as np

from keelwatch.models.grounding.passage import Passage
from keelwatch.models.planning.speed_plan import usual_orders
from keelwatch.models.planning.windows import departures

STEP_S, LONGEST_WAIT_S = 600, 24 * 3600
_WORK_AT_ONCE = 100_000
"""Departures × plans × nodes."""


class WaitSearch:
    def __init__(self, passage: Passage) -> None:
        at_rest = replace(passage.observed, speed_m_s=None, current_m_s=None, turn_rate_rad_s=0)
        self._later = replace(passage, observed=at_rest)
        self._times_s = (passage.start_s // STEP_S + 1) * STEP_S + np.arange(0, LONGEST_WAIT_S, STEP_S)
        if passage.is_steady:
            self._times_s = self._times_s[:1]  # nothing will change
        self.opens_s: float | None = None

    @property
    def is_done(self) -> bool:
        return self.opens_s is not None or not len(self._times_s)

    def go_on(self) -> None:
        speeds_m_s = self._later.speeds_m_s(usual_orders(self._later))
        tried_s, self._times_s = np.split(self._times_s, [max(_WORK_AT_ONCE // speeds_m_s.size, 1)])
        found = departures(self._later, speeds_m_s, tried_s, with_draughts=False)
        self.opens_s = next((departure.time_s for departure in found if departure.risk_ratio <= 1), None)


def wait_s(passage: Passage) -> float | None:
    search = WaitSearch(passage)
    while not search.is_done:
        search.go_on()
    return None if search.opens_s is None else search.opens_s - passage.start_s
