import numpy as np
import pytest
import trimesh

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.ship.mesh_files import read_mesh
from tests.support.common import file


@pytest.mark.parametrize("kind", ["stl", "stl_ascii", "obj"])
def test_a_mesh_is_read_by_its_content(tmp_path, kind):
    mesh = read_mesh(file(tmp_path, trimesh.creation.box((60, 12, 8)).export(file_type=kind)))
    assert mesh.triangles.shape == (12, 3, 3)
    assert list(np.ptp(mesh.triangles, axis=(0, 1))) == [60, 12, 8]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("solid x\nfacet normal 0 0 1\nouter loop\nvertex 0 0", "cut short"),
        ("Hull\n1 9.8\n0 1\n50\n0 0 0\n", "cut short"),
        (b"\0" * 300, "not a whole STL"),
    ],
)
def test_a_bad_mesh_is_refused_with_its_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read_mesh(file(tmp_path, content))
