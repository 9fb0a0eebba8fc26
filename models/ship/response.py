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
MIRRORED_ROLL_SIGN = np.where(_STEPS > DIRECTIONS // 2, -1.0, 1.0)

# Rice's equivalent linear damping for Gaussian roll: b1 + √(8/π) σ(φ') b2.
EQUIVALENT_QUADRATIC = math.sqrt(8 / math.pi)


@dataclass(frozen=True, eq=False)
class Raos:
    """Motions about midships as [depth, speed, heading, ω], in m or rad per metre of wave amplitude.

    Heave is up, roll starboard down and pitch bow down; the time factor is e^(−iωt).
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
    """The surfaces at one depth, as [speed, heading, ω].

    Roll is kept as the oscillator φ'' + b1 φ' + b2 φ' |φ'| + ω0² φ = forcing. Its sharp resonance then needs no fine
    grid, and its damping can follow the sea at hand. `given_roll` is a user's own roll RAO, which replaces it in
    the linear motions.
    """

    depth_m: float
    speeds_m_s: Floats
    omega_rad_s: Floats
    heave: Complexes
    pitch: Complexes
    roll_forcing_rad_s2: Complexes
    gm_change_m: Complexes
    roll_frequency_rad_s: float
    linear_damping_1_s: Floats
    quadratic_damping_1_rad: Floats
    given_roll: Complexes | None = None

    def roll(self, rate_std_rad_s: float, omega_rad_s: Floats) -> Complexes:
        """The linear roll RAO, with the damping that is equivalent at the given standard deviation of roll rate."""
        if self.given_roll is not None:
            return resample(self.given_roll, self.omega_rad_s, omega_rad_s, -1)
        forcing = resample(self.roll_forcing_rad_s2, self.omega_rad_s, omega_rad_s, -1)
        met = encounter_frequency(omega_rad_s, self.depth_m, self.speeds_m_s, HEADINGS_RAD)
        damping = self.linear_damping_1_s + EQUIVALENT_QUADRATIC * rate_std_rad_s * self.quadratic_damping_1_rad
        roll: Complexes = forcing / (self.roll_frequency_rad_s**2 - met**2 - 1j * met * damping[:, None, None])
        return roll


@dataclass(frozen=True)
class Coverage:
    """The range over which the surfaces rest on a solution or on data. Outside it the nearest value is held."""

    depths_m: tuple[float, float]
    speeds_m_s: tuple[float, float]
    omega_rad_s: tuple[float, float]


def depth_coordinate(depth_m: Floats) -> Floats:
    """What is interpolated between depths: it rises with depth, stays finite, and follows a long wave's slope."""
    return -(np.maximum(depth_m, 1e-3) ** -0.5)
