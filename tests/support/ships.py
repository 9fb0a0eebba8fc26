"""The ships of the validation, and each comparison with a tank, a peer or a closed form.

The tests assert on these figures, and `make study` prints them.
"""

import math
import tempfile
from dataclasses import replace
from functools import cache
from pathlib import Path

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


def design(length_m, beam_m, draught_m, block, gm_m, vessel=(), loading=()):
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
    omega_rad_s = table_frequencies(body.panels) if omega_rad_s is None else omega_rad_s
    return computed_response(
        body, radiations(body.panels, [depth_m])[0], np.array(speeds_m_s, dtype=float), omega_rad_s
    )


def wigley_errors():
    """RMS error of heave / A and of pitch L / 2πA for λ/L from 0.75 to 2, by Froude number (Journée, 1992)."""
    tank = np.loadtxt(shared("data/rao_measured/wigley_III_journee1992.csv"), delimiter=",", skiprows=1)
    x, z = np.linspace(-1, 1, 65), np.linspace(-1, 0, 33)
    y_m = 0.15 * np.outer((1 - x**2) * (1 + 0.2 * x**2), 1 - z**2)
    hull = Hull(1.5 * x, np.hstack([y_m, y_m[:, -1:]]), np.tile(np.append(0.1875 * z, 0.06), (65, 1)))
    gm_m = abs(upright(hull).metacentre_z_m + 0.1875 - 0.17)
    damping = Ikeda(Particulars(3, 0.3, 0.462, 0.1875, 0.1875), 2 / 3, 0.17, None)
    body, errors = Body(hull, panel_hull(hull), gm_m, 0.11, 0.75, damping), {}
    for froude in (0.2, 0.3):
        rows = tank[(tank[:, 0] == froude) & (tank[:, 1] >= 0.75) & (tank[:, 1] <= 2)]
        response = respond(body, math.inf, [froude * math.sqrt(3 * G)])
        omega = np.sqrt(G * math.tau / (3 * rows[:, 1]))
        heave, pitch = (
            np.interp(omega, response.omega_rad_s, np.abs(t[0, -1])) for t in (response.heave, response.pitch)
        )
        errors[froude] = [math.sqrt(np.mean(e**2)) for e in (heave - rows[:, 3], pitch * 3 / math.tau - rows[:, 5])]
    return errors


def capytaine_body(panels):
    def mesh(corners):
        half = cpt.Mesh(corners.reshape(-1, 3), np.arange(4 * len(corners)).reshape(-1, 4), auto_check=False)
        return cpt.ReflectionSymmetricMesh(half, plane="xOz")

    modes = cpt.rigid_body_dofs(rotation_center=(0, 0, 0))
    return cpt.FloatingBody(mesh(panels.corners_m), modes, lid_mesh=mesh(panels.lid_corners_m))


def capytaine_errors(ship, depth_m, count=9):
    """The greatest complex error in heave, roll and pitch over the peak, against Capytaine's diffraction solution."""
    body, panels = ship.body, ship.body.panels
    table = respond(body, depth_m, [0])
    natural = table.roll_frequency_rad_s
    highest = math.sqrt(G * 4 / ship.ship.particulars.beam_m)
    omegas = np.sort([*np.linspace(0.25 * highest, highest, count - 3), 0.95 * natural, natural, 1.05 * natural])
    headings, rate_rad_s = [3, 6, 9, 13, 18], 0.05

    floating = capytaine_body(panels)
    solver = cpt.BEMSolver(green_function=green_function())
    linear, quadratic = body.damping.coefficients(natural, np.zeros(1))
    viscous = linear[0] + math.sqrt(8 / math.pi) * rate_rad_s * quadratic[0]
    theirs = []
    for omega in omegas:
        water = {"body": floating, "omega": omega, "water_depth": depth_m, "rho": 1.0, "g": G}

        def forces(problem):
            return list(solver.solve(problem, _check_wavelength=False).forces.values())

        radiated = np.array([forces(cpt.RadiationProblem(radiating_dof=dof, **water)) for dof in floating.dofs]).T
        matrix = body.unforced(np.array(omega)) - radiated
        matrix[3, 3] -= 1j * omega * viscous
        problems = [cpt.DiffractionProblem(wave_direction=HEADINGS_RAD[heading], **water) for heading in headings]
        excited = [np.add(forces(p), list(cpt.bem.airy_waves.froude_krylov_force(p).values())) for p in problems]
        theirs.append(np.linalg.solve(matrix, np.transpose(excited))[2:5])
    theirs = np.moveaxis(theirs, 0, -1)

    def at_omegas(values):
        return np.array([np.interp(omegas, table.omega_rad_s, values[0, heading]) for heading in headings])

    ours = np.array([at_omegas(table.heave), table.roll(rate_rad_s, omegas)[0, headings], at_omegas(table.pitch)])
    return np.abs(ours - theirs).max(axis=(1, 2)) / np.abs(theirs).max(axis=(1, 2))


PDSTRIP_HEAVE = np.array([[1.18, 1.49, 1.92, 1.35], [0.71, 0.37, 0.08, 0.21], [0.81, 0.73, 0.08, 0.06]])
PANEL_HEAVE = np.array([[1.18, 1.47, 1.96, 1.37], [0.78, 0.39, 0.09, 0.23], [0.84, 0.80, 0.10, 0.07]])


def shallow_heave():
    """The bulk carrier at depth/draught 1.2 and 0.2 to 0.5 rad/s: beam seas stopped, head seas stopped and at 5 m/s."""
    response = respond(bulk_carrier().body, 1.2 * 13, [0, 5], np.array([0.2, 0.3, 0.4, 0.5, 5.0]))
    return np.abs(response.heave[[0, 0, 1], [9, 18, 18], :4])


def dtmb_gz_errors(ship):
    """GZ less the published curve, at 0° to 60° in steps of 5°."""
    heel_deg, gz_m = np.loadtxt(shared("data/hulls/dtmb5415_gz.csv"), delimiter=",", skiprows=2).T
    return np.interp(np.radians(heel_deg), ship.ship.gz.heel_rad, ship.ship.gz.gz_m) - gz_m


def keel_std_m(ship, responses, seas, speeds_m_s, depth_m=1e4):
    """[sea, heading, speed, keel point], for waves from astern to ahead in steps of 30°."""
    ship = replace(ship, responses=tuple(responses))
    headings = np.radians(np.arange(0, 181, 30))[:, None]
    return np.array(
        [KeelMotion(ship).in_sea(sea, np.array(depth_m), headings, np.array(speeds_m_s)).std_m for sea in seas]
    )


def s175_errors():
    """From the pilot card alone against VERES: RMS error of each RAO over its peak, and ln of keel motion's ratio."""
    veres = read_raos(shared("data/rao_formats/veres/s175.re1")).raos
    ship, speeds = design(175, 25.4, 9.5, 0.57, 0.996), np.array([0, 5, 10, 15]) * KNOT
    ours = respond(ship.body, math.inf, speeds)
    theirs = given_response(ship.body, replace(veres, depths_m=np.array([math.inf])), 0, speeds)
    omega = veres.omega_rad_s[(veres.omega_rad_s > 0.2) & (veres.omega_rad_s < 1.2)]

    def amplitudes(response):
        pair = [np.apply_along_axis(lambda row: np.interp(omega, response.omega_rad_s, np.abs(row)), -1, table)
                for table in (response.heave, response.pitch)]  # fmt: skip
        return np.array([pair[0], np.abs(response.roll(0.02, omega)), pair[1]])

    expected = amplitudes(theirs)
    rms = np.sqrt(np.mean((amplitudes(ours) - expected) ** 2, axis=(1, 2, 3))) / expected.max(axis=(1, 2, 3))
    seas = [Sea(2.0, period, 0.0) for period in (8, 11, 14)]
    worst = [keel_std_m(ship.ship, [response], seas, speeds).max(axis=-1) for response in (ours, theirs)]
    return rms, np.log(worst[0] / worst[1]), ship.errors.response_relative_std


def kvlcc2():
    """The record at full scale, its fit, and the response predicted from particulars for the bare hull."""
    times_s, roll_rad = read_roll_record(shared("data/roll/kvlcc2_decay/model_test_21337.csv"))
    times_s = times_s * math.sqrt(68)
    ship = design(320, 58, 20.8, 312653 / (320 * 58 * 20.8), 5.73, BARE, {"kg_m": 18.6})
    return times_s, roll_rad, fit_decay(times_s, roll_rad), respond(ship.body, math.inf, [0])


def refinement_changes(ship, depth_m, seas):
    """The greatest relative change of m0 at any keel point with twice the panels, and with twice the frequencies."""
    body, speeds = ship.body, np.array([0, 10]) * KNOT

    def m0(response):
        return keel_std_m(ship.ship, [response], seas, speeds, min(depth_m, 1e4)) ** 2

    usual = m0(respond(body, depth_m, speeds))
    more_panels = respond(replace(body, panels=panel_hull(body.hull, 44, 12)), depth_m, speeds)
    potentials = solve_potentials(body.panels, depth_m, solved_wave_numbers(body.panels, depth_m, 28))
    more_frequencies = computed_response(
        body, Radiation(body.panels, depth_m, potentials), speeds, table_frequencies(body.panels, 144)
    )
    return [float(np.abs(m0(finer) / usual - 1).max()) for finer in (more_panels, more_frequencies)]


def kvlcc2_fit_errors():
    """The fitted equation, integrated, against peaks picked from the record: period, and the worst peak."""
    times_s, roll_rad, fit, _ = kvlcc2()
    start = np.abs(roll_rad).argmax()
    measured = start + find_peaks(np.abs(roll_rad[start:]), height=0.03, distance=60)[0]
    times_s, roll_rad, measured = (
        times_s[measured[0] :] - times_s[measured[0]],
        roll_rad[measured[0] :],
        measured - measured[0],
    )

    def motion(_, state):
        damping = fit.linear_1_s + fit.quadratic_1_rad * abs(state[1])
        return state[1], -damping * state[1] - (math.tau / fit.period_s) ** 2 * state[0]

    fitted = solve_ivp(motion, (0, times_s[-1]), (roll_rad[0], 0), t_eval=times_s, rtol=1e-8, atol=1e-10).y[0]
    peaks = find_peaks(np.abs(fitted))[0][:45]
    measured = measured[1:46]
    return times_s[peaks[-1]] / times_s[measured[-1]] - 1, np.abs(fitted[peaks] / roll_rad[measured] - 1).max()
