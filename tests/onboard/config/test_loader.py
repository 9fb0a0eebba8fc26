"""Reading a configuration, and the message for each mistake in it."""

import re

import pytest
from pydantic import ValidationError

import keelwatch
from keelwatch.onboard.config.environment_tables import WindTable
from keelwatch.onboard.config.loader import explain, load_config
from tests.support.common import write_coaster


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"vessel": {"length_m": None, "lenght_m": 80}},
            "vessel.lenght_m is not a known key. Did you mean vessel.length_m?",
        ),
        ({"vessel": {"gm_m": 1}}, "Did you mean loading.gm_m?"),
        ({"tides": {"level_m": 1}}, "Did you mean tide?"),
        ({"loading": {"gm_m": None}}, "loading.gm_m is missing. Add gm_m under [loading]"),
        ({"loading": {"gm_m": -0.2}}, "loading.gm_m = -0.2 must be at least 0.01"),
        ({"loading": {"gm_m": "1.0"}}, "loading.gm_m = '1.0' must be a number"),
        ({"loading": {"gm_m": True}}, "must be a number"),
        ({"loading": {"draught_aft_m": 9}}, "vessel.moulded_depth_m must be more than the draughts"),
        ({"loading": {"roll_period_s": 60}}, "Check loading.roll_period_s"),
        ({"vessel": {"block_coefficient": 76}}, "vessel.block_coefficient = 76 must be at most 1"),
        ({"vessel": {"waterplane_coefficient": 0.77, "midship_coefficient": 0.78}}, "no hull has these"),
        ({"vessel": {"antenna": {"forward_m": 70}}}, "off the ship"),
        ({"vessel": {"bilge_keel_length_m": 20}}, "bilge_keel_width_m is missing"),
        ({"vessel": {"least_speed_kn": 15}}, "vessel.least_speed_kn must be less"),
        ({"tide": None}, "Add [tide]"),
        ({"tide": {"file": "tide.csv"}}, "[tide] needs either level_m or file"),
        ({"tide": {"time_zone": "Mars/Olympus"}}, "tide.time_zone"),
        ({"sea": {"tp_s": None}}, "[sea] tp_s is missing"),
        ({"channel": {"file": "none.csv"}}, "none.csv: cannot be read (No such file or directory)"),
        ({"input": [{"url": "http://ship"}]}, "input.url = 'http://ship' must look like serial://"),
        ({"input": {"url": "udp://127.0.0.1:1"}}, "[[input]]"),
        ({"publish": {"endpoint": "5556"}}, "publish.endpoint = '5556' must look like"),
    ],
)
def test_a_wrong_configuration_gets_one_message_with_the_file_the_key_and_the_remedy(tmp_path, changes, message):
    path = write_coaster(tmp_path, **changes)
    with pytest.raises(keelwatch.InputError, match=re.escape(message)) as refusal:
        keelwatch.load(path)
    assert str(path) in str(refusal.value)
    assert "\n" not in str(refusal.value)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("gm_m = 1.0", "gm_m = nan", "finite"),
        ("gm_m = 1.0", "gm_m = 1,234", "line \\d+"),
        ("[vessel]", "version = 2\n[vessel]", "later Keelwatch"),
    ],
)
def test_bad_toml_is_refused(tmp_path, old, new, message):
    path = write_coaster(tmp_path)
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(keelwatch.InputError, match=message):
        keelwatch.load(path)


def test_a_configuration_reads_the_same_however_it_was_typed(tmp_path):
    path = write_coaster(tmp_path)
    clean = load_config(path)
    text = path.read_text()
    for old, new in (
        ("0.76", "0,760"),
        ("8.5", "8,5 # m"),
        ('"Coaster"', "“Coaster”"),
        ("[vessel]", "[Vessel]"),
        ("gm_m", "GM_m"),
    ):
        text = text.replace(old, new)
    path.write_text(text, encoding="utf-16")
    assert load_config(path) == clean


def test_figures_that_came_from_no_file_are_not_told_to_add_a_table():
    with pytest.raises(ValidationError) as refusal:
        WindTable.model_validate({"speed_kn": 10})
    assert explain(refusal.value, in_file=False) == "from_deg is missing"
