"""What a reload is built for."""

import pytest

from keelwatch.onboard.config.loadings import LoadingFigures
from keelwatch.onboard.service.builder import Builder
from keelwatch.onboard.setup.prepare import build
from tests.support.common import write_coaster


@pytest.mark.parametrize(("loading", "gm_m"), [({"list_deg": 1}, 0.7), ({"gm_m": 1.1}, 1.1)])
def test_a_reload_keeps_an_entered_loading_unless_the_configured_one_has_changed(tmp_path, monkeypatch, loading, gm_m):
    monkeypatch.setattr("keelwatch.onboard.service.builder.warm_up", lambda setup: None)
    entered = build(write_coaster(tmp_path), loading=LoadingFigures(5, 5, 0.7))
    write_coaster(tmp_path, loading=loading)
    builder = Builder(entered, None)
    builder.join()
    assert builder.result.loading is None
    assert builder.result.setup.ship.gm_m == gm_m
