"""An irregular sea as a sum of waves: its surface, its pressure, its flow, and the force of its diffraction.

The sums are in single precision with polynomial sines, so that they vectorise. Phases are in whole turns.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from keelwatch.models.numerics.jit import kernel, vector_kernel
from keelwatch.models.numerics.units import GRAVITY_M_S2, Floats, Single, Singles
from keelwatch.models.ship.hydrodynamics import PARITY, Radiation, incident_wave
from keelwatch.models.ship.response import HEADINGS_RAD, MIRRORED_HEADING, MIRRORED_ROLL_SIGN
from keelwatch.models.simulator.vectors import Vector
from keelwatch.models.waves.spectrum import FREQUENCY_STEP, Sea
from keelwatch.models.waves.spreading import DIRECTION_STEP_RAD, DIRECTIONS

COMPONENTS = 192
BLOCK = 256
_GOLDEN = (math.sqrt(5) - 1) / 2
_C0, _C1, _C2, _C3, _C4, _C5 = map(Single, (0.9999994, -19.739034, 64.93061, -85.29594, 58.91242, -21.282776))
_ZERO, _ONE, _HALF, _THIRD, _QUARTER = map(Single, (0, 1, 1 / 2, 1 / 3, 1 / 4))


class Components(NamedTuple):
    amplitude_m: Floats
    omega_rad_s: Floats
    direction: NDArray[np.intp]
    """That they travel in: steps anticlockwise from north."""
    phase: Floats

    def surface_m(self, north_m: Floats, west_m: Floats, time_s: float) -> Floats:
        turn_rad = self.direction * DIRECTION_STEP_RAD
        along_m = np.multiply.outer(north_m, np.cos(turn_rad)) + np.multiply.outer(west_m, np.sin(turn_rad))
        phase_rad = self.omega_rad_s * (self.omega_rad_s / GRAVITY_M_S2 * along_m - time_s) + math.tau * self.phase
        return np.asarray(np.cos(phase_rad) @ self.amplitude_m)


class Waves(NamedTuple):
    amplitude_m: Singles
    omega_rad_s: Floats
    phase: Floats
    k_rad_m: Singles
    north_1_m: Singles
    west_1_m: Singles
    diffraction: Singles
    """Per metre of amplitude, as [step of yaw, real or imaginary, mode, wave], about the midship waterline."""


def draw_components(sea: Sea, highest_rad_s: float, random: np.random.Generator) -> Components:
    """They are spaced by the root of the spectrum, so that a resonance in its tail still meets many waves."""
    variance_m2 = sea.variance_m2 * (sea.omega_rad_s < highest_rad_s)
    bands_m2 = variance_m2.sum(axis=0)
    if not bands_m2.any():
        return Components(np.zeros(1), np.ones(1), np.zeros(1, dtype=np.intp), np.zeros(1))
    shares = np.sqrt(bands_m2) / np.sqrt(bands_m2).sum()
    places = (np.arange(COMPONENTS) + random.uniform(size=COMPONENTS)) / COMPONENTS * (1 - 1e-9)
    bands = np.searchsorted(np.cumsum(shares), places)
    within = (np.cumsum(shares)[bands] - places) / shares[bands]
    around = (random.uniform() + _GOLDEN * np.arange(COMPONENTS)) % 1  # neighbours in frequency come from all round
    from_step = (np.cumsum(variance_m2[:, bands], axis=0) < around * bands_m2[bands]).sum(axis=0)
    return Components(
        amplitude_m=np.sqrt(2 * bands_m2.sum() * shares[bands] / shares[bands].sum()),
        omega_rad_s=sea.omega_rad_s[bands] * np.exp(FREQUENCY_STEP * (0.5 - within)),
        direction=(DIRECTIONS // 2 - from_step) % DIRECTIONS,
        phase=random.uniform(size=COMPONENTS),
    )


def meet(components: Components, radiation: Radiation, speed_m_s: float) -> Waves:
    """With the diffraction of the ship in her mean position at this speed, on every heading."""
    amplitude_m, omega_rad_s, direction, phase = components
    k_rad_m = omega_rad_s**2 / GRAVITY_M_S2
    encounter_rad_s = omega_rad_s - speed_m_s * np.outer(np.cos(HEADINGS_RAD), k_rad_m)
    flux = incident_wave(radiation.panels, math.inf, HEADINGS_RAD, omega_rad_s)[1]
    force = radiation.diffraction(flux, encounter_rad_s[None], np.full((1, 1, 1), speed_m_s))[0]
    relative = (direction - np.arange(DIRECTIONS)[:, None]) % DIRECTIONS
    force = force[MIRRORED_HEADING[relative], np.arange(len(phase))]
    force = np.where(PARITY > 0, force, force * MIRRORED_ROLL_SIGN[relative, None]).swapaxes(1, 2)
    turns_1_m = k_rad_m / math.tau * np.exp(1j * direction * DIRECTION_STEP_RAD)
    singles = k_rad_m, turns_1_m.real, turns_1_m.imag, np.stack([force.real, force.imag], axis=1)
    return Waves(
        amplitude_m.astype(np.float32), omega_rad_s, phase, *(s.astype(np.float32, order="C") for s in singles)
    )


class Instant(NamedTuple):
    """The waves at one time, seen from one place."""

    amplitude_m: Singles
    phase: Singles


@kernel
def look(waves: Waves, instant: Instant, time_s: float, north_m: float, west_m: float, share: float) -> None:
    for wave in range(len(waves.phase)):
        phase = waves.phase[wave] + waves.north_1_m[wave] * north_m + waves.west_1_m[wave] * west_m
        phase -= waves.omega_rad_s[wave] * time_s / math.tau
        instant.phase[wave], instant.amplitude_m[wave] = phase - np.rint(phase), share * waves.amplitude_m[wave]


@vector_kernel
def _cos(turns: Single) -> Single:
    """To 2e-6."""
    part = turns - np.rint(turns)
    square = part * part
    result: Single = _C0 + square * (_C1 + square * (_C2 + square * (_C3 + square * (_C4 + square * _C5))))
    return result


@vector_kernel
def _decay(kz: Single) -> Single:
    """e^(−kz), to 4e-4."""
    y = _QUARTER * kz
    root = _ONE / (_ONE + y * (_ONE + y * _HALF * (_ONE + y * _THIRD * (_ONE + y * _QUARTER))))
    return (root * root) * (root * root)


@vector_kernel
def surface_m(waves: Waves, instant: Instant, north_m: float, west_m: float) -> float:
    (amplitude_m, phase), north, west, total_m = instant, Single(north_m), Single(west_m), _ZERO
    north_1_m, west_1_m = waves.north_1_m, waves.west_1_m
    for wave in range(len(phase)):
        total_m += amplitude_m[wave] * _cos(phase[wave] + north_1_m[wave] * north + west_1_m[wave] * west)
    return float(total_m)


@vector_kernel
def wave_heads(waves: Waves, instant: Instant, places_m: Singles, heads_m: Floats) -> None:
    """The Froude–Krylov pressure at [north, west or up; point], stretched as Wheeler does to vanish at the surface."""
    (amplitude_m, phase), north_1_m, west_1_m, k_rad_m = instant, waves.north_1_m, waves.west_1_m, waves.k_rad_m
    rises_m, sums_m = np.empty((len(phase), BLOCK), np.float32), np.empty((2, BLOCK), np.float32)
    for first in range(0, places_m.shape[1], BLOCK):
        north_m, west_m, up_m = places_m[0, first:], places_m[1, first:], places_m[2, first:]
        count, depths_m, totals_m = min(BLOCK, len(up_m)), sums_m[0], sums_m[1]
        for point in range(count):
            depths_m[point], totals_m[point] = -up_m[point], _ZERO
        for wave in range(len(phase)):
            amplitude, start, north, west = amplitude_m[wave], phase[wave], north_1_m[wave], west_1_m[wave]
            for point in range(count):
                rise_m = amplitude * _cos(start + north * north_m[point] + west * west_m[point])
                rises_m[wave, point] = rise_m
                depths_m[point] += rise_m
        for wave in range(len(phase)):
            k = k_rad_m[wave]
            for point in range(count):
                totals_m[point] += rises_m[wave, point] * _decay(k * max(depths_m[point], _ZERO))
        for point in range(count):
            heads_m[first + point] = totals_m[point]


@vector_kernel
def flow_m_s(waves: Waves, instant: Instant, north_m: float, west_m: float, depth_m: float) -> Vector:
    """The orbital velocity: north, west and up."""
    (amplitude_m, phase), north_1_m, west_1_m, k_rad_m = instant, waves.north_1_m, waves.west_1_m, waves.k_rad_m
    north = west = up = _ZERO
    for wave in range(len(phase)):
        turns = phase[wave] + north_1_m[wave] * Single(north_m) + west_1_m[wave] * Single(west_m)
        size = amplitude_m[wave] * _decay(k_rad_m[wave] * Single(depth_m)) / np.sqrt(k_rad_m[wave])
        north, west = north + size * _cos(turns) * north_1_m[wave], west + size * _cos(turns) * west_1_m[wave]
        up += size * _cos(turns - _QUARTER) * k_rad_m[wave]
    root = math.sqrt(GRAVITY_M_S2)
    return math.tau * root * float(north), math.tau * root * float(west), root * float(up)


@vector_kernel
def diffract(waves: Waves, instant: Instant, yaw_rad: float, load: Floats) -> None:
    """The force and moment in level axes. `instant` is seen from the midship waterline."""
    place = yaw_rad / DIRECTION_STEP_RAD
    below = math.floor(place)
    load[:] = 0
    for step in (below, below + 1):
        table = waves.diffraction[step % DIRECTIONS]
        for mode in range(6):
            total, real, imaginary = _ZERO, table[0, mode], table[1, mode]
            for wave in range(len(real)):
                phase = instant.phase[wave]
                total += instant.amplitude_m[wave] * (
                    real[wave] * _cos(phase) + imaginary[wave] * _cos(phase + _QUARTER)
                )
            load[mode] += (1 - abs(step - place)) * total
