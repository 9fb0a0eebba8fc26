import math

import numpy as np
import pytest
import trimesh
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from keelwatch.drivers.files.ship.mesh_files import read_mesh
from keelwatch.models.ship import form
from keelwatch.models.ship.decay import fit_decay
from keelwatch.models.ship.hull import Particulars
from keelwatch.models.ship.hydrostatics import righting_levers_m, upright
from keelwatch.models.ship.offsets import hull_from_mesh
from keelwatch.models.ship.panels import panel_hull
from tests.support import ships
from tests.support.common import shared

DTMB = Particulars(142.18, 19.06, 0.506, 6.15, 6.15)


def dtmb_triangles():
    return read_mesh(shared("data/hulls/dtmb5415.stl")).triangles


def test_a_box_barge_has_the_closed_form_gm_and_the_wall_sided_gz():
    hull = hull_from_mesh(trimesh.creation.box((60, 12, 8)).triangles, Particulars(60, 12, 1, 4, 4)).hull
    floating, radius_m = upright(hull), 12**2 / (12 * 4)
    assert (floating.volume_m3, floating.metacentre_z_m) == pytest.approx((60 * 12 * 4, radius_m - 2), rel=1e-4)
    heels = np.radians([0, 5, 15, 25, 33])
    wall_sided_m = np.sin(heels) * (radius_m - 2 - 0.2 + radius_m / 2 * np.tan(heels) ** 2)
    assert righting_levers_m(hull, 0.2, heels) == pytest.approx(wall_sided_m, abs=1e-4)
    assert righting_levers_m(hull, 0.0, np.radians([30, 60, 90.0]))[-1] == pytest.approx(0, abs=1e-4)


@given(st.floats(8, 400), st.floats(2.5, 9), st.floats(2, 6), st.floats(0.35, 0.97), st.floats(-0.3, 0.3))
def test_a_hull_from_particulars_meets_them(length_m, slenderness, flatness, block, trim):
    beam_m = length_m / slenderness
    draught_m = beam_m / flatness
    ship = Particulars(length_m, beam_m, block, draught_m * (1 - trim), draught_m * (1 + trim))
    usual = form.usual_waterplane_coefficient(block), form.usual_midship_coefficient(block)
    hull = form.hull_from_particulars(ship, form.Form(1.6 * draught_m, *usual, form.usual_buoyancy_forward_m(ship)))
    floating, panels = upright(hull), panel_hull(hull)
    assert (np.ptp(hull.x_m), 2 * hull.half_breadth_m.max()) == pytest.approx((length_m, beam_m))
    assert -hull.z_m[[-1, 0], 0] == pytest.approx([ship.draught_fore_m, ship.draught_aft_m])
    assert np.ptp(hull.z_m, axis=1) == pytest.approx(1.6 * draught_m)
    assert floating.volume_m3 == pytest.approx(block * length_m * beam_m * draught_m, rel=1e-3)
    assert floating.waterplane_m2 == pytest.approx(usual[0] * length_m * beam_m, rel=1e-3)
    for axis in range(3):  # Gauss: a closed surface with outward normals gives the volume three ways
        assert 2 * panels.mode_areas[axis] @ panels.centres_m[:, axis] == pytest.approx(floating.volume_m3, rel=0.02)


def test_the_centre_of_buoyancy_goes_where_it_is_asked():
    hull = ships.design(175, 25.4, 9.5, 0.57, 1.0, {"buoyancy_forward_m": 2.5}).body.hull
    assert upright(hull).buoyancy_x_m == pytest.approx(2.5, abs=0.2)


def test_dtmb_5415_from_its_mesh_matches_the_published_volume_and_gz():
    design = ships.dtmb(vessel={"hull": shared("data/hulls/dtmb5415.stl")})
    assert upright(design.body.hull).volume_m3 == pytest.approx(8424, rel=0.01)
    assert np.abs(ships.dtmb_gz_errors(design)).max() < 0.05
    assert design.ship.keel_draughts_m.max() == pytest.approx(6.15 + 3.02, abs=0.03)  # the sonar dome


@pytest.mark.parametrize("loading", [{}, {"kg_m": 7.555}])
def test_the_default_uncertainty_covers_dtmb_5415_from_particulars(loading):
    design = ships.dtmb(vessel={"moulded_depth_m": 11.1}, loading=loading)
    sin = np.sin(np.radians(np.arange(0, 61, 5)))
    std_m = np.hypot(design.errors.gm_m * sin, design.errors.gz_m * (sin / math.sin(math.radians(40))) ** 3)
    assert np.all(np.abs(ships.dtmb_gz_errors(design)) <= 2 * std_m)
    assert any("estimated" in note for note in design.findings.stability_notes)


def with_hole(triangles, half_length_m):
    centres = triangles.mean(axis=1)
    return triangles[
        ~(
            (np.abs(centres[:, 0] - 70) < half_length_m)
            & (np.abs(centres[:, 2] - 4) < half_length_m / 2)
            & (np.abs(centres[:, 2] - 5) < 4)
        )
    ]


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
    clean, mended = (hull_from_mesh(triangles, DTMB) for triangles in (dtmb_triangles(), spoil(dtmb_triangles())))
    ours, right = upright(mended.hull), upright(clean.hull)
    assert ours.volume_m3 == pytest.approx(right.volume_m3, rel=0.003)
    assert (ours.buoyancy_x_m, ours.metacentre_z_m) == pytest.approx(
        (right.buoyancy_x_m, right.metacentre_z_m), abs=0.03
    )
    assert said in " ".join(mended.mended) if said else not mended.mended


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


def test_a_booklet_curve_is_shifted_for_another_gm_and_flagged_for_another_draught():
    table = {"gz": shared("data/hulls/dtmb5415_gz.csv"), "gz_gm_m": 1.95, "gz_draught_m": 6.15}
    same, softer = ships.dtmb(loading=table), ships.dtmb(loading=table | {"gm_m": 1.45})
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


def free_roll(period_s, linear, quadratic, start_rad, times_s):
    def motion(_, state):
        return state[1], -(linear + quadratic * abs(state[1])) * state[1] - (math.tau / period_s) ** 2 * state[0]

    return solve_ivp(motion, (0, times_s[-1]), (start_rad, 0), t_eval=times_s, rtol=1e-8, atol=1e-10).y[0]


def test_the_decay_fit_recovers_known_damping_through_noise_and_a_list():
    times_s = np.arange(0, 120, 0.2)
    record = free_roll(8.0, 0.02, 0.3, 0.2, times_s) + 0.02 + np.random.default_rng(0).normal(0, 3e-4, len(times_s))
    fit = fit_decay(times_s, record)
    assert fit.period_s == pytest.approx(8.0, rel=0.002)
    assert (fit.linear_1_s, fit.quadratic_1_rad) == pytest.approx((0.02, 0.3), rel=0.06)


@pytest.mark.parametrize(
    "record", [np.zeros, np.random.default_rng(0).standard_normal, lambda n: np.sin(np.arange(n) / 5)]
)
def test_a_record_that_is_no_decay_is_refused(record):
    with pytest.raises(ValueError, match="Record"):
        fit_decay(np.arange(600.0), record(600))


def test_the_kvlcc2_fit_reproduces_the_measured_period_and_peaks():
    period_error, peak_error = ships.kvlcc2_fit_errors()
    assert abs(period_error) < 0.02
    assert peak_error < 0.10
