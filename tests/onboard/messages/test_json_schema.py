import json

from keelwatch.onboard.messages.json_schema import json_schema
from tests.support.common import ROOT


def test_the_published_schema_is_the_one_that_the_types_give():
    published = json.loads((ROOT / "docs/messages.schema.json").read_text())
    assert published == json_schema(), "run `make schema`"
