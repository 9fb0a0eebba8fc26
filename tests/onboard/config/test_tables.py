"""The keys and their defaults."""

import re

from keelwatch.models.numerics.units import WATER_DENSITY_KG_M3
from keelwatch.models.waves.spectrum import PEAK_ENHANCEMENT
from keelwatch.onboard.config.loader import all_keys, load_config
from tests.support.common import ROOT, write_coaster


def test_every_key_is_in_the_manual():
    manual = (ROOT / "docs/configuration.md").read_text()
    assert [key for key in all_keys() if not re.search(rf"[`\[.]{key.split('.')[-1]}[`\]]", manual)] == []


def test_the_defaults_for_water_and_waves_are_those_of_the_models(tmp_path):
    config = load_config(write_coaster(tmp_path))
    assert config.loading.water_density_kg_m3 == WATER_DENSITY_KG_M3
    assert config.channel.water_density_kg_m3 == WATER_DENSITY_KG_M3
    assert config.sea.peak_enhancement == PEAK_ENHANCEMENT
