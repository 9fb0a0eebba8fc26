"""The probability of capsize in one cell over the exposure time, by simulation."""

import math
from dataclasses import dataclass

import numpy as np

from keelwatch.models.capsize.ensemble import ERRORS, Cell, Ensemble
from keelwatch.models.capsize.rare_events import Estimate, subset_probability
from keelwatch.models.capsize.screen import screen
from keelwatch.models.numerics.units import Singles
from keelwatch.models.ship.ship import Ship
from keelwatch.models.waves.spreading import DIRECTIONS

EXPOSURE_S = 1800.0
"""The probability is that of a capsize within this time. The messages fix it."""

FLOOR = 1e-12
"""Where no run fails, the probability is stated as at most this."""

SCREENED = (1e-5, 1e-9, FLOOR)
"""The chances for which the screen finds a bound on her roll. docs/validation.md checks those bounds."""

SCREENED_FRACTION = 1e-3
"""A design choice: under way, a bound will do if it is under this fraction of the limit."""

REMOTE_FRACTION = 1e-6
"""A design choice: a risk that is under this fraction of the limit is not worth refining."""

_PILOT_CHAINS = 16
_CLUMP_RUNS = 768
_LEAST_CLUMP_TRIALS = 16
_CLUMP_LOG_ERROR = 0.1
"""An allowance for the sampling error of the clump factor."""

_RUNS_AT_ONCE = 256
ROUNDING = 1.001
"""A probability within this factor of a bound is that bound."""


def records_in_exposure(ensemble: Ensemble) -> int:
    """Return how many of the ensemble's wave records make up one exposure."""
    return max(math.ceil(EXPOSURE_S / ensemble.exposure_s), 2)


def cell_seed(cell: Cell) -> int:
    """Return the seed of a cell. It leaves out the wave height, so that the risk rises smoothly with that."""
    return (round(100 * cell.sea.tp_s) * 64 + cell.speed) * DIRECTIONS + cell.heading


def screened(ship: Ship, cell: Cell, seed: int) -> Estimate | None:
    """Return an upper bound from one batch of stressed runs, or None if she fails in the mildest of them."""
    return screen(Ensemble(ship, cell), EXPOSURE_S / ship.roll_period_s, SCREENED, seed)


def cell_probability(ship: Ship, cell: Cell, seed: int, remote: float = 0.0) -> Estimate:
    """Estimate the probability by subset simulation. If a small pilot run finds it under `remote`, that will do.

    An exposure is several records with fresh waves and the same errors. The chances of passing lesser angles take the
    errors as fresh too, which can only overstate them.
    """
    ensemble = Ensemble(ship, cell)
    records = records_in_exposure(ensemble)
    floor = FLOOR / records

    def in_any_record(chance: float) -> float:
        return 1.0 if chance >= 1 else max(-math.expm1(records * math.log1p(-chance)), FLOOR)

    pilot = None
    if remote > FLOOR:
        pilot = subset_probability(ensemble.score, ensemble.dimensions, lambda _: _PILOT_CHAINS, floor=floor, seed=seed)
    if pilot and records * pilot.probability < remote:
        one_record = pilot
    else:
        one_record = subset_probability(ensemble.score, ensemble.dimensions, _chains, floor=floor, seed=seed)

    probability = FLOOR if one_record.is_upper_bound else in_any_record(one_record.probability)
    if one_record is not pilot and not one_record.is_upper_bound and one_record.failures is not None:
        clump_factor = _clump_factor(ensemble, one_record.failures, records, seed)
        probability = max(min(records * one_record.probability * clump_factor, probability), FLOOR)
    passing = tuple((score, in_any_record(chance)) for score, chance in one_record.passing)
    log_error = math.hypot(one_record.log_error, _CLUMP_LOG_ERROR)
    return Estimate(probability, probability <= FLOOR, log_error, one_record.levels, passing)


@dataclass(frozen=True)
class CellSimulator:
    """Estimates the cells of one ship, with no more work than her limits call for."""

    ship: Ship
    roll_limit_rad: float = math.inf
    limit: float = 0.0
    """Of the probability of capsize."""
    accepts_bounds: bool = False
    """True under way, where the screen's bound may stand for a risk that is remote."""

    @property
    def remote_probability(self) -> float:
        return REMOTE_FRACTION * self.limit

    @property
    def roll_limit_score(self) -> float:
        """The roll limit as a fraction of her failure angle."""
        return min(self.roll_limit_rad / max(self.ship.failure_rad, 1e-3), 1)

    def is_calm(self, estimate: Estimate) -> bool:
        """Tell whether an estimate is a bound so low, for capsize and the roll limit alike, that it needs no more."""
        remote = max(min(SCREENED_FRACTION * self.limit, SCREENED[1]), FLOOR)
        if not estimate.is_upper_bound or estimate.probability > remote:
            return False
        rare = SCREENED[0] if self.accepts_bounds else FLOOR
        return estimate.chance_of(self.roll_limit_score) < ROUNDING * rare

    def screen(self, cell: Cell, seed: int) -> Estimate | None:
        """Return the screen's bound if it shows that the cell is calm. This takes about 2 ms."""
        bound = screened(self.ship, cell, seed)
        return bound if bound and self.is_calm(bound) else None

    def estimate(self, cell: Cell, seed: int) -> Estimate:
        """Return the estimate for a cell. This can take some tenths of a second."""
        bound = self.screen(cell, seed) if self.accepts_bounds else None
        return bound or cell_probability(self.ship, cell, seed, self.remote_probability)


def _chains(probability_reached: float) -> int:
    """Return the number of chains for a level: most while the figure is near any limit that a user might set."""
    return 128 if probability_reached > 1e-7 else 32


def _clump_factor(ensemble: Ensemble, failures: Singles, records: int, seed: int) -> float:
    """Return the exposures that fail over the records that fail.

    That is the mean of 1 / (1 + the other records that fail with the same errors).
    """
    random = np.random.default_rng(seed)
    trials = max(_CLUMP_RUNS // records, _LEAST_CLUMP_TRIALS)
    errors = failures[:ERRORS, random.integers(failures.shape[1], size=trials)]
    normals = random.standard_normal((ensemble.dimensions, trials * (records - 1)), dtype=np.float32)
    normals[:ERRORS] = np.tile(errors, records - 1)
    batches = np.array_split(normals, math.ceil(normals.shape[1] / _RUNS_AT_ONCE), axis=1)
    scores = np.concatenate([ensemble.score(np.ascontiguousarray(batch)) for batch in batches])
    other_failures = (scores >= 1).reshape(-1, trials).sum(axis=0)
    return float((1 / (1 + other_failures)).mean())
