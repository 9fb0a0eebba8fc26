import numpy as np
import pytest
import trimesh

from keelwatch.models.ship.hull import Particulars
from keelwatch.models.ship.hydrostatics import righting_levers_m, upright
from keelwatch.models.ship.offsets import hull_from_mesh
from tests.support import ships
from tests.support.common import shared


def test_a_box_barge_has_the_closed_form_gm_and_the_wall_sided_gz():
    hull = hull_from_mesh(trimesh.creation.box((60, 12, 8)).triangles, Particulars(60, 12, 1, 4, 4)).hull
    floating = upright(hull)
    radius_m = 12**2 / (12 * 4)  # BM = B² / 12 T
    assert floating.volume_m3 == pytest.approx(60 * 12 * 4, rel=1e-4)
    assert floating.metacentre_z_m == pytest.approx(radius_m - 2, rel=1e-4)
    heels = np.radians([0, 5, 15, 25, 33])
    wall_sided_m = np.sin(heels) * (radius_m - 2 - 0.2 + radius_m / 2 * np.tan(heels) ** 2)
    assert righting_levers_m(hull, 0.2, heels) == pytest.approx(wall_sided_m, abs=1e-4)
    assert righting_levers_m(hull, 0.0, np.radians([30, 60, 90.0]))[-1] == pytest.approx(0, abs=1e-4)


def test_dtmb_5415_from_its_mesh_matches_the_published_volume_and_gz():
    design = ships.dtmb(vessel={"hull": shared("data/hulls/dtmb5415.stl")})
    assert upright(design.body.hull).volume_m3 == pytest.approx(8424, rel=0.01)
    assert np.abs(ships.dtmb_gz_errors(design)).max() < 0.05
    assert design.ship.keel_draughts_m.max() == pytest.approx(6.15 + 3.02, abs=0.03)  # the sonar dome
