"""Vectors as tuples, which a kernel keeps in registers."""

import math
from typing import NamedTuple

from keelwatch.models.numerics.jit import kernel
from keelwatch.models.numerics.units import Floats

Vector = tuple[float, float, float]

ZERO = 0.0, 0.0, 0.0

# Where each part of a load, or of an impulse, begins.
FORCE = 0
MOMENT = 3


@kernel
def dot(a: Vector, b: Vector) -> float:
    """Return a · b."""
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@kernel
def cross(a: Vector, b: Vector) -> Vector:
    """Return a × b."""
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@kernel
def plus(a: Vector, b: Vector) -> Vector:
    """Return a + b."""
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


@kernel
def minus(a: Vector, b: Vector) -> Vector:
    """Return a − b."""
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@kernel
def plus_scaled(a: Vector, factor: float, b: Vector) -> Vector:
    """Return a + factor × b."""
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]


@kernel
def vector_at(values: Floats, first: int) -> Vector:
    """Return the three values that begin at an index."""
    return values[first], values[first + 1], values[first + 2]


@kernel
def row_of(values: Floats, row: int) -> Vector:
    """Return one row of an array that is [row, 3]."""
    return values[row, 0], values[row, 1], values[row, 2]


@kernel
def add_to(values: Floats, first: int, factor: float, a: Vector) -> None:
    """Add factor × a to the three values that begin at an index."""
    for axis in range(3):
        values[first + axis] += factor * a[axis]


@kernel
def add_force(load: Floats, at_m: Vector, size: float, direction: Vector) -> None:
    """Add a force that acts at a point, and its moment about G."""
    add_to(load, FORCE, size, direction)
    add_to(load, MOMENT, size, cross(at_m, direction))


class Axes(NamedTuple):
    """Directions in the ship's own axes. `ahead` and `port` are level."""

    north: Vector
    west: Vector
    up: Vector
    ahead: Vector
    port: Vector
    yaw_rad: float
    """Anticlockwise from north."""


@kernel
def axes_of(quaternion: Floats) -> Axes:
    """Return the axes for the attitude in the first four values, a quaternion that need not be of unit length."""
    w = quaternion[0]
    x, y, z = vector_at(quaternion, 1)
    scale = 2 / (w * w + x * x + y * y + z * z)
    north = 1 - scale * (y * y + z * z), scale * (x * y - w * z), scale * (x * z + w * y)
    west = scale * (x * y + w * z), 1 - scale * (x * x + z * z), scale * (y * z - w * x)
    up = scale * (x * z - w * y), scale * (y * z + w * x), 1 - scale * (x * x + y * y)
    cos_pitch = max(math.hypot(up[1], up[2]), 1e-9)
    port = 0.0, up[2] / cos_pitch, -up[1] / cos_pitch
    return Axes(north, west, up, cross(port, up), port, math.atan2(west[0], north[0]))


@kernel
def roll_rad(axes: Axes) -> float:
    """Return her roll, positive to starboard, within ±π."""
    return math.atan2(axes.up[1], axes.up[2])


@kernel
def pitch_rad(axes: Axes) -> float:
    """Return her pitch, positive with the bow down."""
    return math.atan2(-axes.up[0], math.hypot(axes.up[1], axes.up[2]))
