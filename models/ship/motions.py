"""The last, quick solve: from the panel solution and the loading to a response surface."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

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
from keelwatch.models.ship.response import HEADINGS_RAD, Raos, Response
from keelwatch.models.waves.dispersion import encounter_frequency, wave_frequency, wave_number

TABLE_FREQUENCIES = 72
LOWEST_FREQUENCY_RAD_S = 0.05
LEAST_DAMPING_RATIO = 0.001
# The roll forcing reproduces the coupled solution exactly at this viscous damping, and closely at any other.
MATCHED_DAMPING_RATIO = 0.05
# Added inertia in roll, where there is no panel solution to give it (Long et al., equation 9).
USUAL_ADDED_INERTIA_FRACTION = 0.2
# Linear theory with a uniform stream fails as the critical speed nears; such speeds are flagged elsewhere.
HIGHEST_DEPTH_FROUDE = 0.8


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
        return 2 * float(self.panels.mode_areas[SWAY] @ self.panels.centres_m[:, 1])

    @cached_property
    def gravity_z_m(self) -> float:
        """GM below the metacentre of the panels themselves, so that she follows the slope of a long wave exactly."""
        return -2 * float(self.panels.mode_areas[ROLL] @ self.panels.centres_m[:, 1]) / self.volume_m3 - self.gm_m

    @property
    def roll_stiffness(self) -> float:
        return GRAVITY_M_S2 * self.volume_m3 * self.gm_m

    def unforced(self, omega_rad_s: Floats) -> Floats:
        """C − ω² M."""
        (x, _, z), down = self.panels.centres_m.T, -2 * self.panels.mode_areas[HEAVE]
        x_g, z_g, z_b = -(down @ (x * z)) / self.volume_m3, self.gravity_z_m, -(down @ z**2) / 2 / self.volume_m3
        stiffness = np.zeros((6, 6))
        stiffness[:, HEAVE] = -2 * self.panels.mode_areas.sum(axis=1) * (PARITY > 0)  # a uniform pressure
        stiffness[HEAVE, PITCH] = -down @ x
        stiffness[PITCH, PITCH] = down @ x**2 + self.volume_m3 * (z_b - z_g)
        stiffness[ROLL, ROLL] = self.volume_m3 * self.gm_m
        at_gravity = np.hstack([np.eye(3), [[0, z_g, 0], [-z_g, 0, x_g], [0, -x_g, 0]]])
        spin = np.diag([0, 0, 0, self.roll_gyradius_m, self.pitch_gyradius_m, self.pitch_gyradius_m]) ** 2
        mass = self.volume_m3 * (at_gravity.T @ at_gravity + spin)
        result: Floats = GRAVITY_M_S2 * stiffness - np.multiply.outer(omega_rad_s**2, mass)
        return result


def _block(matrix: NDArray[Any], modes: list[int]) -> NDArray[Any]:
    return matrix[..., modes, :][..., modes]


def _roll_alone(matrix: Complexes) -> Complexes:
    """The row of the inverse that gives roll from the sway, roll and yaw forces."""
    return np.linalg.inv(_block(matrix, [SWAY, ROLL, YAW]))[..., 1, :]


def _roll_impedance(body: Body, radiation: Radiation, omega_rad_s: float) -> complex:
    """Moment per unit roll with sway and yaw free, stopped and without viscosity."""
    omega = np.array(omega_rad_s)
    return complex(1 / _roll_alone(body.unforced(omega) - radiation.impedance(omega, np.zeros(())))[1])


def _natural_roll(body: Body, radiation: Radiation) -> tuple[float, float]:
    """Its frequency, and its damping by the waves that she makes, in 1/s."""
    dry_rad_s = math.sqrt(GRAVITY_M_S2 * body.gm_m) / body.roll_gyradius_m
    natural_rad_s = float(brentq(lambda w: _roll_impedance(body, radiation, w).real, dry_rad_s / 20, dry_rad_s * 3))
    waves_1_s = -_roll_impedance(body, radiation, natural_rad_s).imag * natural_rad_s / body.roll_stiffness
    return natural_rad_s, max(waves_1_s, 0)


def with_roll_period(body: Body, deep: Radiation | None, period_s: float) -> Body:
    """The body with the gyradius that gives her this natural period in deep water."""
    omega_rad_s = math.tau / period_s
    if deep is None:
        squared_m2 = GRAVITY_M_S2 * body.gm_m / omega_rad_s**2 / (1 + USUAL_ADDED_INERTIA_FRACTION)
    else:
        spare = _roll_impedance(body, deep, omega_rad_s).real
        squared_m2 = body.roll_gyradius_m**2 + spare / (omega_rad_s**2 * body.volume_m3)
    return replace(body, roll_gyradius_m=math.sqrt(max(squared_m2, 0)))


def table_frequencies(panels: Panels, count: int = TABLE_FREQUENCIES) -> Floats:
    """Up to waves too short to move her."""
    beam_m = 2 * float(panels.corners_m[:, :, 1].max())
    shortest = np.array(max(10 / beam_m, min(4 / panels.depth_m, 20 / beam_m)))
    return np.linspace(math.sqrt(LOWEST_FREQUENCY_RAD_S), math.sqrt(wave_frequency(shortest, math.inf)), count) ** 2


def _gm_change_m(body: Body, depth_m: float, omega_rad_s: Floats, heave: Complexes, pitch: Complexes) -> Complexes:
    """The change of GM as the waterline rises and falls along the hull, linearised over a third of the draught."""
    hull = body.hull
    reach_m = min(body.panels.depth_m / 3, float(hull.z_m[len(hull.x_m) // 2, -1]) / 2)
    below, waterline, above = (hull.half_breadth_at(z_m) for z_m in (-reach_m, 0, reach_m))
    per_metre = (np.maximum(above, waterline) ** 3 - below**3) / (3 * reach_m) - 2 * waterline * body.gravity_z_m
    weights = per_metre * hull.station_length_m / body.volume_m3
    k = wave_number(omega_rad_s, depth_m)[:, None]
    cos, sin = np.cos(HEADINGS_RAD)[:, None, None], np.sin(HEADINGS_RAD)[:, None, None]
    wave = np.exp(1j * k * cos * hull.x_m) * np.cos(k * sin * waterline)
    change: Complexes = wave @ weights - heave * weights.sum() + pitch * (weights @ hull.x_m)
    return change


def _damping(body: Body, natural_rad_s: float, waves_1_s: float, speeds_m_s: Floats) -> tuple[Floats, Floats]:
    inertia = body.roll_stiffness / natural_rad_s**2
    linear, quadratic = (part / inertia for part in body.damping.coefficients(natural_rad_s, speeds_m_s))
    linear += waves_1_s
    if body.decay:  # the record gives the damping when stopped, and the estimate how speed changes it
        lighter = (natural_rad_s * body.decay.period_s / math.tau) ** 2
        linear += body.decay.linear_1_s * lighter - linear[0]
        quadratic = body.decay.quadratic_1_rad * lighter * (quadratic + 1e-12) / (quadratic[0] + 1e-12)
    return np.maximum(linear, 2 * LEAST_DAMPING_RATIO * natural_rad_s), quadratic


def viscous_roll_damping(body: Body, radiation: Radiation, speed_m_s: float) -> tuple[float, float]:
    """B1 and B2 per unit water density: all the damping but that of the waves that she makes."""
    natural_rad_s, waves_1_s = _natural_roll(body, radiation)
    linear, quadratic = _damping(body, natural_rad_s, waves_1_s, np.array([0, speed_m_s]))
    inertia = body.roll_stiffness / natural_rad_s**2
    return inertia * max(float(linear[1]) - waves_1_s, 0.0), inertia * float(quadratic[1])


def computed_response(body: Body, radiation: Radiation, speeds_m_s: Floats, omega_rad_s: Floats) -> Response:
    """Solve (−ωe² M + C − Z) ξ = F in all six modes."""
    depth_m = radiation.depth_m
    speed = np.minimum(speeds_m_s, HIGHEST_DEPTH_FROUDE * math.sqrt(GRAVITY_M_S2 * depth_m))[:, None, None]
    met = encounter_frequency(omega_rad_s, depth_m, speeds_m_s, HEADINGS_RAD)
    # Surge, sway and yaw grow without bound as ωe → 0, but the forces they pass on to the other modes do not.
    met = np.copysign(np.maximum(np.abs(met), LOWEST_FREQUENCY_RAD_S / 5), met)
    froude_krylov, flux = incident_wave(body.panels, depth_m, HEADINGS_RAD, omega_rad_s)
    force = froude_krylov + radiation.diffraction(flux, met, speed)
    force[:, :, -1] = 0  # shorter waves than the table's take this value
    matrix = body.unforced(met) - radiation.impedance(met, speed)
    vertical = [SURGE, HEAVE, PITCH]
    _, heave, pitch = np.moveaxis(np.linalg.solve(_block(matrix, vertical), force[..., vertical, None])[..., 0], -1, 0)

    natural_rad_s, waves_1_s = _natural_roll(body, radiation)
    inertia = body.roll_stiffness / natural_rad_s**2
    matched_1_s = 2 * MATCHED_DAMPING_RATIO * natural_rad_s
    matrix[..., ROLL, ROLL] -= 1j * met * matched_1_s * inertia
    roll = (_roll_alone(matrix) * force[..., [SWAY, ROLL, YAW]]).sum(axis=-1)
    forcing = roll * (natural_rad_s**2 - met**2 - 1j * met * (matched_1_s + waves_1_s))

    gm_change_m = _gm_change_m(body, depth_m, omega_rad_s, heave, pitch)
    damping = _damping(body, natural_rad_s, waves_1_s, speeds_m_s)
    return Response(depth_m, speeds_m_s, omega_rad_s, heave, pitch, forcing, gm_change_m, natural_rad_s, *damping)


def given_response(body: Body, raos: Raos, depth_index: int, speeds_m_s: Floats) -> Response:
    """A user's RAOs at one of their depths, on the usual grid.

    They say nothing of roll at large angles, so the roll oscillator is driven by the Froude–Krylov moment about G.
    """
    depth_m = float(raos.depths_m[depth_index])
    own_rad_s = table_frequencies(body.panels)
    omega_rad_s = np.union1d(raos.omega_rad_s, own_rad_s)

    def on_grid(table: Complexes) -> Complexes:
        # Amplitude apart from phase: two neighbours in opposite phase must not cancel between the nodes.
        pair = np.stack([table[depth_index], np.abs(table[depth_index])])
        axes = (raos.speeds_m_s, speeds_m_s), (raos.headings_rad, HEADINGS_RAD), (raos.omega_rad_s, omega_rad_s)
        for axis, (nodes, values) in enumerate(axes, start=1):
            pair = resample(pair, nodes, values, axis)
        result: Complexes = pair[1] * np.exp(1j * np.angle(pair[0]))
        return result

    heave, roll, pitch = on_grid(raos.heave), on_grid(raos.roll), on_grid(raos.pitch)
    inertia = body.volume_m3 * body.roll_gyradius_m**2 * (1 + USUAL_ADDED_INERTIA_FRACTION)
    natural_rad_s = math.sqrt(body.roll_stiffness / inertia)
    force, _ = incident_wave(body.panels, depth_m, HEADINGS_RAD, omega_rad_s)
    moment = (force[..., ROLL] + body.gravity_z_m * force[..., SWAY]) * (omega_rad_s < own_rad_s[-1])
    forcing = np.broadcast_to(moment / inertia, heave.shape).copy()
    gm_change_m = _gm_change_m(body, depth_m, omega_rad_s, heave, pitch)
    damping = _damping(body, natural_rad_s, 0.0, speeds_m_s)
    return Response(depth_m, speeds_m_s, omega_rad_s, heave, pitch, forcing, gm_change_m, natural_rad_s, *damping, roll)
