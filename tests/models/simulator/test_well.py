import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad

from keelwatch.models.ship.ship import Well
from keelwatch.models.simulator import state as layout
from keelwatch.models.simulator.well import over_sill, settle
from tests.support.six_dof import G, in_wave, trawler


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
    well = trawler().vessel.well
    moments = np.zeros(9)
    random = np.random.default_rng(0)
    up = -math.sin(pitch), math.sin(roll) * math.cos(pitch), math.cos(roll) * math.cos(pitch)
    level_m = settle(well, up, 20.0, moments)
    edges_m = np.repeat(well.edges_m, 40_000, axis=0)
    points_m = edges_m.copy()
    points_m[:, 1] *= random.uniform(-1, 1, len(edges_m))
    points_m[:, 2] += random.uniform(0, 1, len(edges_m))
    volumes_m3 = 2 * edges_m[:, 1] * 1.5 / 40_000 * (points_m @ up < level_m)
    port_m = points_m @ (0, math.cos(roll), -math.sin(roll))
    assert moments[0] == pytest.approx(volumes_m3.sum(), rel=0.02, abs=0.3)
    assert moments[1] == pytest.approx(volumes_m3 @ port_m, rel=0.02, abs=0.3)
    assert moments[4] == pytest.approx(volumes_m3 @ port_m**2, rel=0.02, abs=0.3)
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
    simulator = with_water(20.0, 0.02)
    area_m2 = 4 * 6.55
    water_m3 = simulator.run(100)["water_m3"][-1]
    # √h falls steadily, with h over the middle of the ports, which are 0.3 m high.
    root = math.sqrt(20 / area_m2 - 0.15) - 0.6 * 2 * 0.02 * math.sqrt(2 * G) / (2 * area_m2) * 100
    assert 20 - water_m3 == pytest.approx(20 - (root**2 + 0.15) * area_m2, rel=0.03)


@pytest.mark.parametrize("feels_approach", [False, True])
def test_water_on_deck_is_what_came_in_less_what_left_and_never_more_than_the_well(feels_approach):
    simulator = in_wave(replace(trawler(), feels_approach=feels_approach), 3.0, 1.6, 1.1, 10)
    water_m3 = simulator.run(120)["water_m3"]
    state = simulator.state
    assert state[layout.SHIPPED] > 50
    assert state[layout.WATER] == pytest.approx(state[layout.SHIPPED] - state[layout.DRAINED], abs=1e-9)
    assert water_m3.min() >= -1e-9
    assert water_m3.max() <= simulator.vessel.well.capacity_m3 + 1e-9
