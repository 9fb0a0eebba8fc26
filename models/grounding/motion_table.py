"""Kernels that read between the cells of a motion table, filling those that they need."""

import math

import numpy as np

from keelwatch.models.grounding.motion_cells import (
    BANDWIDTH,
    COHERENCE,
    M0,
    M2,
    MotionTable,
    Surfaces,
    fill_cell,
    new_scratch,
)
from keelwatch.models.numerics.jit import inlined_kernel, kernel
from keelwatch.models.numerics.units import Floats, Singles
from keelwatch.models.waves.spreading import DIRECTION_STEP_RAD, DIRECTIONS

DEPTH, HEADING, SPEED, WAVE_FACTOR, EARLIER, LATER, LATER_WEIGHT, AGE = range(8)
"""The rows of an array of queries, which has a column for each place. The last four are a `Blend`."""

_NEGLIGIBLE_WEIGHT = 1e-9
"""A cell that counts for less is not filled."""


@inlined_kernel
def _fractional_index(axis: Floats, value: float) -> float:
    """Return where a value lies on a rising axis, held at the ends. NaN stays NaN."""
    if math.isnan(value):
        return value
    if value <= axis[0]:
        return 0.0
    for above in range(1, len(axis)):
        if value < axis[above]:
            return float(above - 1 + (value - axis[above - 1]) / (axis[above] - axis[above - 1]))
    return len(axis) - 1.0


@kernel
def place_queries(queries: Floats, depth_axis: Floats, speed_axis: Floats, figures: Singles) -> None:
    """Turn depth, heading and speed into fractional indices of a table, in place.

    A query with anything unknown gets NaN for its age and for its row of `figures`.
    """
    for query in range(queries.shape[1]):
        queries[DEPTH, query] = _fractional_index(depth_axis, queries[DEPTH, query])
        queries[HEADING, query] = queries[HEADING, query] % math.tau / DIRECTION_STEP_RAD % DIRECTIONS
        queries[SPEED, query] = _fractional_index(speed_axis, queries[SPEED, query])
        total = 0.0
        for row in range(len(queries)):
            total += queries[row, query]
        if not math.isfinite(total):
            queries[AGE, query] = np.nan
            figures[query] = np.nan


@inlined_kernel
def _weight_of(queries: Floats, query: int, sea: int, wave_factor: float) -> float:
    """Return how much one sea, at one wave factor, counts in a query."""
    weight = 0.0
    if queries[WAVE_FACTOR, query] == wave_factor and not math.isnan(queries[AGE, query]):
        if queries[EARLIER, query] == sea:
            weight += 1 - queries[LATER_WEIGHT, query]
        if queries[LATER, query] == sea:
            weight += queries[LATER_WEIGHT, query]
    return weight


@kernel
def seas_needed(queries: Floats) -> list[tuple[int, float]]:
    """Return each pair of a sea's index and a wave factor that counts in any query."""
    needed = [(0, 0.0) for _ in range(0)]  # empty, but with a type that numba can infer
    for query in range(queries.shape[1]):
        if math.isnan(queries[AGE, query]):
            continue
        wave_factor = queries[WAVE_FACTOR, query]
        for side in (EARLIER, LATER):
            sea = int(queries[side, query])
            if _weight_of(queries, query, sea, wave_factor) > 0 and (sea, wave_factor) not in needed:
                needed.append((sea, wave_factor))
    return needed


@inlined_kernel
def _neighbour(place: float, side: int) -> tuple[int, float]:
    """Return the index below (side 0) or above (side 1) a fractional index, and its weight."""
    below = int(place)
    weight = place - below if side else 1 + below - place
    return below + side, weight


@inlined_kernel
def _add(total: Singles, weight: np.float32, cell: Singles) -> None:
    for figure in range(len(total)):
        total[figure] += weight * cell[figure]


@kernel
def add_figures(
    surfaces: Surfaces, table: MotionTable, queries: Floats, sea: int, wave_factor: float, figures: Singles
) -> None:
    """Add one sea's part to the figures of each query, from the eight cells around it.

    `figures` is [query, figure], and may be narrower than a cell.
    """
    scratch = new_scratch(table)
    cells = table.cells
    filled = table.filled
    for query in range(queries.shape[1]):
        sea_weight = _weight_of(queries, query, sea, wave_factor)
        if not sea_weight > 0:
            continue
        for speed_side, heading_side, depth_side in np.ndindex((2, 2, 2)):
            depth, depth_weight = _neighbour(queries[DEPTH, query], depth_side)
            heading, heading_weight = _neighbour(queries[HEADING, query], heading_side)
            speed, speed_weight = _neighbour(queries[SPEED, query], speed_side)
            weight = sea_weight * depth_weight * heading_weight * speed_weight
            if weight > _NEGLIGIBLE_WEIGHT:  # which also passes over the cell beyond the end of an axis
                heading %= DIRECTIONS
                if not filled[depth, heading, speed]:
                    fill_cell(surfaces, table, depth, heading, speed, scratch)
                _add(figures[query], np.float32(weight), cells[depth, heading, speed])


@kernel
def crossings(
    figures: Singles, std_m: Floats, extra_m: Floats, exposure_s: Floats, roll_period_s: float
) -> tuple[Floats, Singles, Singles]:
    """Return the zero crossings, bandwidth and coherence at each [case, node, point].

    `extra_m` of the `std_m` is measured but not predicted. As a design choice on the safe side, it is taken as
    broad-banded, near her roll period, and independent from point to point.
    """
    cases, nodes, points = std_m.shape
    cycles = np.empty(std_m.shape)
    bandwidth = np.empty(std_m.shape, dtype=np.float32)
    coherence = np.empty((cases, nodes, points, points), dtype=np.float32)
    for case, node in np.ndindex((cases, nodes)):
        for point in range(points):
            unexplained = 0.0
            if extra_m[point]:
                unexplained = extra_m[point] ** 2 / max(std_m[case, node, point] ** 2, 1e-30)
            rate_1_s = math.sqrt(figures[case, node, M2, point] / (figures[case, node, M0, point] + 1e-24)) / math.tau
            cycles[case, node, point] = max(rate_1_s, unexplained / roll_period_s) * exposure_s[case, node]
            bandwidth[case, node, point] = max(figures[case, node, BANDWIDTH, point], unexplained / 2)
            for other in range(points):
                coherence[case, node, point, other] = figures[case, node, COHERENCE + point, other] * (1 - unexplained)
    return cycles, bandwidth, coherence
