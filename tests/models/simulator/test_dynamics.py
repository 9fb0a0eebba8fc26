import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad

from keelwatch.models.ship.ship import GzCurve, Well
from keelwatch.models.simulator import state as layout
from keelwatch.models.simulator.run import Case, run_case
from keelwatch.models.simulator.statistics import steepness, summarise
from keelwatch.models.simulator.well import over_sill, settle
from keelwatch.models.waves.spectrum import Sea
from tests.support import six_dof
from tests.support.common import KNOT
from tests.support.six_dof import G, heeled, in_wave, trawler


@pytest.mark.parametrize("speed", [0, 1])
def test_small_waves_give_the_raos_stopped_and_under_way(speed):
    assert six_dof.rao_errors(trawler(), speed, (3, 9, 15), (0.8, 1.02, 1.6)).max() < 0.05


@pytest.mark.long
@pytest.mark.parametrize("speed", [0, 1])
def test_small_waves_give_the_raos_at_every_heading_and_frequency(speed):
    assert six_dof.rao_errors(trawler(), speed).max() < 0.05


def test_the_memory_functions_give_back_added_mass_and_damping():
    assert max(six_dof.memory_errors(trawler().radiation)) < 0.05


def test_in_calm_water_she_returns_to_her_draught_and_decays_at_her_natural_period():
    model = trawler()
    simulator = heeled(in_wave(model), 5)
    simulator.state[layout.UP] += 0.3
    last = simulator.run(400)[-1]
    assert [last["heave_m"], last["pitch_rad"], last["over_port_m"]] == pytest.approx([0, 0, 2.64 - 3.4], abs=0.02)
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


def test_the_drawn_waves_have_the_height_and_direction_of_the_sea():
    sea = Sea(2, 9, math.radians(60))
    waves = trawler().components(sea, np.random.default_rng(0))
    assert 4 * math.sqrt((waves.amplitude_m**2).sum() / 2) == pytest.approx(2, rel=0.01)
    travelling = np.average(np.exp(-1j * np.radians(10 * waves.direction)), weights=waves.amplitude_m**2)
    assert travelling == pytest.approx(8 / (3 * math.pi) * np.exp(1j * math.radians(240)), abs=0.03)  # cos² spreading


def test_a_steady_beam_wind_heels_her_by_its_lever():
    model = trawler()
    simulator = in_wave(model, 3.0, wind_m_s=20.0, wind_to_rad=-math.pi / 2, gusts=np.zeros((0, 3)))
    roll_rad = simulator.run(250)["roll_rad"][-500:].mean()
    assert roll_rad == pytest.approx(model.ship.wind_lever_m(20) / 0.7, rel=0.1)


def test_she_holds_course_and_speed_in_a_quartering_sea():
    model, sea = trawler(), Sea(1.5, 7.7, 0)
    run = run_case(model, Case(sea, math.radians(135), 6 * KNOT, (15.0, math.radians(45))), 300, 0)
    history, wave_m = run.history[len(run.history) // 4 :], run.components.surface_m
    assert math.degrees(history["yaw_rad"].mean()) == pytest.approx(-135, abs=1.5)
    assert history["speed_m_s"].mean() == pytest.approx(6 * KNOT, rel=0.02)
    row = history[-1]
    assert row["wave_m"] == pytest.approx(wave_m(row["north_m"], row["west_m"], row["time_s"]), abs=2e-3)


@pytest.mark.parametrize(("outside_m", "inside_m"), [(0.5, -1), (0.9, 0.4), (0.2, 0.7), (-1, 0.3)])
@pytest.mark.parametrize("approach_m", [0.0, 0.2, -0.1])
def test_the_flow_over_a_sill_is_bernoullis_velocity_integrated_over_the_depth(outside_m, inside_m, approach_m):
    def speed(z):
        head = max(outside_m - z, 0) - max(inside_m - z, 0)
        if z > outside_m or inside_m < z:
            return math.sqrt(max(head + approach_m, 0)) if z < outside_m else -math.sqrt(-head)
        return math.copysign(math.sqrt(abs(head + approach_m)), head + approach_m)

    levels = sorted({0, max(outside_m, 0), max(inside_m, 0)})
    assert over_sill(outside_m, inside_m, 0.0, approach_m) == pytest.approx(
        quad(speed, 0, 1, points=levels)[0], abs=1e-6
    )


@pytest.mark.parametrize(("roll", "pitch"), [(0, 0), (0.3, 0.05), (-1.5, -0.1), (2.6, 0.2)])
def test_the_level_holds_the_volume_with_the_moments_that_random_points_count(roll, pitch):
    well, moments, random = trawler().vessel.well, np.zeros(9), np.random.default_rng(0)
    up = -math.sin(pitch), math.sin(roll) * math.cos(pitch), math.cos(roll) * math.cos(pitch)
    level_m = settle(well, up, 20.0, moments)
    edges_m = np.repeat(well.edges_m, 40_000, axis=0)
    points_m = edges_m.copy()
    points_m[:, 1] *= random.uniform(-1, 1, len(edges_m))
    points_m[:, 2] += random.uniform(0, 1, len(edges_m))
    volumes_m3 = 2 * edges_m[:, 1] * 1.5 / 40_000 * (points_m @ up < level_m)
    port_m = points_m @ (0, math.cos(roll), -math.sin(roll))
    counted = volumes_m3.sum(), volumes_m3 @ port_m, volumes_m3 @ port_m**2
    assert moments[[0, 1, 4]] == pytest.approx(counted, rel=0.02, abs=0.3)
    assert moments[0] == pytest.approx(20)


def with_water(volume_m3, port_area_m2):
    model = trawler()
    simulator = in_wave(replace(model, ship=replace(model.ship, well=Well(4, 1.0, port_area_m2))))
    simulator.state[layout.WATER] = volume_m3
    return simulator


def test_water_in_a_closed_well_stays_and_sinks_her_by_its_weight():
    history = with_water(10.0, 0.0).run(60)
    assert set(history["water_m3"]) == {10.0}
    assert history["heave_m"][-1] == pytest.approx(-10 / trawler().ship.waterplane_m2, rel=0.05)


def test_a_flooded_well_drains_as_the_orifice_formula_says():
    simulator, area_m2 = with_water(20.0, 0.02), 4 * 6.55
    water_m3 = simulator.run(100)["water_m3"][-1]
    # √h falls steadily, with h over the middle of the ports, which are 0.3 m high.
    root = math.sqrt(20 / area_m2 - 0.15) - 0.6 * 2 * 0.02 * math.sqrt(2 * G) / (2 * area_m2) * 100
    assert 20 - water_m3 == pytest.approx(20 - (root**2 + 0.15) * area_m2, rel=0.03)


@pytest.mark.parametrize("feels_approach", [False, True])
def test_water_on_deck_is_what_came_in_less_what_left_and_never_more_than_the_well(feels_approach):
    simulator = in_wave(replace(trawler(), feels_approach=feels_approach), 3.0, 1.6, 1.1, 10)
    water_m3, state = simulator.run(120)["water_m3"], simulator.state
    assert state[layout.SHIPPED] > 50
    assert state[layout.WATER] == pytest.approx(state[layout.SHIPPED] - state[layout.DRAINED], abs=1e-9)
    assert -1e-9 <= water_m3.min() <= water_m3.max() <= simulator.vessel.well.capacity_m3 + 1e-9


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
    assert steepness(Sea(4, 6 * 1.286, 0)) == pytest.approx(0.071, abs=5e-4)  # the paper's steepest
