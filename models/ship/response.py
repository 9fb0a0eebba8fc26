"""Response surfaces: how the ship moves in a wave of unit amplitude, at any depth, speed, heading and frequency."""

import math
from dataclasses import dataclass

import numpy as np

from keelwatch.models.numerics.interpolation import resample
from keelwatch.models.numerics.units import Complexes, Floats
from keelwatch.models.waves.dispersion import encounter_frequency
from keelwatch.models.waves.spreading import DIRECTION_STEP_RAD, DIRECTIONS

HEADINGS_RAD = np.arange(DIRECTIONS // 2 + 1) * DIRECTION_STEP_RAD
"""Waves travelling forward (0), from starboard (π/2) and from ahead (π). Those from port are their mirror image."""

_STEPS = np.arange(DIRECTIONS)
MIRRORED_HEADING = np.minimum(_STEPS, DIRECTIONS - _STEPS)
"""For each relative wave heading round the whole circle, the index in `HEADINGS_RAD` of itself or its mirror image."""

MIRRORED_ROLL_SIGN = np.where(_STEPS > DIRECTIONS // 2, -1.0, 1.0)
"""For the same headings, the factor on roll, which changes sign in the mirror."""

EQUIVALENT_QUADRATIC = math.sqrt(8 / math.pi)
"""The factor in the equivalent linear damping of Gaussian roll, b1 + √(8/π) σ(φ') b2. It is E|φ'|³ / σ(φ')³."""

_LEAST_DEPTH_M = 1e-3


@dataclass(frozen=True, eq=False)
class Raos:
    """Response amplitude operators about midships, as [depth, speed, heading, ω].

    They are in m or rad per metre of wave amplitude. Heave is up, roll starboard down and pitch bow down, and the time
    factor is e^(−iωt).
    """

    depths_m: Floats
    speeds_m_s: Floats
    headings_rad: Floats
    omega_rad_s: Floats
    heave: Complexes
    roll: Complexes
    pitch: Complexes


@dataclass(frozen=True, eq=False)
class Response:
    """The response surfaces at one depth, as [speed, heading, ω] per metre of wave amplitude.

    Roll is kept as the oscillator φ'' + b1 φ' + b2 φ' |φ'| + ω0² φ = forcing. Its sharp resonance then needs no fine
    grid, and its damping can follow the sea at hand.
    """

    depth_m: float
    speeds_m_s: Floats
    omega_rad_s: Floats
    heave: Complexes
    pitch: Complexes
    roll_forcing_rad_s2: Complexes
    gm_change_m: Complexes
    """The change of GM as the wave passes, which drives parametric roll."""
    roll_frequency_rad_s: float
    """ω0."""
    linear_damping_1_s: Floats
    """b1 at each speed."""
    quadratic_damping_1_rad: Floats
    """b2 at each speed."""
    given_roll: Complexes | None = None
    """A user's own roll RAO, which replaces the oscillator in the linear motions."""

    def roll(self, rate_std_rad_s: float, omega_rad_s: Floats) -> Complexes:
        """Return the linear roll RAO as [speed, heading, `omega_rad_s`].

        Its damping is the one that is equivalent at the given standard deviation of the rate of roll.
        """
        if self.given_roll is not None:
            return resample(self.given_roll, self.omega_rad_s, omega_rad_s, -1)
        forcing_rad_s2 = resample(self.roll_forcing_rad_s2, self.omega_rad_s, omega_rad_s, -1)
        encounter_rad_s = encounter_frequency(omega_rad_s, self.depth_m, self.speeds_m_s, HEADINGS_RAD)
        damping_1_s = self.linear_damping_1_s + EQUIVALENT_QUADRATIC * rate_std_rad_s * self.quadratic_damping_1_rad
        impedance = roll_impedance(self.roll_frequency_rad_s, encounter_rad_s, damping_1_s[:, None, None])
        roll: Complexes = forcing_rad_s2 / impedance
        return roll


@dataclass(frozen=True)
class Coverage:
    """The ranges over which the surfaces rest on a solution or on data. Outside them the nearest value is held."""

    depths_m: tuple[float, float]
    speeds_m_s: tuple[float, float]
    omega_rad_s: tuple[float, float]


def roll_impedance(natural_rad_s: float, encounter_rad_s: Floats, damping_1_s: Floats | float) -> Complexes:
    """Return the forcing that gives a linear oscillator a unit of roll: ω0² − ωe² − i ωe b, in 1/s²."""
    impedance: Complexes = natural_rad_s**2 - encounter_rad_s**2 - 1j * encounter_rad_s * damping_1_s
    return impedance


def depth_coordinate(depth_m: Floats) -> Floats:
    """Return −1/√depth, in which responses are interpolated between depths.

    It rises with depth, stays finite in deep water, and follows the slope of a long wave.
    """
    return -(np.maximum(depth_m, _LEAST_DEPTH_M) ** -0.5)
