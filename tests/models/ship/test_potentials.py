import math
from dataclasses import replace

import numpy as np

from keelwatch.models.ship.potentials import solve_potentials
from tests.support import ships


def test_the_lid_removes_the_irregular_frequency():
    panels = ships.bulk_carrier().body.panels
    wave_numbers = np.linspace(0.10, 0.135, 12)

    def roughness(panels):
        added_mass = solve_potentials(panels, math.inf, wave_numbers)[:, 2] @ panels.mode_areas[2]
        return np.abs(np.diff(added_mass, 2)).max() / np.abs(added_mass).mean()

    assert roughness(panels) < 0.005
    assert roughness(replace(panels, lid_corners_m=np.empty((0, 4, 3)))) > 0.03
