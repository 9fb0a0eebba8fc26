"""The probability of capsize over an exposure time, interpolated between cells that are simulated on demand.

Cells lie on fixed nodes of heading, speed, wave height and period, so the figure is continuous in all four.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np
from scipy.special import ndtr

from keelwatch.models.capsize.ensemble import ERRORS, Cell, Ensemble
from keelwatch.models.capsize.rare_events import Estimate, subset_probability
from keelwatch.models.capsize.screen import screen
from keelwatch.models.numerics.uncertainty import Uncertainty
from keelwatch.models.numerics.units import Singles
from keelwatch.models.ship.ship import Ship
from keelwatch.models.waves.spectrum import Sea, WaveSystem
from keelwatch.models.waves.spreading import DIRECTION_STEP_RAD, DIRECTIONS

EXPOSURE_S = 1800.0
FLOOR = 1e-12
"""Where no run fails, the probability is stated as at most this."""

WIND_STEP_M_S, LIST_STEP_RAD = 2.5, math.radians(2)
HEIGHT_STEP, PERIOD_STEP = 0.15, 0.08
"""Of the logarithms."""

LOWEST_HS_M = 0.1
_REMEMBERED_CELLS = 1024
_RUNS_FOR_FRACTION, _SHARE_ERROR = 768, 0.1
_PILOT_CHAINS, REMOTE_FRACTION = 16, 1e-6
"""A risk this far under the limit is not worth refining."""

SCREENED = 1e-5, 1e-9, FLOOR
_SCREENED_FRACTION = 1e-3
"""In a cycle a bound will do, if capsize is under this share of the limit and passing the set angle is rare."""

_SHORTFALL = (-1.0, 0.0, 0.6), (2.6, 2.1, 1.2)
"""From following to bow seas, by the cosine: the greatest factors on Hs in the comparison of docs/simulator.md."""

_SLIGHT_ROLL = 0.2
"""Of the failure angle. A ship that stays under this is safe in that higher sea too."""


def _chains(probability_reached: float) -> int:
    """Most where the figure is near any limit that a user might set."""
    return 128 if probability_reached > 1e-7 else 32


def _share_apart(ensemble: Ensemble, failures: Singles, records: int, seed: int) -> float:
    """Exposures that fail, over records that fail: the mean of 1 / (1 + other failures with the same errors)."""
    random = np.random.default_rng(seed)
    trials = max(_RUNS_FOR_FRACTION // records, 16)
    errors = failures[:ERRORS, random.integers(failures.shape[1], size=trials)]
    normals = random.standard_normal((ensemble.dimensions, trials * (records - 1)), dtype=np.float32)
    normals[:ERRORS] = np.tile(errors, records - 1)
    batches = np.array_split(normals, math.ceil(normals.shape[1] / 256), axis=1)
    scores = np.concatenate([ensemble.score(np.ascontiguousarray(batch)) for batch in batches])
    return float((1 / (1 + (scores >= 1).reshape(-1, trials).sum(axis=0))).mean())


def records_in_exposure(ensemble: Ensemble) -> int:
    return max(math.ceil(EXPOSURE_S / ensemble.exposure_s), 2)


def screened(ship: Ship, cell: Cell, seed: int) -> Estimate | None:
    return screen(Ensemble(ship, cell), EXPOSURE_S / ship.roll_period_s, SCREENED, seed)


def cell_probability(ship: Ship, cell: Cell, seed: int, remote: float = 0.0) -> Estimate:
    """An exposure is several records with fresh waves and the same errors. Under `remote`, a small pilot will do.

    The chances of passing lesser angles take the errors as fresh too, which can only overstate them.
    """
    ensemble = Ensemble(ship, cell)
    records = records_in_exposure(ensemble)
    estimate = partial(subset_probability, ensemble.score, ensemble.dimensions, floor=FLOOR / records, seed=seed)
    one = estimate(lambda _: _PILOT_CHAINS) if remote > FLOOR else None
    is_pilot = one is not None and records * one.probability < remote
    one = one if one and is_pilot else estimate(_chains)

    def in_any_record(chance: float) -> float:
        return 1.0 if chance >= 1 else max(-math.expm1(records * math.log1p(-chance)), FLOOR)

    probability = FLOOR if one.is_upper_bound else in_any_record(one.probability)
    if not (one.is_upper_bound or is_pilot or one.failures is None):
        shared = records * one.probability * _share_apart(ensemble, one.failures, records, seed)
        probability = max(min(shared, in_any_record(one.probability)), FLOOR)
    passing = tuple((score, in_any_record(chance)) for score, chance in one.passing)
    work = 2 if is_pilot else one.levels + 1
    return Estimate(probability, probability <= FLOOR, math.hypot(one.log_error, _SHARE_ERROR), work, passing)


@dataclass(frozen=True)
class Situation:
    sea: Sea
    heading_rad: float
    speed_m_s: float
    errors: Uncertainty
    wind: tuple[float, float] | None = None
    """Its speed and the direction that it comes from; None for the wind that matches the sea."""
    list_rad: float = 0.0
    depth_m: float = math.inf
    heading_spread_rad: float = DIRECTION_STEP_RAD
    """Headings this far to either side count too, with falling weight."""


@dataclass(frozen=True)
class Risk:
    probability: float
    is_upper_bound: bool
    interval: tuple[float, float]
    """95 %, of the sampling alone."""
    passing_probability: float


def _nodes(place: float) -> list[tuple[int, float]]:
    """The whole numbers on either side and their weights, the higher first."""
    below = math.floor(place)
    return [
        (node, weight) for node, weight in ((below + 1, place - below), (below, below + 1 - place)) if weight > 1e-6
    ]


@lru_cache(64)
def _shapes(sea: Sea) -> list[tuple[list[tuple[Sea, float]], float, float]]:
    """For each shape: its seas at the heights on either side with their weights, its own, and its angle of turn."""
    only = sea.parts[0] if len(sea.parts) == 1 else None if sea.parts else WaveSystem(1, sea.tp_s, sea.from_rad)
    shapes = [(sea, 1.0, 0.0)]
    if isinstance(only, WaveSystem):
        shapes = [
            (Sea.of([replace(only, hs_m=1.0, tp_s=math.exp(node * PERIOD_STEP), from_rad=0.0)]), weight, sea.from_rad)
            for node, weight in _nodes(math.log(sea.tp_s) / PERIOD_STEP)
        ]
    heights = _nodes(math.log(max(sea.hs_m / LOWEST_HS_M, 1)) / HEIGHT_STEP)
    return [
        (
            [(replace(shape, hs_m=LOWEST_HS_M * math.exp(node * HEIGHT_STEP)), share) for node, share in heights],
            weight,
            turn,
        )
        for shape, weight, turn in shapes
    ]


Corner = list[tuple[Cell, float]]
"""The cells of the wave heights on either side, the higher first, and their weights."""


def corners(ship: Ship, now: Situation) -> Iterator[tuple[Corner, float]]:
    """The heaviest first."""
    depth, place = (
        ship.nearest_depth(now.depth_m),
        float(np.interp(now.speed_m_s, ship.speeds_m_s, range(len(ship.speeds_m_s)))),
    )
    list_rad, found = round(now.list_rad / LIST_STEP_RAD) * LIST_STEP_RAD, []

    def cell(sea: Sea, heading: int, speed: int, turned_rad: float) -> Cell:
        wind_m_s, from_rad = now.wind or (sea.matching_wind_m_s, now.sea.from_rad)
        beam_m_s = round(wind_m_s * math.sin(heading * DIRECTION_STEP_RAD + turned_rad - from_rad), 6)
        if now.wind:
            beam_m_s = math.copysign(math.ceil(abs(beam_m_s) / WIND_STEP_M_S) * WIND_STEP_M_S, beam_m_s)
        is_mirrored = len(sea.parts) == 1 and sea.from_rad == 0 and heading % DIRECTIONS > DIRECTIONS // 2
        side = -1 if is_mirrored else 1
        return Cell(sea, depth, side * heading % DIRECTIONS, speed, side * beam_m_s, now.errors, side * list_rad)

    speeds = _nodes(place)[::-1]
    for seas, shape_weight, turned_rad in _shapes(now.sea):
        place, reach = (now.heading_rad - turned_rad) / DIRECTION_STEP_RAD, now.heading_spread_rad / DIRECTION_STEP_RAD
        for heading in range(math.ceil(place - reach), math.floor(place + reach) + 1):
            for speed, speed_weight in speeds:
                if (weight := shape_weight * speed_weight * (1 - abs(heading - place) / reach)) > 1e-6:
                    found.append((weight, seas, heading, speed, turned_rad))
    for weight, seas, heading, speed, turned_rad in sorted(found, key=lambda each: -each[0]):
        yield [(cell(sea, heading, speed, turned_rad), share) for sea, share in seas], weight


@lru_cache(2)
def nearest_corner(ship: Ship, now: Situation) -> Corner:
    return next(corners(ship, now))[0]


class CapsizeRisk:
    """`budget` bounds the work: it is spent in levels of subset simulation, and set afresh by the caller."""

    def __init__(self, ship: Ship, passing_rad: float = math.inf, limit: float = 0.0) -> None:
        self._limit, self._remote = limit, REMOTE_FRACTION * limit
        self._ship, self._passing_score = ship, min(passing_rad / max(ship.failure_rad, 1e-3), 1)
        self._cells: dict[Cell, Estimate] = {}
        self.budget = math.inf

    def _is_calm(self, estimate: Estimate) -> bool:
        is_remote = estimate.probability <= max(min(_SCREENED_FRACTION * self._limit, SCREENED[1]), FLOOR)
        rare = SCREENED[0] if self.budget < math.inf else FLOOR
        return estimate.is_upper_bound and is_remote and estimate.chance_of(self._passing_score) < 1.001 * rare

    def _cell(self, cell: Cell, at_any_cost: bool) -> Estimate | None:
        if cell not in self._cells and (self.budget > 0 or at_any_cost):
            if len(self._cells) > _REMEMBERED_CELLS:
                del self._cells[next(iter(self._cells))]
            seed = (round(100 * cell.sea.tp_s) * 64 + cell.speed) * DIRECTIONS + cell.heading
            found = screened(self._ship, cell, seed) if self.budget < math.inf else None
            if not (found and self._is_calm(found)):
                found = cell_probability(self._ship, cell, seed, self._remote)
            self._cells[cell] = found
            self.budget -= found.levels
        if found := self._cells.pop(cell, None):  # the least lately used goes first
            self._cells[cell] = found
        return found

    def _corner(self, corner: Corner, at_any_cost: bool) -> tuple[float, float, float] | None:
        """The probability, the error of its logarithm, and the chance of passing the set angle."""
        higher = self._cell(corner[0][0], at_any_cost)
        if higher is None:
            return None
        lower = higher if self._is_calm(higher) else self._cell(corner[-1][0], at_any_cost)
        if lower is None:
            return None
        logs = [
            (math.log(e.probability), e.log_error, math.log(e.chance_of(self._passing_score))) for e in (higher, lower)
        ]
        log_chance, error, log_passing = corner[0][1] * np.array(logs[0]) + (1 - corner[0][1]) * np.array(logs[1])
        return math.exp(log_chance), float(error), math.exp(log_passing)

    def estimate(self, now: Situation) -> Risk:
        """The weighted mean of the corners that are ready. The nearest is simulated whatever the budget."""
        own = self._cell(nearest_corner(self._ship, now)[0][0], at_any_cost=True)
        if own and self._is_calm(own):
            return Risk(own.probability, True, (0.0, own.probability), own.chance_of(self._passing_score))
        around = corners(self._ship, now)
        corner, weight = next(around)
        nearest = self._corner(corner, at_any_cost=True)
        assert nearest
        ready = [(weight, *nearest)]
        if nearest[0] >= self._remote:
            ready += [
                (weight, *found) for corner, weight in around if (found := self._corner(corner, at_any_cost=False))
            ]
        weights, chances, errors, passing = np.array(ready).T
        weights /= weights.sum()
        probability = min(max(float(weights @ chances), FLOOR), 1.0)
        factor = math.exp(1.96 * float(np.linalg.norm(weights * chances * errors)) / probability)
        is_bound = probability < 1.001 * FLOOR
        interval = (0.0, FLOOR) if is_bound else (probability / factor, 1 - (1 - probability) ** factor)
        return Risk(FLOOR if is_bound else probability, is_bound, interval, max(float(weights @ passing), probability))

    def at_worst(self, now: Situation, at_any_cost: bool = True) -> float | None:
        """Without the errors, in a sea as much higher as this model has needed to match the six-degree simulator."""
        own = self._cell(nearest_corner(self._ship, now)[0][0], at_any_cost)
        if own is None or own.chance_of(_SLIGHT_ROLL) < self._limit:
            return FLOOR if own else None
        factor = float(np.interp(math.cos(now.heading_rad - now.sea.from_rad), *_SHORTFALL))
        # Her sea's own error makes it that much higher this often, and each other error is adverse half the time.
        as_high = ndtr(-math.log(factor) / max(now.errors.motion_relative_std, 1e-9)) / 2 ** (ERRORS - 1)
        if self._is_calm(own) and own.probability < as_high * self._limit / 3:
            return FLOOR
        higher = replace(now, sea=now.sea.scaled(factor), errors=Uncertainty())
        found = self._corner(nearest_corner(self._ship, higher), at_any_cost)
        return found[0] if found else None

    def coarse_estimate(self, now: Situation, heading_rad: float, speed_m_s: float) -> float | None:
        """On another heading and speed, from the nearest corner alone, or at worst if that is more.

        None until the budget allows it.
        """
        there = replace(now, heading_rad=heading_rad, speed_m_s=speed_m_s, heading_spread_rad=DIRECTION_STEP_RAD)
        found = self._corner(nearest_corner(self._ship, there), at_any_cost=False)
        worst = found and self.at_worst(there, at_any_cost=False)
        return max(found[0], worst) if found and worst else None
