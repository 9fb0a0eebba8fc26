"""Safe basins: the starting states from which a ship survives regular beam waves (Long et al.).

θ'' + d1 θ' + d2 θ' |θ'| + d3 θ'³ + k1 θ + k3 θ³ + k5 θ⁵ + k7 θ⁷ = F cos ωt
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from keelwatch.models.capsize.ensemble import gz_to_failure, odd_polynomial
from keelwatch.models.numerics.jit import vector_kernel
from keelwatch.models.numerics.units import GRAVITY_M_S2, Floats, Single, Singles
from keelwatch.models.ship.ship import Ship

ROLLS = 40
"""A start is safe if she lasts this many rolls. A design choice: by then damping has worn the start away."""

STEPS_PER_PERIOD = 30
"""Of the wave or of her quickest roll. A design choice: in the tests, the wave survived is within 5 % of SciPy's."""

ERODED_FRACTION = 0.97
"""Erosion has begun when the basin is this part of its calm size. A design choice: a few grid points are not enough."""

STEEPEST_WAVE = 1 / 7
"""Height over length at which a regular wave breaks in deep water."""

_RATE_BOX_FACTOR = 1.5
"""The box's rate over that of her quickest roll to the failure angle. A design choice, so that the angle decides."""

_SLOPE_COEFFICIENT_RANGE = 0.4, 1
"""A design choice: the weather criterion's formula holds only for KG from 0.7 to 1.5 draughts."""

_MOST_STEPS = 6000
_STEPS_BETWEEN_CULLS = 250
_EROSION_GRID_POINTS = 32

_TWO = Single(2)
_HALF = Single(0.5)
_SIXTH = Single(1 / 6)


class Oscillator(NamedTuple):
    """The equation of roll above."""

    damping: tuple[float, float, float]
    """d1, d2 and d3."""
    stiffness: tuple[float, float, float, float]
    """k1, k3, k5 and k7."""
    box: tuple[float, float]
    """She has capsized once the angle or its rate is outside these."""


class _Coefficients(NamedTuple):
    """An oscillator as the kernel takes it."""

    d1: Single
    d2: Single
    d3: Single
    k1: Single
    k3: Single
    k5: Single
    k7: Single
    most_angle: Single
    most_rate: Single


# The rows of the kernel's runs.
_ANGLE = 0
_RATE = 1
_FORCE = 2
_OVERSHOOT = 3  # the furthest that the run has been outside the box


@vector_kernel
def _free_acceleration(model: _Coefficients, angle: Single, rate: Single) -> Single:
    """Return the acceleration from damping and stiffness, without the waves."""
    square = angle * angle
    damping = model.d1 + abs(rate) * (model.d2 + model.d3 * abs(rate))
    return -rate * damping - angle * (model.k1 + square * (model.k3 + square * (model.k5 + square * model.k7)))


@vector_kernel
def _advance(model: _Coefficients, step: Single, waves: Singles, runs: Singles) -> None:
    """Take Runge–Kutta steps, with the runs in the inner loop. `waves` is cos ωt at each half step."""
    angles = runs[_ANGLE]
    rates = runs[_RATE]
    forces = runs[_FORCE]
    overshoots = runs[_OVERSHOOT]
    most_angle = model.most_angle
    most_rate = model.most_rate
    half_step = _HALF * step
    for index in range(len(waves) // 2):
        wave_before = waves[2 * index]
        wave_middle = waves[2 * index + 1]
        wave_after = waves[2 * index + 2]
        for run in range(len(angles)):
            angle = angles[run]
            rate1 = rates[run]
            force = forces[run]
            acceleration1 = force * wave_before + _free_acceleration(model, angle, rate1)
            rate2 = rate1 + half_step * acceleration1
            acceleration2 = force * wave_middle + _free_acceleration(model, angle + half_step * rate1, rate2)
            rate3 = rate1 + half_step * acceleration2
            acceleration3 = force * wave_middle + _free_acceleration(model, angle + half_step * rate2, rate3)
            rate4 = rate1 + step * acceleration3
            acceleration4 = force * wave_after + _free_acceleration(model, angle + step * rate3, rate4)
            angle += _SIXTH * step * (rate1 + _TWO * (rate2 + rate3) + rate4)
            rate = rate1 + _SIXTH * step * (acceleration1 + _TWO * (acceleration2 + acceleration3) + acceleration4)
            overshoots[run] = max(overshoots[run], abs(angle) - most_angle, abs(rate) - most_rate)
            # The small offset keeps a run that comes to rest out of the slow subnormal numbers.
            angles[run] = min(max(angle, -most_angle), most_angle) + Single(1e-12)
            rates[run] = min(max(rate, -most_rate), most_rate)


def survives(
    model: Oscillator, angles: ArrayLike, rates: ArrayLike, forces: ArrayLike, omega: float, step_s: float, steps: int
) -> NDArray[np.bool_]:
    """Return whether each start stays inside the box for so many steps. The three arrays broadcast together."""
    starts = np.broadcast_arrays(angles, rates, forces, 0.0)
    runs = np.array(starts, np.float32).reshape(len(starts), -1)
    coefficients = _Coefficients(*np.array([*model.damping, *model.stiffness, *model.box], np.float32))
    if not (np.isfinite(coefficients).all() and np.isfinite(runs).all()):
        raise ValueError("the safe basin was given a figure that is not finite")

    waves = np.cos(omega * step_s / 2 * np.arange(2 * steps + 1)).astype(np.float32)
    survivors = np.arange(runs.shape[1])
    for first in range(0, 2 * steps, 2 * _STEPS_BETWEEN_CULLS):
        _advance(coefficients, Single(step_s), waves[first : first + 2 * _STEPS_BETWEEN_CULLS + 1], runs)
        is_inside = runs[_OVERSHOOT] <= 0
        if not is_inside.all():  # spend no more work on those that have capsized
            runs = np.ascontiguousarray(runs[:, is_inside])
            survivors = survivors[is_inside]
    return np.isin(np.arange(starts[0].size), survivors).reshape(starts[0].shape)


@dataclass(frozen=True)
class Erosion:
    """How the basin shrinks as waves of one period grow. A height is None if it lies beyond the steepest wave."""

    heights_m: Floats
    shares: Floats
    """The basin's size at each height, as a fraction of that in calm water."""
    begins_m: float | None
    vanishes_m: float | None
    survived_m: float
    """The greatest wave that she survives from upright and at rest, with every lower one. At most the steepest."""


def _first(heights_m: Floats) -> float | None:
    return float(heights_m[0]) if len(heights_m) else None


def _effective_slope_coefficient(ship: Ship) -> float:
    """Return the r of the weather criterion in the Intact Stability Code: the part of the wave slope that rolls her."""
    least, most = _SLOPE_COEFFICIENT_RANGE
    return min(max(0.73 + 0.6 * (ship.kg_m / ship.particulars.draught_m - 1), least), most)


class Basins:
    """The safe basins of one ship, stopped in deep water.

    `cubic` trades her quadratic damping for cubic damping that is equal at half her range.
    """

    def __init__(self, ship: Ship, cubic: bool = False) -> None:
        response = ship.responses[-1]
        natural_rad_s = response.roll_frequency_rad_s
        heel_rad, gz_m = gz_to_failure(ship)
        range_rad = float(heel_rad[-1])
        terms_m = odd_polynomial(heel_rad, gz_m, ship.gm_m, count=4)
        k1, k3, k5, k7 = terms_m / range_rad ** np.arange(1, 8, 2) * natural_rad_s**2 / ship.gm_m

        linear = response.linear_damping_1_s[0]
        quadratic = response.quadratic_damping_1_rad[0]
        damping = linear, quadratic, 0.0
        if cubic:
            # In a roll of rate amplitude v the two take the same energy if (3 / 4) d3 v² = (8 / 3π) d2 v.
            rate_amplitude_rad_s = natural_rad_s * range_rad / 2
            damping = linear, 0.0, quadratic * 32 / (9 * math.pi) / rate_amplitude_rad_s

        steepest_slope_m = np.gradient(ship.gz.gz_m, ship.gz.heel_rad).max()
        self._natural_rad_s = natural_rad_s
        self._quickest_rad_s = natural_rad_s * math.sqrt(max(steepest_slope_m / ship.gm_m, 1))
        self._slope_coefficient = _effective_slope_coefficient(ship)
        box = range_rad, _RATE_BOX_FACTOR * range_rad * self._quickest_rad_s
        self.model = Oscillator(damping, (k1, k3, k5, k7), box)

    def force_rad_s2(self, height_m: ArrayLike, period_s: float) -> Floats:
        """Return the amplitude F of the forcing by regular waves (Long et al., equation 9)."""
        omega_rad_s = math.tau / period_s
        slope_rad_m = self._slope_coefficient / (2 * GRAVITY_M_S2) * omega_rad_s**2
        force_per_metre = slope_rad_m * abs(self._natural_rad_s**2 - omega_rad_s**2 / 6)
        return np.asarray(np.multiply(height_m, force_per_metre))

    def _survives(self, angles: ArrayLike, rates: ArrayLike, height_m: ArrayLike, period_s: float) -> NDArray[np.bool_]:
        step_s = min(period_s, math.tau / self._quickest_rad_s) / STEPS_PER_PERIOD
        steps = min(math.ceil(ROLLS * math.tau / self._natural_rad_s / step_s), _MOST_STEPS)
        forces = self.force_rad_s2(height_m, period_s)
        return survives(self.model, angles, rates, forces, math.tau / period_s, step_s, steps)

    def basins(self, heights_m: Floats, period_s: float, points: int) -> NDArray[np.bool_]:
        """Return which starts are safe, as [height, rate, angle], on a grid over the box with `points` a side."""
        most_rad, most_rad_s = self.model.box
        angles_rad = np.linspace(-most_rad, most_rad, points)
        rates_rad_s = np.linspace(-most_rad_s, most_rad_s, points)
        return self._survives(angles_rad, rates_rad_s[:, None], heights_m[:, None, None], period_s)

    def erosion(self, period_s: float) -> Erosion:
        """Return the erosion of the basin, from a calm to the steepest wave of this period."""
        steepest_m = STEEPEST_WAVE * GRAVITY_M_S2 * period_s**2 / math.tau
        heights_m = np.append(0, np.geomspace(steepest_m / 100, steepest_m, 49))
        safe_points = self.basins(heights_m, period_s, _EROSION_GRID_POINTS).sum(axis=(1, 2)).astype(float)
        fractions = safe_points / max(safe_points[0], 1)

        finer_m = np.geomspace(steepest_m / 1000, steepest_m, 700)
        survives_up_to = np.logical_and.accumulate(self._survives(0, 0, finer_m, period_s))
        return Erosion(
            heights_m,
            fractions,
            begins_m=_first(heights_m[fractions < ERODED_FRACTION]),
            vanishes_m=_first(heights_m[fractions == 0]),
            survived_m=float(finer_m[survives_up_to].max(initial=0)),
        )

    def survival_probability(
        self, height_m: float, period_s: float, roll_std_rad: float, rate_std_rad_s: float
    ) -> float:
        """Return the probability of surviving these regular waves, if she meets them in her linear, Gaussian roll."""
        normals = np.linspace(-4.5, 4.5, 24)
        density = np.exp(-(normals**2) / 2)
        weights = np.outer(density, density)
        is_safe = self._survives(roll_std_rad * normals, rate_std_rad_s * normals[:, None], height_m, period_s)
        return float(weights[is_safe].sum() / weights.sum())
