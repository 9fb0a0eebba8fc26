"""Work that is spread over cycles must end where it would have, and must outlast a checkpoint."""

import json
import subprocess
import sys

import numba
import pytest

from keelwatch.drivers.json_text import to_json
from keelwatch.onboard.advice.grounding import standing_plan
from keelwatch.onboard.engine import checkpoint
from keelwatch.onboard.engine.core import Core
from keelwatch.onboard.service.warm_up import warm_up
from tests.support.bridge import HEADING, LOG, Bridge, waves
from tests.support.common import ROOT

pytestmark = pytest.mark.usefixtures("remembered_cells")
ROWS = [f"Leg {leg},{54 + leg / 500},{8 + leg % 2 / 50_000},{7.6 if leg == 70 else 14}" for leg in range(91)]
LEGS = "\n".join(["name,lat,lon,depth_m", *ROWS])


def long_route(folder, **changes):
    return Bridge(folder, legs=LEGS, sea={"hs_m": 1.1}, vessel={"max_speed_kn": 11}, **changes)


def test_a_plan_found_in_parts_is_the_one_found_at_once_and_the_bands_do_not_wait(tmp_path, monkeypatch):
    bridge = long_route(tmp_path)
    first = bridge.run(1, LOG, HEADING)["ukc"]
    later = bridge.run(80, LOG, HEADING)["ukc"]
    monkeypatch.setattr(standing_plan, "WORK_PER_CYCLE", 10**9)
    at_once = long_route(tmp_path).run(1, LOG, HEADING)["ukc"]
    assert first["plan"] is None
    assert first["safe_speeds_kn"] == at_once["safe_speeds_kn"]
    assert later["plan"] == at_once["plan"]
    assert at_once["plan"]["safe"]


@pytest.mark.parametrize("level_m", [0, -2])
def test_a_checkpoint_in_the_middle_of_a_search_changes_nothing(tmp_path, level_m):
    bridge, twin = (long_route(tmp_path, tide={"level_m": level_m}) for _ in range(2))
    for each in (bridge, twin):
        each.run(2, LOG, HEADING)
    core = Core(twin.advisor.setup, False)
    core.advisor = twin.advisor
    twin.advisor = checkpoint.decode(json.loads(json.dumps(checkpoint.encode(core))), twin.advisor.setup).advisor
    for seconds in (5, 20, 35):
        assert to_json(twin.run(seconds, LOG, HEADING)) == to_json(bridge.run(seconds, LOG, HEADING))
    assert twin.state["ukc"]["plan"]["safe"] == (level_m == 0)


def test_a_new_sea_has_its_risks_and_bands_at_once_and_the_other_measures_a_second_later(tmp_path):
    (tmp_path / "fresh").mkdir()
    bridge, fresh = long_route(tmp_path), long_route(tmp_path / "fresh").run(1, LOG, HEADING, waves(2.0))
    bridge.run(3, LOG, HEADING, waves(0.5))
    state = bridge.run(1, LOG, HEADING, waves(2.0))
    for key in ("touch_probability", "safe_speeds_kn", "status"):
        assert state["ukc"][key] == fresh["ukc"][key]
    assert state["capsize"]["probability"] == fresh["capsize"]["probability"]
    later = bridge.run(1, LOG, HEADING, waves(2.0))
    assert state["capsize"]["measures"] != fresh["capsize"]["measures"] == later["capsize"]["measures"]


def test_a_search_that_fails_is_begun_again(tmp_path, monkeypatch):
    bridge = Bridge(tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(standing_plan, "what_binds", lambda *_: 1 / 0)
        assert bridge.run(1, LOG, HEADING)["ukc"]["status"] == "unknown"
    assert bridge.run(12, LOG, HEADING)["ukc"]["plan"]["safe"]


def compiled_under_way(folder):
    def signatures():
        modules = [module for name, module in sys.modules.items() if name.startswith("keelwatch.")]
        kernels = {value for module in modules for value in vars(module).values() if numba.extending.is_jitted(value)}
        return {(kernel.__name__, signature) for kernel in kernels for signature in kernel.signatures}

    bridge = long_route(folder)
    warm_up(bridge.advisor.setup)
    before = signatures()
    for hs_m in (0.5, 1.5, 5):
        bridge.run(40, LOG, HEADING, waves(hs_m))
    return signatures() - before


@pytest.mark.long
def test_no_kernel_is_compiled_after_the_warm_up(tmp_path):
    """In a process of its own, where no other test has compiled any."""
    code = f"import sys, pathlib, {__name__} as here; print(here.compiled_under_way(pathlib.Path(sys.argv[1])))"
    run = subprocess.run([sys.executable, "-c", code, tmp_path], cwd=ROOT, capture_output=True, text=True, check=True)
    assert run.stdout.strip() == "set()"
