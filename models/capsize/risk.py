"""The probability of capsize in a situation, interpolated between the cells around it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from keelwatch.models.capsize.cell_probability import FLOOR, ROUNDING, CellSimulator, cell_seed
from keelwatch.models.capsize.cells import Corner, Situation, corners, nearest_corner
from keelwatch.models.capsize.ensemble import ERRORS, Cell
from keelwatch.models.capsize.rare_events import Estimate
from keelwatch.models.numerics.interpolation import interpolate_one
from keelwatch.models.numerics.uncertainty import Uncertainty
from keelwatch.models.waves.spreading import DIRECTION_STEP_RAD

REMEMBERED_CELLS = 1024
NORMAL_95 = 1.96

_SHORTFALL_COSINES = (-1.0, 0.0, 0.6)
_SHORTFALL_FACTORS = (2.6, 2.1, 1.2)
"""From following to bow seas: the greatest factors on Hs by which this model fell short of the six-degree simulator.

They are fitted to the comparison in docs/simulator.md, and have not been checked on other ships.
"""

_SLIGHT_ROLL = 0.2
"""Of the failure angle. A ship that stays under this is safe in that higher sea too."""

CellLookup = Callable[[Cell, bool], Estimate | None]
"""Gives a cell's estimate, or None if it is not ready. The flag is True for a cell that her present status needs."""


@dataclass(frozen=True)
class Risk:
    probability: float
    is_upper_bound: bool
    interval: tuple[float, float]
    """95 %, of the sampling alone."""
    roll_limit_probability: float
    is_complete: bool = True
    """False while some of the further cells are not ready, and are left out."""


class _CornerRisk(NamedTuple):
    weight: float
    probability: float
    log_error: float
    roll_limit_probability: float


class CapsizeRisk:
    """Without a `lookup`, each cell is simulated when it is first needed, and no method returns None."""

    def __init__(self, simulator: CellSimulator, lookup: CellLookup | None = None) -> None:
        self._simulator = simulator
        self._ship = simulator.ship
        self._lookup = lookup or _simulating(simulator)

    def estimate(self, now: Situation) -> Risk | None:
        """Return the weighted mean of the corners that are ready, or None if the nearest is not."""
        corner = nearest_corner(self._ship, now)
        own = self._lookup(corner.higher, True)
        if own and self._simulator.is_calm(own):
            roll_limit_probability = own.chance_of(self._simulator.roll_limit_score)
            return Risk(own.probability, True, (0.0, own.probability), roll_limit_probability)

        nearest = self._corner_risk(corner, is_essential=True)
        if nearest is None:
            return None
        if nearest.probability < self._simulator.remote_probability:
            return _weighted_mean([nearest], is_complete=True)
        others = [self._corner_risk(other, is_essential=False) for other in corners(self._ship, now)[1:]]
        ready = [other for other in others if other]
        return _weighted_mean([nearest, *ready], is_complete=len(ready) == len(others))

    def cautious_probability(self, now: Situation, is_essential: bool = True) -> float | None:
        """Return the probability in a sea as much higher as this model has needed to match the simulator.

        It leaves out the errors, since the comparison did. It is None until its cells are ready.
        """
        own = self._lookup(nearest_corner(self._ship, now).higher, is_essential)
        if own is None:
            return None
        if own.chance_of(_SLIGHT_ROLL) < self._simulator.limit or self._bound_covers_higher_sea(own, now):
            return FLOOR
        found = self._corner_risk(nearest_corner(self._ship, _in_higher_sea(now)), is_essential)
        return found.probability if found else None

    def coarse_estimate(self, now: Situation, heading_rad: float, speed_m_s: float) -> float | None:
        """Return the probability on another heading and speed, from the nearest corner alone.

        It is the cautious probability where that is more. It is None until its cells are ready.
        """
        there = replace(now, heading_rad=heading_rad, speed_m_s=speed_m_s, heading_spread_rad=DIRECTION_STEP_RAD)
        found = self._corner_risk(nearest_corner(self._ship, there), is_essential=False)
        if found is None:
            return None
        cautious = self.cautious_probability(there, is_essential=False)
        return None if cautious is None else max(found.probability, cautious)

    def essential_cells(self, now: Situation) -> list[Cell]:
        """Return every cell that her present status can need, so that they can all be asked for at once."""
        own = nearest_corner(self._ship, now)
        cautious = nearest_corner(self._ship, _in_higher_sea(now))
        return [own.higher, own.lower, cautious.higher, cautious.lower]

    def _bound_covers_higher_sea(self, own: Estimate, now: Situation) -> bool:
        """Tell whether a calm cell's bound is so low that she must be within the limit in the higher sea too."""
        if not self._simulator.is_calm(own):
            return False
        # The sea's own error makes it that much higher this often, and each other error is adverse half the time.
        deviations = math.log(_shortfall_factor(now)) / max(now.errors.motion_relative_std, 1e-9)
        as_high = 0.5 * math.erfc(deviations / math.sqrt(2)) / 2 ** (ERRORS - 1)
        return bool(own.probability < as_high * self._simulator.limit / 3)

    def _corner_risk(self, corner: Corner, is_essential: bool) -> _CornerRisk | None:
        """Interpolate between a corner's two wave heights, in the logarithms of the probabilities."""
        higher = self._lookup(corner.higher, is_essential)
        if higher is None:
            return None
        lower = higher if self._simulator.is_calm(higher) else self._lookup(corner.lower, is_essential)
        if lower is None:
            return None

        def between(of_higher: float, of_lower: float) -> float:
            return corner.higher_weight * of_higher + (1 - corner.higher_weight) * of_lower

        score = self._simulator.roll_limit_score
        log_probability = between(math.log(higher.probability), math.log(lower.probability))
        log_passing = between(math.log(higher.chance_of(score)), math.log(lower.chance_of(score)))
        log_error = between(higher.log_error, lower.log_error)
        return _CornerRisk(corner.weight, math.exp(log_probability), log_error, math.exp(log_passing))


def _simulating(simulator: CellSimulator) -> CellLookup:
    @lru_cache(REMEMBERED_CELLS)
    def simulated(cell: Cell) -> Estimate:
        return simulator.estimate(cell, cell_seed(cell))

    return lambda cell, _is_essential: simulated(cell)


def _shortfall_factor(now: Situation) -> float:
    return interpolate_one(math.cos(now.heading_rad - now.sea.from_rad), _SHORTFALL_COSINES, _SHORTFALL_FACTORS)


def _in_higher_sea(now: Situation) -> Situation:
    return replace(now, sea=now.sea.scaled(_shortfall_factor(now)), errors=Uncertainty())


def _weighted_mean(ready: list[_CornerRisk], is_complete: bool) -> Risk:
    total_weight = sum(corner.weight for corner in ready)
    parts = [corner.weight / total_weight * corner.probability for corner in ready]
    probability = min(max(sum(parts), FLOOR), 1.0)
    passing = sum(corner.weight / total_weight * corner.roll_limit_probability for corner in ready)
    roll_limit_probability = max(passing, probability)
    if probability < ROUNDING * FLOOR:
        return Risk(FLOOR, True, (0.0, FLOOR), roll_limit_probability, is_complete)

    error = math.hypot(*(part * corner.log_error for part, corner in zip(parts, ready, strict=True)))
    factor = math.exp(NORMAL_95 * error / probability)
    interval = probability / factor, 1 - (1 - probability) ** factor
    return Risk(probability, False, interval, roll_limit_probability, is_complete)
