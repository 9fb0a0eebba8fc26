"""A configuration carried over to other draughts or another GM."""

import pytest

from keelwatch.onboard.config.loader import load_config
from keelwatch.onboard.config.loadings import LoadingFigures, with_loading
from tests.support.common import write_coaster


@pytest.fixture
def config(tmp_path):
    """The coaster at 5 m with a GM of 1 m, and everything that was measured in that loading."""
    measured = {"kg_m": 4.5, "roll_period_s": 12, "roll_decay": "decay.csv", "gz": "gz.csv"}
    return load_config(write_coaster(tmp_path, loading=measured))


def test_a_quarter_of_the_gm_raises_kg_and_doubles_the_period(config):
    loading = with_loading(config, LoadingFigures(5, 5, 0.25)).loading
    assert loading.kg_m == 5.25
    assert loading.roll_period_s == 24
    assert loading.roll_decay is None


def test_new_draughts_drop_kg_and_keep_the_decay_record(config):
    loading = with_loading(config, LoadingFigures(5, 6, 1.0)).loading
    assert loading.kg_m is None
    assert loading.roll_decay == config.loading.roll_decay


def test_a_gz_table_keeps_the_loading_that_it_was_written_for(config):
    once = with_loading(config, LoadingFigures(5, 6, 2))
    twice = with_loading(once, LoadingFigures(5, 6, 3))
    assert twice.loading.gz_gm_m == 1
    assert twice.loading.gz_draught_m == 5


def test_a_draught_above_her_deck_is_refused(config):
    with pytest.raises(ValueError, match="moulded_depth_m must be more than the draughts"):
        with_loading(config, LoadingFigures(5, 9, 1.0))
