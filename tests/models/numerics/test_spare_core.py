import multiprocessing

import numpy as np
import pytest

from keelwatch.models.numerics.spare_core import NOT_FOUND, begin, shared_out


def test_what_the_spare_core_has_found_is_not_worked_out_again():
    done = []

    def squares(order, found):
        for index in order:
            if found[index] == NOT_FOUND:
                done.append(index)
                found[index] = index**2

    finish = shared_out(squares, np.array([0, 2, 3]), 5, is_long=True)
    begin(print).result()
    assert finish() == pytest.approx([0, np.nan, 4, 9, np.nan], nan_ok=True)
    assert done == [3, 2, 0]


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="this system cannot fork")
def test_a_forked_process_has_a_spare_core_too():
    begin(print).result()
    child = multiprocessing.get_context("fork").Process(target=lambda: begin(print).result(20))
    child.start()
    child.join()
    assert child.exitcode == 0
