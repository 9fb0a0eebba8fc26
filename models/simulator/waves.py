"""An irregular sea as a sum of waves: its surface, its pressure, its flow, and the force of its diffraction.

The sums are in single precision with polynomial sines, so that they vectorise. Phases are in whole turns.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from keelwatch.models.numerics.jit import kernel, vector_kernel
from keelwatch.models.numerics.units import GRAVITY_M_S2, Complexes, Floats, Single, Singles
from keelwatch.models.ship.hydrodynamics import PARITY, Radiation, incident_wave
from keelwatch.models.ship.response import HEADINGS_RAD, MIRRORED_HEADING, MIRRORED_ROLL_SIGN
from keelwatch.models.simulator.vectors import Vector
from keelwatch.models.waves.spectrum import FREQUENCY_STEP, Sea
from keelwatch.models.waves.spreading import DIRECTION_STEP_RAD, DIRECTIONS

COMPONENTS = 192
"""A design choice: the time of a run goes as this, and so does the number of waves that a resonance meets."""

_BLOCK = 256
"""Points are taken this many at a time, so that each wave's height at each of them stays in the cache."""

_GOLDEN_FRACTION = (math.sqrt(5) - 1) / 2

# cos 2πx as a polynomial in x², for x within half a turn.
_C0, _C1, _C2, _C3, _C4, _C5 = map(Single, (0.9999994, -19.739034, 64.93061, -85.29594, 58.91242, -21.282776))

_ZERO = Single(0)
_ONE = Single(1)
_HALF = Single(1 / 2)
_THIRD = Single(1 / 3)
_QUARTER = Single(1 / 4)


class Components(NamedTuple):
    """The regular waves that make up a sea."""

    amplitude_m: Floats
    omega_rad_s: Floats
    direction: NDArray[np.intp]
    """The way that each travels, in steps anticlockwise from north."""
    phase: Floats

    def surface_m(self, north_m: Floats, west_m: Floats, time_s: float) -> Floats:
        """Return the sea above its calm level at these places, in double precision and without the kernels."""
        direction_rad = self.direction * DIRECTION_STEP_RAD
        along_m = np.multiply.outer(north_m, np.cos(direction_rad)) + np.multiply.outer(west_m, np.sin(direction_rad))
        phase_rad = self.omega_rad_s * (self.omega_rad_s / GRAVITY_M_S2 * along_m - time_s) + math.tau * self.phase
        return np.asarray(np.cos(phase_rad) @ self.amplitude_m)


class Waves(NamedTuple):
    """The components as the kernels take them, with one ship's diffraction at one speed."""

    amplitude_m: Singles
    omega_rad_s: Floats
    phase: Floats
    k_rad_m: Singles
    north_1_m: Singles
    """The turns of phase in a metre northward."""
    west_1_m: Singles
    diffraction: Singles
    """Per metre of amplitude, as [step of yaw, real or imaginary, mode, wave], about the midship waterline."""


def draw_components(sea: Sea, highest_rad_s: float, random: np.random.Generator) -> Components:
    """Draw waves that have the sea's variance below a frequency. A calm is one wave of no height.

    They are spaced by the root of the spectrum, so that a resonance in its tail still meets many waves.
    """
    variance_m2 = sea.variance_m2 * (sea.omega_rad_s < highest_rad_s)
    band_variance_m2 = variance_m2.sum(axis=0)
    if not band_variance_m2.any():
        return Components(np.zeros(1), np.ones(1), np.zeros(1, dtype=np.intp), np.zeros(1))

    band_fractions = np.sqrt(band_variance_m2) / np.sqrt(band_variance_m2).sum()
    band_ends = np.cumsum(band_fractions)
    quantiles = (np.arange(COMPONENTS) + random.uniform(size=COMPONENTS)) / COMPONENTS * (1 - 1e-9)
    bands = np.searchsorted(band_ends, quantiles)
    below_band_end = (band_ends[bands] - quantiles) / band_fractions[bands]

    # Steps of the golden ratio make neighbours in frequency come from all round.
    direction_quantiles = (random.uniform() + _GOLDEN_FRACTION * np.arange(COMPONENTS)) % 1
    cumulative_m2 = np.cumsum(variance_m2[:, bands], axis=0)
    from_step = (cumulative_m2 < direction_quantiles * band_variance_m2[bands]).sum(axis=0)
    return Components(
        amplitude_m=np.sqrt(2 * band_variance_m2.sum() * band_fractions[bands] / band_fractions[bands].sum()),
        omega_rad_s=sea.omega_rad_s[bands] * np.exp(FREQUENCY_STEP * (0.5 - below_band_end)),
        direction=(DIRECTIONS // 2 - from_step) % DIRECTIONS,
        phase=random.uniform(size=COMPONENTS),
    )


def _diffraction(components: Components, k_rad_m: Floats, radiation: Radiation, speed_m_s: float) -> Complexes:
    """Return the diffraction load of each wave of unit amplitude, as [step of yaw, mode, wave]."""
    omega_rad_s = components.omega_rad_s
    encounter_rad_s = omega_rad_s - speed_m_s * np.outer(np.cos(HEADINGS_RAD), k_rad_m)
    flux = incident_wave(radiation.panels, math.inf, HEADINGS_RAD, omega_rad_s)[1]
    by_heading = radiation.diffraction(flux, encounter_rad_s[None], np.full((1, 1, 1), speed_m_s))[0]

    # It is solved for waves on one side. On the other, sway, roll and yaw change sign.
    relative = (components.direction - np.arange(DIRECTIONS)[:, None]) % DIRECTIONS
    by_yaw = by_heading[MIRRORED_HEADING[relative], np.arange(len(omega_rad_s))]
    signed: Complexes = np.where(PARITY > 0, by_yaw, by_yaw * MIRRORED_ROLL_SIGN[relative, None])
    return signed.swapaxes(1, 2)


def _singles(values: Floats) -> Singles:
    return values.astype(np.float32, order="C")


def waves_for_ship(components: Components, radiation: Radiation, speed_m_s: float) -> Waves:
    """Return the waves, with the diffraction of the ship in her mean position at this speed, on every heading."""
    k_rad_m = components.omega_rad_s**2 / GRAVITY_M_S2
    diffraction = _diffraction(components, k_rad_m, radiation, speed_m_s)
    turns_1_m = k_rad_m / math.tau * np.exp(1j * components.direction * DIRECTION_STEP_RAD)
    return Waves(
        amplitude_m=_singles(components.amplitude_m),
        omega_rad_s=components.omega_rad_s,
        phase=components.phase,
        k_rad_m=_singles(k_rad_m),
        north_1_m=_singles(turns_1_m.real),
        west_1_m=_singles(turns_1_m.imag),
        diffraction=_singles(np.stack([diffraction.real, diffraction.imag], axis=1)),
    )


class Instant(NamedTuple):
    """The waves at one time, seen from one place. The places that the kernels below take are from there."""

    amplitude_m: Singles
    phase: Singles


@kernel
def set_instant(waves: Waves, instant: Instant, time_s: float, north_m: float, west_m: float, ramp: float) -> None:
    """Set `instant` to this time and place, with the amplitudes scaled by `ramp`.

    Whole turns are dropped in double precision, so that a long run loses no accuracy.
    """
    for wave in range(len(waves.phase)):
        phase = waves.phase[wave] + waves.north_1_m[wave] * north_m + waves.west_1_m[wave] * west_m
        phase -= waves.omega_rad_s[wave] * time_s / math.tau
        instant.phase[wave] = phase - np.rint(phase)
        instant.amplitude_m[wave] = ramp * waves.amplitude_m[wave]


@vector_kernel
def _cos(turns: Single) -> Single:
    """Return the cosine of a phase in turns, to 2e-6."""
    part = turns - np.rint(turns)
    square = part * part
    result: Single = _C0 + square * (_C1 + square * (_C2 + square * (_C3 + square * (_C4 + square * _C5))))
    return result


@vector_kernel
def _decay(kz: Single) -> Single:
    """Return e^(−kz) to 4e-4, as the fourth power of a short series."""
    y = _QUARTER * kz
    root = _ONE / (_ONE + y * (_ONE + y * _HALF * (_ONE + y * _THIRD * (_ONE + y * _QUARTER))))
    return (root * root) * (root * root)


@vector_kernel
def surface_m(waves: Waves, instant: Instant, north_m: float, west_m: float) -> float:
    """Return the sea above its calm level at one place."""
    amplitude_m, phase = instant
    north = Single(north_m)
    west = Single(west_m)
    north_1_m = waves.north_1_m
    west_1_m = waves.west_1_m
    total_m = _ZERO
    for wave in range(len(phase)):
        total_m += amplitude_m[wave] * _cos(phase[wave] + north_1_m[wave] * north + west_1_m[wave] * west)
    return float(total_m)


@vector_kernel
def wave_heads(waves: Waves, instant: Instant, places_m: Singles, heads_m: Floats) -> None:
    """Set `heads_m` to the Froude–Krylov pressure head at places given as [north, west or up; point].

    It is stretched as Wheeler does: depth is taken from the actual surface, so the whole pressure vanishes there.
    """
    amplitude_m, phase = instant
    north_1_m = waves.north_1_m
    west_1_m = waves.west_1_m
    k_rad_m = waves.k_rad_m
    rises_m = np.empty((len(phase), _BLOCK), np.float32)
    sums_m = np.empty((2, _BLOCK), np.float32)
    for first in range(0, places_m.shape[1], _BLOCK):
        north_m = places_m[0, first:]
        west_m = places_m[1, first:]
        up_m = places_m[2, first:]
        count = min(_BLOCK, len(up_m))
        depths_m = sums_m[0]
        totals_m = sums_m[1]
        for point in range(count):
            depths_m[point] = -up_m[point]
            totals_m[point] = _ZERO
        for wave in range(len(phase)):
            amplitude = amplitude_m[wave]
            start = phase[wave]
            north = north_1_m[wave]
            west = west_1_m[wave]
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
def orbital_velocity_m_s(waves: Waves, instant: Instant, north_m: float, west_m: float, depth_m: float) -> Vector:
    """Return the water's velocity at one place and depth: north, west and up."""
    amplitude_m, phase = instant
    north_1_m = waves.north_1_m
    west_1_m = waves.west_1_m
    k_rad_m = waves.k_rad_m
    north = _ZERO
    west = _ZERO
    up = _ZERO
    for wave in range(len(phase)):
        turns = phase[wave] + north_1_m[wave] * Single(north_m) + west_1_m[wave] * Single(west_m)
        # The velocity potential's amplitude, less the factor √g that is put back below.
        potential = amplitude_m[wave] * _decay(k_rad_m[wave] * Single(depth_m)) / np.sqrt(k_rad_m[wave])
        north += potential * _cos(turns) * north_1_m[wave]
        west += potential * _cos(turns) * west_1_m[wave]
        up += potential * _cos(turns - _QUARTER) * k_rad_m[wave]
    root_g = math.sqrt(GRAVITY_M_S2)
    return math.tau * root_g * float(north), math.tau * root_g * float(west), root_g * float(up)


@vector_kernel
def diffraction_load(waves: Waves, instant: Instant, yaw_rad: float, load: Floats) -> None:
    """Set `load` to the force and moment of diffraction in level axes, interpolated between two steps of yaw.

    `instant` must be seen from the midship waterline, about which the moment is taken.
    """
    place = yaw_rad / DIRECTION_STEP_RAD
    below = math.floor(place)
    load[:] = 0
    for step in (below, below + 1):
        table = waves.diffraction[step % DIRECTIONS]
        for mode in range(6):
            real = table[0, mode]
            imaginary = table[1, mode]
            total = _ZERO
            for wave in range(len(real)):
                phase = instant.phase[wave]
                total += instant.amplitude_m[wave] * (
                    real[wave] * _cos(phase) + imaginary[wave] * _cos(phase + _QUARTER)
                )
            load[mode] += (1 - abs(step - place)) * total
