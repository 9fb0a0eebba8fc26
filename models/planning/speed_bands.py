"""The speeds that keep a risk within its limit. Slower is not always safer, so they form a set of bands."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from keelwatch.models.numerics.units import Floats

Bands = Sequence[tuple[float, float]]
"""The lowest and highest speed of each band."""

# Design choices. Neither ever admits a speed that is over the limit.
_NEAR_LEAST_FACTOR = 1.5
"""A risk within this factor of the least is as good as the least."""
_STANDING_FACTOR = 2
"""Standing advice is kept until its risk is this many times what would be good enough for new advice."""


@dataclass(frozen=True, eq=False)
class SpeedScan:
    """Rising speeds and the risk at each, which is infinite or NaN where something else rules a speed out."""

    speeds: Floats
    risks: Floats
    limit: float

    @cached_property
    def bands(self) -> list[tuple[float, float]]:
        """Return the lowest and highest speed of each run of speeds that are within the limit."""
        is_safe = self.risks <= self.limit
        changes = np.flatnonzero(np.diff(is_safe, prepend=False, append=False))
        return [(float(self.speeds[first]), float(self.speeds[end - 1])) for first, end in changes.reshape(-1, 2)]

    def best_near(self, wanted: float, comfortable: float, standing: float | None = None) -> float | None:
        """Return the speed nearest to `wanted` whose risk is comfortable, or else not far above the least.

        Return None if no speed is safe. The `standing` advice is kept while it is nearly as good, so that it does not
        change with every cycle.
        """
        if not self.bands:
            return None
        near_least = _NEAR_LEAST_FACTOR * float(np.nanmin(self.risks))
        good_enough = min(max(comfortable, near_least), self.limit)
        if standing is not None:
            standing_risk = np.interp(standing, self.speeds, self.risks)
            if standing_risk <= min(_STANDING_FACTOR * good_enough, self.limit):
                return standing
        good_speeds = self.speeds[self.risks <= good_enough]
        return float(good_speeds[np.argmin(np.abs(good_speeds - wanted))])


def scan_speeds(
    risk_at: Callable[[Floats], Floats], speeds: Floats, limit: float, subdivisions: int, likely: Bands = ()
) -> SpeedScan:
    """Try the given speeds, then close in on each edge of a band, on a grid `subdivisions` times as fine.

    Both sides of each edge of the `likely` bands are tried with the first speeds, which saves closing in if those
    bands have held. A band that lies wholly between two speeds that are tried is not found.
    """
    given_indices = np.arange(len(speeds)) * subdivisions
    last_index = given_indices[-1]
    grid = np.interp(np.arange(last_index + 1), given_indices, speeds)
    likely_edges = np.abs(grid - np.reshape(likely, (-1, 2, 1))).argmin(axis=2)
    just_outside = likely_edges + np.array([-1, 1])
    first_indices = np.concatenate([given_indices, likely_edges.ravel(), just_outside.ravel()])

    risks: dict[int, float] = {}
    to_try = np.unique(np.clip(first_indices, 0, last_index)).tolist()
    while to_try:
        risks.update(zip(to_try, risk_at(grid[to_try]).tolist(), strict=True))
        to_try = _next_indices(risks, limit)
    tried = sorted(risks)
    return SpeedScan(grid[tried], np.array([risks[index] for index in tried]), limit)


def _next_indices(risks: dict[int, float], limit: float) -> list[int]:
    """Return the indices to try in each gap that still has a safe speed at one end and an unsafe one at the other."""
    indices = []
    for low, high in pairwise(sorted(risks)):
        holds_an_edge = (risks[low] <= limit) != (risks[high] <= limit)
        if holds_an_edge and high - low > 1:
            indices += _probes(low, high, risks[low] / limit, risks[high] / limit)
    return indices


def _probes(low: int, high: int, low_risk_ratio: float, high_risk_ratio: float) -> list[int]:
    """Return indices between the ends: the two about where the risk's logarithm meets the limit, or else the tenths."""
    gap = high - low
    if 0 < low_risk_ratio < math.inf and 0 < high_risk_ratio < math.inf:
        low_log = math.log(low_risk_ratio)
        high_log = math.log(high_risk_ratio)
        below_crossing = math.floor(low_log / (low_log - high_log) * gap)
        offsets = [below_crossing, below_crossing + 1]
    else:
        offsets = [gap * tenth // 10 for tenth in range(1, 10)]
    return sorted({low + min(max(offset, 1), gap - 1) for offset in offsets})
