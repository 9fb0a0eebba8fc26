"""Messages and records as JSON text."""

import json
from contextlib import suppress
from typing import Any

import pydantic_core

Message = dict[str, Any]


def to_json(message: Message) -> str:
    """Raises ValueError for a figure that is not finite."""
    with suppress(pydantic_core.PydanticSerializationError):
        text = pydantic_core.to_json(message).decode()
        if text.isascii() and "NaN" not in text and "Infinity" not in text:
            return text
    return json.dumps(message, allow_nan=False, separators=(",", ":"))  # slower, but it escapes and refuses
