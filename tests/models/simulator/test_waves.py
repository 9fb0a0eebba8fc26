import math

import numpy as np
import pytest

from keelwatch.models.waves.spectrum import Sea
from tests.support.six_dof import trawler


def test_the_drawn_waves_have_the_height_and_direction_of_the_sea():
    sea = Sea(2, 9, math.radians(60))
    waves = trawler().components(sea, np.random.default_rng(0))
    assert 4 * math.sqrt((waves.amplitude_m**2).sum() / 2) == pytest.approx(2, rel=0.01)
    travelling = np.average(np.exp(-1j * np.radians(10 * waves.direction)), weights=waves.amplitude_m**2)
    assert travelling == pytest.approx(8 / (3 * math.pi) * np.exp(1j * math.radians(240)), abs=0.03)  # cos² spreading
