"""Small probabilities by subset simulation (Au and Beck, 2001), with Crank–Nicolson moves in normal space."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from keelwatch.models.numerics.interpolation import interpolate_one
from keelwatch.models.numerics.units import Singles

Score = Callable[[Singles], Singles]
"""From standard normals as [dimension, run] to a score for each run. A run that scores 1 or more has failed."""

CHAIN_LENGTH = 8
"""Each level keeps one run in this many. A design choice, near the one in ten that is usual for the method."""

WANTED_ACCEPTANCE = 0.4
"""The stride is steered towards this fraction of accepted moves. A design choice: chains then move often and far."""

LEVEL_CORRELATION = 0.5
"""Between the errors of one level and the next, whose chains start from its runs.

A design choice, half way between independent and wholly dependent. It changes only the stated interval, which
docs/validation.md sets beside plain counts.
"""

_FIRST_STRIDE = 0.6
_LEAST_STRIDE = 0.02
"""A stride is the weight of the fresh normals in a move, at most 1. Design choices, which the steering soon forgets."""

_PASSING_FRACTIONS = 0.97, 0.75, 0.4, 1 / CHAIN_LENGTH
"""Each level notes the scores that these fractions of its runs pass. A design choice: enough to interpolate between."""


@dataclass(frozen=True)
class Estimate:
    """A probability of failure, with the probabilities of lesser scores."""

    probability: float
    is_upper_bound: bool
    """No run failed; the figure is the probability of coming as near as the last runs did."""
    log_error: float
    """The standard error of the probability's logarithm."""
    levels: int
    """How many levels were simulated, which measures the work."""
    passing: tuple[tuple[float, float], ...]
    """Rising scores, and the probability of passing each."""
    failures: Singles | None = None
    """The normals of the runs that failed, as [dimension, run]."""

    @cached_property
    def _curve(self) -> tuple[list[float], list[float]]:
        """Return the scores up to that of failure, and the logarithm of the probability of passing each."""
        points = [*self.passing, (1.0, self.probability)]
        return [float(score) for score, _ in points], [math.log(chance) for _, chance in points]

    def chance_of(self, score: float) -> float:
        """Return the probability of passing a score, interpolated in its logarithm."""
        return max(math.exp(interpolate_one(score, *self._curve)), self.probability)


class _Level(NamedTuple):
    """The runs of one level, with an entry for each link of the chains."""

    normals: list[Singles]
    """Each is [dimension, chain]."""
    scores: list[Singles]


class _Sampler:
    """Draws the levels. The stride that suited one level is carried on to the next."""

    def __init__(self, score: Score, seed: int) -> None:
        self._score = score
        self._random = np.random.Generator(np.random.SFC64(seed))
        self._stride = _FIRST_STRIDE

    def first_level(self, dimensions: int, chains: int) -> _Level:
        """Return independent runs, laid out as chains."""
        normals = [self._random.standard_normal((dimensions, chains), dtype=np.float32) for _ in range(CHAIN_LENGTH)]
        return _Level(normals, [self._score(link) for link in normals])

    def next_level(self, last: _Level, best: NDArray[np.intp], threshold: float, chains: int) -> _Level:
        """Grow chains from some of the `best` runs of the last level, taking only moves that score over `threshold`."""
        starts = self._random.permutation(best)[:chains]
        normals = [np.ascontiguousarray(np.hstack(last.normals)[:, starts])]
        scores = [np.concatenate(last.scores)[starts]]
        for _ in range(CHAIN_LENGTH - 1):
            moved = self._move(normals[-1])
            moved_scores = self._score(moved)
            is_accepted = moved_scores > threshold
            normals.append(np.where(is_accepted, moved, normals[-1]))
            scores.append(np.where(is_accepted, moved_scores, scores[-1]))
            steered = self._stride * math.exp(is_accepted.mean() - WANTED_ACCEPTANCE)
            self._stride = min(max(steered, _LEAST_STRIDE), 1.0)
        return _Level(normals, scores)

    def _move(self, normals: Singles) -> Singles:
        """Return a Crank–Nicolson proposal, which is standard normal if `normals` is."""
        moved = self._random.standard_normal(normals.shape, dtype=np.float32)
        moved *= self._stride
        moved += math.sqrt(1 - self._stride**2) * normals
        return moved


def _relative_error(passed: NDArray[np.bool_]) -> float:
    """Return the relative standard error of the fraction of [link, chain] that passed, from the chains' scatter."""
    fractions = passed.mean(axis=0)
    return math.sqrt(fractions.var() / len(fractions) / max(fractions.mean(), 1e-9) ** 2)


def _combined_error(level_errors: list[float]) -> float:
    """Return the relative standard error of the product of the levels' fractions."""
    levels = np.arange(len(level_errors))
    correlation = LEVEL_CORRELATION ** np.abs(np.subtract.outer(levels, levels))
    return math.sqrt(np.array(level_errors) @ correlation @ level_errors)


def _passing_points(falling_scores: Singles, level_probability: float) -> list[tuple[float, float]]:
    """Return some scores of one level that are short of failure, each with the probability of passing it."""
    points = []
    for fraction in _PASSING_FRACTIONS:
        score = float(falling_scores[int(fraction * len(falling_scores))])
        if score < 1:
            points.append((score, level_probability * fraction))
    return points


def subset_probability(
    score: Score, dimensions: int, chains: Callable[[float], int], floor: float, seed: int
) -> Estimate:
    """Estimate the probability that standard normals score 1 or more. With no failure, `floor` is given as a bound.

    Each level keeps the highest eighth of the runs and grows a chain from each, so a level divides the probability
    by eight. `chains` says how many to spend at the probability reached; it must not grow as that falls.
    """
    sampler = _Sampler(score, seed)
    level = sampler.first_level(dimensions, chains(1.0))
    level_probability = 1.0
    level_errors = []
    passing = [(0.0, 1.0)]
    while True:
        scores = np.concatenate(level.scores)
        ranked = np.argsort(-scores, kind="stable")
        best = ranked[: len(scores) // CHAIN_LENGTH]
        threshold = scores[ranked[len(best)]]
        level_errors.append(_relative_error(np.array(level.scores) >= min(threshold, 1)))
        passing += _passing_points(scores[ranked], level_probability)

        failed = int((scores >= 1).sum())
        has_enough_failures = failed * CHAIN_LENGTH >= len(scores)
        has_reached_floor = level_probability / CHAIN_LENGTH < floor
        if has_enough_failures or has_reached_floor:
            break
        level_probability /= CHAIN_LENGTH
        level = sampler.next_level(level, best, threshold, chains(level_probability))

    return Estimate(
        probability=level_probability * failed / len(scores) if failed else floor,
        is_upper_bound=failed == 0,
        log_error=_combined_error(level_errors),
        levels=len(level_errors),
        passing=tuple(passing),
        failures=np.hstack(level.normals)[:, scores >= 1],
    )
