from tests.support import six_dof
from tests.support.six_dof import trawler


def test_the_memory_functions_give_back_added_mass_and_damping():
    assert max(six_dof.memory_errors(trawler().radiation)) < 0.05
