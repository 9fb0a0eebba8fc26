import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from keelwatch.models.ship import form
from keelwatch.models.ship.hull import Particulars
from keelwatch.models.ship.hydrostatics import upright
from keelwatch.models.ship.panels import panel_hull
from tests.support import ships


@given(st.floats(8, 400), st.floats(2.5, 9), st.floats(2, 6), st.floats(0.35, 0.97), st.floats(-0.3, 0.3))
def test_a_hull_from_particulars_meets_them(length_m, slenderness, flatness, block, trim):
    beam_m = length_m / slenderness
    draught_m = beam_m / flatness
    ship = Particulars(length_m, beam_m, block, draught_m * (1 - trim), draught_m * (1 + trim))
    waterplane = form.usual_waterplane_coefficient(block)
    midship = form.usual_midship_coefficient(block)
    shape = form.Form(1.6 * draught_m, waterplane, midship, form.usual_buoyancy_forward_m(ship))
    hull = form.hull_from_particulars(ship, shape)
    floating = upright(hull)
    panels = panel_hull(hull)
    assert np.ptp(hull.x_m) == pytest.approx(length_m)
    assert 2 * hull.half_breadth_m.max() == pytest.approx(beam_m)
    assert -hull.z_m[[-1, 0], 0] == pytest.approx([ship.draught_fore_m, ship.draught_aft_m])
    assert np.ptp(hull.z_m, axis=1) == pytest.approx(1.6 * draught_m)
    assert floating.volume_m3 == pytest.approx(block * length_m * beam_m * draught_m, rel=1e-3)
    assert floating.waterplane_m2 == pytest.approx(waterplane * length_m * beam_m, rel=1e-3)
    for axis in range(3):  # Gauss: a closed surface with outward normals gives the volume three ways
        assert 2 * panels.mode_areas[axis] @ panels.centres_m[:, axis] == pytest.approx(floating.volume_m3, rel=0.02)


def test_the_centre_of_buoyancy_goes_where_it_is_asked():
    hull = ships.design(175, 25.4, 9.5, 0.57, 1.0, {"buoyancy_forward_m": 2.5}).body.hull
    assert upright(hull).buoyancy_x_m == pytest.approx(2.5, abs=0.2)
