"""The gauge's earlier residuals, for the legs that the tide reaches later than the station."""

from dataclasses import dataclass, field

import numpy as np

from keelwatch.models.route.channel import Channel
from keelwatch.models.water.tide import Tide
from keelwatch.onboard.config.environment_tables import TideTable
from keelwatch.onboard.fusion.checks.gauge import Residual
from keelwatch.onboard.setup.gauge import with_residuals

KEPT_EVERY_S = 300.0
MOST_KEPT = 144
"""Design choices: a surge changes little in five minutes, and no leg is twelve hours behind its station."""

SAME_HEIGHT_M = 0.01


@dataclass
class ResidualHistory:
    kept: list[Residual] = field(default_factory=list)

    def note(self, before: Residual | None, latest: Residual | None) -> None:
        """Keep the latest residual if one is due. If the one before was dropped or worked out afresh, begin again."""
        if latest is None or (before and _is_reworked(before, latest)):
            self.kept.clear()
        if latest and (not self.kept or latest.utc_s - self.kept[-1].utc_s >= KEPT_EVERY_S):
            self.kept.append(latest)
            del self.kept[:-MOST_KEPT]

    def corrected(self, tide: Tide, table: TideTable, channel: Channel | None, latest: Residual | None) -> Tide:
        """Return the tide, corrected by the residuals. Missing water is taken to have been missing before the first."""
        if latest is None:
            return tide
        longest_delay_s = max(leg.reach.tide_delay_s for leg in channel.legs) if channel else 0.0
        residuals = [latest]
        if longest_delay_s > 0:
            residuals = [*(residual for residual in self.kept if residual.utc_s < latest.utc_s), latest]
            first = residuals[0]
            if first.height_m < 0:
                earlier_s = np.arange(first.utc_s - longest_delay_s, first.utc_s, KEPT_EVERY_S).tolist()
                residuals = [*(Residual(utc_s, first.height_m) for utc_s in earlier_s), *residuals]
        times_s = np.array([residual.utc_s for residual in residuals])
        return with_residuals(tide, table, times_s, np.array([residual.height_m for residual in residuals]))


def _is_reworked(before: Residual, latest: Residual) -> bool:
    """Tell whether one reading has a new height, as when the prediction has been corrected."""
    is_same_reading = before.utc_s == latest.utc_s and before.reading_m == latest.reading_m
    return is_same_reading and abs(before.height_m - latest.height_m) > SAME_HEIGHT_M
