"""A time-domain Monte Carlo of touches, to set beside the stated probability.

It shares the RAOs and the still-water clearance with the product, and none of its spectra, moments or first-passage
code. Each batch of transits draws its own wave height, period and direction, and finds its own roll damping.
"""

import math
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy.fft import irfft, next_fast_len
from scipy.optimize import brentq

from keelwatch.models.numerics.uncertainty import Uncertainty
from keelwatch.models.route.channel import Leg
from keelwatch.models.waves.spectrum import Sea, WaveSystem
from tests.references import brute_force
from tests.support import ships
from tests.support.common import KNOT

ERRORS = Uncertainty(
    tide_m=0.1,
    survey_m=0.15,
    draught_m=0.05,
    hs_relative_std=0.1,
    period_relative_std=0.05,
    direction_rad=math.radians(10),
    response_relative_std=0.2,
)
BATCH = 40


@cache
def coaster():
    """Return a 100 m coaster in 1.4 draughts of water, stopped and at 12 kn."""
    design = ships.design(100, 16, 6, 0.72, 0.9, {"moulded_depth_m": 8.5})
    return replace(design.ship, responses=(ships.respond(design.body, 1.4 * 6, np.array([0, 12]) * KNOT),))


@dataclass(frozen=True)
class Trial:
    name: str
    ship: object
    waves: tuple
    """Hs, Tp and the direction from, in degrees, of each system."""
    courses_deg: tuple
    """Ten minutes on each."""
    aim: float
    """The depth is set to make the stated probability this."""
    errors: Uncertainty = ERRORS


BULK = brute_force.bulk_carrier
TRAWLER = brute_force.trawler
NONE = Uncertainty()
TRIALS = (
    Trial("Bulk carrier, head swell", BULK, ((1.5, 14, 0),), (0,), 2e-3),
    Trial("Bulk carrier, beam swell", BULK, ((1.5, 14, 90),), (0,), 0.02),
    Trial("Bulk carrier, quartering swell", BULK, ((1.5, 11, 150),), (0,), 3e-3),
    Trial("Bulk carrier, following swell", BULK, ((2, 12, 180),), (0,), 0.25),
    Trial("Bulk carrier, bow wind sea", BULK, ((2.5, 7, 50),), (0,), 0.05),
    Trial("Bulk carrier, two systems, three legs", BULK, ((1, 15, 270), (2, 7, 20)), (0, 60, 120), 0.01),
    Trial("Bulk carrier, beam swell, no errors", BULK, ((1.5, 16, 90),), (0,), 0.01, NONE),
    Trial("Bulk carrier, head swell, no errors", BULK, ((1.5, 12, 0),), (0,), 0.2, NONE),
    Trial("Coaster, head wind sea", coaster, ((1.5, 7, 0),), (0,), 0.1),
    Trial("Coaster, beam swell", coaster, ((1, 13, 270),), (0,), 2e-3),
    Trial("Coaster, quartering wind sea", coaster, ((1.5, 7, 130),), (0,), 0.01),
    Trial("Coaster, following swell, no errors", coaster, ((1, 12, 180),), (0,), 2e-3, NONE),
    Trial("Trawler, beam wind sea", TRAWLER, ((1, 6, 90),), (0,), 5e-3),
    Trial("Trawler, head wind sea", TRAWLER, ((1, 5, 10),), (0,), 0.3),
    Trial("Trawler, following swell", TRAWLER, ((1, 12, 180),), (0,), 0.03),
    Trial("Trawler, bow wind sea, no errors", TRAWLER, ((1, 6, 45),), (0,), 0.02, NONE),
)


class Seakeeping:
    """Her RAOs for waves from every 10° off the bow, clockwise, on a fine even grid of frequencies."""

    def __init__(self, ship, omega):
        response = ship.responses[0]
        self.response = response
        self.omega = omega
        self.bearings = np.radians(np.arange(0, 360, 10))
        to_starboard = (np.arange(0, 360, 10) + 180) % 360 - 180
        rows = 18 - np.abs(to_starboard) // 10
        sides = np.where(to_starboard < 0, -1, 1)[:, None]
        self.heave, forcing, self.pitch = (
            np.array([np.interp(omega, response.omega_rad_s, table[1, row]) for row in rows])
            for table in (response.heave, response.roll_forcing_rad_s2, response.pitch)
        )
        self.forcing = forcing * sides
        k = brute_force.wave_number(omega, response.depth_m)
        self.met = omega + np.outer(np.cos(self.bearings), k) * response.speeds_m_s[1]

    def waves(self, systems):
        """Return the variance and encounter frequency of each wave, and her heave, roll and pitch in it."""
        variance = sum(
            np.outer(np.maximum(np.cos(self.bearings - off_bow), 0) ** 2 / 9, brute_force.jonswap(self.omega, hs, tp))
            for hs, tp, off_bow in systems
        ) * (self.omega[1] - self.omega[0])
        used = variance > 1e-9 * variance.max()
        response = self.response
        self.used = used
        variance = variance[used]
        met = self.met[used]
        forcing = self.forcing[used]
        detuning = response.roll_frequency_rad_s**2 - met**2
        power = variance * np.abs(forcing * met) ** 2

        def damping(rate):
            return response.linear_damping_1_s[1] + math.sqrt(8 / math.pi) * response.quadratic_damping_1_rad[1] * rate

        rate = brentq(lambda r: math.sqrt((power / (detuning**2 + (met * damping(r)) ** 2)).sum()) - r, 0, 2, rtol=1e-3)
        return (
            variance,
            met,
            np.array([self.heave[used], forcing / (detuning - 1j * met * damping(rate)), self.pitch[used]]),
        )


def _lowest_m(ship, waves, random):
    """Return the lowest that each point comes in ten minutes with random phases, as [keel point, transit]."""
    variance, met, modes = waves
    modes = np.where(met < 0, modes, modes.conj()) * np.sqrt(variance)
    levers = np.array([(1, point.port_m, -point.forward_m) for point in ship.keel_points], dtype=np.float32)
    power = (np.abs(levers @ modes) ** 2).sum(axis=0)
    record_s = 1200  # twice the transit, so that its end is not tied to its start
    steps = 2 * next_fast_len(int(20 * record_s * math.sqrt(power @ met**2 / power.sum()) / math.tau))
    # Waves that share a frequency bin add up to one Gaussian vector of the three modes.
    bins = np.minimum(np.rint(np.abs(met) * record_s / math.tau).astype(int), steps // 2 - 1)
    covariance = np.zeros((bins.max() + 1, 3, 3), dtype=complex)
    for i, j in np.ndindex(3, 3):
        product = modes[i] * modes[j].conj()
        covariance[:, i, j] = np.bincount(bins, product.real) + 1j * np.bincount(bins, product.imag)
    factors = np.linalg.cholesky(covariance * (1 + 1e-9 * np.eye(3)) + 1e-30 * np.eye(3)).astype(np.complex64)
    spectrum = factors @ random.standard_normal((len(factors), 3, 2 * BATCH), dtype=np.float32).view(np.complex64)
    spectrum[1:] /= 2
    motions = irfft(spectrum.transpose(1, 2, 0), steps, norm="forward")[..., : steps // 2]
    return np.tensordot(levers, motions, 1).min(axis=2)


def stated(trial):
    """Return the probability and the transit, at the depth that gives the aim."""
    ship = trial.ship()
    sea = Sea.of([WaveSystem(hs, tp, math.radians(from_deg)) for hs, tp, from_deg in trial.waves])

    def transit(depth_m):
        legs = [Leg("", 600 * ship.speeds_m_s[1], math.radians(course), depth_m) for course in trial.courses_deg]
        return brute_force.transit(ship, legs, ship.speeds_m_s[1], sea, errors=trial.errors, is_sketch=True)

    draught_m = ship.particulars.draught_m
    found = transit(brentq(lambda depth_m: transit(depth_m).probability(0) - trial.aim, draught_m, draught_m + 15))
    return found.probability(0), found


def counted(trial, least_touches, seed=0):
    """Return the stated probability, the counts of touches and transits, and the touches' 95 % half-width."""
    ship = trial.ship()
    errors = trial.errors
    random = np.random.default_rng(seed)
    probability, transit = stated(trial)
    periods_s = [tp for _, tp, _ in trial.waves]
    seakeeping = Seakeeping(ship, np.arange(0.45 * math.tau / max(periods_s), 4 * math.tau / min(periods_s), 0.003))
    counts = []
    for _ in range(math.ceil(least_touches / trial.aim / BATCH)):
        higher, longer, veered = random.standard_normal(3) * (
            errors.hs_relative_std,
            errors.period_relative_std,
            errors.direction_rad,
        )
        level_m = sum(random.normal(0, std_m, BATCH) for std_m in (errors.tide_m, errors.survey_m, errors.draught_m))
        response = random.lognormal(0, errors.response_relative_std, BATCH)
        touched = False
        for course in trial.courses_deg:
            systems = [
                (hs * math.exp(higher), tp * math.exp(longer), math.radians(from_deg - course) + veered)
                for hs, tp, from_deg in trial.waves
            ]
            lowest_m = _lowest_m(ship, seakeeping.waves(systems), random)
            touched |= (transit.clearance_m[0, 0, :, None] + level_m + response * lowest_m < 0).any(axis=0)
        counts.append(touched.sum())
    return probability, int(np.sum(counts)), BATCH * len(counts), 1.96 * np.std(counts, ddof=1) * math.sqrt(len(counts))
