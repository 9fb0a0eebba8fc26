"""The integral over the shared errors beside a dense grid, on channels with sheltered and exposed legs."""

import math

import numpy as np
from scipy.special import ndtr

from keelwatch.models.grounding.first_passage import touch_probability
from keelwatch.models.grounding.touches import add_motion_error, pack, rice_touches, update_clump_factors
from keelwatch.models.route.channel import Leg, Reach
from keelwatch.models.waves.spectrum import Sea
from tests.references import brute_force, calibration


def dense_grid(exposure):
    """Return the touch probability on a dense grid, with the separate touches worked out afresh at every point."""
    packed = pack(exposure, np.arange(len(exposure.cycles)), 0.0)
    total = 0.0
    add_motion_error(packed, np.float32(-4))
    for line, motion in enumerate(np.arange(-4, 8, 0.15)):
        # Staggered, since a sheltered leg makes a step at the same level on every line.
        for level in np.arange(-4 + 0.04 * (0.618 * line % 1), 8, 0.04).astype(np.float32):
            if motion**2 + level**2 < 64:
                update_clump_factors(packed, level)
                nearest, touches = rice_touches(packed, level)
                below = ndtr(-float(nearest))
                total += (below - (1 - below) * math.expm1(-touches)) * math.exp(-(motion**2 + float(level) ** 2) / 2)
        add_motion_error(packed, np.float32(0.15))
    return total * 0.15 * 0.04 / math.tau


def over_dense_grid(seed):
    """Return the stated probability over the dense grid's, for the first random channel with 1e-9 to 0.5."""
    random = np.random.default_rng(seed)
    while True:
        spare_m = random.uniform(0.5, 5)
        courses_rad = random.normal(0, 0.4, 8).cumsum()
        legs = [
            Leg("", 1000, course, 13 + random.uniform(0.9, 1.8) + factor * spare_m, Reach(wave_factor=factor))
            for course, factor in zip(courses_rad, random.choice([0, 0.1, 0.5, 1], 8).tolist(), strict=True)
        ]
        sea = Sea(random.choice([0.1, 0.5, 1, 2]), random.uniform(7, 15), random.uniform(0, math.tau))
        speed_m_s = random.uniform(1, 5)
        transit = brute_force.transit(brute_force.bulk_carrier(), legs, speed_m_s, sea, errors=calibration.ERRORS)
        if 1e-9 < (stated := touch_probability(transit.exposure_of(0))) < 0.5:
            return stated / dense_grid(transit.exposure_of(0))
