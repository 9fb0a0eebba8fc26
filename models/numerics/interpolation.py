"""Linear interpolation on the axes of a table."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from keelwatch.models.numerics.units import Floats


def clip(values: Floats, least: Floats | float, most: Floats | float) -> Floats:
    """Return `np.clip(values, least, most)`, without the checks that cost it more than the work on a small array."""
    clipped: Floats = np.minimum(np.maximum(values, least), most)
    return clipped


def interpolate_one(value: float, nodes: Sequence[float], figures: Sequence[float]) -> float:
    """Return `np.interp` of one value, without the cost of making arrays."""
    if math.isnan(value):
        return math.nan
    above = bisect_right(nodes, value)
    if above == 0:
        return figures[0]
    if above == len(nodes):
        return figures[-1]
    below = above - 1
    slope = (figures[above] - figures[below]) / (nodes[above] - nodes[below])
    return slope * (value - nodes[below]) + figures[below]


def bracket(nodes: Floats, values: ArrayLike) -> tuple[NDArray[np.intp], NDArray[np.intp], Floats]:
    """Return the indices of the nodes below and above each value, and the weight of the upper one.

    The nodes must rise. A value beyond them gets the nearest end for both indices.
    """
    fractional_index = np.interp(np.asarray(values, dtype=float), nodes, np.arange(len(nodes)))
    lower = fractional_index.astype(np.intp)
    upper = np.ceil(fractional_index).astype(np.intp)
    return lower, upper, fractional_index - lower


def resample(table: NDArray[Any], nodes: Floats, values: ArrayLike, axis: int) -> NDArray[Any]:
    """Return the table interpolated along one axis, from `nodes` to `values`.

    Beyond the nodes the ends are held. A scalar value drops the axis.
    """
    lower, upper, weight = bracket(nodes, values)
    later_axes = table.ndim - 1 - axis % table.ndim
    weight = np.reshape(weight, np.shape(weight) + (1,) * later_axes)
    resampled: NDArray[Any] = table.take(lower, axis) * (1 - weight) + table.take(upper, axis) * weight
    return resampled
