"""The capsize screen beside the full estimate, in the highest sea that the screen still passes."""

import math
from dataclasses import replace

import numpy as np

from keelwatch.models.capsize.cell_probability import SCREENED, cell_probability, screened
from keelwatch.models.capsize.ensemble import Cell
from keelwatch.models.numerics.uncertainty import Uncertainty
from keelwatch.models.waves.spectrum import Sea
from tests.references import brute_force, calibration
from tests.support import ships


def at_the_edge(seed):
    """Return the full estimate over the bound, for capsize and at worst for a lesser roll; None if no sea passes."""
    random = np.random.default_rng(seed)
    ship, errors = (
        (brute_force.bulk_carrier(), ships.bulk_carrier().errors),
        (brute_force.trawler(), ships.trawler().errors),
        (replace(brute_force.trawler(), well=None), ships.trawler().errors),
        (
            calibration.coaster(),
            Uncertainty(hs_relative_std=0.1, response_relative_std=0.2, gm_m=0.06, gz_m=0.03, damping_relative_std=0.4),
        ),
    )[seed % 4]
    errors = errors if seed % 3 else Uncertainty()
    tp_s = random.uniform(5, 16)
    heading = int(random.integers(19))
    speed = int(random.integers(2))
    list_rad = math.radians(random.choice([0, 0, 4]))
    for hs_m in 12 / 1.1 ** np.arange(50):
        sea = Sea(hs_m, tp_s, 0)
        cell = Cell(sea, 0, heading, speed, sea.matching_wind_m_s * math.sin(heading * math.pi / 18), errors, list_rad)
        if (bounds := screened(ship, cell, seed)) and bounds.probability <= SCREENED[1]:
            full = cell_probability(ship, cell, seed)
            lesser = max(full.chance_of(score) / chance for score, chance in bounds.passing[2::2])
            return full.probability / bounds.probability, lesser
    return None
