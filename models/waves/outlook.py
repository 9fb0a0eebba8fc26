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
        return (self.sea,)

    def blend(self, times_s: Floats, departures_s: Floats) -> Blend:
        only = np.zeros(times_s.shape, dtype=np.intp)
        since_s = departures_s if self.measured_s is None else self.measured_s
        return Blend(only, only, np.zeros_like(times_s), np.maximum(times_s - since_s, 0))


@dataclass(frozen=True, eq=False)
class SeaRecord:
    """Sea states at rising times: measurements, or a forecast issued at a known time."""

    times_s: Floats
    seas: tuple[Sea, ...]
    issued_s: float | None = None

    @property
    def is_forecast(self) -> bool:
        return self.issued_s is not None

    @cached_property
    def _good_for_s(self) -> Floats:
        """Until the next entry; before a gap or the end, for the usual interval."""
        intervals_s = np.diff(self.times_s)
        usual_s = float(np.clip(np.median(intervals_s), HOUR_S, 6 * HOUR_S)) if len(intervals_s) else 3 * HOUR_S
        longest_s = 6.1 * HOUR_S if self.is_forecast else 1.5 * usual_s  # a forecast's steps lengthen as it goes on
        return np.append(np.where(intervals_s <= longest_s, intervals_s, usual_s), usual_s)

    def blend(self, times_s: Floats, departures_s: Floats) -> Blend:
        earlier, later, weight = bracket(self.times_s, times_s)
        since_s, good_for_s = times_s - self.times_s[earlier], self._good_for_s[earlier]
        later = np.where(self.times_s[later] - self.times_s[earlier] <= good_for_s, later, earlier)
        age_s = np.minimum(since_s, np.abs(self.times_s[later] - times_s))
        if self.issued_s is not None:
            age_s = np.maximum(times_s - self.issued_s, 0)
        known = (since_s >= 0) & (since_s <= good_for_s)
        return Blend(earlier, later, np.where(later > earlier, weight, 0), np.where(known, age_s, np.nan))

    def at(self, time_s: float) -> tuple[Sea, float] | None:
        """The higher of the entries on either side of a time, and the age of the earlier. None in a gap."""
        earlier, later, _, age_s = self.blend(np.array(time_s), np.array(time_s))
        if np.isnan(age_s):
            return None
        higher = max(self.seas[int(earlier)], self.seas[int(later)], key=lambda sea: sea.hs_m)
        return higher, time_s - float(self.times_s[earlier])


Outlook = HeldSea | SeaRecord
