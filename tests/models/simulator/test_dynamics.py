import math
from dataclasses import replace

import numpy as np
import pytest

from keelwatch.models.ship.ship import GzCurve
from keelwatch.models.simulator import state as layout
from keelwatch.models.simulator.run import Case, run_case
from keelwatch.models.waves.spectrum import Sea
from tests.support import six_dof
from tests.support.common import KNOT
from tests.support.six_dof import heeled, in_wave, trawler


@pytest.mark.parametrize("speed", [0, 1])
def test_small_waves_give_the_raos_stopped_and_under_way(speed):
    assert six_dof.rao_errors(trawler(), speed, (3, 9, 15), (0.8, 1.02, 1.6)).max() < 0.05


@pytest.mark.long
@pytest.mark.parametrize("speed", [0, 1])
def test_small_waves_give_the_raos_at_every_heading_and_frequency(speed):
    assert six_dof.rao_errors(trawler(), speed).max() < 0.05


def test_in_calm_water_she_returns_to_her_draught_and_decays_at_her_natural_period():
    model = trawler()
    simulator = heeled(in_wave(model), 5)
    simulator.state[layout.UP] += 0.3
    last = simulator.run(400)[-1]
    assert last["heave_m"] == pytest.approx(0, abs=0.02)
    assert last["pitch_rad"] == pytest.approx(0, abs=0.02)
    assert last["over_port_m"] == pytest.approx(2.64 - 3.4, abs=0.02)
    assert model.vessel.volume_m3 == pytest.approx(0.5 * 24.6 * 6.57 * 2.64, rel=0.01)
    assert six_dof.decay_period_s(model) == pytest.approx(model.ship.roll_period_s, rel=0.005)


def test_a_steady_moment_heels_her_along_her_gz_curve_with_the_deck_edge_under_too():
    assert np.abs(six_dof.gz_errors_m(trawler(), [5, 12, 20])).max() < 0.003


def test_she_follows_a_booklets_curve_rather_than_the_shape_of_the_estimated_hull():
    model = trawler(has_well=False)
    heel_rad = model.ship.gz.heel_rad
    booklet = GzCurve(heel_rad, model.ship.gz.gz_m + 2 * np.sin(heel_rad) ** 3)
    assert np.abs(six_dof.gz_errors_m(replace(model, ship=replace(model.ship, gz=booklet)), [30])).max() < 0.003


def test_without_damping_energy_is_kept_for_100_rolls_and_through_a_capsize():
    assert six_dof.energy_drift(trawler(has_well=False), 20, 100)[0] < 1e-3
    drift, greatest_rad = six_dof.energy_drift(trawler(has_well=False), 120, 10)
    assert drift < 1e-3
    assert greatest_rad > 3


def test_halving_the_step_changes_the_roll_by_under_2_percent():
    assert np.abs(six_dof.step_changes(trawler(), 2, 90, 200)[:2]).max() < 0.02


def test_a_steady_beam_wind_heels_her_by_its_lever():
    model = trawler()
    simulator = in_wave(model, 3.0, wind_m_s=20.0, wind_to_rad=-math.pi / 2, gusts=np.zeros((0, 3)))
    roll_rad = simulator.run(250)["roll_rad"][-500:].mean()
    assert roll_rad == pytest.approx(model.ship.wind_lever_m(20) / 0.7, rel=0.1)


def test_she_holds_course_and_speed_in_a_quartering_sea():
    model = trawler()
    sea = Sea(1.5, 7.7, 0)
    run = run_case(model, Case(sea, math.radians(135), 6 * KNOT, (15.0, math.radians(45))), 300, 0)
    history = run.history[len(run.history) // 4 :]
    wave_m = run.components.surface_m
    assert math.degrees(history["yaw_rad"].mean()) == pytest.approx(-135, abs=1.5)
    assert history["speed_m_s"].mean() == pytest.approx(6 * KNOT, rel=0.02)
    row = history[-1]
    assert row["wave_m"] == pytest.approx(wave_m(row["north_m"], row["west_m"], row["time_s"]), abs=2e-3)
