"""The sea at the times of passing, and how old the knowledge of it is by then."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from keelwatch.models.numerics.interpolation import bracket
from keelwatch.models.numerics.units import Floats
from keelwatch.models.waves.spectrum import Sea

HOUR_S = 3600.0

# How long an entry of a record is good for. These are design choices that span the usual intervals of buoys and models.
_USUAL_INTERVAL_RANGE_S = HOUR_S, 6 * HOUR_S
_LONE_ENTRY_S = 3 * HOUR_S
_LONGEST_FORECAST_STEP_S = 6.1 * HOUR_S
"""A forecast's steps lengthen as it goes on, so a long one is no gap."""
_LONGEST_MEASURED_INTERVALS = 1.5
"""In usual intervals: one missing measurement makes a gap, and a late one does not."""


class Blend(NamedTuple):
    """For each time: two of the `seas`, and the weight of the later. The age is NaN where the sea is not known."""

    earlier: NDArray[np.intp]
    later: NDArray[np.intp]
    weight: Floats
    age_s: Floats


@dataclass(frozen=True)
class HeldSea:
    """One sea state taken to last. Without a time of measuring it is as of the departure."""

    sea: Sea
    measured_s: float | None = None
    is_forecast = False

    @property
    def seas(self) -> tuple[Sea, ...]:
        """Return the sea states that a blend refers to."""
        return (self.sea,)

    def blend(self, times_s: Floats, departures_s: Floats) -> Blend:
        """Return the one sea at each time, with its age."""
        only = np.zeros(times_s.shape, dtype=np.intp)
        since_s = departures_s if self.measured_s is None else self.measured_s
        return Blend(only, only, np.zeros(times_s.shape), np.maximum(times_s - since_s, 0))


@dataclass(frozen=True, eq=False)
class SeaRecord:
    """Sea states at rising times: measurements, or a forecast issued at a known time."""

    times_s: Floats
    seas: tuple[Sea, ...]
    issued_s: float | None = None

    @property
    def is_forecast(self) -> bool:
        """Return whether it is a forecast rather than measurements."""
        return self.issued_s is not None

    @cached_property
    def _good_for_s(self) -> Floats:
        """Return how long each entry is good for: until the next, or before a gap or the end, the usual interval."""
        intervals_s = np.diff(self.times_s)
        usual_s = _LONE_ENTRY_S
        if len(intervals_s):
            usual_s = float(np.clip(np.median(intervals_s), *_USUAL_INTERVAL_RANGE_S))
        longest_s = _LONGEST_FORECAST_STEP_S if self.is_forecast else _LONGEST_MEASURED_INTERVALS * usual_s
        return np.append(np.where(intervals_s <= longest_s, intervals_s, usual_s), usual_s)

    def blend(self, times_s: Floats, departures_s: Floats) -> Blend:
        """Return the entries on either side of each time. Into a gap, the earlier is held for as long as it is good.

        A forecast is as old as its issue, and measurements as the nearer of the two.
        """
        earlier, later, weight = bracket(self.times_s, times_s)
        since_s = times_s - self.times_s[earlier]
        good_for_s = self._good_for_s[earlier]
        has_no_gap = self.times_s[later] - self.times_s[earlier] <= good_for_s
        later = np.where(has_no_gap, later, earlier)
        if self.issued_s is None:
            age_s = np.minimum(since_s, np.abs(self.times_s[later] - times_s))
        else:
            age_s = np.maximum(times_s - self.issued_s, 0)
        known = (since_s >= 0) & (since_s <= good_for_s)
        return Blend(earlier, later, np.where(later > earlier, weight, 0), np.where(known, age_s, np.nan))

    def at(self, time_s: float) -> tuple[Sea, float] | None:
        """Return the higher of the entries on either side of a time, and the age of the earlier. None in a gap."""
        blend = self.blend(np.array(time_s), np.array(time_s))
        if np.isnan(blend.age_s):
            return None
        higher = max(self.seas[int(blend.earlier)], self.seas[int(blend.later)], key=lambda sea: sea.hs_m)
        return higher, time_s - float(self.times_s[blend.earlier])


Outlook = HeldSea | SeaRecord
