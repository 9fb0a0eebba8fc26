import numpy as np
import pytest

from keelwatch.models.capsize.reliability import Problem, Variable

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
