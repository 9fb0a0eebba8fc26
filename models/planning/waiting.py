"""The next departure within a day that one of the usual plans makes safe."""

from dataclasses import replace

import numpy as np

from keelwatch.models.grounding.passage import Passage
from keelwatch.models.planning.speed_plan import usual_orders
from keelwatch.models.planning.windows import departures

# Design choices: a day holds both of its tides, and a window shorter than the step is of little use.
STEP_S = 600
LONGEST_WAIT_S = 24 * 3600

_WORK_AT_ONCE = 100_000
"""The departures × plans × nodes of one step of the search."""


class WaitSearch:
    """A search for the next safe departure, in steps. Call `go_on` until `is_done`, and then read `opens_s`."""

    def __init__(self, passage: Passage) -> None:
        # Her present speed, current and turn say nothing of a later departure.
        observed = replace(passage.observed, speed_m_s=None, current_m_s=None, turn_rate_rad_s=0)
        self._later = replace(passage, observed=observed)
        first_s = (passage.start_s // STEP_S + 1) * STEP_S
        self._untried_s = first_s + np.arange(0, LONGEST_WAIT_S, STEP_S)
        if passage.is_steady:
            self._untried_s = self._untried_s[:1]  # nothing will change
        self.opens_s: float | None = None
        """The time of the first safe departure, or None if none has been found."""

    @property
    def is_done(self) -> bool:
        """Return whether a safe departure has been found, or every one has been tried."""
        return self.opens_s is not None or len(self._untried_s) == 0

    def go_on(self) -> None:
        """Try the next few departures."""
        speeds_m_s = self._later.speeds_m_s(usual_orders(self._later))
        count = max(_WORK_AT_ONCE // speeds_m_s.size, 1)
        times_s = self._untried_s[:count]
        self._untried_s = self._untried_s[count:]
        for departure in departures(self._later, speeds_m_s, times_s, with_draughts=False):
            if departure.risk_ratio <= 1:
                self.opens_s = departure.time_s
                return


def wait_s(passage: Passage) -> float | None:
    """Return how long she must wait for a safe departure, or None if there is none within a day."""
    search = WaitSearch(passage)
    while not search.is_done:
        search.go_on()
    if search.opens_s is None:
        return None
    return search.opens_s - passage.start_s
