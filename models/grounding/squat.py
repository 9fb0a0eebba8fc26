"""Squat at bow and stern: the mean of the empirical methods that suit the ship and the waterway, and their spread.

The methods are never chosen by depth or speed, and each is continuous. Dropping one at its limit of depth would make
the risk fall with less water.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from keelwatch.models.grounding.squat_formulas import (
    CANAL,
    OPEN,
    TRENCH,
    Ends,
    Flow,
    SquatHull,
    barrass,
    eryuzlu,
    flow_at,
    huuska,
    icorels,
    roemisch,
    yoshimura,
)
from keelwatch.models.numerics.jit import inlined_kernel, kernel
from keelwatch.models.numerics.units import Floats
from keelwatch.models.ship.hull import Particulars

HIGHEST_DEPTH_FROUDE = 0.7
"""The limit that is stated for the ICORELS and Huuska formulas."""

HIGHEST_SHARE_OF_CRITICAL = 0.9
"""Of Römisch's critical speed. A design choice: a margin under the speed at which his formula ends."""

BOW, STERN = range(2)
Flags = NDArray[np.bool_]

# The last axis of the table of methods.
_IS_USED, _LEAST_DEPTH_RATIO, _MOST_DEPTH_RATIO = range(3)


class Method(NamedTuple):
    """The depths, ships and waterways that a formula is stated for."""

    depth_ratios: tuple[float, float]
    block_coefficients: tuple[float, float] = (0, 1)
    waterways: tuple[int, ...] = (OPEN, TRENCH, CANAL)


METHODS = {
    "barrass": Method((1.1, 1.4)),
    "icorels": Method((1, np.inf), waterways=(OPEN,)),
    "huuska": Method((1.1, 2.0)),
    "eryuzlu": Method((1.1, 2.5), (0.8, 1), (OPEN, TRENCH)),
    "roemisch": Method((1.19, 2.25)),
    "yoshimura": Method((1.2, np.inf), (0.55, 0.8)),
}
"""The ranges are from secondary sources. Those of Barrass and Yoshimura are not verified."""


class Squat(NamedTuple):
    """Each array is [case, node]. The first two have bow and stern as a last axis."""

    mean_m: Floats
    spread_m: Floats
    """The standard deviation among the methods."""
    in_range: Flags
    """True where at least one of the methods used is within its range of ship, waterway and depth."""
    froude: Floats
    fraction_of_critical: Floats
    critical_speed_ratio: Floats
    """Over 1, she is too near the critical speed for any of the formulas."""


@inlined_kernel
def _by_method(method: int, flow: Flow) -> Ends:
    """Return the squat by one method, counted in the order of `METHODS`."""
    if method == 0:
        return barrass(flow)
    if method == 1:
        return icorels(flow)
    if method == 2:
        return huuska(flow)
    if method == 3:
        return eryuzlu(flow)
    if method == 4:
        return roemisch(flow)
    return yoshimura(flow)


@lru_cache(32)
def _method_table(block_coefficient: float, chosen: tuple[str, ...]) -> Floats:
    """Return for each [waterway, method] whether it is used, and the range of depth/draught in which it is valid."""
    table = np.zeros((3, len(METHODS), 3))
    for waterway in (OPEN, TRENCH, CANAL):
        for index, (name, method) in enumerate(METHODS.items()):
            finest, fullest = method.block_coefficients
            suits = waterway in method.waterways and finest <= block_coefficient <= fullest
            is_icorels_again = name == "huuska" and waterway == OPEN
            is_used = name in chosen if chosen else suits and not is_icorels_again
            depth_ratios = method.depth_ratios if suits else (math.inf, -math.inf)
            table[waterway, index] = is_used, *depth_ratios
    return table


@inlined_kernel
def _mean_and_spread_m(sum_m: float, sum_of_squares_m2: float, count: int) -> tuple[float, float]:
    mean_m = sum_m / max(count, 1)
    return mean_m, math.sqrt(abs(sum_of_squares_m2 - sum_m * mean_m) / max(count - 1, 1))


@kernel
def _squat(
    ship: SquatHull,
    methods: Floats,
    draught_m: Floats,
    speed_m_s: Floats,
    depth_m: Floats,
    width_m: Floats,
    bank_slope: Floats,
    trench_m: Floats,
) -> Squat:
    cases, nodes = speed_m_s.shape
    mean_m = np.empty((cases, nodes, 2))
    spread_m = np.empty((cases, nodes, 2))
    in_range = np.zeros((cases, nodes), dtype=np.bool_)
    froude = np.empty((cases, nodes))
    fraction_of_critical = np.empty((cases, nodes))
    critical_speed_ratio = np.empty((cases, nodes))
    for case, node in np.ndindex((cases, nodes)):
        at = case, node
        flow = flow_at(
            ship,
            float(draught_m[at]),
            float(speed_m_s[at]),
            float(depth_m[at]),
            float(width_m[node]),
            float(bank_slope[node]),
            float(trench_m[node]),
        )
        count = 0
        bow_sum_m = stern_sum_m = bow_squares_m2 = stern_squares_m2 = 0.0
        for method in range(methods.shape[1]):
            if not methods[flow.waterway, method, _IS_USED]:
                continue
            least_ratio = methods[flow.waterway, method, _LEAST_DEPTH_RATIO]
            most_ratio = methods[flow.waterway, method, _MOST_DEPTH_RATIO]
            if least_ratio <= flow.depth_ratio <= most_ratio:
                in_range[at] = True
            bow_m, stern_m = _by_method(method, flow)
            count += 1
            bow_sum_m += bow_m
            stern_sum_m += stern_m
            bow_squares_m2 += bow_m**2
            stern_squares_m2 += stern_m**2
        mean_m[case, node, BOW], spread_m[case, node, BOW] = _mean_and_spread_m(bow_sum_m, bow_squares_m2, count)
        mean_m[case, node, STERN], spread_m[case, node, STERN] = _mean_and_spread_m(
            stern_sum_m, stern_squares_m2, count
        )
        froude[at] = flow.froude
        fraction_of_critical[at] = flow.fraction_of_critical
        critical_speed_ratio[at] = np.maximum(
            flow.froude / HIGHEST_DEPTH_FROUDE, flow.fraction_of_critical / HIGHEST_SHARE_OF_CRITICAL
        )
    return Squat(mean_m, spread_m, in_range, froude, fraction_of_critical, critical_speed_ratio)


def squat_at_nodes(
    ship: Particulars,
    chosen: tuple[str, ...],
    draught_m: Floats,
    speed_m_s: Floats,
    depth_m: Floats,
    width_m: Floats,
    bank_slope: Floats,
    trench_m: Floats,
) -> Squat:
    """Return the squat by the chosen methods, or else by all that suit.

    Draught, speed and depth must be [case, node], and the waterway's figures [node].
    """
    methods = _method_table(ship.block_coefficient, chosen)
    return _squat(SquatHull.of(ship), methods, draught_m, speed_m_s, depth_m, width_m, bank_slope, trench_m)


def squat(ship: Particulars, places: Sequence[Floats | float], chosen: tuple[str, ...] = ()) -> Squat:
    """Return the same for `places` that are the six figures of `flow_at`, and broadcast to [case, node]."""
    shape = (1, 1, *np.broadcast(*places).shape)[-2:]
    table = np.empty((len(places), *shape))
    for index, values in enumerate(places):
        table[index] = values
    draught_m, speed_m_s, depth_m, width_m, bank_slope, trench_m = table.reshape(len(places), 1, -1)
    in_a_row = squat_at_nodes(ship, chosen, draught_m, speed_m_s, depth_m, width_m[0], bank_slope[0], trench_m[0])
    return Squat._make(part.reshape(shape + part.shape[2:]) for part in in_a_row)
