import math
import re

import numpy as np
import pytest
from scipy import stats

from keelwatch.models.capsize.breaking import LAWS, Climate, breaking_probability, fit_climate, outside_tested_hulls
from keelwatch.models.waves.spectrum import Sea
from tests.references import brute_force
from tests.support.common import shared


def al_salem_cells():
    """Yield the printed and the computed risk of each usable cell of tables 3 and 4, in per cent."""
    text = shared("papers/al-salem-2006-small-vessel-capsize-risk.txt").read_text()
    months = [line.split()[1:] for line in text.split("\n") if re.match(r"[A-Z][a-z]+\s+-0\.", line)]
    tables = [re.split(r"\n(?=\d+\t)", part)[1:24] for part in re.split(r"\nTable [34]\n", text)[1:]]
    for half, rows in enumerate(tables):
        for row in rows:
            lines = [line.split() for line in row.split("\n\n")[0].split("\n")]
            cells = lines[0]
            ends = iter(lines[1] if lines[1:] else ())
            if lines[1:]:  # a figure that is too wide runs on in the line below
                cells = [cell + next(ends) if cell.endswith(".") else cell for cell in cells]
            length_m, *printed = map(float, " ".join(cells).replace(". ", ".").split())
            for column, value in enumerate(printed):
                month = 6 * half + column // 3
                sector = column % 3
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


def test_steep_high_waves_match_a_count():
    omega = np.fft.rfftfreq(2**20, 0.1)[1:] * math.tau
    random = np.random.default_rng(0)
    density = np.where(omega < 6 * math.tau / 4.5, brute_force.jonswap(np.maximum(omega, 0.3), 2.5, 4.5), 0)
    waves = np.sqrt(2 * density * omega[0]) * np.exp(1j * random.uniform(0, math.tau, len(omega)))
    surface = np.fft.irfft(np.append(0, waves), norm="forward") / 2
    starts = np.flatnonzero((surface[:-1] < 0) & (surface[1:] >= 0))
    heights = (np.maximum.reduceat(surface, starts) - np.minimum.reduceat(surface, starts))[:-1]
    counted = np.sum((heights > 8.08 * 6 / 19) & (heights / (1.56 * (0.1 * np.diff(starts)) ** 2) > 0.092))
    on_beam = 0.5 + 1 / math.pi  # of cos² within 45°
    stated = -math.log1p(-breaking_probability(6, Sea(2.5, 4.5, 0), math.pi / 2, 10)) / 10 * 0.1 * 2**20 / on_beam
    assert counted > 100
    assert 1 < stated / counted < 2


def test_swell_does_not_break():
    assert breaking_probability(6, Sea(2.5, 14, 0), math.pi / 2, 1800) < 1e-6


def test_a_head_sea_seldom_breaks_on_the_beam():
    sea = Sea(2.5, 4.5, 0)
    assert breaking_probability(6, sea, 0, 10) < breaking_probability(6, sea, math.pi / 2, 10) / 3


def test_a_hull_unlike_the_papers_is_flagged():
    assert "beam/draught is 2.49, not 4.6 to 5.4" in outside_tested_hulls(brute_force.trawler())
