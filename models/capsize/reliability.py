"""The probability that a margin of independent variables is negative, by the methods of Atua and Ayyub.

The equation numbers are theirs.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import log_ndtr, ndtr

from keelwatch.models.numerics.units import Floats

Margin = Callable[[Floats], Floats]
"""From values as [variable, sample] to a margin for each sample."""

_Transform = Callable[[Floats], Floats]
"""From standard normals to the variables' values, both as [variable, sample]."""

_GREATEST_BETA = 8.0
"""The index is held within this, a probability of 6e-16. A design choice: a flat margin would make it infinite."""

# The settings of the numerical methods are design choices. Lengths are in standard deviations.
_DIFFERENCE_STEP = 0.01
_MOST_ITERATIONS = 40
_TOLERANCE = 1e-4
_LONGEST_MOVE = 2
_ITERATIONS_PER_SHORTENING = 6
_BISECTIONS = 14


@dataclass(frozen=True)
class Variable:
    """A random variable, given by its mean, its standard deviation and its law."""

    name: str
    mean: float
    std: float
    law: Literal["normal", "lognormal", "gumbel"] = "normal"

    def at(self, normals: Floats) -> Floats:
        """Return the values as likely to be exceeded as these standard normals, in place of equations 22 and 23."""
        if self.law == "lognormal":
            log_std = math.sqrt(math.log1p((self.std / self.mean) ** 2))
            return np.asarray(self.mean * np.exp(log_std * normals - log_std**2 / 2))
        if self.law == "gumbel":
            scale = self.std * math.sqrt(6) / math.pi
            return np.asarray(self.mean - scale * (np.euler_gamma + np.log(-log_ndtr(normals))))
        return self.mean + self.std * normals


@dataclass(frozen=True)
class ReliabilityIndex:
    """The distance β from the means to failure, in standard deviations, and where that failure lies."""

    beta: float
    directions: tuple[float, ...]
    """The direction cosines of the margin's gradient."""
    design_point: tuple[float, ...]
    """The variables' values at the most probable failure."""

    @property
    def probability(self) -> float:
        """Return the probability of failure, Φ(−β)."""
        return float(ndtr(-self.beta))


@dataclass(frozen=True)
class Sampled:
    """A probability of failure found by simulation."""

    probability: float
    standard_error: float


def _length(gradient: Floats) -> float:
    """Return the gradient's length, kept above zero so that it can be divided by."""
    return max(float(np.linalg.norm(gradient)), 1e-300)


def _bounded(beta: float) -> float:
    return min(max(beta, -_GREATEST_BETA), _GREATEST_BETA)


def _index(beta: float, gradient: Floats, values_at: _Transform) -> ReliabilityIndex:
    directions = gradient / _length(gradient)
    design_point = values_at(-beta * directions[:, None])[:, 0]
    return ReliabilityIndex(beta, tuple(directions.tolist()), tuple(design_point.tolist()))


@dataclass(frozen=True)
class Problem:
    """A margin and the variables that it takes, in its order. Failure is a negative margin."""

    margin: Margin
    variables: Sequence[Variable]

    def _values(self, normals: Floats) -> Floats:
        return np.array([variable.at(row) for variable, row in zip(self.variables, normals, strict=True)])

    def _values_if_normal(self, normals: Floats) -> Floats:
        """Return the values that the variables would have if each were normal."""
        means = np.array([[variable.mean] for variable in self.variables])
        stds = np.array([[variable.std] for variable in self.variables])
        return np.asarray(means + stds * normals)

    def _linearised(self, values_at: _Transform, point: Floats) -> tuple[float, Floats]:
        """Return the margin at a point in normal space, and its gradient by central differences."""
        steps = _DIFFERENCE_STEP * np.eye(len(point))
        offsets = np.column_stack([np.zeros_like(point), steps, -steps])
        margins = self.margin(values_at(point[:, None] + offsets))
        forward, backward = np.split(margins[1:], 2)
        return float(margins[0]), (forward - backward) / (2 * _DIFFERENCE_STEP)

    def first_order(self) -> ReliabilityIndex:
        """Return the first-order second-moment index, with the margin linearised at the means (equations 13 to 16)."""
        margin, gradient = self._linearised(self._values_if_normal, np.zeros(len(self.variables)))
        return _index(_bounded(margin / _length(gradient)), gradient, self._values_if_normal)

    def advanced(self) -> ReliabilityIndex:
        """Return the advanced second-moment index, at the most probable failure point (equations 17 to 21)."""
        point = np.zeros(len(self.variables))
        for iteration in range(_MOST_ITERATIONS):
            margin, gradient = self._linearised(self._values, point)
            length = _length(gradient)
            beta = _bounded((margin - float(gradient @ point)) / length)
            move = -beta * gradient / length - point
            if np.abs(move).max() < _TOLERANCE:
                break
            shortening = 1 + iteration // _ITERATIONS_PER_SHORTENING  # so that it settles at a kink in the margin
            overreach = max(float(np.linalg.norm(move)) / _LONGEST_MOVE, 1)
            point = point + move / shortening / overreach
        return _index(beta, gradient, self._values)

    def _conditional_chances(self, normals: Floats) -> Floats:
        """Return each sample's chance of failure over the variable that matters most, given the rest (equation 31).

        The edge of failure is found by bisection, so that variable must act one way.
        """
        directions = np.array(self.advanced().directions)
        control = int(np.argmax(np.abs(directions)))
        normals = normals.copy()
        edge = np.zeros(normals.shape[1])
        step = _GREATEST_BETA / 2
        for _ in range(_BISECTIONS):
            normals[control] = edge * np.sign(directions[control])
            fails = self.margin(self._values(normals)) < 0
            edge = edge + np.where(fails, step, -step)
            step /= 2
        return np.asarray(ndtr(edge))

    def simulate(self, samples: int, conditional: bool = False, antithetic: bool = False, seed: int = 0) -> Sampled:
        """Return the probability by direct simulation (equations 24 and 25).

        Conditional expectation and antithetic variates each reduce its variance, and may be combined (27 to 36).
        """
        samples_per_draw = 2 if antithetic else 1
        normals = np.random.default_rng(seed).standard_normal((len(self.variables), samples // samples_per_draw))
        if antithetic:
            normals = np.hstack([normals, -normals])
        if conditional:
            chances = self._conditional_chances(normals)
        else:
            chances = np.where(self.margin(self._values(normals)) < 0, 1.0, 0.0)
        chances = chances.reshape(samples_per_draw, -1).mean(axis=0)
        error = float(chances.std(ddof=1)) / math.sqrt(len(chances))
        if error == 0:  # no failure in N samples is not certainty
            error = 1 / samples
        return Sampled(float(chances.mean()), error)
