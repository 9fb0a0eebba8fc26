import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from keelwatch.models.capsize.basin import Basins
from tests.references import brute_force
from tests.references.safe_basin import safe_points


@pytest.mark.parametrize(
    ("force", "expected"),
    [(0, 1142), (0.05, 1131), (0.08, 1109), (0.1, 1072), (0.12, 936), (0.15, 423), (0.2, 146), (0.3, 21)],
)
def test_the_safe_basin_has_the_reference_counts(force, expected):
    assert safe_points(force) == pytest.approx(expected, rel=0.01, abs=3)


@pytest.mark.parametrize("cubic", [False, True])
def test_the_greatest_wave_survived_matches_scipy_on_her_own_gz_curve(cubic):
    ship = brute_force.trawler()
    basins = Basins(ship, cubic)
    natural = math.tau / ship.roll_period_s
    erosion = basins.erosion(7.7)
    omega = math.tau / 7.7
    d1, d2, d3 = basins.model.damping
    slope = (0.73 + 0.6 * (ship.kg_m / 2.64 - 1)) / 2 / 9.81 * omega**2 * (natural**2 - omega**2 / 6)

    def greatest_roll(height_m, starts=(0, 0)):
        def motion(t, state):
            roll, rate = state.reshape(2, -1)
            gz_m = np.sign(roll) * np.interp(abs(roll), ship.gz.heel_rad, ship.gz.gz_m)
            damping = (d1 + d2 * abs(rate) + d3 * rate**2) * rate
            return np.append(rate, slope * height_m * math.cos(omega * t) - damping - natural**2 * gz_m / ship.gm_m)

        return np.abs(solve_ivp(motion, (0, 100), starts, max_step=0.2).y[: len(starts) // 2]).max(axis=1)

    assert greatest_roll(0.95 * erosion.survived_m) < ship.failure_rad
    assert greatest_roll(1.05 * erosion.survived_m) > ship.failure_rad
    assert erosion.begins_m < erosion.survived_m
    assert erosion.survived_m < (erosion.vanishes_m or math.inf)
    starts = np.random.default_rng(0).normal(0, 0.4, 4000)
    height_m = 0.9 * erosion.survived_m
    counted = np.mean(greatest_roll(height_m, starts) < ship.failure_rad)
    assert counted < 0.95
    assert basins.survival_probability(height_m, 7.7, 0.4, 0.4) == pytest.approx(counted, abs=0.03)
