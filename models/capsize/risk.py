"""The probability of capsize over an exposure time, from cells of heading and speed that are filled on demand."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from keelwatch.models.capsize.ensemble import Cell, Ensemble
from keelwatch.models.capsize.rare_events import Estimate, subset_probability
from keelwatch.models.interpolation import bracket
from keelwatch.models.sea.spectrum import DIRECTION_STEP_RAD, DIRECTIONS, Sea
from keelwatch.models.ship.response import depth_coordinate
from keelwatch.models.ship.ship import Ship
from keelwatch.models.uncertainty import Uncertainty
from keelwatch.models.units import KNOT_M_S

EXPOSURE_S = 1800.0
FLOOR = 1e-12
"""Where no run fails, the probability is stated as at most this."""

WIND_STEP_M_S = 2.5
_REMEMBERED_CELLS = 4096


def _chains(probability_reached: float) -> int:
    """Most where the figure is near any limit that a user might set."""
    return 128 if probability_reached > 1e-7 else 32


def cell_probability(ship: Ship, cell: Cell, seed: int) -> Estimate:
    """Treats the errors as drawn afresh for each record, which can only overstate the probability."""
    ensemble = Ensemble(ship, cell)
    records = EXPOSURE_S / ensemble.exposure_s
    one = subset_probability(ensemble.score, ensemble.dimensions, _chains, FLOOR / records, seed)
    if one.is_upper_bound or one.probability * records < FLOOR:
        return Estimate(FLOOR, is_upper_bound=True)
    return Estimate(1.0 if one.probability == 1 else -math.expm1(records * math.log1p(-one.probability)), False)


@dataclass(frozen=True)
class Situation:
    sea: Sea
    heading_rad: float
    speed_m_s: float
    wind_m_s: float
    wind_from_rad: float
    errors: Uncertainty
    depth_m: float = math.inf
    heading_spread_rad: float = DIRECTION_STEP_RAD
    """Headings this far to either side count too, with falling weight."""


@dataclass(frozen=True)
class Refuge:
    heading_rad: float
    speed_m_s: float
    probability: float


def may_surf(length_m: float, sea: Sea, heading_rad: float, speed_m_s: float) -> bool:
    """In the surf-riding zone of MSC.1/Circ.1228, in waves high enough to carry her. The roll model omits this."""
    following = -math.cos(heading_rad - sea.from_rad)
    fast = following > math.sqrt(0.5) and speed_m_s * following > 1.8 * math.sqrt(length_m) * KNOT_M_S
    return fast and sea.hs_m > 0.04 * length_m


class CapsizeRisk:
    def __init__(self, ship: Ship) -> None:
        self._ship = ship
        self._cells: dict[Cell, Estimate] = {}
        self._spare_cells = 0.0

    def _weights(self, now: Situation) -> dict[Cell, float]:
        depth = int(np.argmin(np.abs(depth_coordinate(self._ship.depths_m) - depth_coordinate(np.array(now.depth_m)))))
        slower, faster, share = bracket(self._ship.speeds_m_s, now.speed_m_s)
        place, reach = now.heading_rad / DIRECTION_STEP_RAD, now.heading_spread_rad / DIRECTION_STEP_RAD
        weights = {}
        for heading in range(math.ceil(place - reach), math.floor(place + reach) + 1):
            beam_m_s = now.wind_m_s * math.sin(heading * DIRECTION_STEP_RAD - now.wind_from_rad)
            beam_m_s = math.copysign(math.ceil(abs(beam_m_s) / WIND_STEP_M_S - 1e-9) * WIND_STEP_M_S, beam_m_s)
            for speed, speed_weight in ((int(slower), 1 - share), (int(faster), share)):
                if (weight := float(speed_weight) * (1 - abs(heading - place) / reach)) > 1e-6:
                    weights[Cell(now.sea, depth, heading % DIRECTIONS, speed, beam_m_s, now.errors)] = weight
        return weights

    def _fill(self, cell: Cell) -> None:
        self._cells[cell] = cell_probability(self._ship, cell, seed=cell.speed * DIRECTIONS + cell.heading)
        self._spare_cells -= 1

    def estimate(self, now: Situation, new_cells: float = math.inf) -> Estimate:
        """The weighted mean of the cells around her, the nearest of which is always among them.

        `new_cells` bounds the work of this call and of `refuge` after it; the rest is done in later calls.
        """
        weights = self._weights(now)
        if len(self._cells) > _REMEMBERED_CELLS:
            self._cells = {cell: known for cell, known in self._cells.items() if cell in weights}
        self._spare_cells = max(new_cells, 1)
        for cell in sorted(weights, key=lambda cell: -weights[cell]):
            if cell not in self._cells and self._spare_cells > 0:
                self._fill(cell)
        ready = [(weight, self._cells[cell]) for cell, weight in weights.items() if cell in self._cells]
        mean = sum(weight * known.probability for weight, known in ready) / sum(weight for weight, _ in ready)
        return Estimate(min(mean, 1.0), all(known.is_upper_bound for _, known in ready))

    def refuge(self, now: Situation, options: Iterable[tuple[float, float]], comfortable: float) -> Refuge | None:
        """The first heading and speed whose risk is comfortable, or else the safest. None until that is known."""
        tried = []
        for heading_rad, speed_m_s in options:
            there = replace(now, heading_rad=heading_rad, speed_m_s=speed_m_s, heading_spread_rad=DIRECTION_STEP_RAD)
            weights = self._weights(there)
            for cell in weights:
                if cell not in self._cells:
                    if self._spare_cells <= 0:
                        return None
                    self._fill(cell)
            probability = sum(weight * self._cells[cell].probability for cell, weight in weights.items())
            tried.append(Refuge(heading_rad, speed_m_s, probability))
            if probability <= comfortable:
                break
        return min(tried, key=lambda refuge: refuge.probability, default=None)
