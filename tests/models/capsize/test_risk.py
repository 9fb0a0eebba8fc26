import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.stats import norm

from keelwatch.models.capsize import roll
from keelwatch.models.capsize.ensemble import Cell, Ensemble, deck_of, odd_polynomial
from keelwatch.models.capsize.rare_events import subset_probability
from keelwatch.models.capsize.risk import FLOOR, CapsizeRisk, Situation, cell_probability, records_in_exposure
from keelwatch.models.capsize.zones import may_surf
from keelwatch.models.numerics.uncertainty import Uncertainty
from keelwatch.models.ship.ship import Well
from keelwatch.models.waves.spectrum import Sea
from tests.references import brute_force, screening
from tests.references.calibration import Seakeeping
from tests.support import ships
from tests.support.common import KNOT

STEP_S = 0.05


def integrate(
    signals, start_rad=0.0, water_m2=0.0, damping=(0.1, 0.0), terms=(1.0,), ship=None, step_s=STEP_S, record=False
):
    """One run of a ship with ω0 = 1 rad/s and GM = 1 m, which fails at 1 rad."""
    model = roll.RollModel(*np.float32([step_s, 1, 1, *damping, 0, 1]))
    gz = np.float32([*terms, *[0] * (roll.GZ_TERMS - len(terms))])[:, None]
    runs = roll.Runs(gz, *np.float32([[1], [start_rad], [0], [water_m2], [0]]))
    history = np.zeros((2, len(signals[0]), 1), dtype=np.float32)
    roll.simulate(model, deck_of(ship or brute_force.trawler()), np.float32(signals)[:, :, None].copy(), runs, history)
    return history if record else runs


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
    runs = integrate(np.zeros((5, 300)), water_m2=1.0 * 6.57, ship=ship)
    # Torricelli, with the head above the middle of the ports.
    root_head = math.sqrt(1.0 - 0.15) - 0.6 * 2 * 0.2 * math.sqrt(2 * 9.81) / (2 * 12 * 6.57) * 300 * STEP_S
    assert runs.water_m2[0] / 6.57 == pytest.approx(root_head**2 + 0.15, rel=0.01)


def test_water_comes_over_the_bulwark_as_over_a_weir_and_stays_in_a_closed_well():
    closed = replace(brute_force.trawler(), well=Well(12, 1.0, 0.0))
    signals = np.zeros((5, 200))
    signals[2:4, :4] = closed.freeboard_m + 1.0 + 0.3
    weir_m2_s = 0.6 * 2 / 3 * math.sqrt(2 * 9.81) * 0.3**1.5
    assert integrate(signals, ship=closed).water_m2[0] == pytest.approx(2 * weir_m2_s * 4 * STEP_S, rel=0.05)
    assert integrate(np.zeros((5, 400)), start_rad=0.02, water_m2=0.5, ship=closed).water_m2[0] == np.float32(0.5)


def test_water_on_deck_heels_her_by_the_free_surface_moment():
    ship = replace(brute_force.trawler(), well=Well(2, 1.0, 0.0))
    signals = np.zeros((5, 4000))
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
    roll.simulate(ensemble.model, ensemble.deck, signals, runs, roll.NO_HISTORY)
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
    risk = CapsizeRisk(brute_force.trawler()).estimate(situation(0.0))
    assert risk.probability == FLOOR
    assert risk.is_upper_bound is True
    assert risk.interval == (0, FLOOR)


def test_a_cycle_does_bounded_work_and_ends_at_the_full_figure():
    risk, now, figures = CapsizeRisk(brute_force.trawler()), situation(2.0, heading_deg=34), []
    for _ in range(8):
        risk.budget = 1
        figures.append(risk.estimate(now).probability)
    assert figures[0] != figures[-1] == CapsizeRisk(brute_force.trawler()).estimate(now).probability


@pytest.mark.parametrize(
    ("key", "values"),
    [("hs_m", (1.4, 1.7)), ("heading_deg", (5, 15)), ("knots", (0, 6)), ("tp_s", (7.3, 8.1))],
)
def test_the_figure_moves_smoothly(key, values):
    risk = CapsizeRisk(brute_force.trawler())
    logs = np.log(
        [risk.estimate(situation(**{"hs_m": 1.65, key: each})).probability for each in np.linspace(*values, 60)]
    )
    assert np.abs(np.diff(logs)).max() < 0.1


def test_a_list_raises_the_risk_and_mirror_headings_have_the_same():
    risk = CapsizeRisk(brute_force.trawler())
    upright, mirrored, listed = (
        risk.estimate(now).probability for now in (situation(1.3), situation(1.3, 180), situation(1.3, list_rad=0.14))
    )
    assert listed > 3 * upright == pytest.approx(3 * mirrored)


def test_the_chance_of_passing_a_set_angle_matches_a_count():
    ship, cell = brute_force.trawler(), Cell(Sea(1.0, 7.7, math.radians(270)), 0, 0, 1, 0.0, ships.trawler().errors)
    ensemble = Ensemble(ship, cell)
    scores = ensemble.score(np.random.default_rng(0).standard_normal((ensemble.dimensions, 6000), dtype=np.float32))
    estimate = subset_probability(ensemble.score, ensemble.dimensions, lambda _: 128, 1e-14, 0)
    assert estimate.chance_of(0.5) == pytest.approx((scores > 0.5).mean(), rel=0.3)


def test_deck_water_presses_harder_as_she_heaves_upward():
    ship, times = replace(brute_force.trawler(), well=Well(2, 1.0, 0.0)), np.arange(1, 801) * STEP_S
    signals = np.zeros((5, 800))
    signals[0], signals[4] = 0.02, 0.5 * 2.0 * (times - 20) ** 2  # 2 m/s² upward
    lost_m = (2 * 6.57**3 / 12 + 6.57 * (ship.freeboard_m + 0.25)) / ship.particulars.volume_m3
    runs = integrate(signals[:, :400], water_m2=6.57 * 0.5, damping=(1.5, 0), ship=ship, record=True)
    assert runs[0, -2, 0] == pytest.approx(0.02 / (1 - lost_m * (1 + 2 / 9.81)), rel=0.01)


def test_nan_is_refused_before_it_reaches_the_kernel():
    with pytest.raises(ValueError, match="not finite"):
        Ensemble(brute_force.trawler(), Cell(Sea(1, 7, 0), 0, 0, 0, 0.0, Uncertainty(gm_m=math.nan)))


@pytest.mark.parametrize(
    ("heading_deg", "knots", "surfs"), [(180, 9.1, True), (180, 8.9, False), (140, 11, False), (0, 12, False)]
)
def test_surf_riding_begins_at_1_8_root_length(heading_deg, knots, surfs):
    assert may_surf(25, Sea(2, 7, 0), math.radians(heading_deg), knots * KNOT) == surfs


@pytest.mark.parametrize("seed", range(120, 124))
def test_the_screens_bounds_hold_in_the_highest_sea_that_it_passes(seed):
    assert max(screening.at_the_edge(seed)) < 1.001


@pytest.mark.parametrize(("hs_m", "limit"), [(0.45, 1e-4), (0.45, 1e-11), (1.0, 1e-4), (3.0, 1e-4)])
def test_a_cycle_takes_a_bound_only_far_under_the_limit_and_never_under_the_estimate(hs_m, limit):
    in_cycle, in_full = (CapsizeRisk(brute_force.trawler(), math.radians(25), limit) for _ in range(2))
    in_cycle.budget = 1e9
    quick, full = in_cycle.estimate(situation(hs_m)), in_full.estimate(situation(hs_m))
    assert quick == full or (quick.is_upper_bound and full.probability <= quick.probability <= max(limit / 1e3, FLOOR))
