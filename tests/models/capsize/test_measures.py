import math
import re
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq

from keelwatch.models.capsize.basin import Basins, Oscillator, survives
from keelwatch.models.capsize.breaking import LAWS, Climate, breaking_probability, fit_climate, outside_tested_hulls
from keelwatch.models.capsize.criteria import Criterion, HeelingArm
from keelwatch.models.capsize.ensemble import Cell
from keelwatch.models.capsize.green_water import extreme_of_maxima, green_water
from keelwatch.models.capsize.reliability import Problem, Variable
from keelwatch.models.capsize.zones import zones
from keelwatch.models.numerics.uncertainty import Uncertainty
from keelwatch.models.ship.ship import GzCurve
from keelwatch.models.waves.spectrum import Sea
from tests.references import brute_force
from tests.references.calibration import Seakeeping
from tests.support.common import KNOT, shared


def safe_points(force):
    grid = np.linspace(-2, 2, 80)
    model = Oscillator((0.1, 0, 0), (1, -1, 0.1, 0), (2, 2))
    return int(survives(model, grid, grid[:, None], force, 0.85, 0.05, 40_000).sum())


def test_the_safe_basin_has_the_reference_counts():
    expected = {0: 1142, 0.05: 1131, 0.08: 1109, 0.1: 1072, 0.12: 936, 0.15: 423, 0.2: 146, 0.3: 21}
    assert {force: safe_points(force) for force in expected} == pytest.approx(expected, rel=0.01, abs=3)


@pytest.mark.parametrize("cubic", [False, True])
def test_the_greatest_wave_survived_matches_scipy_on_her_own_gz_curve(cubic):
    ship = brute_force.trawler()
    basins, natural = Basins(ship, cubic), math.tau / ship.roll_period_s
    erosion, omega, (d1, d2, d3) = basins.erosion(7.7), math.tau / 7.7, basins.model.damping
    slope = (0.73 + 0.6 * (ship.kg_m / 2.64 - 1)) / 2 / 9.81 * omega**2 * (natural**2 - omega**2 / 6)

    def greatest_roll(height_m, starts=(0, 0)):
        def motion(t, state):
            roll, rate = state.reshape(2, -1)
            gz_m = np.sign(roll) * np.interp(abs(roll), ship.gz.heel_rad, ship.gz.gz_m)
            damping = (d1 + d2 * abs(rate) + d3 * rate**2) * rate
            return np.append(rate, slope * height_m * math.cos(omega * t) - damping - natural**2 * gz_m / ship.gm_m)

        return np.abs(solve_ivp(motion, (0, 100), starts, max_step=0.2).y[: len(starts) // 2]).max(axis=1)

    assert greatest_roll(0.95 * erosion.survived_m) < ship.failure_rad < greatest_roll(1.05 * erosion.survived_m)
    assert erosion.begins_m < erosion.survived_m < (erosion.vanishes_m or math.inf)
    starts, height_m = np.random.default_rng(0).normal(0, 0.4, 4000), 0.9 * erosion.survived_m
    counted = np.mean(greatest_roll(height_m, starts) < ship.failure_rad)
    assert counted < 0.95
    assert basins.survival_probability(height_m, 7.7, 0.4, 0.4) == pytest.approx(counted, abs=0.03)


PAPER = Problem(lambda x: x[0] - 1.4 * x[1], (Variable("A1", 91_000, 9100), Variable("A2", 54_000, 5400)))


def test_every_method_gives_atua_and_ayyubs_figure_and_the_reductions_reduce_the_error():
    for index in (PAPER.first_order(), PAPER.advanced()):
        assert (index.beta, index.probability) == pytest.approx((1.301707, 0.0965083), abs=1e-6)
    found = [
        PAPER.simulate(20_000, conditional, antithetic) for conditional in (False, True) for antithetic in (False, True)
    ]
    assert all(abs(each.probability - 0.0965083) < 2.5 * each.standard_error for each in found)
    assert (np.diff([each.standard_error for each in found]) < 0).all()


def test_the_advanced_method_matches_pystra_with_non_normal_variables():
    import pystra

    model = pystra.StochasticModel()
    for variable in (
        pystra.Lognormal("reserve", 10, 1.2),
        pystra.Gumbel("wind", 2, 0.3),
        pystra.Normal("roll", 2, 0.4),
    ):
        model.addVariable(variable)
    peer = pystra.Form(model, pystra.LimitState(lambda reserve, wind, roll: reserve - 0.5 * wind**2 - 1.4 * roll))
    peer.run()
    variables = Variable("", 10, 1.2, "lognormal"), Variable("", 2, 0.3, "gumbel"), Variable("", 2, 0.4)
    index = Problem(lambda x: x[0] - 0.5 * x[1] ** 2 - 1.4 * x[2], variables).advanced()
    assert index.beta == pytest.approx(peer.getBeta(), rel=1e-3)
    assert index.design_point == pytest.approx(np.ravel(peer.getDesignPoint(uspace=False)), rel=0.01)


HEELS = np.radians(np.arange(0, 90.1, 0.25))
WIND = HeelingArm("wind", 0.15, 2, Variable("wind", 1, 0.15, "gumbel"), 2)


def test_the_areas_of_the_criterion_match_quadrature():
    def excess_m(heel):
        return 0.5 * math.sin(3 * heel) - 0.05 * math.sin(heel) - 0.15 * 1.1**2 / 1.02 * math.cos(heel) ** 2

    first, second = brentq(excess_m, 0, 0.5), brentq(excess_m, 0.5, 1.1)
    criterion = Criterion(GzCurve(HEELS, 0.5 * np.sin(3 * HEELS)), 1.5, WIND, math.radians(25))
    found = criterion.parts(np.array([[0.05], [0], [1.02], [1.1]]))
    expected = first, quad(excess_m, first, second)[0], -quad(excess_m, first - math.radians(25), first)[0]
    assert [found[name][0] for name in ("steady_rad", "reserve_m_rad", "rolling_m_rad")] == pytest.approx(
        expected, rel=2e-3
    )


def test_the_methods_agree_on_a_ship_and_an_arm_over_her_gz_always_fails():
    criterion = Criterion(GzCurve(HEELS, 0.5 * np.sin(3 * HEELS)), 1.5, replace(WIND, upright_m=0.1), math.radians(25))
    problem = criterion.problem(0.03, 0.02, 0.02)
    counted = problem.simulate(20_000).probability
    assert 0.01 < counted == pytest.approx(problem.advanced().probability, rel=0.15)
    assert problem.simulate(1000, conditional=True, antithetic=True).probability == pytest.approx(counted, rel=0.15)
    overwhelmed = replace(criterion, arm=replace(WIND, upright_m=5)).problem(0.03, 0.02, 0.02)
    assert min(overwhelmed.first_order().probability, overwhelmed.advanced().probability) > 0.99


@pytest.mark.parametrize(("list_deg", "passes"), [(8, True), (16, False)])
def test_a_damaged_ship_fails_past_15_degrees_of_list(list_deg, passes):
    curve = GzCurve(HEELS, np.sin(HEELS - math.radians(list_deg)))
    criterion = Criterion(curve, 1.5, replace(WIND, upright_m=0.01), math.radians(10), is_damaged=True)
    means = np.array([[0], [0], [1], [1.0]])
    assert math.degrees(criterion.parts(means)["rest_rad"][0]) == pytest.approx(list_deg, abs=0.01)
    assert (criterion.margin(means)[0] > 0) == passes


def al_salem_cells():
    """The printed and the computed risk of each usable cell of tables 3 and 4, in per cent."""
    text = shared("papers/al-salem-2006-small-vessel-capsize-risk.txt").read_text()
    months = [line.split()[1:] for line in text.split("\n") if re.match(r"[A-Z][a-z]+\s+-0\.", line)]
    tables = [re.split(r"\n(?=\d+\t)", part)[1:24] for part in re.split(r"\nTable [34]\n", text)[1:]]
    for half, rows in enumerate(tables):
        for row in rows:
            lines = [line.split() for line in row.split("\n\n")[0].split("\n")]
            cells, ends = lines[0], iter(lines[1] if lines[1:] else ())
            if lines[1:]:  # a figure that is too wide runs on in the line below
                cells = [cell + next(ends) if cell.endswith(".") else cell for cell in cells]
            length_m, *printed = map(float, " ".join(cells).replace(". ", ".").split())
            for column, value in enumerate(printed):
                month, sector = 6 * half + column // 3, column % 3
                if month != 3 and (month, sector) != (2, 1):
                    mu, sigma = map(float, months[month][3 * sector : 3 * sector + 2])
                    yield value, 100 * Climate("lognormal", mu, sigma).risk(length_m)


def test_all_736_usable_cells_of_al_salem_are_reproduced():
    printed, computed = np.array(list(al_salem_cells())).T
    assert len(printed) == 736
    assert (np.abs(computed - printed) <= 0.02 * printed + 0.0003).all()


@pytest.mark.parametrize(
    ("law", "source"),
    [
        ("gumbel", stats.gumbel_r(2, 0.4)),
        ("weibull", stats.weibull_min(2.5, scale=2)),
        ("lognormal", stats.lognorm(0.4, scale=2)),
    ],
)
def test_the_climate_fit_picks_the_law_that_made_the_sample(law, source):
    fits = [fit_climate(source.rvs(3000, random_state=0), each) for each in LAWS]
    best = max(fits, key=lambda fit: fit.r_squared)
    assert best.law == law
    assert best.risk(8) == pytest.approx(
        source.expect(lambda hs: math.exp(-2 * (8.08 * 8 / 19 / hs) ** 2), lb=0.01), rel=0.1
    )


def test_steep_high_waves_match_a_count_and_swell_or_head_seas_do_not_break_on_the_beam():
    omega, random = np.fft.rfftfreq(2**20, 0.1)[1:] * math.tau, np.random.default_rng(0)
    density = np.where(omega < 6 * math.tau / 4.5, brute_force.jonswap(np.maximum(omega, 0.3), 2.5, 4.5), 0)
    waves = np.sqrt(2 * density * omega[0]) * np.exp(1j * random.uniform(0, math.tau, len(omega)))
    surface = np.fft.irfft(np.append(0, waves), norm="forward") / 2
    starts = np.flatnonzero((surface[:-1] < 0) & (surface[1:] >= 0))
    heights = (np.maximum.reduceat(surface, starts) - np.minimum.reduceat(surface, starts))[:-1]
    counted = np.sum((heights > 8.08 * 6 / 19) & (heights / (1.56 * (0.1 * np.diff(starts)) ** 2) > 0.092))
    on_beam = 0.5 + 1 / math.pi  # of cos² within 45°
    stated = -math.log1p(-breaking_probability(6, Sea(2.5, 4.5, 0), math.pi / 2, 10)) / 10 * 0.1 * 2**20 / on_beam
    assert 100 < counted < stated < 2 * counted
    assert breaking_probability(6, Sea(2.5, 14, 0), math.pi / 2, 1800) < 1e-6
    assert (
        breaking_probability(6, Sea(2.5, 4.5, 0), 0, 10)
        < breaking_probability(6, Sea(2.5, 4.5, 0), math.pi / 2, 10) / 3
    )
    assert "beam/draught is 2.49, not 4.6 to 5.4" in outside_tested_hulls(brute_force.trawler())


def test_the_extremes_and_the_wetness_match_linear_theory_in_a_small_sea():
    ship = replace(brute_force.trawler(), well=None, freeboard_m=0.1)
    found = green_water(ship, Cell(Sea(0.2, 6, math.radians(90)), 0, 0, 1, 0.0, Uncertainty()))
    seakeeping = Seakeeping(ship, np.arange(0.4, 5, 0.002))
    variance, met, (heave, roll, pitch) = seakeeping.waves([(0.2, 6, math.radians(90))])
    bearing, k = (
        np.broadcast_to(a, seakeeping.met.shape)[seakeeping.used]
        for a in (seakeeping.bearings[:, None], seakeeping.omega**2 / 9.81)
    )

    def rice(rao):
        m0, m2 = (variance @ (np.abs(rao) ** 2 * met**order) for order in (0, 2))
        rate = math.sqrt(m2 / m0) / math.tau
        return math.sqrt(2 * m0 * math.log(10_800 * rate / 0.01)), rate * math.exp(-(0.1**2) / (2 * m0))

    sides = [rice(np.exp(1j * k * np.sin(bearing) * y) - heave - y * roll) for y in (-3.285, 3.285)]
    assert found.roll_rad == pytest.approx(rice(roll)[0], rel=0.06)
    assert found.over_deck_m + 0.1 == pytest.approx(max(sides)[0], rel=0.06)
    assert found.side_wetness_1_s == pytest.approx(max(side[1] for side in sides), rel=0.3)
    assert found.bow_wetness_1_s == pytest.approx(
        rice(np.exp(-12.3j * k * np.cos(bearing)) - heave + 12.3 * pitch)[1], rel=0.2
    )
    assert found.volume_m3 is None


def test_the_extreme_volume_is_the_weibull_quantile():
    maxima = stats.weibull_min(1.3, scale=2).rvs(30_000, random_state=0)
    assert extreme_of_maxima(maxima, 500) == pytest.approx(stats.weibull_min(1.3, scale=2).isf(1 / 500), rel=0.05)


@pytest.mark.parametrize(
    ("heading_deg", "knots", "roll_period_s", "expected"),
    [
        (90, 10, 8.5, ("synchronous_roll",)),
        (0, 12, 10.7, ("parametric_roll",)),
        (180, 12, 25, ("successive_high_waves", "loss_on_crest")),
        (180, 19, 25, ("surf_riding", "loss_on_crest")),
        (0, 12, 20, ()),
    ],
)
def test_the_zones_of_the_circular(heading_deg, knots, roll_period_s, expected):
    assert zones(100, roll_period_s, Sea(5, 8, 0), math.radians(heading_deg), knots * KNOT) == expected
