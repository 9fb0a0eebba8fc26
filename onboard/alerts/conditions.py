"""How a rule says whether the cause of an alert is present."""

from collections.abc import Iterator, Mapping
from enum import Enum, auto
from types import MappingProxyType
from typing import NamedTuple

from keelwatch.drivers.bridge_alerts import Action
from keelwatch.onboard.alerts.catalogue import AlertId

CLEARING_FRACTION = 0.5
"""A design choice: a risk must fall to this fraction of the level that raised its alert."""


class Presence(Enum):
    PRESENT = auto()
    MARGINAL = auto()
    """Between the level that raises the alert and the level that clears it."""
    DEFERRED = auto()
    """It is too early to raise the alert, so its delay begins again. One that stands goes on standing."""
    ABSENT = auto()
    NOT_APPLICABLE = auto()
    """There is nothing to judge, as when she has left the channel. It ends the alert even if inputs are lost."""
    UNKNOWN = auto()
    """It could not be judged. That neither raises nor ends the alert."""


class Condition(NamedTuple):
    presence: Presence
    words: Mapping[str, object] | None = None
    """For the fields of the catalogue's texts. With None the alert keeps the text that it has."""
    action: Action | None = None
    """For an alert whose catalogue entry has none."""
    sources: tuple[str, ...] = ()
    """The identities of the particular sources that it is about."""


Conditions = Iterator[tuple[AlertId, Condition]]
"""What a rule yields. An alert that no rule mentions in a cycle is unknown."""

ABSENT = Condition(Presence.ABSENT)
NOT_APPLICABLE = Condition(Presence.NOT_APPLICABLE)
UNKNOWN = Condition(Presence.UNKNOWN)
PRESENT = Condition(Presence.PRESENT, MappingProxyType({}))


def present(**words: object) -> Condition:
    """Return the condition of a cause that is present."""
    return Condition(Presence.PRESENT, words)


def presence_over(value: float, limit: float, clearing_fraction: float = CLEARING_FRACTION) -> Presence:
    """Return whether a value is over its limit, or still too near it to end an alert. NaN is unknown."""
    if value > limit:
        return Presence.PRESENT
    if value > clearing_fraction * limit:
        return Presence.MARGINAL
    return Presence.ABSENT if value <= limit else Presence.UNKNOWN


def over(value: float, limit: float, clearing_fraction: float = CLEARING_FRACTION, /, **words: object) -> Condition:
    """Return the condition of a value that must stay within a limit."""
    return Condition(presence_over(value, limit, clearing_fraction), words)
