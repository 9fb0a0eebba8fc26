"""Kernels that sum the spectral moments of keel motion into a table, and read between its cells.

The sums run over wave frequency, with powers of |ωe| as weights (Quy et al., equations 3 and 4).
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from keelwatch.models.numerics.jit import inlined_kernel, kernel, vector_kernel
from keelwatch.models.numerics.units import Complexes, Floats, Singles
from keelwatch.models.ship.response import EQUIVALENT_QUADRATIC
from keelwatch.models.waves.spectrum import FREQUENCY_STEP
from keelwatch.models.waves.spreading import DIRECTION_STEP_RAD, DIRECTIONS

RESOLVED_DAMPING_RATIO = 0.015
# The sea is also tried this many bins longer, shorter and to either side: about two usual errors.
PERIOD_PROBE, DIRECTION_PROBE = 7, 2
M0, PERIOD_SLOPE, DIRECTION_SLOPE, DIRECTION_BEND, M2, M4, BANDWIDTH, COHERENCE = range(8)
"""A cell holds a figure for each point under each of these; coherence has one for each pair."""

_PROBED, _WEIGHTS = 5, 8
_ONE = np.float32(1)


class Surfaces(NamedTuple):
    """A ship's response on the frequency grid of the seas."""

    modes: Singles
    """[depth, speed, heading, part, ω]: heave, roll and pitch as real and imaginary parts, then ωe."""
    rolling: Floats
    """[depth, speed, part]: natural frequency, linear and quadratic damping. Zero where roll is given, not forced."""
    levers: Floats
    """[point, mode]"""


class MotionTable(NamedTuple):
    variance_m2: Singles
    """[direction from, ω], from the grid's index `first`, with a margin of `PERIOD_PROBE` at both ends."""
    first: int
    has_waves: NDArray[np.bool_]
    """For each direction."""
    cells: Singles
    """[depth, true heading, speed, figure]"""
    filled: NDArray[np.bool_]


@vector_kernel
def _gather(modes: Singles, table: MotionTable, heading: int, waves: Singles, weights: Singles) -> int:
    """Lays the waves that she meets end to end, and returns their count."""
    variance_m2, count = table.variance_m2, 0
    size = variance_m2.shape[1] - 2 * PERIOD_PROBE
    for met in range(DIRECTIONS):
        source = (heading + DIRECTIONS // 2 - met) % DIRECTIONS
        left, right = (source - DIRECTION_PROBE) % DIRECTIONS, (source + DIRECTION_PROBE) % DIRECTIONS
        probes = (
            (source, PERIOD_PROBE),
            (source, 0),
            (source, 2 * PERIOD_PROBE),
            (left, PERIOD_PROBE),
            (right, PERIOD_PROBE),
        )
        if table.has_waves[source] or table.has_waves[left] or table.has_waves[right]:
            for probe, (row, shift) in enumerate(probes):
                given, taken = variance_m2[row, shift : shift + size], weights[probe, count : count + size]
                for index in range(size):
                    taken[index] = given[index]
            for part in range(7):
                sign = -_ONE if met > DIRECTIONS // 2 and part // 2 == 1 else _ONE  # roll is odd in the mirror
                given = modes[min(met, DIRECTIONS - met), part, table.first + PERIOD_PROBE :]
                taken = waves[part, count : count + size]
                for index in range(size):
                    taken[index] = sign * given[index]
            count += size
    return count


@vector_kernel
def _solve_roll(waves: Singles, variance_m2: Singles, count: int, rolling: Floats, spare: Singles) -> None:
    """Turns the roll forcing into the roll RAO, with the linear damping that is equivalent in this sea.

    A resonance too narrow for the frequency grid is widened, keeping its variance.
    """
    natural, linear, quadratic = rolling[0], rolling[1], rolling[2]
    real, imaginary, met, stiffness = waves[2], waves[3], waves[6], np.float32(natural**2)
    damping, squares, powers = linear + 0.05 * natural, spare[0], spare[1]
    for index in range(count):
        squares[index] = met[index] * met[index]
        powers[index] = variance_m2[index] * (real[index] * real[index] + imaginary[index] * imaginary[index])
    for remaining in range(6, -1, -1):
        widened = np.float32(max(damping, 2 * RESOLVED_DAMPING_RATIO * natural))
        boost, rate_variance = np.float32(2 * (widened / damping - 1)), np.float32(0)
        if remaining == 0:
            break
        for index in range(count):
            square = squares[index]
            loss = square * widened * widened
            gain = _ONE / ((stiffness - square) * (stiffness - square) + loss)
            rate_variance += powers[index] * square * gain * (_ONE + boost * loss * gain)
        damping = damping**0.25 * (linear + EQUIVALENT_QUADRATIC * quadratic * math.sqrt(rate_variance)) ** 0.75
    for index in range(count):
        detuning, loss = stiffness - met[index] * met[index], met[index] * widened
        gain = _ONE / (detuning * detuning + loss * loss)
        gain *= np.sqrt(_ONE + boost * loss * loss * gain)
        real[index], imaginary[index] = (
            gain * (real[index] * detuning - imaginary[index] * loss),
            gain * (real[index] * loss + imaginary[index] * detuning),
        )


@vector_kernel
def _cross_moments(waves: Singles, weights: Singles, count: int) -> Complexes:
    """[weight, mode, mode]: m0 of the sea and of its four probes, then m1, m2 and m4."""
    met, moments = waves[6], np.zeros((_WEIGHTS, 3, 3), dtype=np.complex128)
    for first in range(3):
        for second in range(first + 1):
            a, b, c, d = waves[2 * first], waves[2 * first + 1], waves[2 * second], waves[2 * second + 1]
            m0 = longer = shorter = left = right = m1 = m2 = m4 = imaginary = np.float32(0)
            for index in range(count):
                real, square = a[index] * c[index] + b[index] * d[index], met[index] * met[index]
                own = real * weights[0, index]
                m0, m1, m2, m4 = m0 + own, m1 + own * abs(met[index]), m2 + own * square, m4 + own * square * square
                longer, shorter = longer + real * weights[1, index], shorter + real * weights[2, index]
                left, right = left + real * weights[3, index], right + real * weights[4, index]
                turned = (b[index] * c[index] - a[index] * d[index]) * weights[0, index]
                imaginary += turned if met[index] >= 0 else -turned
            for weight, total in enumerate((m0, longer, shorter, left, right, m1, m2, m4)):
                moments[weight, first, second] = total + 1j * imaginary * (weight == 0)
                moments[weight, second, first] = moments[weight, first, second].conjugate()
    return moments


@kernel
def _between(moment: Complexes, levers: Floats, point: int, other: int) -> complex:
    total = 0j
    for first in range(3):
        for second in range(3):
            total += levers[point, first] * levers[other, second] * moment[first, second]
    return total


@kernel
def _at_points(moments: Complexes, levers: Floats, cell: Singles) -> None:
    """A slope is the rise of ln σ towards the worse side, per unit of ln Tp or per radian.

    The bend is the term in radians squared, where either side is worse.
    """
    points, own = len(levers), np.empty(_WEIGHTS)
    figures = cell.reshape(-1, points)
    for point in range(points):
        for weight in range(_WEIGHTS):
            own[weight] = max(_between(moments[weight], levers, point, point).real, 1e-18)
        m0, m1, m2 = own[0], own[5], own[6]
        figures[M0, point], figures[M2, point], figures[M4, point] = m0, m2, own[7]
        figures[PERIOD_SLOPE, point] = math.log(max(own[1], own[2], m0) / m0) / (2 * PERIOD_PROBE * FREQUENCY_STEP)
        figures[DIRECTION_SLOPE, point] = math.log(max(own[3], own[4], m0) / m0) / (
            2 * DIRECTION_PROBE * DIRECTION_STEP_RAD
        )
        figures[DIRECTION_BEND, point] = max(math.log(own[3] * own[4] / m0**2), 0.0) / (
            4 * (DIRECTION_PROBE * DIRECTION_STEP_RAD) ** 2
        )
        figures[BANDWIDTH, point] = math.sqrt(max(1 - m1**2 / (m0 * m2), 0.0))
        figures[COHERENCE + point, point] = 1
        for other in range(point):
            shared = _between(moments[0], levers, point, other) / math.sqrt(m0 * figures[M0, other])
            # Points out of phase reach their lowest at different times, and the envelope drifts in between.
            drift = math.atan2(shared.imag, shared.real) * max(figures[BANDWIDTH, point], figures[BANDWIDTH, other])
            together = min(abs(shared), 1.0) * math.exp(-(drift**2) / 2)
            figures[COHERENCE + point, other] = figures[COHERENCE + other, point] = together


@kernel
def _fill(surfaces: Surfaces, table: MotionTable, depth: int, heading: int, speed: int, scratch: Singles) -> None:
    waves, weights = scratch[:7], scratch[7:]
    count = _gather(surfaces.modes[depth, speed], table, heading, waves, weights)
    if surfaces.rolling[depth, speed, 0] > 0:
        _solve_roll(waves, weights[0], count, surfaces.rolling[depth, speed], scratch[7 + _PROBED :])
    _at_points(_cross_moments(waves, weights, count), surfaces.levers, table.cells[depth, heading, speed])
    table.filled[depth, heading, speed] = True


@kernel
def _scratch(table: MotionTable) -> Singles:
    return np.empty((7 + _PROBED + 2, DIRECTIONS * table.variance_m2.shape[1]), dtype=np.float32)


@inlined_kernel
def _add(total: Singles, weight: np.float32, cell: Singles) -> None:
    for figure in range(len(total)):
        total[figure] += weight * cell[figure]


@kernel
def add_figures(
    surfaces: Surfaces, table: MotionTable, places: Floats, rows: NDArray[np.intp], shares: Floats, out: Singles
) -> None:
    """Adds a share of the first figures at some rows of `places`, filling the cells that this needs.

    A place is a fractional index of depth, true heading and speed.
    """
    scratch, cells, filled = _scratch(table), table.cells, table.filled
    for index in range(len(rows)):
        row = rows[index]
        for corner in range(8):
            weight = shares[index]
            depth, heading, speed = int(places[0, row]), int(places[1, row]), int(places[2, row])
            weight *= places[0, row] - depth if corner & 1 else 1 + depth - places[0, row]
            weight *= places[1, row] - heading if corner & 2 else 1 + heading - places[1, row]
            weight *= places[2, row] - speed if corner & 4 else 1 + speed - places[2, row]
            if weight > 1e-9:
                depth, heading, speed = (
                    depth + (corner & 1),
                    (heading + (corner >> 1 & 1)) % DIRECTIONS,
                    speed + (corner >> 2),
                )
                if not filled[depth, heading, speed]:
                    _fill(surfaces, table, depth, heading, speed, scratch)
                _add(out[row], np.float32(weight), cells[depth, heading, speed])


@kernel
def crossings(
    figures: Singles, std_m: Floats, extra_m: Floats, exposure_s: Floats, roll_period_s: float
) -> tuple[Floats, Singles, Singles]:
    """The zero crossings, bandwidth and coherence at each [case, node, point].

    `extra_m` of the `std_m` is measured but not predicted. It is taken as broad-banded, near her roll period.
    """
    cases, nodes, points = std_m.shape
    cycles, bandwidth = np.empty(std_m.shape), np.empty(std_m.shape, dtype=np.float32)
    coherence = np.empty((cases, nodes, points, points), dtype=np.float32)
    for case, node in np.ndindex((cases, nodes)):
        for point in range(points):
            unexplained = extra_m[point] ** 2 / max(std_m[case, node, point] ** 2, 1e-30) if extra_m[point] else 0.0
            rate_1_s = math.sqrt(figures[case, node, M2, point] / (figures[case, node, M0, point] + 1e-24)) / math.tau
            cycles[case, node, point] = max(rate_1_s, unexplained / roll_period_s) * exposure_s[case, node]
            bandwidth[case, node, point] = max(figures[case, node, BANDWIDTH, point], unexplained / 2)
            for other in range(points):
                coherence[case, node, point, other] = figures[case, node, COHERENCE + point, other] * (1 - unexplained)
    return cycles, bandwidth, coherence
