import numpy as np
import pytest

from tests.support import ships
from tests.support.common import shared


@pytest.mark.parametrize("loading", [{}, {"kg_m": 7.555}])
def test_an_estimated_curve_is_flagged_and_its_error_still_covers_the_ship_that_it_was_fitted_to(loading):
    """This guards against a change to the made hull. It is no evidence for the error's size, which was set here."""
    design = ships.dtmb(vessel={"moulded_depth_m": 11.1}, loading=loading)
    assert np.all(np.abs(ships.dtmb_gz_errors(design)) <= 2 * ships.gz_std_m(design, ships.DTMB_HEELS_DEG))
    assert any("estimated" in note for note in design.findings.stability_notes)


@pytest.mark.parametrize("condition", [1, 2, 3, 4])
def test_the_error_of_an_estimated_curve_covers_the_booklet_of_a_cargo_ship(condition):
    assert np.abs(ships.sofia_gz_misses(condition).in_stds).max() < 2


def test_the_error_of_an_estimated_curve_covers_the_lines_of_a_container_ship():
    assert np.abs(ships.gz_misses_against_lines("dtc").in_stds).max() < 2


@pytest.mark.xfail(strict=True, raises=AssertionError, reason="the estimate is 3.4 stated errors too high at 40°")
def test_the_error_of_an_estimated_curve_covers_the_lines_of_a_small_chine_dragger():
    assert np.abs(ships.gz_misses_against_lines("dragger15").in_stds).max() < 2


def test_a_booklet_curve_is_shifted_for_another_gm_and_flagged_for_another_draught():
    table = {"gz": shared("data/hulls/dtmb5415_gz.csv"), "gz_gm_m": 1.95, "gz_draught_m": 6.15}
    same = ships.dtmb(loading=table)
    softer = ships.dtmb(loading=table | {"gm_m": 1.45})
    assert np.abs(ships.dtmb_gz_errors(same)).max() < 1e-9
    assert ships.dtmb_gz_errors(softer) == pytest.approx(-0.5 * np.sin(np.radians(np.arange(0, 61, 5))))
    unstated = ships.dtmb(loading={"gz": table["gz"], "gm_m": 1.45})
    assert ships.dtmb_gz_errors(unstated) == pytest.approx(ships.dtmb_gz_errors(softer), abs=0.02)
    deeper = ships.dtmb(loading=table | {"gz_draught_m": 5.5})
    assert "draught of 5.5 m" in deeper.findings.stability_notes[0]
    assert deeper.errors.gz_m > 5 * same.errors.gz_m


def test_free_surface_is_a_virtual_rise_of_g():
    mesh = {"hull": shared("data/hulls/dtmb5415.stl")}
    slack = ships.dtmb(vessel=mesh, loading={"kg_m": 7.555, "free_surface_m": 0.3, "gm_m": 1.65})
    assert ships.dtmb_gz_errors(slack) == pytest.approx(-0.3 * np.sin(np.radians(np.arange(0, 61, 5))), abs=0.015)
    assert not any("kg_m" in warning for warning in slack.findings.warnings)
    assert any("kg_m" in warning for warning in ships.dtmb(vessel=mesh, loading={"kg_m": 8.5}).findings.warnings)
