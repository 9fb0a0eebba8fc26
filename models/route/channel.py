"""A channel of rhumb-line legs, and where a ship is on it."""

import math
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property, lru_cache
from itertools import repeat

import numpy as np

from keelwatch.models.numerics.interpolation import clip
from keelwatch.models.numerics.units import NAUTICAL_MILE_M, WATER_DENSITY_KG_M3, Floats

APPROACH_M = 5 * NAUTICAL_MILE_M
BESIDE_M = 0.5 * NAUTICAL_MILE_M
BESIDE_AFTER_LEAVING_M = 3 * NAUTICAL_MILE_M
_SEMI_MAJOR_M, _ECCENTRICITY = 6378137.0, 0.0818191908426  # WGS 84


def _mercator(latitude_rad: Floats, longitude_rad: Floats) -> Floats:
    """East and north on the chart where rhumb lines are straight, in radians of longitude."""
    sin = np.sin(latitude_rad)
    return np.array([longitude_rad, np.arctanh(sin) - _ECCENTRICITY * np.arctanh(_ECCENTRICITY * sin)]).T


def _parallel_radius_m(latitude_rad: Floats) -> Floats:
    radius_m: Floats = _SEMI_MAJOR_M * np.cos(latitude_rad) / np.sqrt(1 - (_ECCENTRICITY * np.sin(latitude_rad)) ** 2)
    return radius_m


def _short_way(offsets: Floats) -> Floats:
    offsets[..., 0] = (offsets[..., 0] + math.pi) % math.tau - math.pi
    return offsets


def sail(latitude_rad: float, longitude_rad: float, course_rad: float, distance_m: float) -> tuple[float, float]:
    """The position a short way along a course."""
    parallel_m = float(_parallel_radius_m(np.array(latitude_rad)))
    flattening = (1 - _ECCENTRICITY**2) / (1 - (_ECCENTRICITY * math.sin(latitude_rad)) ** 2)
    meridian_m = parallel_m / math.cos(latitude_rad) * flattening
    east_rad = longitude_rad + distance_m * math.sin(course_rad) / parallel_m
    return latitude_rad + distance_m * math.cos(course_rad) / meridian_m, (east_rad + math.pi) % math.tau - math.pi


@dataclass(frozen=True)
class Reach:
    """What is known of a leg besides its line and depth."""

    width_m: float = math.inf
    """At the bottom. Infinite in open water."""
    bank_slope: float = 0.0
    """Run over rise."""
    trench_m: float = math.inf
    """The height of the banks above the bed. Infinite in a canal."""
    allowance_m: float = 0.0
    is_soft: bool = False
    density_kg_m3: float = WATER_DENSITY_KG_M3
    wave_factor: float = 1.0
    tide_delay_s: float = 0.0
    tide_factor: float = 1.0
    tide_offset_m: float = 0.0
    current_factor: float = 1.0
    speed_limit_m_s: float = math.inf
    least_speed_m_s: float = 0.0


@dataclass(frozen=True)
class Leg:
    name: str
    length_m: float
    course_rad: float
    depth_m: float
    reach: Reach = Reach()
    turn_radius_m: float | None = None
    """Of the turn into it."""
    is_approach: bool = False


@dataclass(frozen=True, eq=False)
class Channel:
    """Waypoints; a leg takes the name and the depth of the one it starts at."""

    names: tuple[str, ...]
    latitudes_rad: Floats
    longitudes_rad: Floats
    depths_m: Floats
    half_width_m: float
    reaches: tuple[Reach, ...] = ()
    turn_radii_m: tuple[float | None, ...] = ()
    columns: tuple[str, ...] = ()
    """What its file gave."""

    @cached_property
    def _chart(self) -> Floats:
        return _mercator(self.latitudes_rad, self.longitudes_rad)

    @cached_property
    def _runs(self) -> Floats:
        return _short_way(np.diff(self._chart, axis=0))

    @cached_property
    def legs(self) -> tuple[Leg, ...]:
        scales_m = _parallel_radius_m((self.latitudes_rad[1:] + self.latitudes_rad[:-1]) / 2)
        lengths_m, courses_rad = np.hypot(*self._runs.T) * scales_m, np.arctan2(*self._runs.T) % math.tau
        settings = self.reaches or repeat(Reach()), self.turn_radii_m or repeat(None)
        return tuple(map(Leg, self.names, lengths_m.tolist(), courses_rad.tolist(), self.depths_m.tolist(), *settings))

    def travelled(self, backwards: bool) -> tuple[Leg, ...]:
        """The legs in the order and on the courses that she sails them."""
        if not backwards:
            return self.legs
        radii_m = [None, *(leg.turn_radius_m for leg in reversed(self.legs))]
        return tuple(
            replace(leg, course_rad=(leg.course_rad + math.pi) % math.tau, turn_radius_m=radius_m)
            for leg, radius_m in zip(reversed(self.legs), radii_m, strict=False)
        )

    @lru_cache(1)  # noqa: B019  the sounder's check asks again in the same cycle
    def nearest_points(self, latitude_rad: float, longitude_rad: float) -> tuple[Floats, Floats, Floats]:
        """For each leg: how far along it she is (0 to 1, or beyond), and the distance and bearing to it."""
        starts = _short_way(self._chart[:-1] - _mercator(np.array(latitude_rad), np.array(longitude_rad)))
        along = -(starts * self._runs).sum(axis=1) / (self._runs**2).sum(axis=1)
        east, north = (starts + clip(along, 0, 1)[:, None] * self._runs).T
        return along, np.hypot(east, north) * _parallel_radius_m(np.array(latitude_rad)), np.arctan2(east, north)


class Zone(StrEnum):
    BEFORE = "before"
    IN = "in"
    BESIDE = "beside"
    PAST = "past"
    FAR = "far"


@dataclass(frozen=True)
class Place:
    zone: Zone
    backwards: bool
    leg: int
    """The nearest one, counted in the channel's own order."""
    along: float
    distance_m: float
    """From the centreline; from the nearer end when she is before or past it."""
    has_entered: bool = False

    def legs_ahead(self, channel: Channel, ship_length_m: float) -> tuple[Leg, ...]:
        """What is left to sail. Her stern is still over a leg when her midships has left it."""
        legs = channel.travelled(self.backwards)
        if self.zone is Zone.BEFORE:
            return legs
        present = len(legs) - 1 - self.leg if self.backwards else self.leg
        left_m = legs[present].length_m * (self.along if self.backwards else 1 - self.along)
        return replace(legs[present], length_m=max(left_m, ship_length_m / 2)), *legs[present + 1 :]


def locate(
    channel: Channel,
    position_rad: tuple[float, float],
    course_rad: float | None,
    ship_length_m: float,
    previous: Place | None,
) -> Place:
    """Without a course she keeps the direction that she had, or is taken to be bound into the channel."""
    along, distances_m, bearings_rad = channel.nearest_points(*position_rad)
    last = len(along) - 1
    cost_m = distances_m.copy()
    # Where the channel doubles back she may be inside two reaches: prefer the one she was in, and is sailing along.
    if previous is not None and previous.zone is Zone.IN:
        cost_m += channel.half_width_m * (np.abs(np.arange(last + 1) - previous.leg) > 1)
    if course_rad is not None:
        sailed_rad = course_rad + math.pi * (previous is not None and previous.backwards)
        cost_m += channel.half_width_m * (np.cos([sailed_rad - leg.course_rad for leg in channel.legs]) < 0)
    inside = distances_m <= channel.half_width_m
    leg = int(np.argmin(np.where(inside, cost_m, np.inf) if inside.any() else distances_m))
    distance_m, length_m = float(distances_m[leg]), channel.legs[leg].length_m
    share = min(max(float(along[leg]), 0.0), 1.0)
    beyond_m = abs(along[leg] - share) * length_m if (leg, share) in ((0, 0.0), (last, 1.0)) else 0.0
    has_entered = previous is not None and previous.has_entered
    backwards = previous is not None and previous.backwards

    def clearly_towards(direction_rad: float) -> bool | None:
        """None when she has no course, or one nearly square to this direction."""
        closing = 0.0 if course_rad is None else math.cos(course_rad - direction_rad)
        return None if abs(closing) < 0.25 else closing > 0

    if beyond_m > ship_length_m / 2:
        at_far_end = share == 1
        inbound = clearly_towards(bearings_rad[leg])
        if inbound is None:
            inbound = previous is None or previous.zone is Zone.FAR or backwards == at_far_end
        zone = Zone.FAR if distance_m > APPROACH_M else Zone.BEFORE if inbound else Zone.PAST
        return Place(zone, inbound == at_far_end, leg, share, distance_m)

    # At a sharp bend the nearest leg may not be the one she is sailing; turning her round there would drop legs.
    near = np.flatnonzero(distances_m <= distance_m + channel.half_width_m)
    near = near[np.abs(near - leg) <= 1] if previous is not None else np.array([leg])
    verdicts = {clearly_towards(channel.legs[index].course_rad) for index in near} - {None}
    if len(verdicts) == 1:
        backwards = not verdicts.pop()
    distance_m = math.sqrt(max(distance_m**2 - beyond_m**2, 0))
    if distance_m <= channel.half_width_m:
        return Place(Zone.IN, backwards, leg, share, distance_m, has_entered=True)
    if distance_m <= channel.half_width_m + (BESIDE_AFTER_LEAVING_M if has_entered else BESIDE_M):
        return Place(Zone.BESIDE, backwards, leg, share, distance_m, has_entered)
    return Place(Zone.FAR, backwards, leg, share, distance_m)
