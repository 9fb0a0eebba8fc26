"""Random errors that have a memory."""

import math
from random import Random


class Wander:
    """A Gaussian figure about zero, which forgets its past over some time (a first-order Gauss-Markov process)."""

    def __init__(self, random: Random, std: float, memory_s: float, step_s: float = 1) -> None:
        self._random = random
        self._kept_fraction = math.exp(-step_s / memory_s)
        self._step_std = std * math.sqrt(1 - self._kept_fraction**2)
        self._value = random.gauss(0, std)

    def step(self) -> float:
        """Move on one step, and return the figure."""
        self._value = self._kept_fraction * self._value + self._random.gauss(0, self._step_std)
        return self._value
