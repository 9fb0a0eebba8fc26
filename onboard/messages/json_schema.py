"""The JSON Schema of the messages, generated from their types. `make schema` writes it to docs/."""

import json
from typing import Any

from pydantic import TypeAdapter
from pydantic.json_schema import GenerateJsonSchema

from keelwatch.onboard.messages.schema import AlertMessage, CapsizeFields, StateMessage, UkcFields


class _WithoutFieldTitles(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: object) -> bool:
        return False


def json_schema() -> dict[str, Any]:
    """Return the schema that every `state` and `alert` message meets."""
    adapter: TypeAdapter[StateMessage | AlertMessage] = TypeAdapter(StateMessage | AlertMessage)
    definitions = adapter.json_schema(schema_generator=_WithoutFieldTitles)["$defs"]
    definitions[UkcFields.__name__] |= _has_figure_only_with_status("touch_probability")
    definitions[CapsizeFields.__name__] |= _has_figure_only_with_status("probability")
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "A Keelwatch `state` or `alert` message",
        "if": {"required": ["id"]},
        "then": {"$ref": f"#/$defs/{AlertMessage.__name__}"},
        "else": {"$ref": f"#/$defs/{StateMessage.__name__}"},
        "$defs": definitions,
    }


def _has_figure_only_with_status(probability_field: str) -> dict[str, Any]:
    """Return the rule that the probability is null exactly when the status is unknown or inactive."""
    return {
        "if": {"properties": {"status": {"enum": ["unknown", "inactive"]}}},
        "then": {"properties": {probability_field: {"type": "null"}}},
        "else": {"properties": {probability_field: {"type": "number"}}},
    }


if __name__ == "__main__":
    print(json.dumps(json_schema(), indent=1))
