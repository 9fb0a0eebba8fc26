"""The legs ahead as a row of nodes, with the turns between them, and the speeds that she can keep along it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from itertools import pairwise
from operator import attrgetter

import numpy as np

from keelwatch.models.grounding.channel import Leg, Reach
from keelwatch.models.interpolation import clip
from keelwatch.models.units import Floats, wrap_rad

USUAL_TURN_RADIUS_LENGTHS = 5.0
_LEAST_TURN_RAD, _TURN_STEP_RAD = math.radians(0.5), math.radians(15)
_NAMES = [field.name for field in fields(Reach)]
_figures = attrgetter(*_NAMES)


@dataclass(frozen=True)
class Handling:
    least_m_s: float
    most_m_s: float
    speeding_up_m_s2: float
    slowing_m_s2: float


def _turns(legs: Sequence[Leg], ship_length_m: float) -> tuple[Floats, Floats, Floats]:
    """Where each begins and ends, and its angle. It is an arc that leaves room for the next, and two lengths long."""
    ends_m = np.cumsum([leg.length_m for leg in legs])[:-1]
    angles_rad = np.array([wrap_rad(after.course_rad - before.course_rad) for before, after in pairwise(legs)])
    radii_m = np.array([leg.turn_radius_m or USUAL_TURN_RADIUS_LENGTHS * ship_length_m for leg in legs[1:]])
    real = np.abs(angles_rad) > _LEAST_TURN_RAD
    at_m, angles_rad = ends_m[real], angles_rad[real]
    gaps_m = np.concatenate((at_m, (np.inf,))) - np.concatenate(((-np.inf,), at_m))
    half_m = np.minimum(radii_m[real] * np.abs(angles_rad), np.minimum(gaps_m[:-1], gaps_m[1:])) / 2
    half_m = np.maximum(half_m, ship_length_m)
    return at_m - half_m, at_m + half_m, angles_rad


class Track:
    """Arrays have one value for each node. Where something changes abruptly two nodes share a place.

    A sum over the nodes is then the trapezoidal rule, and the least clearance is at one of them.
    """

    def __init__(self, legs: Sequence[Leg], ship_length_m: float | None, longest_step_m: float) -> None:
        """Without the ship's length she turns on the spot."""
        edges_m = np.array([0, *(leg.length_m for leg in legs)]).cumsum()
        begins_m, ends_m, angles_rad = np.empty((3, 0)) if ship_length_m is None else _turns(legs, ship_length_m)
        cuts_m = np.unique(clip(np.concatenate([edges_m, begins_m, ends_m]), 0, edges_m[-1]))
        middles_m, lengths_m = (cuts_m[1:] + cuts_m[:-1]) / 2, cuts_m[1:] - cuts_m[:-1]
        rates_1_m = np.zeros(len(cuts_m))
        for at_m, sign in ((begins_m, 1), (ends_m, -1)):
            np.add.at(rates_1_m, middles_m.searchsorted(at_m), sign * angles_rad / (ends_m - begins_m))
        rates_1_m = rates_1_m[:-1].cumsum()
        curvature_1_m = np.abs(rates_1_m.round(12))
        steps = np.ceil(lengths_m * np.maximum(1 / longest_step_m, curvature_1_m / _TURN_STEP_RAD)).astype(int)
        steps = np.maximum(steps, 1)
        piece = np.repeat(np.arange(len(steps)), steps + 1)
        share = (np.arange(len(piece)) - np.searchsorted(piece, piece)) / steps[piece]

        self.distance_m: Floats = cuts_m[piece] * (1 - share) + cuts_m[piece + 1] * share
        self.curvature_1_m: Floats = curvature_1_m[piece]
        self.leg = np.searchsorted(edges_m[1:-1], middles_m)[piece]
        self.leg_starts = np.searchsorted(self.leg, np.arange(len(legs)))
        # Her heading is the leg's, but for what she has turned too early or has still to turn.
        turned_rad = np.concatenate(((0,), (rates_1_m * lengths_m).cumsum()))
        turned_rad += clip(begins_m / (begins_m - ends_m), 0, 1) @ angles_rad
        due_rad = np.concatenate(((0,), angles_rad.cumsum()))[((begins_m + ends_m) / 2).searchsorted(middles_m)]
        off_rad = np.interp(self.distance_m, cuts_m, turned_rad) - due_rad[piece]
        self.heading_rad: Floats = np.array([leg.course_rad for leg in legs])[self.leg] + off_rad
        self.depth_m: Floats = np.array([leg.depth_m for leg in legs], dtype=float)[self.leg]
        values = np.array([_figures(leg.reach) for leg in legs], dtype=float)
        self.reach: dict[str, Floats] = dict(zip(_NAMES, values.T[:, self.leg], strict=True))
        """Each field of `Reach`."""
        self.has_least_speed = any(leg.reach.least_speed_m_s for leg in legs)
        self.has_speed_limit = any(leg.reach.speed_limit_m_s < math.inf for leg in legs)

    def nodes_of(self, leg: int) -> slice:
        return slice(self.leg_starts[leg], np.searchsorted(self.leg, leg, side="right"))

    def _under(self, squares: Floats, rising_m_s2: float, falling_m_s2: float) -> Floats:
        """The greatest squared speeds, none over these, that change no faster than the two rates."""
        gain, loss = 2 * rising_m_s2 * self.distance_m, 2 * falling_m_s2 * self.distance_m
        from_behind = np.minimum.accumulate(squares - gain, axis=-1) + gain
        from_ahead = np.minimum.accumulate((squares + loss)[..., ::-1], axis=-1)[..., ::-1] - loss
        return np.asarray(np.minimum(from_behind, from_ahead))

    def speeds_m_s(self, orders_m_s: Floats, handling: Handling, start_m_s: float | None) -> Floats:
        """[case, node] from an order for each [case, leg], held within the legs' limits.

        She changes speed in the faster of two legs, unless the next one's least speed needs it sooner.
        """
        up, down = handling.speeding_up_m_s2, handling.slowing_m_s2
        squares = self._under(orders_m_s[:, self.leg] ** 2, up, down)
        if self.has_least_speed:
            squares = np.maximum(squares, -self._under(-(self.reach["least_speed_m_s"] ** 2), down, up))
        if self.has_speed_limit:
            squares = np.minimum(squares, self._under(self.reach["speed_limit_m_s"] ** 2, up, down))
        if start_m_s is not None:
            squares = clip(squares, start_m_s**2 - 2 * down * self.distance_m, start_m_s**2 + 2 * up * self.distance_m)
        return np.sqrt(np.maximum(squares, 0))
