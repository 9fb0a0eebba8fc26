"""The speeds that keep a risk within its limit. Slower is not always safer, so they form a set of bands."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from keelwatch.models.numerics.units import Floats

Bands = Sequence[tuple[float, float]]


@dataclass(frozen=True, eq=False)
class SpeedScan:
    """Rising speeds and the risk at each, which is infinite or NaN where something else rules a speed out."""

    speeds: Floats
    risks: Floats
    limit: float

    @cached_property
    def bands(self) -> list[tuple[float, float]]:
        edges = np.flatnonzero(np.diff(self.risks <= self.limit, prepend=False, append=False))
        return [(float(self.speeds[first]), float(self.speeds[end - 1])) for first, end in edges.reshape(-1, 2)]

    def best_near(self, wanted: float, comfortable: float, standing: float | None = None) -> float | None:
        """The nearest speed whose risk is comfortable, or else not far above the least; None if none is safe.

        The `standing` advice is kept while it is nearly as good, so that it does not change with every cycle.
        """
        if not self.bands:
            return None
        good_enough = min(max(comfortable, 1.5 * float(np.nanmin(self.risks))), self.limit)
        if standing is not None and np.interp(standing, self.speeds, self.risks) <= min(2 * good_enough, self.limit):
            return standing
        good = self.speeds[self.risks <= good_enough]
        return float(good[np.argmin(np.abs(good - wanted))])


def scan_speeds(
    risk_at: Callable[[Floats], Floats], speeds: Floats, limit: float, subdivisions: int, likely: Bands = ()
) -> SpeedScan:
    """Try the given speeds, then close in on each change of verdict, to this part of the gap between two of them.

    Both sides of each edge of the `likely` bands are tried with the first, which saves closing in if they have held.
    """
    given = np.arange(len(speeds)) * subdivisions
    at_places, risks = np.interp(np.arange(given[-1] + 1), given, speeds), dict[int, float]()
    edges = np.abs(at_places - np.reshape(likely, (-1, 2, 1))).argmin(axis=2)
    tried = np.unique(np.clip([*given, *edges.flat, *(edges + np.array([-1, 1])).flat], 0, given[-1])).tolist()
    while tried:
        risks.update(zip(tried, risk_at(at_places[tried]).tolist(), strict=True))
        places = sorted(risks)
        tried = [
            place
            for low, high in pairwise(places)
            if high - low > 1 and (risks[low] <= limit) != (risks[high] <= limit)
            for place in _probes(low, high, risks[low] / limit, risks[high] / limit)
        ]
    return SpeedScan(at_places[places], np.array([risks[place] for place in places]), limit)


def _probes(low: int, high: int, low_risk_ratio: float, high_risk_ratio: float) -> list[int]:
    """Places between the ends: the two about the crossing of the loads' logarithm, or else at the tenths."""
    steps = [(high - low) * tenth // 10 for tenth in range(1, 10)]
    if 0 < low_risk_ratio < math.inf and 0 < high_risk_ratio < math.inf:
        first, last = math.log(low_risk_ratio), math.log(high_risk_ratio)
        steps = [math.floor(first / (first - last) * (high - low)) + beyond for beyond in (0, 1)]
    return sorted({min(max(low + step, low + 1), high - 1) for step in steps})
