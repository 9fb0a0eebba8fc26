import math

import numpy as np
import pytest

from keelwatch.models.planning.speed_bands import SpeedScan, scan_speeds


def test_nan_is_never_a_safe_speed_and_advice_stands_while_it_is_good():
    scan = SpeedScan(np.arange(4.0, 10.0), np.array([1e-6, 2e-6, math.nan, 9e-6, 5e-5, 1.0]), limit=1e-4)
    assert scan.bands == [(4, 5), (7, 8)]
    assert scan.best_near(9, comfortable=1e-5) == 7
    assert scan.best_near(9, comfortable=1e-5, standing=4) == 4
    assert scan.best_near(9, comfortable=1e-5, standing=8) == 7


@pytest.mark.parametrize("risk_at", [np.exp, lambda v: (v - 5.5) ** 2, lambda v: np.where(v < 7.25, 0, np.inf)])
@pytest.mark.parametrize("likely", [(), [(1, 12)], [(2.3, 7.1), (9.5, 30)]])
def test_closing_in_finds_the_same_edges_as_trying_every_tenth(risk_at, likely):
    every = np.linspace(1, 12, 111)
    expected = SpeedScan(every, risk_at(every), 9.1).bands
    found = scan_speeds(risk_at, np.arange(1.0, 13.0), 9.1, 10, likely).bands
    assert np.ravel(found) == pytest.approx(np.ravel(expected))


def test_bands_that_have_held_are_confirmed_in_one_batch():
    batches = []

    def risk_at(speeds):
        batches.append(speeds)
        return (speeds - 5.5) ** 2

    found = scan_speeds(risk_at, np.arange(1.0, 13.0), 9.1, 10, [(2.5, 8.5)]).bands
    assert np.ravel(found) == pytest.approx([2.5, 8.5])
    assert len(batches) == 1
