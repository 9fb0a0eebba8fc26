import json
import math

import pytest

from keelwatch.drivers.json_text import to_json


@pytest.mark.parametrize("value", [1e-7, None, "NaN", "Måke", "\ud800", "\x1b[0m"])
def test_a_message_is_ascii_and_reads_back_the_same(value):
    text = to_json({"values": [value]})
    assert text.isascii()
    assert text.isprintable()
    assert json.loads(text) == {"values": [value]}


@pytest.mark.parametrize("value", [math.nan, math.inf, -math.inf])
def test_a_figure_that_is_not_finite_is_never_published(value):
    with pytest.raises(ValueError, match="not JSON compliant"):
        to_json({"values": [value]})
