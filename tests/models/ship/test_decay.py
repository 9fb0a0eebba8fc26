import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from keelwatch.models.ship.decay import fit_decay
from tests.support import ships


def free_roll(period_s, linear, quadratic, start_rad, times_s):
    def motion(_, state):
        return state[1], -(linear + quadratic * abs(state[1])) * state[1] - (math.tau / period_s) ** 2 * state[0]

    return solve_ivp(motion, (0, times_s[-1]), (start_rad, 0), t_eval=times_s, rtol=1e-8, atol=1e-10).y[0]


def test_the_decay_fit_recovers_known_damping_through_noise_and_a_list():
    times_s = np.arange(0, 120, 0.2)
    record = free_roll(8.0, 0.02, 0.3, 0.2, times_s) + 0.02 + np.random.default_rng(0).normal(0, 3e-4, len(times_s))
    fit = fit_decay(times_s, record)
    assert fit.period_s == pytest.approx(8.0, rel=0.002)
    assert fit.linear_1_s == pytest.approx(0.02, rel=0.06)
    assert fit.quadratic_1_rad == pytest.approx(0.3, rel=0.06)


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
