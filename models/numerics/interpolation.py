"""Linear interpolation on the axes of a table."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from keelwatch.models.numerics.units import Floats


def clip(values: Floats, least: Floats | float, most: Floats | float) -> Floats:
    """np.clip, without the checks that cost it more than the work on a small array."""
    result: Floats = np.minimum(np.maximum(values, least), most)
    return result


def bracket(nodes: Floats, values: ArrayLike) -> tuple[NDArray[np.intp], NDArray[np.intp], Floats]:
    """The rising nodes below and above each value, and the weight of the upper one. Holds the ends beyond them."""
    place = np.interp(np.asarray(values, dtype=float), nodes, np.arange(len(nodes)))
    lower = place.astype(np.intp)
    return lower, np.ceil(place).astype(np.intp), place - lower


def resample(table: NDArray[Any], nodes: Floats, values: ArrayLike, axis: int) -> NDArray[Any]:
    """The table with one axis moved from `nodes` to `values`; a single value drops the axis."""
    lower, upper, weight = bracket(nodes, values)
    weight = np.reshape(weight, np.shape(weight) + (1,) * (table.ndim - 1 - axis % table.ndim))
    result: NDArray[Any] = table.take(lower, axis) * (1 - weight) + table.take(upper, axis) * weight
    return result
