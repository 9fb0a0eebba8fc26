"""Kernels that work out one cell of a motion table: the spectral moments at one depth, true heading and speed.

The sums run over wave direction and frequency, with powers of the encounter frequency |ωe| as weights (Quy et al.,
equations 3 and 4). They are in single precision and over rows that lie end to end, so that they are vectorised.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from keelwatch.models.numerics.jit import kernel, vector_kernel
from keelwatch.models.numerics.units import Complexes, Floats, Singles
from keelwatch.models.ship.response import EQUIVALENT_QUADRATIC
from keelwatch.models.waves.spectrum import FREQUENCY_STEP
from keelwatch.models.waves.spreading import DIRECTION_STEP_RAD, DIRECTIONS

RESOLVED_DAMPING_RATIO = 0.015
"""The least damping whose resonance the frequency grid resolves: its half-power width is then two steps."""

# The sea is also tried this many bins longer, shorter and to either side. A design choice: about two usual errors.
PERIOD_PROBE = 7
DIRECTION_PROBE = 2

M0, PERIOD_SLOPE, DIRECTION_SLOPE, DIRECTION_BEND, M2, M4, BANDWIDTH, COHERENCE = range(8)
"""A cell holds a figure for each point under each of these; coherence has one for each pair.

A slope is the rise of ln σ towards the worse side, per unit of ln Tp or per radian. The bend is the term in radians
squared, where either side is worse.
"""

# The parts of a response: heave, roll and pitch, each as a real and an imaginary row, and then ωe.
_MODES = 3
_ROLL_REAL, _ROLL_IMAGINARY = 2, 3
ENCOUNTER = 6
_PARTS = 7

# The sums: m0 in the sea as given and in its four probes, and then the higher moments in the sea as given.
_GIVEN, _LONGER, _SHORTER, _LEFT, _RIGHT, _FIRST, _SECOND, _FOURTH = range(8)
_PROBED_SEAS = 5
_SUMS = 8

# The equivalent roll damping is found by so many rounds of a damped iteration, from this fraction of the natural
# frequency above the linear damping.
_DAMPING_ROUNDS = 6
_FIRST_DAMPING = 0.05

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
    """One sea, and the cells that have been worked out for it."""

    variance_m2: Singles
    """[direction from, ω], from the grid's index `first`, with a margin of `PERIOD_PROBE` at both ends."""
    first: int
    has_waves: NDArray[np.bool_]
    """For each direction."""
    cells: Singles
    """[depth, true heading, speed, figure]"""
    filled: NDArray[np.bool_]


@vector_kernel
def _gather(modes: Singles, table: MotionTable, heading: int, responses: Singles, variances_m2: Singles) -> int:
    """Lay the waves that she meets end to end, and return their count.

    It fills `responses` as [part, wave] and `variances_m2` as [probed sea, wave].
    """
    size = table.variance_m2.shape[1] - 2 * PERIOD_PROBE
    count = 0
    for relative in range(DIRECTIONS):
        source = (heading + DIRECTIONS // 2 - relative) % DIRECTIONS
        left = (source - DIRECTION_PROBE) % DIRECTIONS
        right = (source + DIRECTION_PROBE) % DIRECTIONS
        if not (table.has_waves[source] or table.has_waves[left] or table.has_waves[right]):
            continue
        probes = (
            (source, PERIOD_PROBE),
            (source, 0),
            (source, 2 * PERIOD_PROBE),
            (left, PERIOD_PROBE),
            (right, PERIOD_PROBE),
        )
        for probe, (direction, shift) in enumerate(probes):
            given = table.variance_m2[direction, shift : shift + size]
            taken = variances_m2[probe, count : count + size]
            for index in range(size):
                taken[index] = given[index]
        # The response is held for waves on one side. On the other it is the mirror image, in which roll is odd.
        is_mirrored = relative > DIRECTIONS // 2
        for part in range(_PARTS):
            sign = -_ONE if is_mirrored and _ROLL_REAL <= part <= _ROLL_IMAGINARY else _ONE
            given = modes[min(relative, DIRECTIONS - relative), part, table.first + PERIOD_PROBE :]
            taken = responses[part, count : count + size]
            for index in range(size):
                taken[index] = sign * given[index]
        count += size
    return count


@vector_kernel
def _resolved(damping_1_s: float, natural_rad_s: float) -> tuple[np.float32, np.float32]:
    """Return a damping that the frequency grid resolves, and the boost to its peak that keeps the variance."""
    widened_1_s = np.float32(max(damping_1_s, 2 * RESOLVED_DAMPING_RATIO * natural_rad_s))
    return widened_1_s, np.float32(2 * (widened_1_s / damping_1_s - 1))


@vector_kernel
def _equivalent_damping_1_s(
    responses: Singles, variance_m2: Singles, count: int, rolling: Floats, scratch: Singles
) -> float:
    """Return the linear roll damping that is equivalent to the linear and quadratic damping in this sea."""
    natural_rad_s = rolling[0]
    linear_1_s = rolling[1]
    quadratic_1_rad = rolling[2]
    stiffness = np.float32(natural_rad_s**2)
    real = responses[_ROLL_REAL]
    imaginary = responses[_ROLL_IMAGINARY]
    encounter_rad_s = responses[ENCOUNTER]
    squares = scratch[0]
    forcing = scratch[1]
    for index in range(count):
        squares[index] = encounter_rad_s[index] * encounter_rad_s[index]
        forcing[index] = variance_m2[index] * (real[index] * real[index] + imaginary[index] * imaginary[index])

    damping_1_s: float = linear_1_s + _FIRST_DAMPING * natural_rad_s
    for _ in range(_DAMPING_ROUNDS):
        widened_1_s, boost = _resolved(damping_1_s, natural_rad_s)
        rate_variance = np.float32(0)
        for index in range(count):
            square = squares[index]
            loss = square * widened_1_s * widened_1_s
            gain = _ONE / ((stiffness - square) * (stiffness - square) + loss)
            rate_variance += forcing[index] * square * gain * (_ONE + boost * loss * gain)
        implied_1_s = linear_1_s + EQUIVALENT_QUADRATIC * quadratic_1_rad * math.sqrt(rate_variance)
        damping_1_s = damping_1_s**0.25 * implied_1_s**0.75
    return damping_1_s


@vector_kernel
def _solve_roll(responses: Singles, count: int, natural_rad_s: float, damping_1_s: float) -> None:
    """Turn the roll forcing into the roll RAO, in place.

    A resonance too narrow for the frequency grid is widened, keeping its variance.
    """
    stiffness = np.float32(natural_rad_s**2)
    widened_1_s, boost = _resolved(damping_1_s, natural_rad_s)
    real = responses[_ROLL_REAL]
    imaginary = responses[_ROLL_IMAGINARY]
    encounter_rad_s = responses[ENCOUNTER]
    for index in range(count):
        detuning = stiffness - encounter_rad_s[index] * encounter_rad_s[index]
        loss = encounter_rad_s[index] * widened_1_s
        gain = _ONE / (detuning * detuning + loss * loss)
        gain *= np.sqrt(_ONE + boost * loss * loss * gain)
        roll_real = gain * (real[index] * detuning - imaginary[index] * loss)
        roll_imaginary = gain * (real[index] * loss + imaginary[index] * detuning)
        real[index] = roll_real
        imaginary[index] = roll_imaginary


@vector_kernel
def _cross_moments(responses: Singles, variances_m2: Singles, count: int) -> Complexes:
    """Return the cross-spectral moments as [sum, mode, mode]. Only m0 of the given sea has its imaginary part."""
    encounter_rad_s = responses[ENCOUNTER]
    moments = np.zeros((_SUMS, _MODES, _MODES), dtype=np.complex128)
    for one in range(_MODES):
        for other in range(one + 1):
            one_real = responses[2 * one]
            one_imaginary = responses[2 * one + 1]
            other_real = responses[2 * other]
            other_imaginary = responses[2 * other + 1]
            m0 = longer = shorter = left = right = m1 = m2 = m4 = m0_imaginary = np.float32(0)
            for index in range(count):
                in_phase = one_real[index] * other_real[index] + one_imaginary[index] * other_imaginary[index]
                quadrature = one_imaginary[index] * other_real[index] - one_real[index] * other_imaginary[index]
                square = encounter_rad_s[index] * encounter_rad_s[index]
                power = in_phase * variances_m2[_GIVEN, index]
                m0 += power
                m1 += power * abs(encounter_rad_s[index])
                m2 += power * square
                m4 += power * square * square
                longer += in_phase * variances_m2[_LONGER, index]
                shorter += in_phase * variances_m2[_SHORTER, index]
                left += in_phase * variances_m2[_LEFT, index]
                right += in_phase * variances_m2[_RIGHT, index]
                # Waves that she overtakes pass her the other way, which reverses their phases.
                out_of_phase = quadrature * variances_m2[_GIVEN, index]
                m0_imaginary += out_of_phase if encounter_rad_s[index] >= 0 else -out_of_phase
            for which, total in enumerate((m0, longer, shorter, left, right, m1, m2, m4)):
                moments[which, one, other] = total
                moments[which, other, one] = total
            moments[_GIVEN, one, other] = m0 + 1j * m0_imaginary
            moments[_GIVEN, other, one] = m0 - 1j * m0_imaginary
    return moments


@kernel
def _between(moment: Complexes, levers: Floats, point: int, other: int) -> complex:
    """Return a cross moment of the vertical motions of two points, from that of the modes."""
    total = 0j
    for mode in range(_MODES):
        for other_mode in range(_MODES):
            total += levers[point, mode] * levers[other, other_mode] * moment[mode, other_mode]
    return total


@kernel
def _write_cell(moments: Complexes, levers: Floats, cell: Singles) -> None:
    """Write the figures of each point into a cell."""
    points = len(levers)
    figures = cell.reshape(-1, points)
    period_step = PERIOD_PROBE * FREQUENCY_STEP
    direction_step_rad = DIRECTION_PROBE * DIRECTION_STEP_RAD
    sums = np.empty(_SUMS)
    for point in range(points):
        for which in range(_SUMS):
            sums[which] = max(_between(moments[which], levers, point, point).real, 1e-18)
        m0 = sums[_GIVEN]
        period_rise = math.log(max(sums[_LONGER], sums[_SHORTER], m0) / m0)
        direction_rise = math.log(max(sums[_LEFT], sums[_RIGHT], m0) / m0)
        both_sides_rise = max(math.log(sums[_LEFT] * sums[_RIGHT] / m0**2), 0.0)
        figures[M0, point] = m0
        figures[M2, point] = sums[_SECOND]
        figures[M4, point] = sums[_FOURTH]
        figures[PERIOD_SLOPE, point] = period_rise / (2 * period_step)
        figures[DIRECTION_SLOPE, point] = direction_rise / (2 * direction_step_rad)
        figures[DIRECTION_BEND, point] = both_sides_rise / (4 * direction_step_rad**2)
        figures[BANDWIDTH, point] = math.sqrt(max(1 - sums[_FIRST] ** 2 / (m0 * sums[_SECOND]), 0.0))

        figures[COHERENCE + point, point] = 1
        for other in range(point):
            correlation = _between(moments[_GIVEN], levers, point, other) / math.sqrt(m0 * figures[M0, other])
            # Points out of phase reach their lowest at different times, and the envelope drifts in between.
            phase_rad = math.atan2(correlation.imag, correlation.real)
            drift = phase_rad * max(figures[BANDWIDTH, point], figures[BANDWIDTH, other])
            coherence = min(abs(correlation), 1.0) * math.exp(-(drift**2) / 2)
            figures[COHERENCE + point, other] = coherence
            figures[COHERENCE + other, point] = coherence


@kernel
def new_scratch(table: MotionTable) -> Singles:
    """Return the working space that `fill_cell` needs."""
    return np.empty((_PARTS + _PROBED_SEAS + 2, DIRECTIONS * table.variance_m2.shape[1]), dtype=np.float32)


@kernel
def fill_cell(surfaces: Surfaces, table: MotionTable, depth: int, heading: int, speed: int, scratch: Singles) -> None:
    """Work out one cell of the table, and mark it as filled."""
    responses = scratch[:_PARTS]
    variances_m2 = scratch[_PARTS : _PARTS + _PROBED_SEAS]
    count = _gather(surfaces.modes[depth, speed], table, heading, responses, variances_m2)
    rolling = surfaces.rolling[depth, speed]
    natural_rad_s = rolling[0]
    if natural_rad_s > 0:
        spare_rows = scratch[_PARTS + _PROBED_SEAS :]
        damping_1_s = _equivalent_damping_1_s(responses, variances_m2[_GIVEN], count, rolling, spare_rows)
        _solve_roll(responses, count, natural_rad_s, damping_1_s)
    _write_cell(_cross_moments(responses, variances_m2, count), surfaces.levers, table.cells[depth, heading, speed])
    table.filled[depth, heading, speed] = True
