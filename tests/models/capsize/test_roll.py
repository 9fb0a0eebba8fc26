import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from keelwatch.models.capsize import roll
from keelwatch.models.capsize.ensemble import deck_of
from keelwatch.models.ship.ship import Well
from tests.references import brute_force

STEP_S = 0.05


def integrate(
    signals, start_rad=0.0, water_m2=0.0, damping=(0.1, 0.0), terms=(1.0,), ship=None, step_s=STEP_S, record=False
):
    """Simulate one run of a ship with ω0 = 1 rad/s and GM = 1 m, which fails at 1 rad."""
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


@pytest.mark.parametrize(("fraction", "grows"), [(0.9, False), (1.1, True)])
def test_parametric_roll_starts_at_mathieus_threshold(fraction, grows):
    times = np.arange(30_000) * STEP_S
    runs = integrate([0 * times, fraction * 2 * 0.1 * np.cos(2 * times)], start_rad=0.01)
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
    water_m3 = 2 * 6.57 * 0.5
    depth_m = 0.5
    lost_m = (2 * 6.57**3 / 12 + water_m3 * (ship.freeboard_m + depth_m / 2)) / ship.particulars.volume_m3
    runs = integrate(signals, water_m2=6.57 * depth_m, damping=(1.0, 0), ship=ship)
    assert runs.roll_rad[0] == pytest.approx(0.02 / (1 - lost_m), rel=0.005)


def test_deck_water_presses_harder_as_she_heaves_upward():
    ship = replace(brute_force.trawler(), well=Well(2, 1.0, 0.0))
    times = np.arange(1, 801) * STEP_S
    signals = np.zeros((5, 800))
    signals[0], signals[4] = 0.02, 0.5 * 2.0 * (times - 20) ** 2  # 2 m/s² upward
    lost_m = (2 * 6.57**3 / 12 + 6.57 * (ship.freeboard_m + 0.25)) / ship.particulars.volume_m3
    runs = integrate(signals[:, :400], water_m2=6.57 * 0.5, damping=(1.5, 0), ship=ship, record=True)
    assert runs[0, -2, 0] == pytest.approx(0.02 / (1 - lost_m * (1 + 2 / 9.81)), rel=0.01)
