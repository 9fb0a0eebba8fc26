"""Saying so, and widening the error, when the response surfaces are used outside their range."""

import math
from dataclasses import dataclass, replace

from keelwatch.models.numerics.uncertainty import WIDENING, Uncertainty
from keelwatch.models.numerics.units import GRAVITY_M_S2, KNOT_M_S
from keelwatch.models.ship.response import Coverage
from keelwatch.models.ship.ship import Ship
from keelwatch.models.waves.spectrum import Sea

NEGLIGIBLE_WAVE_FRACTION = 0.05
"""A design choice: leaving out this much of the wave energy changes a motion by far less than its stated error."""

SPEED_SLACK_M_S = 1 * KNOT_M_S
"""A design choice: imported RAOs serve for speeds this far outside their own."""

DEEP_DRAUGHTS = 4
"""In water this many draughts deep, the bed no longer changes her added mass and damping much."""


@dataclass(frozen=True)
class CoverageCheck:
    ship: Ship
    coverage: Coverage

    @property
    def speeds_m_s(self) -> tuple[float, float]:
        """The least and greatest speeds that are covered."""
        slowest_m_s, fastest_m_s = self.coverage.speeds_m_s
        return slowest_m_s - SPEED_SLACK_M_S, min(fastest_m_s + SPEED_SLACK_M_S, float(self.ship.speeds_m_s[-1]))

    def least_depth_m(self, tp_s: float) -> float:
        """Return the least depth that is covered, for waves of a peak period."""
        return min(self.coverage.depths_m[0], self._deep_m(tp_s))

    def notes(self, sea: Sea, depth_m: float, speed_m_s: float) -> list[str]:
        """Return a note for each way in which a case is outside the surfaces. One about speed comes first."""
        notes = self._speed_note(speed_m_s), self._depth_note(sea, depth_m), self._wave_note(sea)
        return [note for note in notes if note]

    def _deep_m(self, tp_s: float) -> float:
        """Return the depth that is as good as deep: half the length of the peak wave, and several draughts."""
        half_wave_m = GRAVITY_M_S2 * tp_s**2 / (2 * math.tau)
        return max(half_wave_m, DEEP_DRAUGHTS * self.ship.particulars.draught_m)

    def _speed_note(self, speed_m_s: float) -> str | None:
        slowest_m_s, fastest_m_s = self.speeds_m_s
        if slowest_m_s <= speed_m_s <= fastest_m_s:
            return None
        from_kn = self.coverage.speeds_m_s[0] / KNOT_M_S
        to_kn = min(self.coverage.speeds_m_s[1], fastest_m_s) / KNOT_M_S
        speed_kn = speed_m_s / KNOT_M_S
        return f"Speed {speed_kn:.1f} kn is outside the response surfaces, which cover {from_kn:.0f} to {to_kn:.0f} kn"

    def _depth_note(self, sea: Sea, depth_m: float) -> str | None:
        draught_m = self.ship.particulars.draught_m
        deep_m = self._deep_m(sea.tp_s)
        shallowest_m, deepest_m = self.coverage.depths_m
        if depth_m < min(shallowest_m, deep_m):
            limit = "are for deep water" if math.isinf(shallowest_m) else f"begin at {shallowest_m / draught_m:.2f}"
            return f"Depth/draught is {depth_m / draught_m:.2f}, and the response surfaces {limit}"
        if min(depth_m, deep_m) > deepest_m:
            found = "The water is deep" if math.isinf(depth_m) else f"Depth/draught is {depth_m / draught_m:.2f}"
            return f"{found}, and the response surfaces end at a depth/draught of {deepest_m / draught_m:.2f}"
        return None

    def _wave_note(self, sea: Sea) -> str | None:
        lowest_rad_s, highest_rad_s = self.coverage.omega_rad_s
        fraction = sea.fraction_outside(lowest_rad_s, highest_rad_s)
        if not fraction > NEGLIGIBLE_WAVE_FRACTION:
            return None
        band = f"{lowest_rad_s:.2f} to {highest_rad_s:.2f} rad/s"
        return f"{fraction:.0%} of the wave energy is outside the response surfaces, which cover {band}"


def widened(errors: Uncertainty) -> Uncertainty:
    """Return the errors for a case that is outside the surfaces."""
    return replace(errors, response_relative_std=WIDENING * errors.response_relative_std)
