"""The six-degree simulator beside what it should agree with, for the tests and for `make study`."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import trimesh
from scipy.signal import find_peaks

from keelwatch.models.simulator import state as layout
from keelwatch.models.simulator.memory import DAMPING_RATIO, fit_memory
from keelwatch.models.simulator.run import Case, Model, Simulator, run_case
from keelwatch.models.simulator.vectors import axes_of
from keelwatch.models.simulator.waves import Components, waves_for_ship
from keelwatch.models.waves.spectrum import Sea
from keelwatch.onboard.setup.prepare import radiations
from tests.references import brute_force
from tests.support import ships
from tests.support.common import KNOT

G = 9.81


@cache
def trawler(has_well=True):
    """Return the simulator's model of the trawler."""
    body = ships.trawler().body
    ship = brute_force.trawler()
    if not has_well:
        ship = replace(ship, well=None)
    return Model(ship, body, radiations(body.panels, [math.inf])[0])


def in_wave(model, speed_m_s=0.0, amplitude_m=0.0, omega_rad_s=1.0, heading_step=0, **orders):
    """Return a simulator in which she heads north in one regular wave, whose crest is at the start at time 0."""
    wave = Components(np.array([amplitude_m]), np.array([omega_rad_s]), np.array([heading_step]), np.zeros(1))
    given = model.orders(0.0, speed_m_s, (0.0, 0.0), 0.0, 0)._replace(**orders)
    return Simulator(model.vessel, waves_for_ship(wave, model.radiation, speed_m_s), given, model.steps_per_s)


def heeled(simulator, roll_deg):
    """Heel a simulator that heads north, and return it."""
    simulator.state[layout.ATTITUDE] = math.cos(math.radians(roll_deg / 2))
    simulator.state[layout.ATTITUDE + 1] = math.sin(math.radians(roll_deg / 2))
    return simulator


def _simulated_raos(model, speed_m_s, heading, omega, roll_damping):
    """Return the amplitudes of heave, roll and pitch over that of a small regular wave, once she has settled."""
    amplitude_m = 0.01
    simulator = in_wave(model, speed_m_s, amplitude_m, omega, heading, roll_damping=roll_damping)
    simulator.run(110)
    history = simulator.run(70)
    direction_rad = heading * math.pi / 18
    along_m = history["north_m"] * math.cos(direction_rad) + history["west_m"] * math.sin(direction_rad)
    phase_rad = omega**2 / G * along_m - omega * history["time_s"]
    basis = np.column_stack([np.cos(phase_rad), np.sin(phase_rad), np.ones_like(phase_rad)])
    motions = np.column_stack([history[name] for name in ("heave_m", "roll_rad", "pitch_rad")])
    in_phase, out_of_phase, _ = np.linalg.lstsq(basis, motions)[0]
    return np.hypot(in_phase, out_of_phase) / amplitude_m


def rao_errors(model, speed, headings=(0, 3, 6, 9, 12, 15, 18), omegas=None):
    """Return the greatest error of amplitude in heave, roll and pitch over its peak, as [heading, mode]."""
    response = model.ship.responses[-1]
    speed_m_s = float(response.speeds_m_s[speed])
    if omegas is None:
        omegas = np.sort([*np.arange(0.5, 2.3, 0.1), response.roll_frequency_rad_s])
    omegas = np.array(omegas)
    # The roll is linear with the damping that is equivalent at this rate, as in the response surfaces.
    rate_rad_s = 0.1
    linear, quadratic = model.orders(0, speed_m_s, (0, 0), 0, 0).roll_damping
    damping = linear + math.sqrt(8 / math.pi) * rate_rad_s * quadratic, 0.0

    def table(values):
        return [np.interp(omegas, response.omega_rad_s, np.abs(row)) for row in values[speed, list(headings)]]

    roll = np.abs(response.roll(rate_rad_s, omegas)[speed, list(headings)])
    expected = np.stack([table(response.heave), roll, table(response.pitch)], axis=-1)
    found = [[_simulated_raos(model, speed_m_s, heading, omega, damping) for omega in omegas] for heading in headings]
    return np.abs(np.array(found) - expected).max(axis=1) / expected.max(axis=(0, 1))


def _error_over_peak(fitted, solved):
    """Return the greatest error in [ω, mode, mode], over the geometric mean of the two modes' peaks."""
    sizes = np.sqrt(np.abs(solved).max(axis=0).diagonal())
    return float((np.abs(fitted - solved) / np.outer(sizes, sizes)).max())


def memory_errors(radiation):
    """Return the greatest errors of added mass and of damping, over their peaks.

    K(t) is tabulated, and transformed back by Ogilvie's relations.
    """
    infinite_mass, natural, residues = fit_memory(radiation)
    omega = radiation.omega_rad_s
    times = np.linspace(0, 10 / DAMPING_RATIO / natural[0], 40_000)[:, None]
    ringing = natural * math.sqrt(1 - DAMPING_RATIO**2)
    impulse = natural**2 / ringing * np.exp(-DAMPING_RATIO * natural * times) * np.sin(ringing * times)
    kernels = np.gradient(impulse, times[:, 0], axis=0, edge_order=2) @ residues.reshape(-1, 36)

    def transform(wave):
        return np.array([np.trapezoid(kernels * wave(w * times), times, axis=0).reshape(6, 6) for w in omega])

    per_mode = omega[:, None, None]
    solved = radiation.impedance(omega, np.zeros_like(omega))
    mass_error = _error_over_peak(infinite_mass - transform(np.sin) / per_mode, solved.real / per_mode**2)
    damping_error = _error_over_peak(transform(np.cos), solved.imag / per_mode)
    return mass_error, damping_error


def gz_errors_m(model, heels_deg):
    """Return each steady heeling lever, less her GZ at the angle where it leaves her."""
    gz = model.ship.gz
    errors = []
    for lever_m in np.interp(np.radians(heels_deg), gz.heel_rad, gz.gz_m):
        simulator = in_wave(model, heeling_lever_m=float(lever_m), ramp_s=60.0, roll_damping=(1000.0, 0.0))
        errors.append(lever_m - np.interp(simulator.run(160)["roll_rad"][-1], gz.heel_rad, gz.gz_m))
    return np.array(errors)


def decay_period_s(model):
    """Return the period of her free roll from 2°."""
    history = heeled(in_wave(model), 2).run(11 * model.ship.roll_period_s)
    peaks = find_peaks(history["roll_rad"])[0]
    return float(np.polyfit(np.arange(len(peaks)), history["time_s"][peaks], 1)[0])


def energy(vessel, state):
    """Return her kinetic and potential energy, with the wet volume as trimesh cuts it: ∫ z dV = ∮ z² n_z dS / 2."""
    turn = np.array(axes_of(state[layout.ATTITUDE :])[:3])
    points = vessel.skin.points_m @ turn.T + (0, 0, state[layout.UP])
    wet, faces, _ = trimesh.intersections.slice_faces_plane(
        points, vessel.skin.triangles.astype(int), np.array([0.0, 0, -1]), np.zeros(3)
    )
    corners = wet[faces]
    z = corners[:, :, 2]
    upward = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])[:, 2] / 2
    motion = state[layout.VELOCITY : layout.VELOCITY + 6]
    kinetic = motion @ (np.diag(vessel.rigid) + vessel.memory.infinite_mass) @ motion / 2
    wet_moment = upward @ (z.sum(axis=1) ** 2 + (z**2).sum(axis=1)) / 24
    return kinetic + G * (vessel.volume_m3 * state[layout.UP] - wet_moment)


def energy_drift(model, roll_deg, rolls):
    """Let her roll without damping, helm or waves. Return the greatest relative change of energy, and greatest roll."""
    vessel = model.vessel
    idle_helm = vessel.helm._replace(drag_m2=0.0, stern_lift_m2=0.0, rudder_lift_m2=0.0, governor_1_s=0.0)
    no_memory = vessel.memory._replace(residues=0 * vessel.memory.residues)
    simulator = in_wave(model, roll_damping=(0.0, 0.0))
    simulator.vessel = vessel._replace(helm=idle_helm, memory=no_memory)
    at_rest = energy(vessel, simulator.state)
    heeled(simulator, roll_deg)
    energies = []
    greatest_rad = 0
    for _ in range(11):
        energies.append(energy(vessel, simulator.state) - at_rest)
        history = simulator.run(rolls / 10 * model.ship.roll_period_s)
        greatest_rad = max(greatest_rad, np.abs(history["roll_rad"]).max())
    return np.abs(np.array(energies) / energies[0] - 1).max(), greatest_rad


def step_changes(model, hs_m, heading_deg, seconds):
    """Return the relative changes of RMS roll, greatest roll and mean water on deck when the step is halved."""
    case = Case(Sea(hs_m, 7.7, 0), math.radians(heading_deg), 6 * KNOT, (10.0, 0.0))

    def figures(finer):
        history = run_case(model, case, seconds, 0, finer=finer).history
        return np.array([history["roll_rad"].std(), np.abs(history["roll_rad"]).max(), history["water_m3"].mean()])

    return figures(1) / figures(2) - 1
