"""The stability criteria that Atua and Ayyub treat (equations 5 to 7), as margins of uncertain variables."""

import math
from dataclasses import dataclass
from typing import TypedDict

import numpy as np

from keelwatch.models.capsize.ensemble import GZ_ERROR_HEEL_RAD
from keelwatch.models.capsize.reliability import Problem, Variable
from keelwatch.models.numerics.units import Floats
from keelwatch.models.ship.ship import GzCurve

AREA_RATIO = 1.4
"""The reserve area must be this many times the area of rolling back (equation 7)."""

ARM_RATIO = 0.6
"""Intact, the steady heeling arm may be at most this part of the greatest GZ (equation 6)."""

DAMAGED_HEEL_RAD = math.radians(15)
"""Damaged, she must rest within this heel (equation 5)."""

DAMAGED_RANGE_RAD = math.radians(45)
"""Atua and Ayyub cut the damaged curve off here, or at downflooding if that is sooner."""

_STEP_RAD = math.radians(0.5)
"""A design choice: in the tests, the areas are then within 0.2 % of quadrature."""


@dataclass(frozen=True)
class HeelingArm:
    """A heeling lever. It falls with a power of the cosine of heel, and goes as a power of its cause."""

    name: str
    upright_m: float
    cosine_power: float
    cause: Variable
    """The cause over its mean."""
    cause_power: float = 1.0
    """2 for wind, and otherwise 1."""


class CriterionParts(TypedDict):
    """The figures that a criterion compares, each for every sample."""

    rest_rad: Floats
    """Her heel without the arm."""
    steady_rad: Floats
    """Her heel under the arm."""
    steady_arm_m: Floats
    greatest_m: Floats
    """The greatest GZ."""
    reserve_m_rad: Floats
    """A1: the area of GZ over the arm, beyond the steady heel."""
    rolling_m_rad: Floats
    """A2: the area between the arm and GZ, as she rolls back to windward from the steady heel."""


def _first_rise_rad(heel_rad: Floats, levers_m: Floats) -> Floats:
    """Return where each row of [sample, heel] first rises to zero, from about upright; or else the last heel."""
    step_rad = heel_rad[1] - heel_rad[0]
    has_risen = (levers_m[:, 1:] >= 0) & (heel_rad[1:] > -step_rad)
    before = has_risen.argmax(axis=1)
    samples = np.arange(len(levers_m))
    below_m = np.minimum(levers_m[samples, before], 0)
    above_m = levers_m[samples, before + 1]
    crossing_rad = heel_rad[before] + step_rad * below_m / np.minimum(below_m - above_m, -1e-12)
    return np.asarray(np.where(has_risen.any(axis=1), crossing_rad, heel_rad[-1]))


def _area_m_rad(heel_rad: Floats, levers_m: Floats, low_rad: Floats, high_rad: Floats) -> Floats:
    """Integrate each row of [sample, heel] between its own limits, by the midpoint rule."""
    step_rad = heel_rad[1] - heel_rad[0]
    spans_rad = np.minimum(heel_rad + step_rad / 2, high_rad) - np.maximum(heel_rad - step_rad / 2, low_rad)
    return np.asarray((levers_m * np.maximum(spans_rad, 0)).sum(axis=1))


@dataclass(frozen=True)
class Criterion:
    """The intact or the damaged criterion, for one GZ curve under one heeling arm."""

    gz: GzCurve
    flooding_rad: float
    arm: HeelingArm
    roll_back_rad: float
    is_damaged: bool = False

    def _curve(self) -> tuple[Floats, Floats]:
        """Return even heels from the roll back to the end of her range, and GZ at each.

        Where the table stops short to windward, it is mirrored about her angle of rest.
        """
        table_rad = self.gz.heel_rad
        table_m = self.gz.gz_m
        end_rad = min(self.flooding_rad, float(table_rad[-1]))
        if self.is_damaged:
            end_rad = min(end_rad, DAMAGED_RANGE_RAD)
        steps = math.ceil((end_rad + self.roll_back_rad) / _STEP_RAD)
        heel_rad = np.linspace(-self.roll_back_rad, end_rad, steps + 1)

        rest_rad = 0.0
        if table_m[0] < 0:
            rest_rad = float(np.interp(0, np.maximum.accumulate(table_m), table_rad))
        mirrored_m = -np.interp(2 * rest_rad - heel_rad, table_rad, table_m)
        return heel_rad, np.where(heel_rad < table_rad[0], mirrored_m, np.interp(heel_rad, table_rad, table_m))

    def parts(self, values: Floats) -> CriterionParts:
        """Return the heels, levers and areas for values as [variable, sample].

        The variables are the rise of G, the error of GZ, and the displacement and the arm's cause over their means.
        """
        heel_rad, gz_m = self._curve()
        kg_rise_m, gz_error_m, displacement, cause = values[..., None]
        sin = np.sin(heel_rad)
        righting_m = gz_m - kg_rise_m * sin + gz_error_m * (sin / math.sin(GZ_ERROR_HEEL_RAD)) ** 3
        upright_arm_m = self.arm.upright_m * np.maximum(cause, 0) ** self.arm.cause_power / displacement
        excess_m = righting_m - upright_arm_m * np.cos(heel_rad) ** self.arm.cosine_power
        steady_rad = _first_rise_rad(heel_rad, excess_m)[:, None]
        return CriterionParts(
            rest_rad=_first_rise_rad(heel_rad, righting_m),
            steady_rad=steady_rad[:, 0],
            steady_arm_m=(upright_arm_m * np.cos(steady_rad) ** self.arm.cosine_power)[:, 0],
            greatest_m=righting_m[:, heel_rad >= 0].max(axis=1),
            reserve_m_rad=_area_m_rad(heel_rad, np.maximum(excess_m, 0), steady_rad, heel_rad[-1:]),
            rolling_m_rad=_area_m_rad(heel_rad, np.abs(excess_m), steady_rad - self.roll_back_rad, steady_rad),
        )

    def margin(self, values: Floats) -> Floats:
        """Return the lesser margin of the two conditions for each sample, which is negative if either fails.

        Both are made dimensionless, so that neither hides the other.
        """
        parts = self.parts(values)
        scale_m = max(float(self.gz.gz_m.max()), 0.01)
        area_margin = (parts["reserve_m_rad"] - AREA_RATIO * parts["rolling_m_rad"]) / (scale_m * self.roll_back_rad)
        if self.is_damaged:
            heel_margin = 1 - parts["rest_rad"] / DAMAGED_HEEL_RAD
            return np.asarray(np.minimum(area_margin, heel_margin))
        arm_margin = (ARM_RATIO * parts["greatest_m"] - parts["steady_arm_m"]) / scale_m
        return np.asarray(np.minimum(area_margin, arm_margin))

    def problem(self, kg_std_m: float, gz_std_m: float, displacement_relative_std: float) -> Problem:
        """Return the reliability problem of this criterion with these errors."""
        variables = (
            Variable("kg_rise_m", 0, kg_std_m),
            Variable("gz_error_m", 0, gz_std_m),
            Variable("displacement", 1, displacement_relative_std, "lognormal"),
            self.arm.cause,
        )
        return Problem(self.margin, variables)
