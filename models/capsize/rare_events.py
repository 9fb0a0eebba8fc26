"""Small probabilities by subset simulation (Au and Beck, 2001), with Crank–Nicolson moves in normal space."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from keelwatch.models.numerics.units import Floats, Singles

CHAIN_LENGTH = 8
WANTED_ACCEPTANCE = 0.4
LEVEL_CORRELATION = 0.5
"""Between the errors of one level and the next, whose chains start from its runs."""


@dataclass(frozen=True)
class Estimate:
    probability: float
    is_upper_bound: bool
    """No run failed; the figure is the probability of coming as near as the last runs did."""
    log_error: float
    """The standard error of its logarithm."""
    levels: int
    passing: tuple[tuple[float, float], ...]
    """Rising scores, and the probability of passing each."""
    failures: Singles | None = None
    """The normals of the runs that failed, as [dimension, run]."""

    @cached_property
    def _curve(self) -> tuple[Floats, Floats]:
        scores, chances = np.array([*self.passing, (1.0, self.probability)]).T
        return scores.copy(), np.log(chances)

    def chance_of(self, score: float) -> float:
        return max(math.exp(np.interp(score, *self._curve)), self.probability)


def _relative_variance(passed: NDArray[np.bool_]) -> float:
    """Of the share of [link, chain] that passed, from the scatter between the chains."""
    shares = passed.mean(axis=0)
    return float(shares.var() / len(shares) / max(shares.mean(), 1e-9) ** 2)


def subset_probability(
    score: Callable[[Singles], Singles], dimensions: int, chains: Callable[[float], int], floor: float, seed: int
) -> Estimate:
    """The probability that standard normals score 1 or more. `score` takes them as [dimension, run].

    Each level keeps the highest eighth of the runs and grows a chain from each, so a level divides the probability
    by eight. `chains` says how many to spend at the probability reached; it must not grow as that falls.
    """
    random = np.random.Generator(np.random.SFC64(seed))
    batches = [random.standard_normal((dimensions, chains(1.0)), dtype=np.float32) for _ in range(CHAIN_LENGTH)]
    scores = [score(batch) for batch in batches]
    probability, stride, errors, passing = 1.0, 0.6, list[float](), [(0.0, 1.0)]

    def estimate(chance: float, is_upper_bound: bool) -> Estimate:
        apart = np.abs(np.subtract.outer(*2 * [np.arange(len(errors))]))
        error = math.sqrt(np.array(errors) @ LEVEL_CORRELATION**apart @ errors)
        failures = np.hstack(batches)[:, np.concatenate(scores) >= 1]
        return Estimate(chance, is_upper_bound, error, len(errors), tuple(passing), failures)

    while True:
        all_scores = np.concatenate(scores)
        failed, ranked = int((all_scores >= 1).sum()), np.argsort(-all_scores, kind="stable")
        best = ranked[: len(all_scores) // CHAIN_LENGTH]
        threshold = all_scores[ranked[len(best)]]
        errors.append(math.sqrt(_relative_variance(np.array(scores) >= min(threshold, 1))))
        for share in (0.97, 0.75, 0.4, 1 / CHAIN_LENGTH):
            if (level := float(all_scores[ranked[int(share * len(ranked))]])) < 1:
                passing.append((level, probability * share))
        if failed * CHAIN_LENGTH >= len(all_scores) or (failed and probability / CHAIN_LENGTH < floor):
            return estimate(probability * failed / len(all_scores), is_upper_bound=False)
        probability /= CHAIN_LENGTH
        if probability < floor:
            return estimate(floor, is_upper_bound=True)
        seeds = random.permutation(best)[: chains(probability)]
        batches, scores = [np.ascontiguousarray(np.hstack(batches)[:, seeds])], [all_scores[seeds]]
        for _ in range(CHAIN_LENGTH - 1):
            moved = random.standard_normal(batches[-1].shape, dtype=np.float32)
            moved *= stride
            moved += math.sqrt(1 - stride**2) * batches[-1]
            moved_scores = score(moved)
            accepted = moved_scores > threshold
            batches.append(np.where(accepted, moved, batches[-1]))
            scores.append(np.where(accepted, moved_scores, scores[-1]))
            stride = min(max(stride * math.exp(accepted.mean() - WANTED_ACCEPTANCE), 0.02), 1.0)
