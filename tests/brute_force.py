"""Counting touches and capsizes, to check the stated probabilities."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
from scipy.fft import irfft

from keelwatch.models.capsize.ensemble import Ensemble
from keelwatch.models.grounding.channel import Leg
from keelwatch.models.grounding.keel_motion import KeelMotion
from keelwatch.models.grounding.transit import Passage, Transit
from keelwatch.models.sea.tide import FixedTide
from keelwatch.models.ship.ship import Well
from keelwatch.models.uncertainty import Uncertainty
from tests import ships
from tests.support import KNOT


@cache
def trawler():
    design = ships.trawler()
    response = ships.respond(design.body, math.inf, np.array([0, 6]) * KNOT)
    return replace(design.ship, responses=(response,), well=Well(12, 1.0, 1.1))


@cache
def bulk_carrier():
    design = ships.bulk_carrier()
    return replace(design.ship, responses=(ships.respond(design.body, 1.2 * 13, np.array([0, 10]) * KNOT),))


def jonswap(omega, hs_m, tp_s):
    """Density in m²s, written out apart from the product's."""

    def shape(w):
        peak = math.tau / tp_s
        width = np.where(w < peak, 0.07, 0.09) * peak
        return w**-5.0 * np.exp(-1.25 * (peak / w) ** 4) * 3.3 ** np.exp(-((w - peak) ** 2) / (2 * width**2))

    fine = np.linspace(0.2, 40, 40_000) * math.tau / tp_s
    return shape(omega) * (hs_m / 4) ** 2 / np.trapezoid(shape(fine), fine)


def wave_number(omega, depth_m):
    k = omega**2 / 9.81
    for _ in range(300):
        k = (k + omega**2 / (9.81 * np.tanh(k * depth_m))) / 2
    return k


def wave_components(ship, sea, heading_rad):
    """Under way: the variance, encounter frequency, and heave, roll and pitch of each of many waves."""
    response = ship.responses[0]
    omega = np.linspace(0.5, 5, 1500) * math.tau / sea.tp_s
    bearings = np.arange(-8, 9) * 10 + round(math.degrees(sea.from_rad - heading_rad))
    spreading = np.cos(np.radians(np.arange(-8, 9) * 10)) ** 2 / 9
    variance = np.outer(spreading, jonswap(omega, sea.hs_m, sea.tp_s) * (omega[1] - omega[0]))
    met = omega + np.outer(np.cos(np.radians(bearings)), wave_number(omega, response.depth_m)) * response.speeds_m_s[1]
    from_port = (bearings + 180) % 360 - 180
    rows, roll_sign = 18 - np.abs(from_port) // 10, np.where(from_port < 0, -1, 1)[:, None]
    heave, pitch = (
        np.array([np.interp(omega, response.omega_rad_s, t[1, row]) for row in rows])
        for t in (response.heave, response.pitch)
    )
    rate = 0.02
    for _ in range(20):
        roll = response.roll(rate, omega)[1, rows] * roll_sign
        rate = math.sqrt(rate * math.sqrt((variance * np.abs(roll * met) ** 2).sum()))
    return variance, met, (heave, roll, pitch)


def touches(ship, sea, heading_rad, depth_m, runs, seed=0):
    """The stated probability for 10 minutes under way, and the count of simulated transits with a touch."""
    errors, speed, duration_s = Uncertainty(survey_m=0.1, hs_share=0.1), ship.speeds_m_s[1], 600
    passage = Passage((Leg("", speed * duration_s, heading_rad, depth_m),), FixedTide(0.0), 0.0)
    transit = Transit(KeelMotion(ship, sea), passage, errors, np.array([speed]))

    variance, met, (heave, roll, pitch) = wave_components(ship, sea, heading_rad)
    points = np.array([heave + p.port_m * roll - p.forward_m * pitch for p in ship.keel_points]) * np.sqrt(variance)
    points = np.where(met < 0, points, points.conj()).reshape(len(points), -1)
    record_s, steps = 2 * duration_s, 2 * int(duration_s * 40 / sea.tp_s)
    bins = np.rint(np.abs(met).ravel() * record_s / math.tau).astype(int)
    # Waves that share a bin sum to one Gaussian vector, so each bin needs only as many sources as there are modes.
    used = [b for b in np.unique(bins) if 0 < b < steps // 2]
    covariances = np.array([points[:, bins == b] @ points[:, bins == b].conj().T for b in used])
    values, vectors = np.linalg.eigh(covariances)
    factors = (vectors * np.sqrt(np.maximum(values, 0))[:, None, :])[:, :, -3:].astype(np.complex64)

    random, count = np.random.default_rng(seed), 0
    for _ in range(runs // 200):
        normals = random.standard_normal((len(used), 3, 400), dtype=np.float32).view(np.complex64)
        spectrum = np.zeros((steps // 2 + 1, len(points), 200), dtype=np.complex64)
        spectrum[used] = factors @ normals / 2
        lowest = irfft(spectrum, axis=0, norm="forward")[: steps // 2].min(axis=0)
        level = transit.net_ukc_m[0, 0][:, None] + 0.1 * random.standard_normal(200)
        count += int((level + lowest * np.exp(0.1 * random.standard_normal(200)) < 0).any(axis=0).sum())
    return transit.known_probability(), count


def capsizes(ship, cell, runs, seed=0):
    """The count of plain runs that fail."""
    ensemble, random = Ensemble(ship, cell), np.random.default_rng(seed)
    batches = (random.standard_normal((ensemble.dimensions, 250), dtype=np.float32) for _ in range(runs // 250))
    return sum(int((ensemble.score(batch) >= 1).sum()) for batch in batches)
