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
    body, ship = ships.trawler().body, brute_force.trawler()
    return Model(ship if has_well else replace(ship, well=None), body, radiations(body.panels, [math.inf])[0])


def in_wave(model, speed_m_s=0.0, amplitude_m=0.0, omega_rad_s=1.0, heading_step=0, **orders):
    """She heads north in one regular wave, whose crest is at the start at time 0."""
    wave = Components(np.array([amplitude_m]), np.array([omega_rad_s]), np.array([heading_step]), np.zeros(1))
    given = model.orders(0.0, speed_m_s, (0.0, 0.0), 0.0, 0)._replace(**orders)
    return Simulator(model.vessel, waves_for_ship(wave, model.radiation, speed_m_s), given, model.steps_per_s)


def heeled(simulator, roll_deg):
    simulator.state[layout.ATTITUDE : layout.ATTITUDE + 2] = np.cos(np.radians([roll_deg / 2, 90 - roll_deg / 2]))
    return simulator


def rao_errors(model, speed, headings=(0, 3, 6, 9, 12, 15, 18), omegas=None):
    """The greatest error of amplitude in heave, roll and pitch over its peak, as [heading, mode]."""
    response = model.ship.responses[-1]
    speed_m_s, natural = float(response.speeds_m_s[speed]), response.roll_frequency_rad_s
    omegas = np.sort([*np.arange(0.5, 2.3, 0.1), natural]) if omegas is None else np.array(omegas)
    # The roll is linear with the damping that is equivalent at this rate, as in the response surfaces.
    rate_rad_s, (linear, quadratic) = 0.1, model.orders(0, speed_m_s, (0, 0), 0, 0).roll_damping
    damping = linear + math.sqrt(8 / math.pi) * rate_rad_s * quadratic, 0.0

    def simulated(heading, omega):
        simulator = in_wave(model, speed_m_s, 0.01, omega, heading, roll_damping=damping)
        simulator.run(110)
        history, turn = simulator.run(70), heading * math.pi / 18
        phase = omega**2 / G * (history["north_m"] * math.cos(turn) + history["west_m"] * math.sin(turn))
        phase -= omega * history["time_s"]
        waves = np.column_stack([np.cos(phase), np.sin(phase), np.ones_like(phase)])
        motions = np.column_stack([history[name] for name in ("heave_m", "roll_rad", "pitch_rad")])
        return np.hypot(*np.linalg.lstsq(waves, motions)[0][:2]) / 0.01

    def table(values):
        return [np.interp(omegas, response.omega_rad_s, np.abs(row)) for row in values[speed, list(headings)]]

    roll = np.abs(response.roll(rate_rad_s, omegas)[speed, list(headings)])
    expected = np.stack([table(response.heave), roll, table(response.pitch)], axis=-1)
    found = np.array([[simulated(heading, omega) for omega in omegas] for heading in headings])
    return np.abs(found - expected).max(axis=1) / expected.max(axis=(0, 1))


def memory_errors(radiation):
    """K(t) is tabulated and transformed by Ogilvie's relations. The greatest errors of A and B, over their peaks."""
    mass, natural, residues = fit_memory(radiation)
    omega, times = radiation.omega_rad_s, np.linspace(0, 10 / DAMPING_RATIO / natural[0], 40_000)[:, None]
    ringing = natural * math.sqrt(1 - DAMPING_RATIO**2)
    impulse = natural**2 / ringing * np.exp(-DAMPING_RATIO * natural * times) * np.sin(ringing * times)
    kernels = np.gradient(impulse, times[:, 0], axis=0, edge_order=2) @ residues.reshape(-1, 36)

    def transform(wave):
        return np.array([np.trapezoid(kernels * wave(w * times), times, axis=0).reshape(6, 6) for w in omega])

    per_mode = omega[:, None, None]
    solved = radiation.impedance(omega, np.zeros_like(omega))
    pairs = (
        (mass - transform(np.sin) / per_mode, solved.real / per_mode**2),
        (transform(np.cos), solved.imag / per_mode),
    )
    peaks = [np.sqrt(np.abs(panel).max(axis=0).diagonal()) for _, panel in pairs]
    return [float((np.abs(ours - panel) / np.outer(p, p)).max()) for (ours, panel), p in zip(pairs, peaks, strict=True)]


def gz_errors_m(model, heels_deg):
    """The steady heeling lever, less her GZ at the angle where it leaves her."""
    gz, errors = model.ship.gz, []
    for lever_m in np.interp(np.radians(heels_deg), gz.heel_rad, gz.gz_m):
        simulator = in_wave(model, heeling_lever_m=float(lever_m), ramp_s=60.0, roll_damping=(1000.0, 0.0))
        errors.append(lever_m - np.interp(simulator.run(160)["roll_rad"][-1], gz.heel_rad, gz.gz_m))
    return np.array(errors)


def decay_period_s(model):
    history = heeled(in_wave(model), 2).run(11 * model.ship.roll_period_s)
    peaks = find_peaks(history["roll_rad"])[0]
    return float(np.polyfit(np.arange(len(peaks)), history["time_s"][peaks], 1)[0])


def energy(vessel, state):
    """Kinetic, and potential from the wet volume as trimesh cuts it: ∫ z dV = ∮ z² n_z dS / 2."""
    turn = np.array(axes_of(state[layout.ATTITUDE :])[:3])
    points = vessel.skin.points_m @ turn.T + (0, 0, state[layout.UP])
    wet, faces, _ = trimesh.intersections.slice_faces_plane(
        points, vessel.skin.triangles.astype(int), np.array([0.0, 0, -1]), np.zeros(3)
    )
    corners = wet[faces]
    z, upward = corners[:, :, 2], np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])[:, 2] / 2
    motion = state[layout.VELOCITY : layout.VELOCITY + 6]
    kinetic = motion @ (np.diag(vessel.rigid) + vessel.memory.infinite_mass) @ motion / 2
    return kinetic + G * (vessel.volume_m3 * state[layout.UP] - upward @ (z.sum(axis=1) ** 2 + (z**2).sum(axis=1)) / 24)


def energy_drift(model, roll_deg, rolls):
    """Without damping, helm or waves: the greatest change as a share of the start, and the greatest roll."""
    simulator, vessel = in_wave(model, roll_damping=(0.0, 0.0)), model.vessel
    idle = vessel.helm._replace(drag_m2=0.0, stern_lift_m2=0.0, rudder_lift_m2=0.0, governor_1_s=0.0)
    simulator.vessel = vessel._replace(helm=idle, memory=vessel.memory._replace(residues=0 * vessel.memory.residues))
    at_rest, energies, greatest_rad = energy(vessel, simulator.state), [], 0
    heeled(simulator, roll_deg)
    for _ in range(11):
        energies.append(energy(vessel, simulator.state) - at_rest)
        greatest_rad = max(greatest_rad, np.abs(simulator.run(rolls / 10 * model.ship.roll_period_s)["roll_rad"]).max())
    return np.abs(np.array(energies) / energies[0] - 1).max(), greatest_rad


def step_changes(model, hs_m, heading_deg, seconds):
    """Of the standard deviation and the greatest roll and of the mean water on deck, when the step is halved."""
    case = Case(Sea(hs_m, 7.7, 0), math.radians(heading_deg), 6 * KNOT, (10.0, 0.0))
    usual, fine = (run_case(model, case, seconds, 0, finer=finer).history for finer in (1, 2))
    figures = [(h["roll_rad"].std(), np.abs(h["roll_rad"]).max(), h["water_m3"].mean()) for h in (usual, fine)]
    return np.divide(*figures) - 1
