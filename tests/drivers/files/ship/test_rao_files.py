import math

import numpy as np
import pytest

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.ship.rao_files import COLUMNS, raos_as_csv, read_raos
from tests.references import brute_force
from tests.support.common import file, shared


@pytest.mark.parametrize(("name", "index"), [("veres/s175.re1", 0), ("wamit/tanker.4", 0)])
def test_imported_raos_follow_a_long_wave_in_keelwatchs_axes_and_phase(name, index):
    raos = read_raos(shared(f"data/rao_formats/{name}")).raos
    slope = raos.omega_rad_s[index] ** 2 / 9.81
    assert raos.heave[0, 0, :, index] == pytest.approx(1, abs=0.01)
    assert raos.pitch[0, 0, :, index] / slope == pytest.approx(-1j * np.cos(raos.headings_rad), abs=0.04)
    assert np.angle(raos.roll[0, 0, 1:-1, index]) == pytest.approx(math.pi / 2, abs=0.1)


def test_a_csv_phase_is_a_lead_and_port_headings_are_mirrored(tmp_path):
    rows = [f"5,2,{heading},{omega},1,90,2,0,3,-90" for heading in (180, 270, 360) for omega in (0.5, 1)]
    raos = read_raos(file(tmp_path, "\n".join([",".join(COLUMNS), *rows]))).raos
    assert np.degrees(raos.headings_rad) == pytest.approx([0, 90, 180])
    # cos(ωt + 90°) is Re(−i e^(−iωt)).
    assert raos.heave[0, 0, 1, 0] == pytest.approx(-1j)
    assert raos.roll[0, 0, 1, 0] == pytest.approx(-math.radians(2))
    assert raos.pitch[0, 0, 1, 0] == pytest.approx(1j * math.radians(3))


def test_exported_raos_read_back_the_same(tmp_path):
    raos = brute_force.trawler().raos()
    back = read_raos(file(tmp_path, raos_as_csv(raos, 2.64))).raos
    for name in ("speeds_m_s", "headings_rad", "omega_rad_s", "heave", "roll", "pitch"):
        np.testing.assert_allclose(getattr(back, name), getattr(raos, name), rtol=2e-5, atol=1e-9)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (",".join(COLUMNS) + "\n0,2,0,1,1,0,0,0,0,0\n0,2,90,2,1,0,0,0,0,0\n", "no row for .*omega_rad_s 2"),
        (",".join(COLUMNS) + "\n0,2,180,1,1,0,0,0,0,0\n0,2,180,2,1,0,0,0,0,0\n", "all wave headings"),
        (" MOTION TRANSFER FUNCTIONS\n\n\n\n\n\n1025 9.81\n175 25 9\n0 9\n1 1 1 6\n", "cut short"),
    ],
)
def test_a_bad_rao_file_is_refused_with_its_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read_raos(file(tmp_path, content))
