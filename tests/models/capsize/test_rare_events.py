import math

import numpy as np
import pytest
from scipy.stats import norm

from keelwatch.models.capsize.ensemble import Cell, Ensemble
from keelwatch.models.capsize.rare_events import subset_probability
from keelwatch.models.waves.spectrum import Sea
from tests.references import brute_force
from tests.support import ships


@pytest.mark.parametrize("level", [1.0, 3.5, 5.5])
def test_subset_simulation_finds_the_normal_tail(level):
    estimates = [
        subset_probability(lambda x: x.sum(axis=0) / math.sqrt(50) / level, 50, lambda _: 128, 1e-14, seed).probability
        for seed in range(20)
    ]
    assert np.mean(estimates) == pytest.approx(norm.sf(level), rel=0.25, abs=0)


def test_the_chance_of_passing_a_set_angle_matches_a_count():
    ship = brute_force.trawler()
    cell = Cell(Sea(1.0, 7.7, math.radians(270)), 0, 0, 1, 0.0, ships.trawler().errors)
    ensemble = Ensemble(ship, cell)
    scores = ensemble.score(np.random.default_rng(0).standard_normal((ensemble.dimensions, 6000), dtype=np.float32))
    estimate = subset_probability(ensemble.score, ensemble.dimensions, lambda _: 128, 1e-14, 0)
    assert estimate.chance_of(0.5) == pytest.approx((scores > 0.5).mean(), rel=0.3)
