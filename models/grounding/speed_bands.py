"""The speeds that keep a risk within its limit. Slower is not always safer, so they form a set of bands."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from keelwatch.models.units import Floats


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


def scan_speeds(risk_at: Callable[[Floats], Floats], speeds: Floats, limit: float, subdivisions: int) -> SpeedScan:
    """Try the given speeds, then close in on each change of verdict, to this part of the gap between two of them."""
    places = np.arange(len(speeds)) * subdivisions
    at_places = np.interp(np.arange(places[-1] + 1), places, speeds)
    risks = risk_at(speeds)
    while len(changes := np.flatnonzero(np.diff(risks <= limit) & (np.diff(places) > 1))):
        tried = np.unique(np.hstack([_probes(places[at : at + 2], risks[at : at + 2] / limit) for at in changes]))
        order = np.argsort(places := np.append(places, tried))
        places, risks = places[order], np.append(risks, risk_at(at_places[tried]))[order]
    return SpeedScan(at_places[places], risks, limit)


def _probes(ends: NDArray[np.intp], loads: Floats) -> NDArray[np.intp]:
    """Places between the ends: the two about the crossing of the loads' logarithm, or else at the tenths."""
    if np.isfinite(loads).all() and loads.all():
        first, last = np.log(loads)
        found = math.floor(first / (first - last) * (ends[1] - ends[0])) + np.arange(2)
    else:
        found = (ends[1] - ends[0]) * np.arange(1, 10) // 10
    return np.asarray(np.clip(ends[0] + found, ends[0] + 1, ends[1] - 1))
