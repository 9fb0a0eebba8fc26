"""The legs ahead as a row of nodes, with the turns between them, and the speeds that she can keep along it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from operator import attrgetter

import numpy as np

from keelwatch.models.numerics.interpolation import clip
from keelwatch.models.numerics.jit import kernel
from keelwatch.models.numerics.units import Floats
from keelwatch.models.route.channel import Leg, Reach

USUAL_TURN_RADIUS_LENGTHS = 5.0
_LEAST_TURN_RAD, _TURN_STEP_RAD = math.radians(0.5), math.radians(15)
_LENGTH, _COURSE, _RADIUS, _DEPTH = range(4)
_NAMES = [field.name for field in fields(Reach)]
_figures = attrgetter(*_NAMES)


@dataclass(frozen=True)
class Handling:
    least_m_s: float
    most_m_s: float
    speeding_up_m_s2: float
    slowing_m_s2: float


@kernel
def _turns(legs: Floats, ship_length_m: float) -> Floats:
    """Where each begins and ends, and its angle. It is an arc that leaves room for the next, and two lengths long."""
    turns, count, at_m = np.empty((len(legs), 3)), 0, 0.0
    for leg in range(1, len(legs) * (ship_length_m > 0)):
        at_m += legs[leg - 1, _LENGTH]
        angle_rad = (legs[leg, _COURSE] - legs[leg - 1, _COURSE] + math.pi) % math.tau - math.pi
        if abs(angle_rad) > _LEAST_TURN_RAD:
            arc_m = (legs[leg, _RADIUS] or USUAL_TURN_RADIUS_LENGTHS * ship_length_m) * abs(angle_rad)
            turns[count, 0], turns[count, 1], turns[count, 2] = at_m, arc_m, angle_rad
            count += 1
    before_m = -np.inf
    for turn in range(count):
        at_m, after_m = turns[turn, 0], turns[turn + 1, 0] if turn + 1 < count else np.inf
        half_m = max(min(turns[turn, 1], at_m - before_m, after_m - at_m) / 2, ship_length_m)
        turns[turn, 0], turns[turn, 1], before_m = at_m - half_m, at_m + half_m, at_m
    return turns[:count]


@kernel
def _nodes(legs: Floats, ship_length_m: float, longest_step_m: float) -> Floats:
    """Rows of distance, curvature, heading and leg."""
    turns, from_m, leg_end_m, first, count = _turns(legs, ship_length_m), 0.0, 0.0, 0, 0
    most = legs[:, _LENGTH].sum() / longest_step_m + len(turns) * math.pi / _TURN_STEP_RAD + 6 * len(legs)
    nodes = np.empty((4, math.ceil(most)))
    for leg in range(len(legs)):
        leg_end_m += legs[leg, _LENGTH]
        while from_m < leg_end_m:
            while first < len(turns) and turns[first, 1] <= from_m:
                first += 1
            # Her heading is the leg's, but for what she has turned too early or has still to turn.
            to_m, rate_1_m, heading_rad = leg_end_m, 0.0, legs[leg, _COURSE]
            for turn in range(first, len(turns)):
                begins_m, ends_m, angle_rad = turns[turn, 0], turns[turn, 1], turns[turn, 2]
                if begins_m > from_m:
                    to_m = min(to_m, begins_m)
                    break
                to_m, rate_1_m = min(to_m, ends_m), rate_1_m + angle_rad / (ends_m - begins_m)
                heading_rad += angle_rad * (
                    (from_m - begins_m) / (ends_m - begins_m) - (from_m > (begins_m + ends_m) / 2 - 1e-6)
                )
            steps = max(math.ceil((to_m - from_m) * max(1 / longest_step_m, abs(rate_1_m) / _TURN_STEP_RAD)), 1)
            if steps == 1 and count and nodes[3, count - 1] == leg:
                # Turns that overlap cut a leg into scraps. Within her length they are one, with the sharpest turn.
                end_rad = heading_rad + rate_1_m * (to_m - from_m)
                is_near = to_m - nodes[0, count - 2] <= min(ship_length_m, longest_step_m)
                if is_near and abs(end_rad - nodes[2, count - 2]) < _TURN_STEP_RAD / 3:
                    nodes[1, count - 2 : count] = max(nodes[1, count - 1], abs(rate_1_m))
                    nodes[0, count - 1], nodes[2, count - 1], from_m = to_m, end_rad, to_m
                    continue
            for step in range(steps + 1):
                at_m = from_m * (1 - step / steps) + to_m * (step / steps)
                nodes[0, count], nodes[1, count] = at_m, abs(rate_1_m)
                nodes[2, count], nodes[3, count] = heading_rad + rate_1_m * (at_m - from_m), leg
                count += 1
            from_m = to_m
    return nodes[:, :count]


class Track:
    """Arrays have one value for each node. Where something changes abruptly two nodes share a place.

    A sum over the nodes is then the trapezoidal rule, and the least clearance is at one of them.
    """

    def __init__(self, legs: Sequence[Leg], ship_length_m: float | None, longest_step_m: float) -> None:
        """Without the ship's length she turns on the spot."""
        rows = [
            (leg.length_m, leg.course_rad, leg.turn_radius_m or 0, leg.depth_m, *_figures(leg.reach)) for leg in legs
        ]
        table = _nodes(figures := np.array(rows, dtype=float), float(ship_length_m or 0), float(longest_step_m))
        self.distance_m: Floats = table[0]
        self.curvature_1_m: Floats = table[1]
        self.heading_rad: Floats = table[2]
        self.leg = table[3].astype(np.intp)
        self.leg_starts = self.leg.searchsorted(np.arange(len(legs)))
        at_nodes = figures.T[_DEPTH:, self.leg]
        self.depth_m: Floats = at_nodes[0]
        self.reach: dict[str, Floats] = dict(zip(_NAMES, at_nodes[1:], strict=True))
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
