import numpy as np
import pytest

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.ship.stability_files import read_gz
from tests.support.common import file


def test_a_gz_table_that_starts_above_upright_is_given_the_origin(tmp_path):
    curve = read_gz(file(tmp_path, "heel_deg,gz_m\n10,0.1\n20,0.3\n30,0.2\n"))
    assert np.degrees(curve.heel_rad) == pytest.approx([0, 10, 20, 30])
    assert list(curve.gz_m) == [0, 0.1, 0.3, 0.2]


def test_a_damaged_ships_curve_keeps_its_list(tmp_path):
    curve = read_gz(file(tmp_path, "heel_deg,gz_m\n-10,-0.3\n0,-0.1\n10,0.1\n30,0.2\n"), is_damaged=True)
    assert list(curve.gz_m) == [-0.3, -0.1, 0.1, 0.2]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("heel_deg,gz_m\n0,0\n20,0.3\n10,0.2\n", "line 4: heel_deg does not rise"),
        ("heel_deg,gz_m\n0,0\n10,0.2\n", "too short"),
    ],
)
def test_a_bad_gz_table_is_refused_with_its_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read_gz(file(tmp_path, content))
