"""Vectors as tuples, which a kernel keeps in registers."""

import math
from typing import NamedTuple

from keelwatch.models.numerics.jit import kernel
from keelwatch.models.numerics.units import Floats

Vector = tuple[float, float, float]


@kernel
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@kernel
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@kernel
def plus(a: Vector, factor: float, b: Vector) -> Vector:
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]


@kernel
def three(values: Floats, first: int) -> Vector:
    return values[first], values[first + 1], values[first + 2]


@kernel
def row_of(values: Floats, row: int) -> Vector:
    return values[row, 0], values[row, 1], values[row, 2]


@kernel
def add_to(values: Floats, first: int, factor: float, a: Vector) -> None:
    for axis in range(3):
        values[first + axis] += factor * a[axis]


@kernel
def push(load: Floats, at_m: Vector, size: float, direction: Vector) -> None:
    """Add a force, and its moment about G."""
    add_to(load, 0, size, direction)
    add_to(load, 3, size, cross(at_m, direction))


class Axes(NamedTuple):
    """Directions in the ship's own axes. `ahead` and `port` are level."""

    north: Vector
    west: Vector
    up: Vector
    ahead: Vector
    port: Vector
    yaw_rad: float


@kernel
def axes_of(quaternion: Floats) -> Axes:
    w, x, y, z = quaternion[0], quaternion[1], quaternion[2], quaternion[3]
    two = 2 / (w * w + x * x + y * y + z * z)
    north = 1 - two * (y * y + z * z), two * (x * y - w * z), two * (x * z + w * y)
    west = two * (x * y + w * z), 1 - two * (x * x + z * z), two * (y * z - w * x)
    up = two * (x * z - w * y), two * (y * z + w * x), 1 - two * (x * x + y * y)
    level = max(math.hypot(up[1], up[2]), 1e-9)
    port = 0.0, up[2] / level, -up[1] / level
    return Axes(north, west, up, cross(port, up), port, math.atan2(west[0], north[0]))
