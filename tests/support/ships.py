"""The ships of the validation, and each comparison with a tank, a peer or a closed form.

The tests assert on these figures, and `make study` prints them.
"""

import csv
import math
import tempfile
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import capytaine as cpt
import numpy as np
from scipy.integrate import solve_ivp
from scipy.signal import find_peaks

from keelwatch.drivers.files.ship.rao_files import read_raos
from keelwatch.drivers.files.ship.stability_files import read_roll_record
from keelwatch.models.grounding.keel_motion import KeelMotion
from keelwatch.models.ship.damping import Ikeda
from keelwatch.models.ship.decay import fit_decay
from keelwatch.models.ship.hull import Hull, Particulars
from keelwatch.models.ship.hydrodynamics import Radiation, solved_wave_numbers
from keelwatch.models.ship.hydrostatics import upright
from keelwatch.models.ship.motions import Body, computed_response, given_response, table_frequencies
from keelwatch.models.ship.panels import panel_hull
from keelwatch.models.ship.potentials import green_function, solve_potentials
from keelwatch.models.ship.response import HEADINGS_RAD
from keelwatch.models.waves.spectrum import Sea
from keelwatch.onboard.config.loader import load_config
from keelwatch.onboard.setup.design import design_ship
from keelwatch.onboard.setup.prepare import radiations
from tests.support.common import KNOT, shared, write_tables

G = 9.81
BARE = {"bilge_keel_length_m": 0, "bilge_keel_width_m": 0}
DTMB_HEELS_DEG = np.arange(0, 61, 5)

# The reference solvers' figures for `shallow_heave`.
PDSTRIP_HEAVE = np.array([[1.18, 1.49, 1.92, 1.35], [0.71, 0.37, 0.08, 0.21], [0.81, 0.73, 0.08, 0.06]])
PANEL_HEAVE = np.array([[1.18, 1.47, 1.96, 1.37], [0.78, 0.39, 0.09, 0.23], [0.84, 0.80, 0.10, 0.07]])


def design(length_m, beam_m, draught_m, block, gm_m, vessel=(), loading=()):
    """Design a ship on an even keel. `vessel` and `loading` add to her configuration's tables, or override them."""
    main = {"name": "Ship", "length_m": length_m, "beam_m": beam_m, "block_coefficient": block}
    draughts = {"draught_fore_m": draught_m, "draught_aft_m": draught_m, "gm_m": gm_m}
    with tempfile.TemporaryDirectory() as folder:
        path = write_tables(Path(folder), {"vessel": main | dict(vessel), "loading": draughts | dict(loading)})
        return design_ship(path, load_config(path))


@cache
def bulk_carrier():
    return design(225, 32.2, 13, 0.84, 3.0, {"moulded_depth_m": 19})


@cache
def trawler():
    return design(24.6, 6.57, 2.64, 0.5, 0.7, {"moulded_depth_m": 3.4})


def dtmb(**keys):
    return design(142.18, 19.06, 6.15, 0.506, 1.95, **keys)


def respond(body, depth_m, speeds_m_s, omega_rad_s=None):
    """Return a body's response at one depth, by default at the usual frequencies."""
    if omega_rad_s is None:
        omega_rad_s = table_frequencies(body.panels)
    (radiation,) = radiations(body.panels, [depth_m])
    return computed_response(body, radiation, np.array(speeds_m_s, dtype=float), omega_rad_s)


def _rms(values, axis=None):
    return np.sqrt(np.mean(values**2, axis=axis))


def _wigley_body():
    """Return Wigley III: 3 m long, 0.3 m broad and 0.1875 m deep, with G 0.17 m above the keel."""
    x = np.linspace(-1, 1, 65)
    z = np.linspace(-1, 0, 33)
    y_m = 0.15 * np.outer((1 - x**2) * (1 + 0.2 * x**2), 1 - z**2)
    hull = Hull(1.5 * x, np.hstack([y_m, y_m[:, -1:]]), np.tile(np.append(0.1875 * z, 0.06), (65, 1)))
    gm_m = abs(upright(hull).metacentre_z_m + 0.1875 - 0.17)
    damping = Ikeda(Particulars(3, 0.3, 0.462, 0.1875, 0.1875), 2 / 3, 0.17, None)
    return Body(hull, panel_hull(hull), gm_m, 0.11, 0.75, damping)


def wigley_errors():
    """Return the RMS errors of heave / A and pitch L / 2πA for λ/L from 0.75 to 2, by Froude number (Journée, 1992)."""
    tank = np.loadtxt(shared("data/rao_measured/wigley_III_journee1992.csv"), delimiter=",", skiprows=1)
    body = _wigley_body()
    errors = {}
    for froude in (0.2, 0.3):
        rows = tank[(tank[:, 0] == froude) & (tank[:, 1] >= 0.75) & (tank[:, 1] <= 2)]
        response = respond(body, math.inf, [froude * math.sqrt(3 * G)])
        omega_rad_s = np.sqrt(G * math.tau / (3 * rows[:, 1]))
        heave = np.interp(omega_rad_s, response.omega_rad_s, np.abs(response.heave[0, -1]))
        pitch = np.interp(omega_rad_s, response.omega_rad_s, np.abs(response.pitch[0, -1]))
        errors[froude] = [_rms(heave - rows[:, 3]), _rms(pitch * 3 / math.tau - rows[:, 5])]
    return errors


def capytaine_body(panels):
    """Return the same panels as a body for Capytaine's own solver."""

    def mesh(corners):
        half = cpt.Mesh(corners.reshape(-1, 3), np.arange(4 * len(corners)).reshape(-1, 4), auto_check=False)
        return cpt.ReflectionSymmetricMesh(half, plane="xOz")

    modes = cpt.rigid_body_dofs(rotation_center=(0, 0, 0))
    return cpt.FloatingBody(mesh(panels.corners_m), modes, lid_mesh=mesh(panels.lid_corners_m))


def _capytaine_raos(body, depth_m, headings_rad, omegas_rad_s, roll_damping):
    """Return heave, roll and pitch as [mode, heading, ω], from Capytaine's radiation and diffraction problems."""
    floating = capytaine_body(body.panels)
    solver = cpt.BEMSolver(green_function=green_function())

    def forces(problem):
        return np.array(list(solver.solve(problem, _check_wavelength=False).forces.values()))

    def excitation(problem):
        return forces(problem) + np.array(list(cpt.bem.airy_waves.froude_krylov_force(problem).values()))

    raos = []
    for omega in omegas_rad_s:
        water = {"body": floating, "omega": omega, "water_depth": depth_m, "rho": 1.0, "g": G}
        radiated = [forces(cpt.RadiationProblem(radiating_dof=dof, **water)) for dof in floating.dofs]
        excited = [excitation(cpt.DiffractionProblem(wave_direction=heading, **water)) for heading in headings_rad]
        matrix = body.unforced(np.array(omega)) - np.transpose(radiated)
        matrix[3, 3] -= 1j * omega * roll_damping
        raos.append(np.linalg.solve(matrix, np.transpose(excited))[2:5])
    return np.moveaxis(raos, 0, -1)


def capytaine_errors(ship, depth_m, count=9):
    """Return the greatest complex error in heave, roll and pitch over its peak, against Capytaine, when stopped."""
    response = respond(ship.body, depth_m, [0])
    natural = response.roll_frequency_rad_s
    highest = math.sqrt(G * 4 / ship.ship.particulars.beam_m)
    omegas = np.sort([*np.linspace(0.25 * highest, highest, count - 3), 0.95 * natural, natural, 1.05 * natural])
    headings = [3, 6, 9, 13, 18]
    rate_rad_s = 0.05

    linear, quadratic = ship.body.damping.coefficients(natural, np.zeros(1))
    viscous = linear[0] + math.sqrt(8 / math.pi) * rate_rad_s * quadratic[0]
    theirs = _capytaine_raos(ship.body, depth_m, HEADINGS_RAD[headings], omegas, viscous)

    def at_omegas(values):
        return np.array([np.interp(omegas, response.omega_rad_s, values[0, heading]) for heading in headings])

    roll = response.roll(rate_rad_s, omegas)[0, headings]
    ours = np.array([at_omegas(response.heave), roll, at_omegas(response.pitch)])
    return np.abs(ours - theirs).max(axis=(1, 2)) / np.abs(theirs).max(axis=(1, 2))


def shallow_heave():
    """Return the bulk carrier's heave at depth/draught 1.2, for 0.2, 0.3, 0.4 and 0.5 rad/s.

    The rows are beam seas when stopped, head seas when stopped, and head seas at 5 m/s.
    """
    response = respond(bulk_carrier().body, 1.2 * 13, [0, 5], np.array([0.2, 0.3, 0.4, 0.5, 5.0]))
    return np.abs(response.heave[[0, 0, 1], [9, 18, 18], :4])


def _gz_m(ship, heels_deg):
    return np.interp(np.radians(heels_deg), ship.ship.gz.heel_rad, ship.ship.gz.gz_m)


def gz_std_m(ship, heels_deg):
    """Return the stated error of GZ: that of GM, which grows as sin φ, and that at 40°, which grows as sin³ φ."""
    sin = np.sin(np.radians(heels_deg))
    return np.hypot(ship.errors.gm_m * sin, ship.errors.gz_m * (sin / math.sin(math.radians(40))) ** 3)


def dtmb_gz_errors(ship):
    """Return GZ less the published curve, at `DTMB_HEELS_DEG`."""
    heels_deg, gz_m = np.loadtxt(shared("data/hulls/dtmb5415_gz.csv"), delimiter=",", skiprows=2).T
    return _gz_m(ship, heels_deg) - gz_m


class GzMisses(NamedTuple):
    """An estimated GZ less the true one, from 5° of heel in steps of 5°."""

    in_m: np.ndarray
    in_stds: np.ndarray


def _gz_misses(estimated, heels_deg, true_gz_m):
    misses_m = _gz_m(estimated, heels_deg) - true_gz_m
    return GzMisses(misses_m, misses_m / gz_std_m(estimated, heels_deg))


def sofia_gz_misses(condition):
    """Compare GZ from the particulars of the cargo ship Sofia with her booklet, in one of its four conditions."""
    with shared("data/sofia/conditions.csv").open() as file:
        (row,) = (row for row in csv.DictReader(file) if int(row["condition"]) == condition)
    length_m = float(row["length_m"])
    beam_m = float(row["beam_m"])
    draughts_m = {key: float(row[key]) for key in ("draught_fore_m", "draught_aft_m")}
    draught_m = sum(draughts_m.values()) / 2
    block = float(row["mass_t"]) / 1.025 / (length_m * beam_m * draught_m)
    vessel = {"moulded_depth_m": float(row["depth_m"])}
    estimated = design(length_m, beam_m, draught_m, block, float(row["gm_fluid_m"]), vessel, draughts_m)

    conditions, heels_deg, gz_m = np.loadtxt(shared("data/sofia/booklet_gz.csv"), delimiter=",", skiprows=1).T
    wanted = (conditions == condition) & (heels_deg > 0)
    return _gz_misses(estimated, heels_deg[wanted], gz_m[wanted])


def gz_misses_against_lines(name):
    """Compare GZ from a reference case's particulars with that from her mesh, up to 60°."""

    def case(kind):
        path = shared(f"cases/capsize/{name}-{kind}/keelwatch.toml")
        return design_ship(path, load_config(path))

    heels_deg = np.arange(5, 61, 5)
    return _gz_misses(case("particulars"), heels_deg, _gz_m(case("lines"), heels_deg))


def keel_std_m(ship, responses, seas, speeds_m_s, depth_m=1e4):
    """Return the RMS motion as [sea, heading, speed, keel point], with the headings 30° apart."""
    ship = replace(ship, responses=tuple(responses))
    headings = np.radians(np.arange(0, 181, 30))[:, None]
    return np.array(
        [KeelMotion(ship).in_sea(sea, np.array(depth_m), headings, np.array(speeds_m_s)).std_m for sea in seas]
    )


def s175_errors():
    """Compare S175 from her pilot card alone with VERES.

    Return the RMS error of each RAO over its peak, the logarithms of the ratio of keel motions, and their stated error.
    """
    veres = read_raos(shared("data/rao_formats/veres/s175.re1")).raos
    ship = design(175, 25.4, 9.5, 0.57, 0.996)
    speeds_m_s = np.array([0, 5, 10, 15]) * KNOT
    ours = respond(ship.body, math.inf, speeds_m_s)
    theirs = given_response(ship.body, replace(veres, depths_m=np.array([math.inf])), 0, speeds_m_s)
    omega = veres.omega_rad_s[(veres.omega_rad_s > 0.2) & (veres.omega_rad_s < 1.2)]

    def amplitudes(response):
        def at_omega(table):
            return np.apply_along_axis(lambda row: np.interp(omega, response.omega_rad_s, row), -1, np.abs(table))

        return np.array([at_omega(response.heave), np.abs(response.roll(0.02, omega)), at_omega(response.pitch)])

    def greatest_keel_std_m(response):
        seas = [Sea(2.0, period_s, 0.0) for period_s in (8, 11, 14)]
        return keel_std_m(ship.ship, [response], seas, speeds_m_s).max(axis=-1)

    expected = amplitudes(theirs)
    rao_errors = _rms(amplitudes(ours) - expected, axis=(1, 2, 3)) / expected.max(axis=(1, 2, 3))
    log_ratios = np.log(greatest_keel_std_m(ours) / greatest_keel_std_m(theirs))
    return rao_errors, log_ratios, ship.errors.response_relative_std


def refinement_changes(ship, depth_m, seas):
    """Return the greatest relative change of m0 at any keel point with twice the panels, and twice the frequencies."""
    body = ship.body
    speeds_m_s = np.array([0, 10]) * KNOT

    def m0(response):
        return keel_std_m(ship.ship, [response], seas, speeds_m_s, min(depth_m, 1e4)) ** 2

    usual = m0(respond(body, depth_m, speeds_m_s))
    more_panels = respond(replace(body, panels=panel_hull(body.hull, 44, 12)), depth_m, speeds_m_s)
    potentials = solve_potentials(body.panels, depth_m, solved_wave_numbers(body.panels, depth_m, 28))
    more_frequencies = computed_response(
        body, Radiation(body.panels, depth_m, potentials), speeds_m_s, table_frequencies(body.panels, 144)
    )
    return [float(np.abs(m0(finer) / usual - 1).max()) for finer in (more_panels, more_frequencies)]


def kvlcc2():
    """Return the decay record's times and roll at full scale, its fit, and the bare hull's predicted response."""
    model_times_s, roll_rad = read_roll_record(shared("data/roll/kvlcc2_decay/model_test_21337.csv"))
    times_s = model_times_s * math.sqrt(68)
    ship = design(320, 58, 20.8, 312653 / (320 * 58 * 20.8), 5.73, BARE, {"kg_m": 18.6})
    return times_s, roll_rad, fit_decay(times_s, roll_rad), respond(ship.body, math.inf, [0])


def kvlcc2_fit_errors():
    """Integrate the fitted equation, and return its relative errors in period and at the worst of 45 measured peaks."""
    times_s, roll_rad, fit, _ = kvlcc2()
    release = np.abs(roll_rad).argmax()
    first, *later = release + find_peaks(np.abs(roll_rad[release:]), height=0.03, distance=60)[0]
    times_s = times_s[first:] - times_s[first]
    roll_rad = roll_rad[first:]
    measured_peaks = np.array(later[:45]) - first

    def motion(_, state):
        angle_rad, rate_rad_s = state
        damping_1_s = fit.linear_1_s + fit.quadratic_1_rad * abs(rate_rad_s)
        return rate_rad_s, -damping_1_s * rate_rad_s - (math.tau / fit.period_s) ** 2 * angle_rad

    fitted_rad = solve_ivp(motion, (0, times_s[-1]), (roll_rad[0], 0), t_eval=times_s, rtol=1e-8, atol=1e-10).y[0]
    fitted_peaks = find_peaks(np.abs(fitted_rad))[0][:45]
    period_error = times_s[fitted_peaks[-1]] / times_s[measured_peaks[-1]] - 1
    return period_error, np.abs(fitted_rad[fitted_peaks] / roll_rad[measured_peaks] - 1).max()
