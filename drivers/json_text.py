"""Messages and records as JSON text."""

import json
import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import pydantic_core

Message = Mapping[str, Any]
"""A JSON object whose fields are not checked: one that has just been read, or is about to be written."""


def to_json(message: Mapping[str, object]) -> str:
    """Return a message as one line of ASCII. Raises ValueError for a figure that is not finite."""
    with suppress(pydantic_core.PydanticSerializationError):
        text = pydantic_core.to_json(message).decode()
        if text.isascii() and "NaN" not in text and "Infinity" not in text:
            return text
    # This is slower, but it escapes what is not ASCII and refuses what is not finite.
    return json.dumps(message, allow_nan=False, separators=(",", ":"))


def to_stored_json(plain: Mapping[str, object]) -> str:
    """Return JSON values as one line of ASCII, with "inf", "-inf" or "nan" for a figure that is not finite.

    This is for what Keelwatch stores for itself. pydantic reads those words back as figures.
    """
    try:
        return to_json(plain)
    except ValueError:
        return to_json({key: _with_words(value) for key, value in plain.items()})


def _with_words(value: object) -> object:
    if isinstance(value, float) and not math.isfinite(value):
        return repr(float(value))
    if isinstance(value, dict):
        return {key: _with_words(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_with_words(inner) for inner in value]
    return value
