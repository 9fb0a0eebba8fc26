import numpy as np
import pytest

from keelwatch.models.capsize.reliability import Problem, Variable

PAPER = Problem(lambda x: x[0] - 1.4 * x[1], (Variable("A1", 91_000, 9100), Variable("A2", 54_000, 5400)))


PAPER_PROBABILITY = 0.0965083


@pytest.mark.parametrize("method", [Problem.first_order, Problem.advanced])
def test_the_second_moment_methods_give_atua_and_ayyubs_figure(method):
    index = method(PAPER)
    assert index.beta == pytest.approx(1.301707, abs=1e-6)
    assert index.probability == pytest.approx(PAPER_PROBABILITY, abs=1e-6)


@pytest.mark.parametrize("conditional", [False, True])
@pytest.mark.parametrize("antithetic", [False, True])
def test_every_simulation_gives_atua_and_ayyubs_figure(conditional, antithetic):
    found = PAPER.simulate(20_000, conditional, antithetic)
    assert abs(found.probability - PAPER_PROBABILITY) < 2.5 * found.standard_error


def test_the_variance_reductions_reduce_the_error():
    direct = PAPER.simulate(20_000)
    antithetic = PAPER.simulate(20_000, antithetic=True)
    conditional = PAPER.simulate(20_000, conditional=True)
    both = PAPER.simulate(20_000, conditional=True, antithetic=True)
    assert antithetic.standard_error < direct.standard_error
    assert conditional.standard_error < antithetic.standard_error
    assert both.standard_error < conditional.standard_error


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
