import numpy as np
import pytest
import trimesh

from keelwatch.drivers.files.ship.mesh_files import read_mesh
from keelwatch.models.ship.hull import Particulars
from keelwatch.models.ship.hydrostatics import upright
from keelwatch.models.ship.offsets import hull_from_mesh
from tests.support import ships
from tests.support.common import shared

DTMB = Particulars(142.18, 19.06, 0.506, 6.15, 6.15)


def dtmb_triangles():
    return read_mesh(shared("data/hulls/dtmb5415.stl")).triangles


def with_hole(triangles, half_length_m):
    """Return the mesh of DTMB 5415 with a hole through both sides, midships."""
    x_m, _, z_m = triangles.mean(axis=1).T
    in_hole = (np.abs(x_m - 70) < half_length_m) & (np.abs(z_m - 4) < half_length_m / 2) & (np.abs(z_m - 5) < 4)
    return triangles[~in_hole]


@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (lambda t: t * 1000, "millimetres"),
        (lambda t: t / 0.3048, "feet"),
        (lambda t: t[:, ::-1], None),
        (lambda t: t + np.array([-500, 40, 7]), None),
        (lambda t: t[:, :, [0, 2, 1]], "breadth along z"),
        (lambda t: t[:, :, [1, 0, 2]], "length taken along y"),
        (lambda t: t * (1, 1, -1), "right way up"),
        (lambda t: t * (-1, 1, 1), "bow"),
        (lambda t: t[t[:, :, 1].mean(axis=1) > 0], None),
        (lambda t: t[t[:, :, 1].mean(axis=1) < 0][:, :, [0, 2, 1]], "breadth along z"),
        (lambda t: with_hole(t, 4), "holes"),
        (lambda t: trimesh.Trimesh(**trimesh.triangles.to_kwargs(t)).subdivide().triangles, None),
    ],
)
def test_a_spoilt_mesh_is_mended_and_the_repair_named(spoil, said):
    sliced = hull_from_mesh(spoil(dtmb_triangles()), DTMB)
    mended = upright(sliced.hull)
    clean = upright(hull_from_mesh(dtmb_triangles(), DTMB).hull)
    assert mended.volume_m3 == pytest.approx(clean.volume_m3, rel=0.003)
    assert mended.buoyancy_x_m == pytest.approx(clean.buoyancy_x_m, abs=0.03)
    assert mended.metacentre_z_m == pytest.approx(clean.metacentre_z_m, abs=0.03)
    if said is None:
        assert sliced.mended == ()
    else:
        assert said in " ".join(sliced.mended)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda t: t / 24.8, "hull_scale"),
        (lambda t: t * (1, 3.1, 3.1), "beam_m"),
        (lambda t: with_hole(t, 40), "holes"),
        (lambda t: t[t[:, :, 2].max(axis=1) < 5], "up to the deck"),
    ],
)
def test_a_mesh_past_mending_is_refused_with_the_cause(spoil, cause):
    with pytest.raises(ValueError, match=cause):
        hull_from_mesh(spoil(dtmb_triangles()), DTMB)


def test_a_half_gdf_mesh_has_the_displacement_of_its_wamit_run():
    design = ships.design(246, 46, 10, 0.75, 10, {"hull": shared("data/rao_formats/wamit/tanker.gdf")})
    assert 1025 * upright(design.body.hull).volume_m3 == pytest.approx(94_620_210, rel=0.005)
    assert any("block_coefficient 0.816" in warning for warning in design.findings.warnings)
    assert any("estimated" in note for note in design.findings.stability_notes)  # it has no topsides
