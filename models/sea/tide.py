"""Water level above chart datum at given UTC times; NaN where it is not known."""

from dataclasses import dataclass

import numpy as np

from keelwatch.models.interpolation import bracket
from keelwatch.models.units import Floats

# A straight line across a longer gap can miss low water by more than the tide's stated error.
LONGEST_GAP_S = 3700.0


@dataclass(frozen=True)
class FixedTide:
    height_m: float

    def level_m(self, times_s: Floats) -> Floats:
        return np.full_like(times_s, self.height_m)


@dataclass(frozen=True, eq=False)
class TideSeries:
    times_s: Floats
    levels_m: Floats

    def level_m(self, times_s: Floats) -> Floats:
        before, after, _ = bracket(self.times_s, times_s)
        levels_m = np.interp(times_s, self.times_s, self.levels_m, left=np.nan, right=np.nan)
        return np.where(self.times_s[after] - self.times_s[before] <= LONGEST_GAP_S, levels_m, np.nan)


Tide = FixedTide | TideSeries
