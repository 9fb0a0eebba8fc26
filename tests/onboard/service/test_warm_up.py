import subprocess
import sys
from pathlib import Path

import pytest

from keelwatch.onboard.service.warm_up import warm_up
from tests.support.bridge import HEADING, LOG, Bridge, waves
from tests.support.common import ROOT
from tests.support.kernels import signatures

FIRST_DEPTH_UNKNOWN = "name,lat,lon,depth_m\nOuter,54,8,\nBar,54.01,8,7.5\nInner,54.02,8,12\nQuay,54.03,8,\n"


def compiled_under_way(folder):
    bridge = Bridge(Path(folder), legs=FIRST_DEPTH_UNKNOWN)
    warm_up(bridge.engine.setup)
    before = signatures()
    bridge.is_worker_running = False
    for hs_m in (0.5, 1.5):
        bridge.run(2, LOG, HEADING, waves(hs_m), north_m=1200)
    assert bridge.state["ukc"]["status"] == "alarm"
    return signatures() - before


@pytest.mark.long
def test_the_cycle_needs_no_new_kernel_even_if_the_warm_up_met_an_unknown_depth(tmp_path):
    # In a process of its own, where no other test has called any kernel.
    script = "import sys, tests.onboard.service.test_warm_up as test; print(test.compiled_under_way(sys.argv[1]))"
    done = subprocess.run([sys.executable, "-c", script, tmp_path], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout.strip() == "set()", done.stderr
