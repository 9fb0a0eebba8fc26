"""The last, quick solve: from the panel solution and the loading to a response surface."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq

from keelwatch.models.numerics.interpolation import resample
from keelwatch.models.numerics.units import GRAVITY_M_S2, Complexes, Floats
from keelwatch.models.ship.damping import Ikeda
from keelwatch.models.ship.decay import Decay
from keelwatch.models.ship.hull import Hull
from keelwatch.models.ship.hydrodynamics import HEAVE, PARITY, PITCH, ROLL, SURGE, SWAY, YAW, Radiation, incident_wave
from keelwatch.models.ship.panels import Panels
from keelwatch.models.ship.response import HEADINGS_RAD, Raos, Response, roll_impedance
from keelwatch.models.waves.dispersion import encounter_frequency, wave_frequency, wave_number

TABLE_FREQUENCIES = 72
"""A design choice, for the size of the tables. docs/validation.md gives the effect of twice as many."""

LOWEST_FREQUENCY_RAD_S = 0.05
"""A design choice: half the lowest frequency of a sea's spectrum."""

LEAST_DAMPING_RATIO = 0.001
"""A design choice, which keeps the roll finite at resonance."""

MATCHED_DAMPING_RATIO = 0.05
"""The roll forcing reproduces the coupled solution exactly at this viscous damping, and closely at any other.

A design choice: a ship's usual damping.
"""

USUAL_ADDED_INERTIA_FRACTION = 0.2
"""Added inertia in roll over her own, where there is no panel solution to give it (Long et al., equation 9)."""

HIGHEST_DEPTH_FROUDE = 0.8
"""The speed terms are held at this depth Froude number.

A design choice: linear theory with a uniform stream fails as the critical speed nears. Such speeds are flagged
elsewhere.
"""

# A hull that is symmetric between port and starboard couples its modes only within these two groups.
_VERTICAL_MODES = [SURGE, HEAVE, PITCH]
_LATERAL_MODES = [SWAY, ROLL, YAW]


@dataclass(frozen=True, eq=False)
class Body:
    """The loaded ship as a rigid body about the midship waterline, per unit water density."""

    hull: Hull
    panels: Panels
    gm_m: float
    roll_gyradius_m: float
    pitch_gyradius_m: float
    damping: Ikeda
    decay: Decay | None = None

    @cached_property
    def volume_m3(self) -> float:
        """Return the volume that the panels enclose."""
        return 2 * float(self.panels.mode_areas[SWAY] @ self.panels.centres_m[:, 1])

    @cached_property
    def gravity_z_m(self) -> float:
        """Return the height of G above the waterline.

        It is GM below the metacentre of the panels themselves, so that she follows the slope of a long wave exactly.
        """
        metacentre_z_m = -2 * float(self.panels.mode_areas[ROLL] @ self.panels.centres_m[:, 1]) / self.volume_m3
        return metacentre_z_m - self.gm_m

    @property
    def roll_stiffness(self) -> float:
        """Return the righting moment per radian, g ∇ GM."""
        return GRAVITY_M_S2 * self.volume_m3 * self.gm_m

    def unforced(self, omega_rad_s: Floats) -> Floats:
        """Return C − ω² M as [..., mode, mode]: her hydrostatic stiffness less her own inertia."""
        matrix: Floats = self._stiffness_matrix() - np.multiply.outer(omega_rad_s**2, self._mass_matrix())
        return matrix

    @property
    def _plan_areas_m2(self) -> Floats:
        """Return the area of each panel and its starboard twin, as seen from below."""
        areas_m2: Floats = -2 * self.panels.mode_areas[HEAVE]
        return areas_m2

    def _stiffness_matrix(self) -> Floats:
        x_m, _, z_m = self.panels.centres_m.T
        plan_m2 = self._plan_areas_m2
        buoyancy_z_m = -(plan_m2 @ z_m**2) / 2 / self.volume_m3
        volumes = np.zeros((6, 6))
        volumes[:, HEAVE] = np.where(PARITY > 0, -2 * self.panels.mode_areas.sum(axis=1), 0)  # a uniform pressure
        volumes[HEAVE, PITCH] = -plan_m2 @ x_m
        volumes[PITCH, PITCH] = plan_m2 @ x_m**2 + self.volume_m3 * (buoyancy_z_m - self.gravity_z_m)
        volumes[ROLL, ROLL] = self.volume_m3 * self.gm_m
        return GRAVITY_M_S2 * volumes

    def _mass_matrix(self) -> Floats:
        x_m, _, z_m = self.panels.centres_m.T
        x_g = -(self._plan_areas_m2 @ (x_m * z_m)) / self.volume_m3  # G lies over the centre of buoyancy
        z_g = self.gravity_z_m
        motion_of_g = np.hstack([np.eye(3), [[0, z_g, 0], [-z_g, 0, x_g], [0, -x_g, 0]]])
        about_g = np.diag([0, 0, 0, self.roll_gyradius_m, self.pitch_gyradius_m, self.pitch_gyradius_m]) ** 2
        mass: Floats = self.volume_m3 * (motion_of_g.T @ motion_of_g + about_g)
        return mass


class _NaturalRoll(NamedTuple):
    """Her free roll when stopped, without viscosity."""

    frequency_rad_s: float
    wave_damping_1_s: float
    """The damping by the waves that she makes."""


def _submatrix(matrix: NDArray[Any], modes: list[int]) -> NDArray[Any]:
    return matrix[..., modes, :][..., modes]


def _roll_per_lateral_force(matrix: Complexes) -> Complexes:
    """Return the row of the matrix's inverse that gives roll from the forces in sway, roll and yaw."""
    inverse = np.linalg.inv(_submatrix(matrix, _LATERAL_MODES))
    return inverse[..., _LATERAL_MODES.index(ROLL), :]


def _moment_per_roll(body: Body, radiation: Radiation, omega_rad_s: float) -> complex:
    """Return the moment that gives her a unit of roll with sway and yaw free, stopped and without viscosity."""
    omega = np.array(omega_rad_s)
    matrix = body.unforced(omega) - radiation.impedance(omega, np.zeros(()))
    return complex(1 / _roll_per_lateral_force(matrix)[_LATERAL_MODES.index(ROLL)])


def _natural_roll(body: Body, radiation: Radiation) -> _NaturalRoll:
    """Find the frequency at which her stiffness and her inertia in roll balance."""

    def net_stiffness(omega_rad_s: float) -> float:
        return _moment_per_roll(body, radiation, omega_rad_s).real

    dry_rad_s = math.sqrt(GRAVITY_M_S2 * body.gm_m) / body.roll_gyradius_m
    frequency_rad_s = float(brentq(net_stiffness, dry_rad_s / 20, dry_rad_s * 3))
    damping_1_s = -_moment_per_roll(body, radiation, frequency_rad_s).imag * frequency_rad_s / body.roll_stiffness
    return _NaturalRoll(frequency_rad_s, max(damping_1_s, 0))


def _roll_inertia(body: Body, natural: _NaturalRoll) -> float:
    """Return her inertia in roll with the added inertia, per unit water density."""
    return body.roll_stiffness / natural.frequency_rad_s**2


def with_roll_period(body: Body, deep: Radiation | None, period_s: float) -> Body:
    """Return the body with the gyradius that gives her this natural period in deep water.

    Without the deep-water solution `deep`, she is given the usual added inertia.
    """
    omega_rad_s = math.tau / period_s
    if deep is None:
        squared_m2 = GRAVITY_M_S2 * body.gm_m / omega_rad_s**2 / (1 + USUAL_ADDED_INERTIA_FRACTION)
    else:
        net_stiffness = _moment_per_roll(body, deep, omega_rad_s).real
        squared_m2 = body.roll_gyradius_m**2 + net_stiffness / (omega_rad_s**2 * body.volume_m3)
    return replace(body, roll_gyradius_m=math.sqrt(max(squared_m2, 0)))


def table_frequencies(panels: Panels, count: int = TABLE_FREQUENCIES) -> Floats:
    """Return the frequencies of her response surfaces in rad/s, up to those of waves too short to move her."""
    beam_m = 2 * float(panels.corners_m[:, :, 1].max())
    highest_rad_m = max(10 / beam_m, min(4 / panels.depth_m, 20 / beam_m))
    highest_rad_s = wave_frequency(np.array(highest_rad_m), math.inf)
    return np.linspace(math.sqrt(LOWEST_FREQUENCY_RAD_S), math.sqrt(highest_rad_s), count) ** 2


def _gm_change_m(body: Body, depth_m: float, omega_rad_s: Floats, heave: Complexes, pitch: Complexes) -> Complexes:
    """Return the change of GM as the waterline rises and falls along the hull, as [speed, heading, ω].

    It is linearised over a third of the draught to either side, or half the freeboard if that is less.
    """
    hull = body.hull
    freeboard_m = float(hull.z_m[len(hull.x_m) // 2, -1])
    swing_m = min(body.panels.depth_m / 3, freeboard_m / 2)
    waterline_m = hull.half_breadth_at(0)
    below_m = hull.half_breadth_at(-swing_m)
    above_m = np.maximum(hull.half_breadth_at(swing_m), waterline_m)
    # A rise of the water changes the waterplane's inertia, and adds buoyancy at the height of the waterline.
    moment_per_rise_m2 = (above_m**3 - below_m**3) / (3 * swing_m) - 2 * waterline_m * body.gravity_z_m
    gm_per_rise = moment_per_rise_m2 * hull.station_length_m / body.volume_m3

    k = wave_number(omega_rad_s, depth_m)[:, None]
    cos = np.cos(HEADINGS_RAD)[:, None, None]
    sin = np.sin(HEADINGS_RAD)[:, None, None]
    wave = np.exp(1j * k * cos * hull.x_m) * np.cos(k * sin * waterline_m)  # the mean of port and starboard
    change_m: Complexes = wave @ gm_per_rise - heave * gm_per_rise.sum() + pitch * (gm_per_rise @ hull.x_m)
    return change_m


def _roll_damping(body: Body, natural: _NaturalRoll, speeds_m_s: Floats) -> tuple[Floats, Floats]:
    """Return the oscillator's b1 in 1/s and b2 in 1/rad at each speed. The first speed must be zero."""
    inertia = _roll_inertia(body, natural)
    linear_moment, quadratic_moment = body.damping.coefficients(natural.frequency_rad_s, speeds_m_s)
    linear_1_s = linear_moment / inertia + natural.wave_damping_1_s
    quadratic_1_rad = quadratic_moment / inertia
    if body.decay:
        # The record gives the damping when stopped, and the estimate gives how speed changes it.
        recorded_over_present_inertia = (natural.frequency_rad_s * body.decay.period_s / math.tau) ** 2
        stopped_1_s = body.decay.linear_1_s * recorded_over_present_inertia
        stopped_1_rad = body.decay.quadratic_1_rad * recorded_over_present_inertia
        linear_1_s += stopped_1_s - linear_1_s[0]
        quadratic_1_rad = stopped_1_rad * (quadratic_1_rad + 1e-12) / (quadratic_1_rad[0] + 1e-12)
    least_1_s = 2 * LEAST_DAMPING_RATIO * natural.frequency_rad_s
    return np.maximum(linear_1_s, least_1_s), quadratic_1_rad


def viscous_roll_damping(body: Body, radiation: Radiation, speed_m_s: float) -> tuple[float, float]:
    """Return B1 and B2 per unit water density: all her damping in roll but that of the waves that she makes."""
    natural = _natural_roll(body, radiation)
    linear_1_s, quadratic_1_rad = _roll_damping(body, natural, np.array([0, speed_m_s]))
    viscous_1_s = max(float(linear_1_s[1]) - natural.wave_damping_1_s, 0.0)
    inertia = _roll_inertia(body, natural)
    return inertia * viscous_1_s, inertia * float(quadratic_1_rad[1])


def _heave_and_pitch(matrix: Complexes, force: Complexes) -> tuple[Complexes, Complexes]:
    motions = np.linalg.solve(_submatrix(matrix, _VERTICAL_MODES), force[..., _VERTICAL_MODES, None])[..., 0]
    _, heave, pitch = np.moveaxis(motions, -1, 0)
    return heave, pitch


def _roll_forcing(
    body: Body, natural: _NaturalRoll, encounter_rad_s: Floats, matrix: Complexes, force: Complexes
) -> Complexes:
    """Return the forcing, in rad/s², that makes the lone oscillator roll as she does with sway and yaw free."""
    matched_1_s = 2 * MATCHED_DAMPING_RATIO * natural.frequency_rad_s
    damped = matrix.copy()
    damped[..., ROLL, ROLL] -= 1j * encounter_rad_s * matched_1_s * _roll_inertia(body, natural)
    roll = (_roll_per_lateral_force(damped) * force[..., _LATERAL_MODES]).sum(axis=-1)
    damping_1_s = matched_1_s + natural.wave_damping_1_s
    forcing: Complexes = roll * roll_impedance(natural.frequency_rad_s, encounter_rad_s, damping_1_s)
    return forcing


def computed_response(body: Body, radiation: Radiation, speeds_m_s: Floats, omega_rad_s: Floats) -> Response:
    """Return her response at the depth of a panel solution, by solving (−ωe² M + C − Z) ξ = F in all six modes."""
    depth_m = radiation.depth_m
    highest_m_s = HIGHEST_DEPTH_FROUDE * math.sqrt(GRAVITY_M_S2 * depth_m)
    stream_m_s = np.minimum(speeds_m_s, highest_m_s)[:, None, None]
    encounter_rad_s = encounter_frequency(omega_rad_s, depth_m, speeds_m_s, HEADINGS_RAD)
    # Surge, sway and yaw grow without bound as ωe → 0, but the forces they pass on to the other modes do not.
    encounter_rad_s = np.copysign(np.maximum(np.abs(encounter_rad_s), LOWEST_FREQUENCY_RAD_S / 5), encounter_rad_s)

    froude_krylov, flux = incident_wave(body.panels, depth_m, HEADINGS_RAD, omega_rad_s)
    force = froude_krylov + radiation.diffraction(flux, encounter_rad_s, stream_m_s)
    force[:, :, -1] = 0  # waves shorter than the table's take this value
    matrix = body.unforced(encounter_rad_s) - radiation.impedance(encounter_rad_s, stream_m_s)
    heave, pitch = _heave_and_pitch(matrix, force)

    natural = _natural_roll(body, radiation)
    linear_1_s, quadratic_1_rad = _roll_damping(body, natural, speeds_m_s)
    return Response(
        depth_m=depth_m,
        speeds_m_s=speeds_m_s,
        omega_rad_s=omega_rad_s,
        heave=heave,
        pitch=pitch,
        roll_forcing_rad_s2=_roll_forcing(body, natural, encounter_rad_s, matrix, force),
        gm_change_m=_gm_change_m(body, depth_m, omega_rad_s, heave, pitch),
        roll_frequency_rad_s=natural.frequency_rad_s,
        linear_damping_1_s=linear_1_s,
        quadratic_damping_1_rad=quadratic_1_rad,
    )


def _regridded(table: Complexes, raos: Raos, speeds_m_s: Floats, omega_rad_s: Floats) -> Complexes:
    """Move a [speed, heading, ω] table from the axes of `raos` to these speeds and frequencies, and `HEADINGS_RAD`."""
    # The amplitude is interpolated apart from the phase, or two neighbours in opposite phase would cancel.
    pair = np.stack([table, np.abs(table)])
    pair = resample(pair, raos.speeds_m_s, speeds_m_s, 1)
    pair = resample(pair, raos.headings_rad, HEADINGS_RAD, 2)
    phasor, amplitude = resample(pair, raos.omega_rad_s, omega_rad_s, 3)
    regridded: Complexes = amplitude * np.exp(1j * np.angle(phasor))
    return regridded


def given_response(body: Body, raos: Raos, depth_index: int, speeds_m_s: Floats) -> Response:
    """Return a user's RAOs at one of their depths as a response on the usual grid.

    They say nothing of roll at large angles, so the roll oscillator is driven by the Froude–Krylov moment about G.
    """
    depth_m = float(raos.depths_m[depth_index])
    usual_rad_s = table_frequencies(body.panels)
    omega_rad_s = np.union1d(raos.omega_rad_s, usual_rad_s)
    heave = _regridded(raos.heave[depth_index], raos, speeds_m_s, omega_rad_s)
    pitch = _regridded(raos.pitch[depth_index], raos, speeds_m_s, omega_rad_s)

    inertia = body.volume_m3 * body.roll_gyradius_m**2 * (1 + USUAL_ADDED_INERTIA_FRACTION)
    natural = _NaturalRoll(math.sqrt(body.roll_stiffness / inertia), wave_damping_1_s=0.0)
    linear_1_s, quadratic_1_rad = _roll_damping(body, natural, speeds_m_s)
    force, _ = incident_wave(body.panels, depth_m, HEADINGS_RAD, omega_rad_s)
    moment = force[..., ROLL] + body.gravity_z_m * force[..., SWAY]
    moment[..., omega_rad_s >= usual_rad_s[-1]] = 0  # these waves are too short to move her
    return Response(
        depth_m=depth_m,
        speeds_m_s=speeds_m_s,
        omega_rad_s=omega_rad_s,
        heave=heave,
        pitch=pitch,
        roll_forcing_rad_s2=np.broadcast_to(moment / inertia, heave.shape).copy(),
        gm_change_m=_gm_change_m(body, depth_m, omega_rad_s, heave, pitch),
        roll_frequency_rad_s=natural.frequency_rad_s,
        linear_damping_1_s=linear_1_s,
        quadratic_damping_1_rad=quadratic_1_rad,
        given_roll=_regridded(raos.roll[depth_index], raos, speeds_m_s, omega_rad_s),
    )
