"""Whether a reading can be believed: no jump, no frozen value, and agreement with the other sources."""

import math
from collections import deque
from typing import Any, NamedTuple

from keelwatch.drivers.readings import Position, Quantity
from keelwatch.models.numerics.units import KNOT_M_S, wrap_rad

_DEG, _EARTH_RADIUS_M = math.radians(1), 6_371_000
DEPTHS = Quantity.DEPTH_BELOW_KEEL, Quantity.DEPTH_BELOW_SURFACE, Quantity.DEPTH_BELOW_TRANSDUCER
HEADINGS = Quantity.HEADING, Quantity.MAGNETIC_HEADING
SPEEDS = Quantity.SPEED_OVER_GROUND, Quantity.SPEED_THROUGH_WATER

# The step that is always allowed, and the rate that is allowed besides.
_JUMPS = {
    Quantity.POSITION: (100.0, 30.0),
    Quantity.ROLL: (10 * _DEG, 5 * _DEG),
    Quantity.PITCH: (3 * _DEG, 2 * _DEG),
    Quantity.HEAVE: (1.0, 1.0),
    **dict.fromkeys(SPEEDS, (2.5, 1.0)),
    **dict.fromkeys(HEADINGS, (20 * _DEG, 15 * _DEG)),
    **dict.fromkeys(DEPTHS, (2.0, 0.5)),
}
MOST_DOUBTED, _USUAL_STEPS, _DEEPER_FRACTION = 2, 8, 0.3

# How far two sources may differ: so much, and a share of the value.
_AGREEMENT = {
    Quantity.POSITION: (100.0, 0.0),
    Quantity.HEADING: (10 * _DEG, 0.0),
    Quantity.SEA: (0.3, 0.3),
    **dict.fromkeys(SPEEDS, (2 * KNOT_M_S, 0.0)),
    **dict.fromkeys(DEPTHS, (1.0, 0.1)),
}
COMPARED = tuple(_AGREEMENT)
_DEEP_M = 50.0


def distance_m(one: Position, other: Position) -> float:
    """Flat, for short distances."""
    east_rad = wrap_rad(one.longitude_rad - other.longitude_rad) * math.cos(one.latitude_rad)
    return _EARTH_RADIUS_M * math.hypot(one.latitude_rad - other.latitude_rad, east_rad)


def apart(quantity: Quantity, one: Any, other: Any) -> float:
    if quantity is Quantity.POSITION:
        return distance_m(one, other)
    if quantity is Quantity.SEA:
        return float(abs(one.hs_m - other.hs_m))
    return float(abs(wrap_rad(one - other) if quantity in HEADINGS else one - other))


def disagree(quantity: Quantity, one: Any, other: Any, leeway_m: float) -> bool:
    """`leeway_m` allows for antennas that are apart, and fixes of different ages."""
    allowed, share = _AGREEMENT[quantity]
    if quantity in DEPTHS and min(one, other) > _DEEP_M:
        return False
    size = leeway_m if quantity is Quantity.POSITION else share * max(getattr(v, "hs_m", v) for v in (one, other))
    return apart(quantity, one, other) > allowed + size


class JumpFilter:
    """Doubts a step far larger than this source's usual ones, twice running at most. Less water is never doubted."""

    def __init__(self, quantity: Quantity) -> None:
        self._quantity, self._usual_step, self._doubted = quantity, 0.0, 0
        self._believed: deque[Any] = deque(maxlen=30 if quantity in DEPTHS else 1)

    def believes(self, value: Any, elapsed_s: float) -> bool:
        quantity = self._quantity
        if quantity not in _JUMPS:
            return True
        if self._believed:
            allowed, rate = _JUMPS[quantity]
            allowed += rate * max(elapsed_s, 1) + _USUAL_STEPS * self._usual_step
            if quantity in DEPTHS:  # against the deepest of late, so that the end of a false echo is no jump
                step = max(value - (1 + _DEEPER_FRACTION) * max(self._believed), 0)
            else:
                step = apart(quantity, value, self._believed[-1])
            if step > allowed and self._doubted < MOST_DOUBTED:
                self._doubted += 1
                return False
            self._usual_step += 0.1 * (min(step, allowed) - self._usual_step)
        self._doubted = 0
        self._believed.append(value)
        return True


class Witness(NamedTuple):
    """What the other instruments say that she has done. A value is frozen if it stays the same while this moves on."""

    under_way_s: float = 0.0
    run_m: float = 0.0
    speed_m_s: float = math.nan
    course_rad: float = math.nan

    def after(self, elapsed_s: float, speed_m_s: float | None, course_rad: float | None) -> "Witness":
        if speed_m_s is None or speed_m_s < 2 * KNOT_M_S:
            return self._replace(speed_m_s=math.nan if speed_m_s is None else speed_m_s, course_rad=math.nan)
        course_rad = math.nan if course_rad is None else course_rad
        return Witness(self.under_way_s + elapsed_s, self.run_m + speed_m_s * elapsed_s, speed_m_s, course_rad)


class FreezeWatch:
    def __init__(self, quantity: Quantity) -> None:
        self.quantity, self.since, self.is_frozen = quantity, Witness(), False

    def changed(self, now: Witness) -> None:
        self.since, self.is_frozen = now, False

    def unchanged(self, now: Witness) -> None:
        if math.isnan(self.since.speed_m_s + self.since.course_rad):
            self.since = self.since._replace(speed_m_s=now.speed_m_s, course_rad=now.course_rad)
        then, quantity, still_s = self.since, self.quantity, now.under_way_s - self.since.under_way_s
        if still_s < 60 or self.is_frozen:
            return
        if quantity is Quantity.POSITION:
            self.is_frozen = now.run_m - then.run_m > 100
        elif quantity is Quantity.SPEED_THROUGH_WATER:
            self.is_frozen = abs(now.speed_m_s - then.speed_m_s) > 3 * KNOT_M_S
        elif quantity in HEADINGS:
            self.is_frozen = math.cos(now.course_rad - then.course_rad) < math.cos(30 * _DEG)
        else:
            self.is_frozen = still_s > (900 if quantity in DEPTHS else 300 if quantity is Quantity.ROLL else math.inf)

    @property
    def is_contradicted(self) -> bool:
        """A level bed or a calm can hold a sounding or a roll still, so those stay in use if there is no other."""
        return self.is_frozen and self.quantity not in (*DEPTHS, Quantity.ROLL)
