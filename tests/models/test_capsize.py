import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.stats import norm

from keelwatch.models.capsize import roll
from keelwatch.models.capsize.ensemble import Cell, Ensemble, deck_of, odd_polynomial
from keelwatch.models.capsize.rare_events import subset_probability
from keelwatch.models.capsize.risk import FLOOR, CapsizeRisk, Situation, may_surf
from keelwatch.models.sea.spectrum import Sea
from keelwatch.models.ship.ship import Well
from keelwatch.models.uncertainty import Uncertainty
from tests import brute_force, ships
from tests.calibration import Seakeeping
from tests.support import KNOT

STEP_S = 0.05


def integrate(signals, start_rad=0.0, water_m2=0.0, damping=(0.1, 0.0), terms=(1.0,), ship=None, step_s=STEP_S):
    """One run of a ship with ω0 = 1 rad/s and GM = 1 m, which fails at 1 rad."""
    model = roll.RollModel(*np.float32([step_s, 1, 1, *damping, 0, 1]))
    gz = np.float32([*terms, *[0] * (roll.GZ_TERMS - len(terms))])[:, None]
    runs = roll.Runs(gz, *np.float32([[1], [start_rad], [0], [water_m2], [0]]))
    roll.simulate(model, deck_of(ship or brute_force.trawler()), np.float32(signals)[:, :, None].copy(), runs)
    return runs


def test_nonlinear_roll_matches_scipy():
    times = np.arange(4000) * 0.01
    runs = integrate(
        [0.12 * np.sin(0.85 * times), 0.1 * np.sin(1.3 * times)], damping=(0.05, 0.3), terms=(1, -1, 0.1), step_s=0.01
    )

    def motion(t, state):
        angle, rate = state
        righting = angle - angle**3 + 0.1 * angle**5 + 0.1 * math.sin(1.3 * t) * math.sin(angle)
        return rate, 0.12 * math.sin(0.85 * t) - (0.05 + 0.3 * abs(rate)) * rate - righting

    angles = solve_ivp(motion, (0, 40), (0, 0), rtol=1e-9, max_step=0.02).y[0]
    assert runs.roll_rad[0] == pytest.approx(angles[-1], abs=2e-3)
    assert runs.greatest_rad[0] == pytest.approx(np.abs(angles).max(), abs=2e-3)


@pytest.mark.parametrize(("share", "grows"), [(0.9, False), (1.1, True)])
def test_parametric_roll_starts_at_mathieus_threshold(share, grows):
    times = np.arange(30_000) * STEP_S
    runs = integrate([0 * times, share * 2 * 0.1 * np.cos(2 * times)], start_rad=0.01)
    assert (math.hypot(runs.roll_rad[0], runs.rate_rad_s[0]) > 0.01) == grows


def test_a_flooded_well_drains_as_the_orifice_formula_says():
    ship = replace(brute_force.trawler(), well=Well(12, 1.0, 0.2))
    runs = integrate(np.zeros((4, 300)), water_m2=1.0 * 6.57, ship=ship)
    # Torricelli, with the head above the middle of the ports.
    root_head = math.sqrt(1.0 - 0.15) - 0.6 * 2 * 0.2 * math.sqrt(2 * 9.81) / (2 * 12 * 6.57) * 300 * STEP_S
    assert runs.water_m2[0] / 6.57 == pytest.approx(root_head**2 + 0.15, rel=0.01)


def test_water_comes_over_the_bulwark_as_over_a_weir_and_stays_in_a_closed_well():
    closed = replace(brute_force.trawler(), well=Well(12, 1.0, 0.0))
    signals = np.zeros((4, 200))
    signals[2:, :4] = closed.freeboard_m + 1.0 + 0.3
    weir_m2_s = 0.6 * 2 / 3 * math.sqrt(2 * 9.81) * 0.3**1.5
    assert integrate(signals, ship=closed).water_m2[0] == pytest.approx(2 * weir_m2_s * 4 * STEP_S, rel=0.05)
    assert integrate(np.zeros((4, 400)), start_rad=0.02, water_m2=0.5, ship=closed).water_m2[0] == np.float32(0.5)


def test_water_on_deck_heels_her_by_the_free_surface_moment():
    ship = replace(brute_force.trawler(), well=Well(2, 1.0, 0.0))
    signals = np.zeros((4, 4000))
    signals[0] = 0.02
    water_m3, depth_m = 2 * 6.57 * 0.5, 0.5
    lost_m = (2 * 6.57**3 / 12 + water_m3 * (ship.freeboard_m + depth_m / 2)) / ship.particulars.volume_m3
    runs = integrate(signals, water_m2=6.57 * depth_m, damping=(1.0, 0), ship=ship)
    assert runs.roll_rad[0] == pytest.approx(0.02 / (1 - lost_m), rel=0.005)


def test_the_polynomial_follows_the_gz_curve():
    gz = brute_force.trawler().gz
    heel, lever = gz.heel_rad[:51], gz.gz_m[:51]
    fitted = (heel[:, None] / heel[-1]) ** np.arange(1, 14, 2) @ odd_polynomial(heel, lever, 0.7)
    assert np.abs(fitted - lever).max() < 0.005


@pytest.mark.parametrize("heading", [0, 5, 31])
def test_small_roll_matches_the_linear_spectral_result(heading):
    ship, sea = brute_force.trawler(), Sea(0.1, 7.0, math.radians(270))
    variance, _, (_, rao, _) = Seakeeping(ship, np.arange(0.4, 4, 0.002)).waves(
        [(0.1, 7, math.radians(270 - 10 * heading))]
    )
    ensemble = Ensemble(ship, Cell(sea, 0, heading, 1, 0.0, Uncertainty()))
    runs, signals = ensemble.start(
        np.random.default_rng(1).standard_normal((ensemble.dimensions, 4000), dtype=np.float32)
    )
    roll.simulate(ensemble.model, ensemble.deck, signals, runs)
    assert runs.roll_rad.std() == pytest.approx(math.sqrt((variance * np.abs(rao) ** 2).sum()), rel=0.05)


@pytest.mark.parametrize("level", [1.0, 3.5, 5.5])
def test_subset_simulation_finds_the_normal_tail(level):
    estimates = [
        subset_probability(lambda x: x.sum(axis=0) / math.sqrt(50) / level, 50, lambda _: 128, 1e-14, seed).probability
        for seed in range(20)
    ]
    assert np.mean(estimates) == pytest.approx(norm.sf(level), rel=0.25, abs=0)


def test_subset_simulation_matches_counted_capsizes():
    ship = brute_force.trawler()
    cell = Cell(Sea(1.4, 7.7, math.radians(270)), 0, 0, 1, 7.5, ships.trawler().errors)
    counted, ensemble = brute_force.capsizes(ship, cell, 40_000), Ensemble(ship, cell)
    estimates = [
        subset_probability(ensemble.score, ensemble.dimensions, lambda _: 128, 1e-14, s).probability for s in range(6)
    ]
    assert counted > 40
    assert np.mean(estimates) == pytest.approx(counted / 40_000, rel=0.4)


def situation(hs_m, heading_deg=0.0):
    sea = Sea(hs_m, 7.7, math.radians(270))
    return Situation(
        sea, math.radians(heading_deg), 6 * KNOT, sea.matching_wind_m_s, sea.from_rad, ships.trawler().errors
    )


def test_no_failure_is_an_upper_bound_and_never_zero():
    estimate = CapsizeRisk(brute_force.trawler()).estimate(situation(0.0))
    assert (estimate.probability, estimate.is_upper_bound) == (FLOOR, True)


def test_a_cycle_fills_a_bounded_number_of_cells_and_ends_at_the_full_figure():
    risk, now = CapsizeRisk(brute_force.trawler()), situation(2.0, heading_deg=34)
    first, second, third = (risk.estimate(now, new_cells=1).probability for _ in range(3))
    assert first != second == third == CapsizeRisk(brute_force.trawler()).estimate(now).probability


def test_nan_is_refused_before_it_reaches_the_kernel():
    with pytest.raises(ValueError, match="not finite"):
        Ensemble(brute_force.trawler(), Cell(Sea(1, 7, 0), 0, 0, 0, 0.0, Uncertainty(gm_m=math.nan)))


@pytest.mark.parametrize(
    ("heading_deg", "knots", "surfs"), [(180, 9.1, True), (180, 8.9, False), (140, 11, False), (0, 12, False)]
)
def test_surf_riding_begins_at_1_8_root_length(heading_deg, knots, surfs):
    assert may_surf(25, Sea(2, 7, 0), math.radians(heading_deg), knots * KNOT) == surfs
