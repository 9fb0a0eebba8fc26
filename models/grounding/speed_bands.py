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

    def best_near(self, wanted: float, comfortable: float) -> float | None:
        """The nearest speed whose risk is comfortable; failing that the safest within the limit; or None."""
        if len(easy := self.speeds[self.risks <= comfortable]):
            return float(easy[np.argmin(np.abs(easy - wanted))])
        return float(self.speeds[np.nanargmin(self.risks)]) if self.bands else None


def scan_speeds(risk_at: Callable[[Floats], Floats], speeds: Floats, limit: float, subdivisions: int) -> SpeedScan:
    """Try the given speeds, then look closer wherever the verdict changes between two of them."""
    risks = risk_at(speeds)
    changes = np.flatnonzero(np.diff(risks <= limit))
    if len(changes):
        between = np.linspace(speeds[changes], speeds[changes + 1], subdivisions + 1)[1:-1].ravel()
        speeds, risks = np.append(speeds, between), np.append(risks, risk_at(between))
    order = np.argsort(speeds)
    return SpeedScan(speeds[order], risks[order], limit)
