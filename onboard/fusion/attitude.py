"""Her heave, roll and pitch as the motion sensor has them, and the list that they show."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from keelwatch.drivers.readings import Quantity
from keelwatch.onboard.fusion.quantities import STALE_S
from keelwatch.onboard.fusion.sensors import Sensors
from keelwatch.onboard.fusion.values import Value

LEAST_RECORD_S = 45.0
"""A design choice: a mean or a variance needs most of a minute, which holds two rolls of a large ship."""

LEAST_SAMPLES = 20
ROLL_PEAK_S = 20.0
"""A design choice: the greatest roll is taken over about one roll of a large ship."""


class MotionVariances(NamedTuple):
    """Over the last minute. Each is NaN without most of one."""

    heave_m2: float
    roll_rad2: float
    pitch_rad2: float


@dataclass(frozen=True)
class Attitude:
    heave: Value[float]
    roll: Value[float]
    pitch: Value[float]
    variances: MotionVariances
    roll_peak_rad: float | None
    list_rad: float | None
    """Positive to starboard."""
    last_list_rad: float
    """The last list that was measured, which stands when the sensor is lost."""


@dataclass
class AttitudeWatch:
    last_list_rad: float = 0.0

    def update(self, sensors: Sensors, now_s: float) -> Attitude:
        """Return her attitude as the sensors now have it."""
        roll = sensors.latest(Quantity.ROLL, now_s)
        recent_rolls = sensors.recent(Quantity.ROLL, now_s)
        usable_rolls = recent_rolls if roll.value is not None else []
        list_rad = _list_rad(usable_rolls)
        if list_rad is not None:
            self.last_list_rad = list_rad

        peaks_rad = [abs(angle_rad) for age_s, angle_rad in usable_rolls if age_s <= ROLL_PEAK_S]
        amplitude_rad = sensors.latest(Quantity.ROLL_AMPLITUDE, now_s).value
        if amplitude_rad:
            peaks_rad.append(amplitude_rad)

        variances = MotionVariances(
            heave_m2=_variance(sensors.recent(Quantity.HEAVE, now_s)),
            roll_rad2=_variance(recent_rolls),
            pitch_rad2=_variance(sensors.recent(Quantity.PITCH, now_s)),
        )
        return Attitude(
            heave=sensors.latest(Quantity.HEAVE, now_s),
            roll=roll,
            pitch=sensors.latest(Quantity.PITCH, now_s),
            variances=variances,
            roll_peak_rad=max(peaks_rad, default=None),
            list_rad=list_rad,
            last_list_rad=self.last_list_rad,
        )


def _list_rad(rolls: list[tuple[float, float]]) -> float | None:
    """Return the mean of the rolls, tapered so that a part of a long roll is not taken for a list."""
    if not rolls or rolls[0][0] < LEAST_RECORD_S:
        return None
    weights = np.hanning(len(rolls) + 2)[1:-1]
    return float(np.average([angle_rad for _, angle_rad in rolls], weights=weights))


def _variance(record: list[tuple[float, float]]) -> float:
    """Return the variance of a record of ages and values, or NaN if it is too short or has stopped."""
    if len(record) < LEAST_SAMPLES:
        return math.nan
    oldest_s = record[0][0]
    newest_s = record[-1][0]
    if oldest_s < LEAST_RECORD_S or newest_s > STALE_S:
        return math.nan
    return float(np.var([value for _, value in record]))
