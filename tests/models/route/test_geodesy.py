import math

import numpy as np
import pytest
from geographiclib.geodesic import Geodesic

from keelwatch.models.route.geodesy import along_rhumb_line, distance_m, sail

STARTS_DEG = [(54, 8), (-17, 179.9995), (78, 15)]


def test_a_minute_of_longitude_on_the_equator_is_1855_m():
    assert distance_m((0.0, 0.0), (0.0, math.radians(1 / 60))) == pytest.approx(1855.325, abs=0.001)


@pytest.mark.parametrize("start_deg", STARTS_DEG)
@pytest.mark.parametrize("run_m", [100, -100])
def test_dead_reckoning_and_distance_match_geographiclib(start_deg, run_m):
    step = Geodesic.WGS84.Direct(*start_deg, 40, run_m)
    start_rad = tuple(np.radians(start_deg))
    end_rad = tuple(np.radians([step["lat2"], step["lon2"]]))
    assert np.degrees(sail(*start_rad, math.radians(40), run_m)) == pytest.approx(np.degrees(end_rad), abs=1e-6)
    assert distance_m(start_rad, end_rad) == pytest.approx(100)


@pytest.mark.parametrize("start_deg", STARTS_DEG)
def test_a_rhumb_line_is_many_short_steps_on_one_course(start_deg):
    latitude_deg, longitude_deg = start_deg
    for _ in range(2000):
        step = Geodesic.WGS84.Direct(latitude_deg, longitude_deg, 70, 5)
        latitude_deg = step["lat2"]
        longitude_deg = step["lon2"]
    found_rad = along_rhumb_line(tuple(np.radians(start_deg)), math.radians(70), np.array([10_000.0]))
    assert np.degrees(found_rad).ravel() == pytest.approx([latitude_deg, longitude_deg], abs=2e-6)
