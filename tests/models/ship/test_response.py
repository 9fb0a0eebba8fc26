import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from keelwatch.drivers.errors import InputError
from keelwatch.models.ship.decay import Decay
from keelwatch.models.ship.hydrodynamics import Radiation, solved_wave_numbers
from keelwatch.models.ship.motions import computed_response, table_frequencies, with_roll_period
from keelwatch.models.ship.panels import panel_hull
from keelwatch.models.ship.potentials import solve_potentials
from keelwatch.models.ship.response import HEADINGS_RAD
from keelwatch.models.waves.spectrum import Sea
from keelwatch.onboard.setup.prepare import radiations
from tests.references import brute_force
from tests.support import ships
from tests.support.common import KNOT

CASES = [(ships.trawler, math.inf), (ships.bulk_carrier, 1.2 * 13)]


def test_wigley_iii_matches_the_tank_at_froude_number_0_2():
    heave, pitch = ships.wigley_errors()[0.2]
    assert heave <= 0.13
    assert pitch <= 0.20


@pytest.mark.parametrize(("ship", "depth_m"), CASES)
def test_at_zero_speed_the_raos_match_capytaines_diffraction_solution(ship, depth_m):
    assert ships.capytaine_errors(ship(), depth_m).max() < 0.05


@pytest.mark.parametrize(("ship", "depth_m"), CASES)
def test_in_long_waves_she_follows_the_surface(ship, depth_m):
    omega = np.array([0.03, 5.0])
    response = ships.respond(ship().body, depth_m, [0], omega)
    slope = brute_force.wave_number(omega, depth_m)[0]
    # The surface is Re e^(ik(x cos β + y sin β)). Roll is its slope to port, and pitch minus its slope forward.
    assert response.heave[0, :, 0] == pytest.approx(1, abs=0.02)
    assert response.roll(0.0, omega)[0, :, 0] / slope == pytest.approx(1j * np.sin(HEADINGS_RAD), abs=0.03)
    assert response.pitch[0, :, 0] / slope == pytest.approx(-1j * np.cos(HEADINGS_RAD), abs=0.03)


@pytest.mark.parametrize("table", [ships.PDSTRIP_HEAVE, ships.PANEL_HEAVE])
def test_shallow_water_heave_matches_the_reference_solvers_in_beam_seas_and_long_head_seas(table):
    heave = ships.shallow_heave()
    assert heave[0] == pytest.approx(table[0], rel=0.15)
    assert heave[1:, :2] == pytest.approx(table[1:, :2], rel=0.15)


@pytest.mark.parametrize("table", [ships.PDSTRIP_HEAVE, ships.PANEL_HEAVE])
def test_shallow_water_heave_in_short_head_seas_is_a_little_over_the_reference_solvers(table):
    """Here the forces along her nearly cancel, and hulls with the same particulars have differed by up to 0.15."""
    excess = ships.shallow_heave()[1:, 2:] - table[1:, 2:]
    assert excess.min() > 0
    assert excess.max() < 0.15


@pytest.mark.parametrize(("ship", "depth_m"), CASES)
def test_following_seas_stay_sensible_as_the_encounter_frequency_passes_through_zero(ship, depth_m):
    body = ship().body
    omega = np.linspace(0.3, table_frequencies(body.panels)[-1], 400)
    response = ships.respond(body, depth_m, [14 * KNOT], omega)
    k = brute_force.wave_number(omega, depth_m)
    assert (omega - k * 14 * KNOT * math.cos(HEADINGS_RAD[2])).min() < 0
    forcing = response.roll_forcing_rad_s2 / response.roll_frequency_rad_s**2
    for table in (response.heave, response.pitch / k, forcing / k):
        amplitude = np.abs(table[0, :5, :-1])  # the last frequency is the table's closing zero
        assert amplitude.max() > 0.1
        assert amplitude.max() < 1.5
        assert np.abs(np.diff(amplitude)).max() < 0.15


@pytest.mark.long
def test_doubling_the_panels_or_the_frequencies_moves_m0_by_under_5_percent():
    assert max(ships.refinement_changes(ships.trawler(), math.inf, [Sea(1, 5, 0), Sea(2, 8, 0)])) < 0.05


def test_the_default_uncertainty_covers_s175_from_particulars_against_veres():
    _, log_ratios, default_relative_std = ships.s175_errors()
    assert math.sqrt(np.mean(log_ratios**2)) < default_relative_std
    assert np.abs(log_ratios).max() < 2 * default_relative_std


def test_a_timed_roll_period_and_a_decay_record_are_met():
    body = replace(ships.trawler().body, decay=Decay(7.0, 0.04, 0.5))
    response = ships.respond(with_roll_period(body, radiations(body.panels, [math.inf])[0], 7.0), math.inf, [0, 4])
    assert math.tau / response.roll_frequency_rad_s == pytest.approx(7.0, rel=1e-6)
    assert response.linear_damping_1_s[0] == pytest.approx(0.04)
    assert response.quadratic_damping_1_rad[0] == pytest.approx(0.5)
    assert response.linear_damping_1_s[1] > 0.04


@settings(max_examples=25)
@given(
    length_m=st.floats(8, 400),
    slenderness=st.floats(2.2, 10),
    flatness=st.floats(1.8, 8),
    block=st.floats(0.3, 1),
    gm_over_beam=st.floats(0.002, 0.5),
    trim=st.floats(-0.3, 0.3),
    depth_ratio=st.sampled_from([1.05, 1.4, 3.5, math.inf]),
)
def test_any_ship_gives_finite_results_or_a_clear_refusal(
    length_m, slenderness, flatness, block, gm_over_beam, trim, depth_ratio
):
    beam_m = length_m / slenderness
    draught_m = beam_m / flatness
    draughts = {"draught_fore_m": draught_m * (1 - trim), "draught_aft_m": draught_m * (1 + trim)}
    try:
        design = ships.design(length_m, beam_m, draught_m, block, gm_over_beam * beam_m, loading=draughts)
    except InputError as refusal:
        assert "vessel" in str(refusal) or "loading" in str(refusal)
        return
    panels = panel_hull(design.body.hull, 16, 4)  # coarse, to be quick
    depth_m = depth_ratio * panels.depth_m
    radiation = Radiation(panels, depth_m, solve_potentials(panels, depth_m, solved_wave_numbers(panels, depth_m, 8)))
    speeds = np.array([0, design.handling.most_m_s])
    response = computed_response(replace(design.body, panels=panels), radiation, speeds, table_frequencies(panels, 24))
    assert np.isfinite(design.ship.gz.gz_m).all()
    assert np.isfinite(ships.keel_std_m(design.ship, [response], [Sea(1, 8, 0)], speeds)).all()
    assert np.isfinite(response.gm_change_m).all()


def test_a_ship_and_her_hull_can_be_sent_to_another_process():
    ship = brute_force.trawler()
    hull = ships.trawler().body.hull
    sent_ship, sent_hull = pickle.loads(pickle.dumps((ship, hull)))
    assert np.array_equal(sent_ship.raos().roll, ship.raos().roll)
    assert np.array_equal(sent_hull.half_breadth_m, hull.half_breadth_m)
