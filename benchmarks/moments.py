"""Response moments over a grid of speeds and headings, beside waveresponse."""

import math
import time
from dataclasses import replace

import numpy as np
import waveresponse as wr

from keelwatch.models.grounding.keel_motion import KeelMotion
from keelwatch.models.numerics.interpolation import resample
from keelwatch.models.waves.spectrum import Sea
from tests.support import ships
from tests.support.common import KNOT


def moments():
    """m0 and m2 at six keel points. Both are given the same linear RAOs and the same spectrum, on the same grid."""
    design = ships.bulk_carrier()
    speeds_m_s = np.arange(0, 15, 2) * KNOT
    headings_deg = np.arange(0, 360, 10.0)
    response = ships.respond(design.body, math.inf, speeds_m_s)
    response = replace(response, given_roll=response.roll(0.05, response.omega_rad_s))
    ship = replace(design.ship, responses=(response,))
    sea = Sea(2.0, 11.0, math.radians(40))

    keel = KeelMotion(ship)
    times_s = []
    where = (np.array(math.inf), np.radians(headings_deg), speeds_m_s[:, None])
    for tp_s in (9.0, 10.0, 12.0, 13.0, sea.tp_s):  # each is a sea that it has not seen
        began_s = time.perf_counter()
        motion = keel.in_sea(replace(sea, tp_s=tp_s), *where)
        times_s.append(time.perf_counter() - began_s)
    ours = np.stack([motion.std_m, motion.std_m * motion.crossing_rate_1_s * math.tau], axis=-1) ** 2

    omega = sea.omega_rad_s
    towards_rad = np.radians(headings_deg)
    density = sea.variance_m2.T / np.gradient(omega)[:, None] / math.radians(10)
    waves = wr.WaveSpectrum(omega, towards_rad, density, clockwise=True, waves_coming_from=True)
    modes = resample(np.stack([response.heave, response.given_roll, response.pitch]), response.omega_rad_s, omega, -1)
    modes = np.concatenate([modes, modes[:, :, -2:0:-1] * np.reshape([1, -1, 1], (3, 1, 1, 1))], axis=2)
    theirs = np.empty_like(ours)
    their_s = 0.0
    for speed, point, order in np.ndindex(len(speeds_m_s), len(ship.keel_levers), 2):
        met = omega - omega**2 / 9.81 * speeds_m_s[speed] * np.cos(towards_rad)[:, None]
        values = np.tensordot(ship.keel_levers[point], modes[:, speed], 1) * met**order
        rao = wr.RAO(omega, towards_rad, values.T, clockwise=False, waves_coming_from=False)
        began_s = time.perf_counter()
        theirs[speed, :, point, order] = [wr.calculate_response(rao, waves, each).var() for each in towards_rad]
        their_s += time.perf_counter() - began_s
    our_s = float(np.median(times_s))
    print(
        f"moments at {len(speeds_m_s)} speeds × {len(headings_deg)} headings: {1e3 * our_s:.1f} ms; waveresponse "
        f"{their_s:.1f} s, {their_s / our_s:.0f} times as long; they differ by {np.abs(ours / theirs - 1).max():.0e}"
    )
