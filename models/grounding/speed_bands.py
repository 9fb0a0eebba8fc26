"""The speeds that keep a risk within its limit. Slower is not always safer, so they form a set of bands."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from keelwatch.models.units import Floats


@dataclass(frozen=True, eq=False)
class SpeedScan:
    """Rising speeds and the risk at each, which is infinite or NaN where something else rules a speed out."""

    speeds: Floats
    risks: Floats
    limit: float

    @property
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
    """Try the given speeds, then look closer wherever the verdict changes between two of them."""
    risks = risk_at(speeds)
    changes = np.flatnonzero(np.diff(risks <= limit))
    if len(changes):
        between = np.linspace(speeds[changes], speeds[changes + 1], subdivisions + 1)[1:-1].ravel()
        speeds, risks = np.append(speeds, between), np.append(risks, risk_at(between))
    order = np.argsort(speeds)
    return SpeedScan(speeds[order], risks[order], limit)
