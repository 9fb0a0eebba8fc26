"""The stability criteria that Atua and Ayyub treat (equations 5 to 7), as margins of uncertain variables."""

import math
from dataclasses import dataclass

import numpy as np

from keelwatch.models.capsize.ensemble import GZ_ERROR_HEEL_RAD
from keelwatch.models.capsize.reliability import Problem, Variable
from keelwatch.models.numerics.units import Floats
from keelwatch.models.ship.ship import GzCurve

AREA_RATIO, ARM_RATIO = 1.4, 0.6
DAMAGED_HEEL_RAD, DAMAGED_RANGE_RAD = math.radians(15), math.radians(45)
_STEP_RAD = math.radians(0.5)


@dataclass(frozen=True)
class HeelingArm:
    """It falls with a power of the cosine of heel, and goes as a power of its cause: 2 for wind, else 1."""

    name: str
    upright_m: float
    cosine_power: float
    cause: Variable
    cause_power: float = 1.0


@dataclass(frozen=True)
class Criterion:
    gz: GzCurve
    flooding_rad: float
    arm: HeelingArm
    roll_back_rad: float
    is_damaged: bool = False

    def _curve(self) -> tuple[Floats, Floats]:
        """Where the table stops short to windward, it is mirrored about her angle of rest."""
        heel_rad, gz_m = self.gz.heel_rad, self.gz.gz_m
        end_rad = min(self.flooding_rad, float(heel_rad[-1]), DAMAGED_RANGE_RAD if self.is_damaged else math.inf)
        grid_rad = np.linspace(-self.roll_back_rad, end_rad, math.ceil((end_rad + self.roll_back_rad) / _STEP_RAD) + 1)
        rest_rad = float(np.interp(0, np.maximum.accumulate(gz_m), heel_rad)) if gz_m[0] < 0 else 0.0
        mirrored_m = -np.interp(2 * rest_rad - grid_rad, heel_rad, gz_m)
        return grid_rad, np.where(grid_rad < heel_rad[0], mirrored_m, np.interp(grid_rad, heel_rad, gz_m))

    def parts(self, values: Floats) -> dict[str, Floats]:
        """From [variable, sample]: the rise of G, the error of GZ, and displacement and cause over their means."""
        (heel_rad, gz_m), (rise_m, error_m, displacement, cause) = self._curve(), values[..., None]
        sin = np.sin(heel_rad)
        righting_m = gz_m - rise_m * sin + error_m * (sin / math.sin(GZ_ERROR_HEEL_RAD)) ** 3
        size_m = self.arm.upright_m * np.maximum(cause, 0) ** self.arm.cause_power / displacement
        excess_m, step_rad = righting_m - size_m * np.cos(heel_rad) ** self.arm.cosine_power, heel_rad[1] - heel_rad[0]

        def first_rise_rad(levers_m: Floats) -> Floats:
            """The end of the range where there is none."""
            rises = (levers_m[:, 1:] >= 0) & (heel_rad[1:] > -step_rad)
            index, rows = rises.argmax(axis=1), np.arange(len(levers_m))
            below_m, above_m = np.minimum(levers_m[rows, index], 0), levers_m[rows, index + 1]
            crossing_rad = heel_rad[index] + step_rad * below_m / np.minimum(below_m - above_m, -1e-12)
            return np.asarray(np.where(rises.any(axis=1), crossing_rad, heel_rad[-1]))

        steady_rad = first_rise_rad(excess_m)[:, None]

        def weights_rad(low_rad: Floats, high_rad: Floats) -> Floats:
            spans_rad = np.minimum(heel_rad + step_rad / 2, high_rad) - np.maximum(heel_rad - step_rad / 2, low_rad)
            return np.asarray(np.maximum(spans_rad, 0))

        beyond = weights_rad(steady_rad, heel_rad[-1:])
        return {
            "rest_rad": first_rise_rad(righting_m),
            "steady_rad": steady_rad[:, 0],
            "steady_arm_m": (size_m * np.cos(steady_rad) ** self.arm.cosine_power)[:, 0],
            "greatest_m": righting_m[:, heel_rad >= 0].max(axis=1),
            "reserve_m_rad": (np.maximum(excess_m, 0) * beyond).sum(axis=1),
            "rolling_m_rad": (np.abs(excess_m) * weights_rad(steady_rad - self.roll_back_rad, steady_rad)).sum(axis=1),
        }

    def margin(self, values: Floats) -> Floats:
        """Negative if either condition fails."""
        found, scale_m = self.parts(values), max(float(self.gz.gz_m.max()), 0.01)
        areas = (found["reserve_m_rad"] - AREA_RATIO * found["rolling_m_rad"]) / (scale_m * self.roll_back_rad)
        if self.is_damaged:
            return np.asarray(np.minimum(areas, 1 - found["rest_rad"] / DAMAGED_HEEL_RAD))
        return np.asarray(np.minimum(areas, (ARM_RATIO * found["greatest_m"] - found["steady_arm_m"]) / scale_m))

    def problem(self, kg_std_m: float, gz_std_m: float, displacement_share: float) -> Problem:
        errors = Variable("kg_rise_m", 0, kg_std_m), Variable("gz_error_m", 0, gz_std_m)
        return Problem(
            self.margin, (*errors, Variable("displacement", 1, displacement_share, "lognormal"), self.arm.cause)
        )
