import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from keelwatch.models.capsize.ensemble import Cell
from keelwatch.models.capsize.green_water import extreme_of_maxima, green_water
from keelwatch.models.numerics.uncertainty import Uncertainty
from keelwatch.models.waves.spectrum import Sea
from tests.references import brute_force
from tests.references.calibration import Seakeeping


def test_the_extremes_and_the_wetness_match_linear_theory_in_a_small_sea():
    ship = replace(brute_force.trawler(), well=None, freeboard_m=0.1)
    found = green_water(ship, Cell(Sea(0.2, 6, math.radians(90)), 0, 0, 1, 0.0, Uncertainty()))
    seakeeping = Seakeeping(ship, np.arange(0.4, 5, 0.002))
    variance, met, (heave, roll, pitch) = seakeeping.waves([(0.2, 6, math.radians(90))])
    bearing, k = (
        np.broadcast_to(a, seakeeping.met.shape)[seakeeping.used]
        for a in (seakeeping.bearings[:, None], seakeeping.omega**2 / 9.81)
    )

    def rice(rao):
        m0, m2 = (variance @ (np.abs(rao) ** 2 * met**order) for order in (0, 2))
        rate = math.sqrt(m2 / m0) / math.tau
        return math.sqrt(2 * m0 * math.log(10_800 * rate / 0.01)), rate * math.exp(-(0.1**2) / (2 * m0))

    sides = [rice(np.exp(1j * k * np.sin(bearing) * y) - heave - y * roll) for y in (-3.285, 3.285)]
    assert found.roll_rad == pytest.approx(rice(roll)[0], rel=0.06)
    assert found.over_deck_m + 0.1 == pytest.approx(max(sides)[0], rel=0.06)
    assert found.side_wetness_1_s == pytest.approx(max(side[1] for side in sides), rel=0.3)
    assert found.bow_wetness_1_s == pytest.approx(
        rice(np.exp(-12.3j * k * np.cos(bearing)) - heave + 12.3 * pitch)[1], rel=0.2
    )
    assert found.volume_m3 is None


def test_the_extreme_volume_is_the_weibull_quantile():
    maxima = stats.weibull_min(1.3, scale=2).rvs(30_000, random_state=0)
    assert extreme_of_maxima(maxima, 500) == pytest.approx(stats.weibull_min(1.3, scale=2).isf(1 / 500), rel=0.05)
