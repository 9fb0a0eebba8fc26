import math

import numpy as np
import pytest

from keelwatch.models.simulator.run import Case, run_case
from keelwatch.models.simulator.statistics import steepness, summarise
from keelwatch.models.waves.spectrum import Sea
from tests.support.six_dof import trawler


def test_the_extreme_roll_is_equation_8_and_none_after_a_capsize():
    model = trawler()
    calm, wild = (run_case(model, Case(Sea(hs_m, 7.7, 0), math.pi / 2, 0.0), 300, 0) for hs_m in (1, 6))
    roll_rad = calm.history["roll_rad"][calm.history["time_s"] >= calm.settled_s]
    rolls = np.sum(np.diff(np.sign(roll_rad - roll_rad.mean())) > 0)
    expected_rad = math.sqrt(2 * math.log(3600 * 3 / 0.01 * rolls / 300) * roll_rad.var())
    assert summarise(model, [calm]).roll_rad == pytest.approx(expected_rad + abs(roll_rad.mean()), rel=0.01)
    both = summarise(model, [calm, wild])
    assert both.capsizes == 1
    assert both.failures == 1
    assert both.roll_rad is None
    assert both.volume_m3 is None


def test_the_steepness_of_the_papers_steepest_sea():
    assert steepness(Sea(4, 6 * 1.286, 0)) == pytest.approx(0.071, abs=5e-4)
