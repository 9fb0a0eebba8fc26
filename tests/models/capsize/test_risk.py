import math

import numpy as np
import pytest

from keelwatch.models.capsize.cell_probability import (
    FLOOR,
    CellSimulator,
    cell_probability,
    cell_seed,
    records_in_exposure,
)
from keelwatch.models.capsize.cells import Situation
from keelwatch.models.capsize.ensemble import Cell, Ensemble
from keelwatch.models.capsize.risk import CapsizeRisk
from keelwatch.models.waves.spectrum import Sea
from tests.references import brute_force, screening
from tests.support import ships
from tests.support.common import KNOT


def test_subset_simulation_matches_counted_capsizes():
    ship = brute_force.trawler()
    cell = Cell(Sea(1.5, 7.7, math.radians(270)), 0, 0, 1, 7.5, ships.trawler().errors)
    counted = brute_force.capsizes(ship, cell, 3000, records_in_exposure(Ensemble(ship, cell)))
    assert counted > 30
    assert np.mean([cell_probability(ship, cell, seed).probability for seed in range(6)]) == pytest.approx(
        counted / 3000, rel=0.4
    )


def situation(hs_m, heading_deg=0.0, knots=6, tp_s=7.7, **more):
    sea = Sea(hs_m, tp_s, math.radians(270))
    return Situation(sea, math.radians(heading_deg), knots * KNOT, ships.trawler().errors, **more)


def test_no_failure_is_an_upper_bound_and_never_zero():
    risk = CapsizeRisk(CellSimulator(brute_force.trawler())).estimate(situation(0.0))
    assert risk.probability == FLOOR
    assert risk.is_upper_bound is True
    assert risk.interval == (0, FLOOR)


def test_a_figure_needs_its_nearest_cells_and_says_when_further_ones_are_left_out():
    simulator = CellSimulator(brute_force.trawler())
    now = situation(2.0, heading_deg=34)

    def only_essential(cell, is_essential):
        return simulator.estimate(cell, cell_seed(cell)) if is_essential else None

    assert CapsizeRisk(simulator, lambda cell, is_essential: None).estimate(now) is None
    assert not CapsizeRisk(simulator, only_essential).estimate(now).is_complete
    assert CapsizeRisk(simulator).estimate(now).is_complete


@pytest.mark.parametrize(
    ("key", "values"),
    [("hs_m", (1.4, 1.7)), ("heading_deg", (5, 15)), ("knots", (0, 6)), ("tp_s", (7.3, 8.1))],
)
def test_the_figure_moves_smoothly(key, values):
    risk = CapsizeRisk(CellSimulator(brute_force.trawler()))
    logs = np.log(
        [risk.estimate(situation(**{"hs_m": 1.65, key: each})).probability for each in np.linspace(*values, 60)]
    )
    assert np.abs(np.diff(logs)).max() < 0.1


def test_a_list_raises_the_risk_and_mirror_headings_have_the_same():
    risk = CapsizeRisk(CellSimulator(brute_force.trawler()))
    upright, mirrored, listed = (
        risk.estimate(now).probability for now in (situation(1.3), situation(1.3, 180), situation(1.3, list_rad=0.14))
    )
    assert listed > 3 * upright == pytest.approx(3 * mirrored)


@pytest.mark.parametrize("seed", range(120, 124))
def test_the_screens_bounds_hold_in_the_highest_sea_that_it_passes(seed):
    assert max(screening.at_the_edge(seed)) < 1.001


@pytest.mark.parametrize(("hs_m", "limit"), [(0.45, 1e-4), (0.45, 1e-11), (1.0, 1e-4), (3.0, 1e-4)])
def test_a_cycle_takes_a_bound_only_far_under_the_limit_and_never_under_the_estimate(hs_m, limit):
    in_cycle = CapsizeRisk(CellSimulator(brute_force.trawler(), math.radians(25), limit, accepts_bounds=True))
    in_full = CapsizeRisk(CellSimulator(brute_force.trawler(), math.radians(25), limit))
    quick, full = in_cycle.estimate(situation(hs_m)), in_full.estimate(situation(hs_m))
    assert quick == full or (quick.is_upper_bound and full.probability <= quick.probability <= max(limit / 1e3, FLOOR))
