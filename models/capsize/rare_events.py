"""Small probabilities by subset simulation (Au and Beck, 2001), with Crank–Nicolson moves in normal space."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from keelwatch.models.units import Singles

CHAIN_LENGTH = 8
WANTED_ACCEPTANCE = 0.4


@dataclass(frozen=True)
class Estimate:
    probability: float
    is_upper_bound: bool
    """No run failed; the figure is the probability of coming as near as the last runs did."""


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
    probability, stride = 1.0, 0.6
    while True:
        all_scores = np.concatenate(scores)
        failed = int((all_scores >= 1).sum())
        if failed * CHAIN_LENGTH >= len(all_scores) or (failed and probability / CHAIN_LENGTH < floor):
            return Estimate(probability * failed / len(all_scores), is_upper_bound=False)
        probability /= CHAIN_LENGTH
        if probability < floor:
            return Estimate(floor, is_upper_bound=True)
        ranked = np.argsort(-all_scores, kind="stable")
        best = ranked[: len(all_scores) // CHAIN_LENGTH]
        threshold = all_scores[ranked[len(best)]]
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
