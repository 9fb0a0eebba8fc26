import math

import numpy as np
import pytest

from keelwatch.models.capsize import roll
from keelwatch.models.capsize.ensemble import Cell, Ensemble, odd_polynomial
from keelwatch.models.numerics.uncertainty import Uncertainty
from keelwatch.models.waves.spectrum import Sea
from tests.references import brute_force
from tests.references.calibration import Seakeeping


def test_the_polynomial_follows_the_gz_curve():
    gz = brute_force.trawler().gz
    heel = gz.heel_rad[:51]
    lever = gz.gz_m[:51]
    fitted = (heel[:, None] / heel[-1]) ** np.arange(1, 14, 2) @ odd_polynomial(heel, lever, 0.7)
    assert np.abs(fitted - lever).max() < 0.005


@pytest.mark.parametrize("heading", [0, 5, 31])
def test_small_roll_matches_the_linear_spectral_result(heading):
    ship = brute_force.trawler()
    sea = Sea(0.1, 7.0, math.radians(270))
    variance, _, (_, rao, _) = Seakeeping(ship, np.arange(0.4, 4, 0.002)).waves(
        [(0.1, 7, math.radians(270 - 10 * heading))]
    )
    ensemble = Ensemble(ship, Cell(sea, 0, heading, 1, 0.0, Uncertainty()))
    runs, signals = ensemble.start(
        np.random.default_rng(1).standard_normal((ensemble.dimensions, 4000), dtype=np.float32)
    )
    roll.simulate(ensemble.model, ensemble.deck, signals, runs, roll.NO_HISTORY)
    assert runs.roll_rad.std() == pytest.approx(math.sqrt((variance * np.abs(rao) ** 2).sum()), rel=0.05)


def test_nan_is_refused_before_it_reaches_the_kernel():
    with pytest.raises(ValueError, match="not finite"):
        Ensemble(brute_force.trawler(), Cell(Sea(1, 7, 0), 0, 0, 0, 0.0, Uncertainty(gm_m=math.nan)))
