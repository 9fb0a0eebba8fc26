"""Safe basins: the starting states from which a ship survives regular beam waves (Long et al.).

θ'' + d1 θ' + d2 θ' |θ'| + d3 θ'³ + k1 θ + k3 θ³ + k5 θ⁵ + k7 θ⁷ = F cos ωt
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from keelwatch.models.capsize.ensemble import odd_polynomial
from keelwatch.models.numerics.jit import vector_kernel
from keelwatch.models.numerics.units import GRAVITY_M_S2, Floats, Single, Singles
from keelwatch.models.ship.ship import Ship

ROLLS, STEPS_PER_PERIOD = 40, 30
ERODED_FRACTION = 0.97
"""Erosion is taken to have begun when the basin is this part of its size in calm water."""

STEEPEST = 1 / 7
_STEPS_BETWEEN_CULLS = 250
_TWO, _HALF, _SIXTH = Single(2), Single(0.5), Single(1 / 6)


class Oscillator(NamedTuple):
    damping: tuple[float, float, float]
    stiffness: tuple[float, float, float, float]
    box: tuple[float, float]
    """She has capsized once the angle or its rate is outside these."""


@vector_kernel
def _push(terms: tuple[Single, ...], angle: Single, rate: Single) -> Single:
    square = angle * angle
    damping = terms[0] + abs(rate) * (terms[1] + terms[2] * abs(rate))
    return -rate * damping - angle * (terms[3] + square * (terms[4] + square * (terms[5] + square * terms[6])))


@vector_kernel
def _advance(terms: tuple[Single, ...], step: Single, waves: Singles, runs: Singles) -> None:
    """Runge–Kutta steps with the runs in the inner loop. `waves` is cos ωt at each half step."""
    angles, rates, forces, reached = runs[0], runs[1], runs[2], runs[3]
    most_angle, most_rate, half = terms[7], terms[8], _HALF * step
    for index in range(len(waves) // 2):
        before, middle, after = waves[2 * index], waves[2 * index + 1], waves[2 * index + 2]
        for run in range(len(angles)):
            angle, rate1, force = angles[run], rates[run], forces[run]
            push1 = force * before + _push(terms, angle, rate1)
            rate2 = rate1 + half * push1
            push2 = force * middle + _push(terms, angle + half * rate1, rate2)
            rate3 = rate1 + half * push2
            push3 = force * middle + _push(terms, angle + half * rate2, rate3)
            rate4 = rate1 + step * push3
            push4 = force * after + _push(terms, angle + step * rate3, rate4)
            angle += _SIXTH * step * (rate1 + _TWO * (rate2 + rate3) + rate4)
            rate = rate1 + _SIXTH * step * (push1 + _TWO * (push2 + push3) + push4)
            reached[run] = max(reached[run], abs(angle) - most_angle, abs(rate) - most_rate)
            # The small offset keeps a run that comes to rest out of the slow subnormal numbers.
            angles[run] = min(max(angle, -most_angle), most_angle) + Single(1e-12)
            rates[run] = min(max(rate, -most_rate), most_rate)


def survives(
    model: Oscillator, angles: ArrayLike, rates: ArrayLike, forces: ArrayLike, omega: float, step_s: float, steps: int
) -> NDArray[np.bool_]:
    """Whether each start stays inside the box. The three arrays broadcast together."""
    starts = np.broadcast_arrays(angles, rates, forces, 0.0)
    terms, runs = (
        np.array([*model.damping, *model.stiffness, *model.box], np.float32),
        np.array(starts, np.float32).reshape(4, -1),
    )
    if not (np.isfinite(terms).all() and np.isfinite(runs).all()):
        raise ValueError("the safe basin was given a figure that is not finite")
    waves, alive = np.cos(omega * step_s / 2 * np.arange(2 * steps + 1)).astype(np.float32), np.arange(runs.shape[1])
    for first in range(0, 2 * steps, 2 * _STEPS_BETWEEN_CULLS):
        _advance(tuple(terms), Single(step_s), waves[first : first + 2 * _STEPS_BETWEEN_CULLS + 1], runs)
        if not (inside := runs[3] <= 0).all():
            runs, alive = np.ascontiguousarray(runs[:, inside]), alive[inside]
    return np.isin(np.arange(starts[0].size), alive).reshape(starts[0].shape)


@dataclass(frozen=True)
class Erosion:
    heights_m: Floats
    shares: Floats
    """Of the basin in calm water."""
    begins_m: float | None
    vanishes_m: float | None
    survived_m: float
    """The greatest wave that she survives from upright and at rest, with every lower one. At most the steepest."""


class Basins:
    """Of one ship, stopped in deep water. `cubic` trades her quadratic damping for cubic, equal at half her range."""

    def __init__(self, ship: Ship, cubic: bool = False) -> None:
        response, range_rad = ship.responses[-1], max(ship.failure_rad, 1e-3)
        self._natural_rad_s = natural = response.roll_frequency_rad_s
        heel_rad = np.linspace(0, range_rad, 60)
        terms_m = odd_polynomial(heel_rad, np.interp(heel_rad, ship.gz.heel_rad, ship.gz.gz_m), ship.gm_m, count=4)
        k1, k3, k5, k7 = terms_m / range_rad ** np.arange(1, 8, 2) * natural**2 / ship.gm_m
        linear, quadratic = response.linear_damping_1_s[0], response.quadratic_damping_1_rad[0]
        as_cubic = quadratic * 32 / (9 * math.pi) / (natural * range_rad / 2)
        self._quickest_rad_s = natural * math.sqrt(
            max(np.gradient(ship.gz.gz_m, ship.gz.heel_rad).max() / ship.gm_m, 1)
        )
        box = range_rad, 1.5 * range_rad * self._quickest_rad_s
        self.model = Oscillator((linear, 0, as_cubic) if cubic else (linear, quadratic, 0), (k1, k3, k5, k7), box)
        # The weather criterion's effective wave slope.
        self._slope_share = min(max(0.73 + 0.6 * (ship.kg_m / ship.particulars.draught_m - 1), 0.4), 1)

    def force_rad_s2(self, height_m: ArrayLike, period_s: float) -> Floats:
        """Equation 9."""
        omega = math.tau / period_s
        per_metre = self._slope_share / (2 * GRAVITY_M_S2) * omega**2 * abs(self._natural_rad_s**2 - omega**2 / 6)
        return np.asarray(np.multiply(height_m, per_metre))

    def _survives(self, angles: ArrayLike, rates: ArrayLike, height_m: ArrayLike, period_s: float) -> NDArray[np.bool_]:
        step_s = min(period_s, math.tau / self._quickest_rad_s) / STEPS_PER_PERIOD
        steps = min(math.ceil(ROLLS * math.tau / self._natural_rad_s / step_s), 6000)
        forces = self.force_rad_s2(height_m, period_s)
        return survives(self.model, angles, rates, forces, math.tau / period_s, step_s, steps)

    def basins(self, heights_m: Floats, period_s: float, points: int) -> NDArray[np.bool_]:
        """[height, rate, angle], over the box."""
        angles, rates = (np.linspace(-most, most, points) for most in self.model.box)
        return self._survives(angles, rates[:, None], heights_m[:, None, None], period_s)

    def erosion(self, period_s: float) -> Erosion:
        """The two critical heights are None if they lie beyond the steepest wave."""
        steepest_m = STEEPEST * GRAVITY_M_S2 * period_s**2 / math.tau
        heights_m = np.append(0, np.geomspace(steepest_m / 100, steepest_m, 49))
        shares = self.basins(heights_m, period_s, 32).sum(axis=(1, 2)).astype(float)
        shares /= max(shares[0], 1)
        begins_m, vanishes_m = (
            next(iter(heights_m[gone].tolist()), None) for gone in (shares < ERODED_FRACTION, shares == 0)
        )
        finer_m = np.geomspace(steepest_m / 1000, steepest_m, 700)
        survived = np.logical_and.accumulate(self._survives(0, 0, finer_m, period_s))
        return Erosion(heights_m, shares, begins_m, vanishes_m, float(finer_m[survived].max(initial=0)))

    def survival_probability(
        self, height_m: float, period_s: float, roll_std_rad: float, rate_std_rad_s: float
    ) -> float:
        """Of meeting these regular waves while in her linear, Gaussian roll."""
        normals = np.linspace(-4.5, 4.5, 24)
        weights = np.outer(*2 * [np.exp(-(normals**2) / 2)])
        safe = self._survives(roll_std_rad * normals, rate_std_rad_s * normals[:, None], height_m, period_s)
        return float(weights[safe].sum() / weights.sum())
