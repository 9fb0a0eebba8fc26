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

PARITY = np.array([1, -1, 1, -1, 1, -1])
"""For each mode, 1 if its potential is even between port and starboard, and −1 if it is odd."""

SOLVED_FREQUENCIES = 14
"""A design choice, for the time of a solve. docs/validation.md gives the effect of twice as many."""

# The m-terms of a uniform stream, m = (0, 0, 0, 0, n3, −n2), as a matrix on the normals n.
_M_TERMS = np.zeros((6, 6))
_M_TERMS[PITCH, HEAVE] = 1
_M_TERMS[YAW, SWAY] = -1


def solved_wave_numbers(panels: Panels, depth_m: float, count: int = SOLVED_FREQUENCIES) -> Floats:
    """Return the wave numbers at which the panel problem is solved, in rad/m, evenly spaced in their square root.

    They run from waves far longer than the ship to the shortest that reach her bottom or that the panels resolve.
    """
    length_m = float(np.ptp(panels.corners_m[:, :, 0]))
    lowest_rad_m = max(0.4 / length_m, 0.04 / depth_m)
    reaching_bottom_rad_m = 3 / panels.depth_m
    resolved_rad_m = 64 / length_m
    highest_rad_m = max(min(reaching_bottom_rad_m, resolved_rad_m), 20 / length_m)
    return np.linspace(math.sqrt(lowest_rad_m), math.sqrt(highest_rad_m), count) ** 2


def _depth_profiles(k: Floats, z_m: Floats, depth_m: float) -> tuple[Floats, Floats]:
    """Return cosh k(z + h) and sinh k(z + h), both over cosh kh, in a form that holds for infinite depth."""
    direct = np.exp(k * z_m)
    reflected = np.exp(-k * (z_m + 2 * depth_m))
    at_surface = 1 + np.exp(-2 * k * depth_m)
    return (direct + reflected) / at_surface, (direct - reflected) / at_surface


def incident_wave(
    panels: Panels, depth_m: float, headings_rad: Floats, omega_rad_s: Floats
) -> tuple[Complexes, Complexes]:
    """Return the Froude–Krylov force of an undisturbed wave of unit amplitude, and its flux through the hull.

    The force is [heading, ω, mode]. The flux ∂φ/∂n dS is [even or odd modes, heading, ω, port panel].
    """
    k = wave_number(omega_rad_s, depth_m)[:, None]
    x_m, y_m, z_m = panels.centres_m.T
    cos = np.cos(headings_rad)[:, None, None]
    sin = np.sin(headings_rad)[:, None, None]
    cosh, sinh = _depth_profiles(k, z_m, depth_m)
    # Each port panel is taken with its starboard twin. The sinc averages the wave over a panel's length.
    along = 2 * np.exp(1j * k * cos * x_m) * np.sinc(k * cos * panels.lengths_m / math.tau)
    even = along * np.cos(k * sin * y_m)
    odd = along * 1j * np.sin(k * sin * y_m)

    even_pressure = (cosh * even) @ panels.mode_areas.T
    odd_pressure = (cosh * odd) @ panels.mode_areas.T
    force = -GRAVITY_M_S2 * np.where(PARITY > 0, even_pressure, odd_pressure)

    area_x_m2, area_y_m2, area_z_m2 = panels.mode_areas[:3]
    in_plane = 1j * cosh * cos * area_x_m2 + sinh * area_z_m2
    sideways = 1j * cosh * sin * area_y_m2
    flux = np.stack([in_plane * even + sideways * odd, in_plane * odd + sideways * even])
    velocity_m_s = -1j * GRAVITY_M_S2 * k / omega_rad_s[:, None]
    return force, flux * velocity_m_s


@dataclass(frozen=True, eq=False)
class Radiation:
    """The panel solution at one depth. `potentials` is ψ as [solved frequency, mode, port panel]."""

    panels: Panels
    depth_m: float
    potentials: Complexes

    @cached_property
    def omega_rad_s(self) -> Floats:
        """Return the solved frequencies."""
        wave_numbers_rad_m = solved_wave_numbers(self.panels, self.depth_m, len(self.potentials))
        return wave_frequency(wave_numbers_rad_m, self.depth_m)

    @cached_property
    def _spline(self) -> CubicSpline:
        return CubicSpline(self.omega_rad_s, np.eye(len(self.potentials)), bc_type="natural")

    def _weights(self, encounter_rad_s: Floats) -> Floats:
        """Return what each solved frequency contributes to ψ(|ωe|). Beyond the solved ones, ψ is held."""
        held_rad_s = np.clip(np.abs(encounter_rad_s), self.omega_rad_s[0], self.omega_rad_s[-1])
        weights: Floats = self._spline(held_rad_s)
        return weights

    def _radiating(self, encounter_rad_s: Floats) -> Floats:
        """Return the factor on Im ψ.

        ψ(−ωe) is the conjugate of ψ(ωe), so below the solved frequencies the imaginary part fades through zero.
        """
        return np.asarray(np.clip(encounter_rad_s / self.omega_rad_s[0], -1, 1))

    def impedance(self, encounter_rad_s: Floats, speed_m_s: Floats) -> Complexes:
        """Return the radiation force in mode j from a unit motion in mode k, as [..., j, k].

        It is Z_jk = −∫ (iωe n_j + U m_j)(−iωe ψ_k + U ψm_k) dS.
        """
        # By reciprocity ∫ n_j ψ_k = ∫ ψ_j n_k. The second form shares its panel error with the diffraction force,
        # so that the two cancel in long waves as they should.
        have_same_parity = np.outer(PARITY, PARITY) > 0
        solved = 2 * (self.potentials @ self.panels.mode_areas.T) * have_same_parity
        omega = encounter_rad_s[..., None, None]
        integrals = np.tensordot(self._weights(encounter_rad_s), solved, 1)
        integrals = integrals.real + 1j * self._radiating(omega) * integrals.imag

        operator = 1j * omega * np.eye(6) + speed_m_s[..., None, None] * _M_TERMS
        impedance: Complexes = -operator @ integrals @ operator.conj().swapaxes(-1, -2)
        # Surge grows as 1/ωe², so its small speed term in U ωe would put a spike in pitch at ωe = 0. It is left out.
        without_speed = -(omega**2) * integrals
        impedance[..., SURGE, :] = without_speed[..., SURGE, :]
        impedance[..., :, SURGE] = without_speed[..., :, SURGE]
        return impedance

    def diffraction(self, flux: Complexes, encounter_rad_s: Floats, speed_m_s: Floats) -> Complexes:
        """Return the diffraction force ∫ (iωe ψ_j + U ψm_j) ∂φ/∂n dS, as [speed, heading, ω, mode].

        `flux` is that of `incident_wave`.
        """
        even_flux, odd_flux = flux
        weights = self._weights(encounter_rad_s)
        radiating = self._radiating(encounter_rad_s)
        haskind = np.empty((*encounter_rad_s.shape, 6), dtype=complex)
        for mode in range(6):
            psi = self.potentials[:, mode].T
            mode_flux = even_flux if PARITY[mode] > 0 else odd_flux
            of_real_part = (weights * (mode_flux @ psi.real)).sum(axis=-1)
            of_imaginary_part = (weights * (mode_flux @ psi.imag)).sum(axis=-1)
            haskind[..., mode] = of_real_part + 1j * radiating * of_imaginary_part
        return np.asarray(1j * encounter_rad_s[..., None] * haskind + speed_m_s[..., None] * (haskind @ _M_TERMS.T))
