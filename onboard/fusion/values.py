"""An input's value, with where it came from, how old it is and whether it may be used."""

import math
from enum import StrEnum
from typing import Any, Generic, NamedTuple, TypeVar

T = TypeVar("T")

CONFIGURATION = "configuration"
BRIDGE = "bridge"
FILE = "file"
"""The three sources that are not instruments."""

TYPED_SOURCES = (CONFIGURATION, BRIDGE)


class InputStatus(StrEnum):
    OK = "ok"
    FALLBACK = "fallback"
    INVALID = "invalid"
    STALE = "stale"
    MISSING = "missing"


class Value(NamedTuple, Generic[T]):
    """`value` is None unless it may be used. `age_s` counts from the last valid reading, if there was one."""

    value: T | None = None
    status: InputStatus = InputStatus.MISSING
    source: str | None = None
    age_s: float | None = None

    def with_value(self, value: Any) -> "Value[Any]":
        """Return a value that was worked out from this one, and has its source, age and status."""
        return Value(value, self.status, self.source, self.age_s)

    def as_fallback(self, value: Any) -> "Value[Any]":
        """Return a value from this source that stands in for another input."""
        return Value(value, InputStatus.FALLBACK, self.source, self.age_s)

    def as_invalid(self) -> "Value[Any]":
        """Return no value, from a source that is heard but cannot be used."""
        return Value(None, InputStatus.INVALID, self.source, self.age_s)


MISSING: Value[Any] = Value()


def first_usable(*values: Value[Any]) -> Value[Any]:
    """Return the first that is usable. Failing that, return the one that was valid last, or is at least heard."""
    for value in values:
        if value.value is not None:
            return value
    return min(values, key=_staleness)


def _staleness(value: Value[Any]) -> tuple[float, bool]:
    age_s = math.inf if value.age_s is None else value.age_s
    return age_s, value.status is InputStatus.MISSING
