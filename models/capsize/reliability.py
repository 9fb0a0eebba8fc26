"""The probability that a margin of independent variables is negative, by the methods of Atua and Ayyub."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import log_ndtr, ndtr

from keelwatch.models.numerics.units import Floats

Margin = Callable[[Floats], Floats]
"""From [variable, sample] to a margin for each sample."""

_REACH = 8.0


@dataclass(frozen=True)
class Variable:
    name: str
    mean: float
    std: float
    law: Literal["normal", "lognormal", "gumbel"] = "normal"

    def at(self, normals: Floats) -> Floats:
        """The values as likely to be exceeded as these standard normals; this does the work of equations 22 and 23."""
        if self.law == "lognormal":
            spread = math.sqrt(math.log1p((self.std / self.mean) ** 2))
            return np.asarray(self.mean * np.exp(spread * normals - spread**2 / 2))
        if self.law == "gumbel":
            return np.asarray(
                self.mean - self.std * math.sqrt(6) / math.pi * (np.euler_gamma + np.log(-log_ndtr(normals)))
            )
        return self.mean + self.std * normals


@dataclass(frozen=True)
class Index:
    beta: float
    directions: tuple[float, ...]
    design_point: tuple[float, ...]

    @property
    def probability(self) -> float:
        return float(ndtr(-self.beta))


@dataclass(frozen=True)
class Sampled:
    probability: float
    standard_error: float


@dataclass(frozen=True)
class Problem:
    margin: Margin
    variables: Sequence[Variable]

    def _values(self, normals: Floats) -> Floats:
        return np.array([variable.at(row) for variable, row in zip(self.variables, normals, strict=True)])

    def _linearised(self, values_at: Callable[[Floats], Floats], point: Floats) -> tuple[float, Floats]:
        nudges = 0.01 * np.eye(len(point))
        margins = self.margin(values_at(point[:, None] + np.column_stack([np.zeros_like(point), nudges, -nudges])))
        return float(margins[0]), np.subtract(*np.split(margins[1:], 2)) / 0.02

    def _index(self, beta: float, slopes: Floats, values_at: Callable[[Floats], Floats]) -> Index:
        directions, beta = slopes / max(float(np.linalg.norm(slopes)), 1e-300), min(max(beta, -_REACH), _REACH)
        return Index(beta, tuple(directions.tolist()), tuple(values_at(-beta * directions[:, None])[:, 0].tolist()))

    def first_order(self) -> Index:
        """Second moments at the means (equations 13 to 16)."""
        means, stds = np.array([(variable.mean, variable.std) for variable in self.variables]).T[..., None]
        margin, slopes = self._linearised(lambda normals: means + stds * normals, np.zeros(len(means)))
        return self._index(margin / max(float(np.linalg.norm(slopes)), 1e-300), slopes, lambda u: means + stds * u)

    def advanced(self) -> Index:
        """At the most probable failure point (equations 17 to 21). The steps shorten, to settle at a kink."""
        point = np.zeros(len(self.variables))
        for iteration in range(40):
            margin, slopes = self._linearised(self._values, point)
            size = max(float(np.linalg.norm(slopes)), 1e-300)
            beta = min(max((margin - float(slopes @ point)) / size, -_REACH), _REACH)
            move = -beta * slopes / size - point
            if np.abs(move).max() < 1e-4:
                break
            point = point + move / (1 + iteration // 6) / max(float(np.linalg.norm(move)) / 2, 1)
        return self._index(beta, slopes, self._values)

    def _given_the_rest(self, normals: Floats) -> Floats:
        """The chance of failure over the variable that matters most (equation 31), which must act one way."""
        directions = np.array(self.advanced().directions)
        control = int(np.argmax(np.abs(directions)))
        normals, edge, step = normals.copy(), np.zeros(normals.shape[1]), _REACH / 2
        for _ in range(14):
            normals[control] = edge * np.sign(directions[control])
            edge, step = edge + np.where(self.margin(self._values(normals)) < 0, step, -step), step / 2
        return np.asarray(ndtr(edge))

    def simulate(self, samples: int, conditional: bool = False, antithetic: bool = False, seed: int = 0) -> Sampled:
        """Direct simulation (equations 24 and 25), with either variance reduction or both (27 to 36)."""
        normals = np.random.default_rng(seed).standard_normal((len(self.variables), samples // (1 + antithetic)))
        normals = np.hstack([normals, -normals]) if antithetic else normals
        chances = self._given_the_rest(normals) if conditional else (self.margin(self._values(normals)) < 0) * 1.0
        chances = chances.reshape(1 + antithetic, -1).mean(axis=0)
        error = float(chances.std(ddof=1)) / math.sqrt(len(chances))
        return Sampled(float(chances.mean()), error or 1 / samples)  # no failure in N is not certainty
