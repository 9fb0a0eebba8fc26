"""The vertical wave motion of the keel points in one sea (Quy et al., equations 3 and 4)."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from keelwatch.models.interpolation import bracket, resample
from keelwatch.models.jit import kernel
from keelwatch.models.sea.dispersion import encounter_frequency
from keelwatch.models.sea.spectrum import DIRECTION_STEP_RAD, DIRECTIONS, Sea
from keelwatch.models.ship.response import (
    EQUIVALENT_QUADRATIC,
    HEADINGS_RAD,
    MIRRORED_HEADING,
    MIRRORED_ROLL_SIGN,
    depth_coordinate,
)
from keelwatch.models.ship.ship import Ship
from keelwatch.models.units import Complexes, Floats

RESOLVED_DAMPING_RATIO = 0.015


class Motion(NamedTuple):
    """The last axis is the keel point; the last two in `coherence`."""

    std_m: Floats
    crossing_rate_1_s: Floats
    bandwidth: Floats
    coherence: Floats


@kernel
def _roll_gain(natural_rad_s: float, met_rad_s: float, damping_1_s: float) -> complex:
    """1 / (ω0² − ωe² − i ωe b). A resonance too narrow for the frequency grid is widened, keeping its variance."""
    widened_1_s = max(damping_1_s, 2 * RESOLVED_DAMPING_RATIO * natural_rad_s)
    detuning, loss = natural_rad_s**2 - met_rad_s**2, met_rad_s * widened_1_s
    size = detuning**2 + loss**2
    return complex(detuning, loss) / size * math.sqrt(1 + 2 * (widened_1_s / damping_1_s - 1) * loss**2 / size)


@kernel
def _equivalent_roll(
    forcing: Complexes, met_rad_s: Floats, variance_m2: Floats, natural_rad_s: float, linear: float, quadratic: float
) -> Complexes:
    """The roll RAO, with the linear damping that is equivalent in this sea."""
    roll = np.empty_like(forcing)
    damping = linear + 0.05 * natural_rad_s
    for _ in range(7):
        rate_variance = 0.0
        for index in np.ndindex(forcing.shape):
            met = float(met_rad_s[index])
            roll[index] = forcing[index] * _roll_gain(natural_rad_s, met, damping)
            rate_variance += variance_m2[index] * (roll[index].real ** 2 + roll[index].imag ** 2) * met**2
        damping = damping ** (1 / 4) * (linear + EQUIVALENT_QUADRATIC * quadratic * math.sqrt(rate_variance)) ** (3 / 4)
    return roll


@kernel
def _cross_moments(
    heave: Complexes, roll: Complexes, pitch: Complexes, met_rad_s: Floats, variance_m2: Floats
) -> Complexes:
    """m0, m1 and m2 of each pair of modes. The sum runs over wave frequency, with powers of |ωe| as weights."""
    moments = np.zeros((3, 3, 3), dtype=np.complex128)
    for heading in range(heave.shape[0]):
        for index in range(heave.shape[1]):
            modes = (heave[heading, index], roll[heading, index], pitch[heading, index])
            met = met_rad_s[heading, index]
            for first in range(3):
                for second in range(3):
                    product = modes[first] * modes[second].conjugate() * variance_m2[heading, index]
                    product = product if met >= 0 else product.conjugate()
                    moments[0, first, second] += product
                    moments[1, first, second] += product * abs(met)
                    moments[2, first, second] += product * met**2
    return moments


@kernel
def _at_points(table: Complexes, cells: NDArray[np.intp], weights: Floats, levers: Floats) -> Motion:
    count, points = len(cells), len(levers)
    std_m, rate_1_s, bandwidth = np.zeros((count, points)), np.zeros((count, points)), np.zeros((count, points))
    coherence = np.ones((count, points, points))
    moments = np.empty((3, 3, 3), dtype=np.complex128)
    for row in range(count):
        moments[:] = 0
        for corner in range(cells.shape[1]):
            if weights[row, corner] > 0:
                for index in np.ndindex(3, 3, 3):
                    moments[index] += weights[row, corner] * table[cells[row, corner], index[0], index[1], index[2]]
        for point in range(points):
            m0 = _between(moments[0], levers, point, point).real
            m1 = _between(moments[1], levers, point, point).real
            m2 = _between(moments[2], levers, point, point).real
            if not (m0 <= 0 or m2 <= 0):  # NaN passes on
                std_m[row, point], rate_1_s[row, point] = math.sqrt(m0), math.sqrt(m2 / m0) / math.tau
                bandwidth[row, point] = math.sqrt(max(1 - m1**2 / (m0 * m2), 0.0))
            for other in range(point):
                shared = _between(moments[0], levers, point, other) / max(std_m[row, point] * std_m[row, other], 1e-30)
                # Points out of phase reach their lowest at different times, and the envelope drifts in between.
                drift = math.atan2(shared.imag, shared.real) * max(bandwidth[row, point], bandwidth[row, other])
                together = min(abs(shared), 1.0) * math.exp(-(drift**2) / 2)
                coherence[row, point, other] = coherence[row, other, point] = together
    return Motion(std_m, rate_1_s, bandwidth, coherence)


@kernel
def _between(moment: Complexes, levers: Floats, point: int, other: int) -> complex:
    total = 0j
    for first in range(3):
        for second in range(3):
            total += levers[point, first] * levers[other, second] * moment[first, second]
    return total


class KeelMotion:
    """A table of motion moments over depth, true heading and speed, filled as its cells are asked for."""

    def __init__(self, ship: Ship, sea: Sea) -> None:
        self.ship, self.sea = ship, sea
        self._levers = np.array([(1.0, point.port_m, -point.forward_m) for point in ship.keel_points])
        self._depth_nodes = depth_coordinate(ship.depths_m)
        self._moments = np.zeros((len(ship.responses), DIRECTIONS, len(ship.speeds_m_s), 3, 3, 3), dtype=complex)
        self._filled = np.zeros(self._moments.shape[:3], dtype=bool)
        self._on_sea_grid: dict[int, tuple[Complexes, Floats]] = {}

    def at(self, depth_m: Floats, heading_rad: Floats, speed_m_s: Floats) -> Motion:
        """The three arguments broadcast together."""
        depth_m, heading_rad, speed_m_s = np.broadcast_arrays(depth_m, heading_rad, speed_m_s)
        cells, weights = np.zeros((depth_m.size, 1), dtype=np.intp), np.ones((depth_m.size, 1))
        for size, nodes, values in (
            (len(self._depth_nodes), self._depth_nodes, depth_coordinate(depth_m)),
            (DIRECTIONS, np.arange(DIRECTIONS + 1) * DIRECTION_STEP_RAD, heading_rad % math.tau),
            (len(self.ship.speeds_m_s), self.ship.speeds_m_s, speed_m_s),
        ):
            lower, upper, weight = bracket(nodes, values.reshape(-1, 1))
            cells = np.hstack([cells * size + lower % size, cells * size + upper % size])
            weights = np.hstack([weights * (1 - weight), weights * weight])
        for cell in np.unique(cells[~self._filled.ravel()[cells]]):
            self._fill(*map(int, np.unravel_index(cell, self._filled.shape)))
        motion = _at_points(self._moments.reshape(-1, 3, 3, 3), cells, weights, self._levers)
        return Motion(*(part.reshape(depth_m.shape + part.shape[1:]) for part in motion))

    def _fill(self, depth: int, heading: int, speed: int) -> None:
        response, omega_rad_s = self.ship.responses[depth], self.sea.omega_rad_s
        if depth not in self._on_sea_grid:
            rolling = response.roll_forcing_rad_s2 if response.given_roll is None else response.given_roll
            self._on_sea_grid[depth] = (
                resample(np.stack([response.heave, rolling, response.pitch]), response.omega_rad_s, omega_rad_s, -1),
                encounter_frequency(omega_rad_s, response.depth_m, response.speeds_m_s, HEADINGS_RAD),
            )
        modes, met_rad_s = self._on_sea_grid[depth]
        variance_m2 = self.sea.variance_met_m2(heading)
        waves = np.flatnonzero(variance_m2.any(axis=1))
        heave, roll, pitch = np.ascontiguousarray(modes[:, speed, MIRRORED_HEADING[waves]])
        met_rad_s, variance_m2 = met_rad_s[speed, MIRRORED_HEADING[waves]], variance_m2[waves]
        roll *= MIRRORED_ROLL_SIGN[waves, None]
        if response.given_roll is None:
            linear, quadratic = response.linear_damping_1_s[speed], response.quadratic_damping_1_rad[speed]
            roll = _equivalent_roll(roll, met_rad_s, variance_m2, response.roll_frequency_rad_s, linear, quadratic)
        self._moments[depth, heading, speed] = _cross_moments(heave, roll, pitch, met_rad_s, variance_m2)
        self._filled[depth, heading, speed] = True
