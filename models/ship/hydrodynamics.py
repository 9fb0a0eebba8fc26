"""Linear forces on the hull at any speed and heading, from the zero-speed radiation potentials.

The time factor is e^(−iωt), the incident wave has its crest midships at t = 0, and forces are per unit water density.
Speed enters through the m-terms of Salvesen, Tuck and Faltinsen, and diffraction through Haskind's relation.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import CubicSpline

from keelwatch.models.numerics.units import GRAVITY_M_S2, Complexes, Floats
from keelwatch.models.ship.panels import Panels
from keelwatch.models.waves.dispersion import wave_frequency, wave_number

SURGE, SWAY, HEAVE, ROLL, PITCH, YAW = range(6)
PARITY = np.array([1, -1, 1, -1, 1, -1])  # of each mode's potential between port and starboard
SOLVED_FREQUENCIES = 14
_M_TERMS = np.zeros((6, 6))  # m = (0, 0, 0, 0, n3, −n2)
_M_TERMS[PITCH, HEAVE], _M_TERMS[YAW, SWAY] = 1, -1


def solved_wave_numbers(panels: Panels, depth_m: float, count: int = SOLVED_FREQUENCIES) -> Floats:
    """From waves far longer than the ship to the shortest that reach her bottom or that the panels resolve."""
    length_m = float(np.ptp(panels.corners_m[:, :, 0]))
    longest = max(0.4 / length_m, 0.04 / depth_m)
    shortest = max(min(3 / panels.depth_m, 64 / length_m), 20 / length_m)
    return np.linspace(math.sqrt(longest), math.sqrt(shortest), count) ** 2


def incident_wave(
    panels: Panels, depth_m: float, headings_rad: Floats, omega_rad_s: Floats
) -> tuple[Complexes, Complexes]:
    """The Froude–Krylov force as [heading, ω, mode], and ∂φ/∂n dS as [even or odd modes, heading, ω, port panel]."""
    k = wave_number(omega_rad_s, depth_m)[:, None]
    x, y, z = panels.centres_m.T
    normal_x, normal_y, normal_z = panels.mode_areas[:3]
    cos, sin = np.cos(headings_rad)[:, None, None], np.sin(headings_rad)[:, None, None]
    direct, reflected = np.exp(k * z), np.exp(-k * (z + 2 * depth_m))
    cosh, sinh = ((direct + sign * reflected) / (1 + np.exp(-2 * k * depth_m)) for sign in (1, -1))
    # Port and starboard together; the sinc averages the wave over a panel's length.
    along = 2 * np.exp(1j * k * cos * x) * np.sinc(k * cos * panels.lengths_m / math.tau)
    even, odd = along * np.cos(k * sin * y), along * 1j * np.sin(k * sin * y)

    force = -GRAVITY_M_S2 * np.where(
        PARITY > 0, (cosh * even) @ panels.mode_areas.T, (cosh * odd) @ panels.mode_areas.T
    )
    in_plane, sideways = 1j * cosh * cos * normal_x + sinh * normal_z, 1j * cosh * sin * normal_y
    flux = np.stack([in_plane * even + sideways * odd, in_plane * odd + sideways * even])
    return force, flux * (-1j * GRAVITY_M_S2 * k / omega_rad_s[:, None])


@dataclass(frozen=True, eq=False)
class Radiation:
    """The panel solution at one depth. `potentials` is [solved frequency, mode, port panel]."""

    panels: Panels
    depth_m: float
    potentials: Complexes

    @cached_property
    def omega_rad_s(self) -> Floats:
        return wave_frequency(solved_wave_numbers(self.panels, self.depth_m, len(self.potentials)), self.depth_m)

    @cached_property
    def _spline(self) -> CubicSpline:
        return CubicSpline(self.omega_rad_s, np.eye(len(self.potentials)), bc_type="natural")

    def _weights(self, encounter_rad_s: Floats) -> Floats:
        """What each solved frequency contributes to ψ(|ωe|). Beyond the solved ones, ψ is held."""
        weights: Floats = self._spline(np.clip(np.abs(encounter_rad_s), self.omega_rad_s[0], self.omega_rad_s[-1]))
        return weights

    def _radiating(self, encounter_rad_s: Floats) -> Floats:
        """The factor on Im ψ. ψ(−ωe) is the conjugate of ψ(ωe), so below the solved frequencies it fades to zero."""
        return np.asarray(np.clip(encounter_rad_s / self.omega_rad_s[0], -1, 1))

    def impedance(self, encounter_rad_s: Floats, speed_m_s: Floats) -> Complexes:
        """Z_jk = −∫ (iωe n_j + U m_j)(−iωe ψ_k + U ψm_k) dS, the force from a unit motion."""
        # By reciprocity ∫ n_j ψ_k = ∫ ψ_j n_k. The second form shares its panel error with the diffraction force,
        # so that the two cancel in long waves as they should.
        integrals = 2 * (self.potentials @ self.panels.mode_areas.T) * (np.outer(PARITY, PARITY) > 0)
        met = np.tensordot(self._weights(encounter_rad_s), integrals, 1)
        omega, speed = encounter_rad_s[..., None, None], speed_m_s[..., None, None]
        met = met.real + 1j * self._radiating(omega) * met.imag
        operator = 1j * omega * np.eye(6) + speed * _M_TERMS
        result: Complexes = -operator @ met @ operator.conj().swapaxes(-1, -2)
        # Surge grows as 1/ωe², so its small speed term in U ωe would put a spike in pitch at ωe = 0. It is left out.
        result[..., SURGE, :], result[..., :, SURGE] = (
            (-(omega**2) * met)[..., SURGE, :],
            (-(omega**2) * met)[..., SURGE],
        )
        return result

    def diffraction(self, flux: Complexes, encounter_rad_s: Floats, speed_m_s: Floats) -> Complexes:
        """∫ (iωe ψ_j + U ψm_j) ∂φ/∂n dS as [speed, heading, ω, mode], with the flux of `incident_wave`."""
        weights = self._weights(encounter_rad_s)
        haskind = np.empty((*encounter_rad_s.shape, 6), dtype=complex)
        for mode in range(6):
            psi, mode_flux = self.potentials[:, mode].T, flux[0 if PARITY[mode] > 0 else 1]
            real, imaginary = ((weights * (mode_flux @ part)).sum(axis=-1) for part in (psi.real, psi.imag))
            haskind[..., mode] = real + 1j * self._radiating(encounter_rad_s) * imaginary
        return np.asarray(1j * encounter_rad_s[..., None] * haskind + speed_m_s[..., None] * (haskind @ _M_TERMS.T))
