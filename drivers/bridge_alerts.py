"""An alert as other bridge systems are told of it, in the terms of IMO's bridge alert management (MSC.302(87))."""

from dataclasses import dataclass
from enum import StrEnum


class Priority(StrEnum):
    """The gravest first."""

    ALARM = "alarm"
    WARNING = "warning"
    CAUTION = "caution"


class AlertState(StrEnum):
    UNACKNOWLEDGED = "unacknowledged"
    SILENCED = "silenced"
    ACKNOWLEDGED = "acknowledged"
    RECTIFIED = "rectified"
    """Its cause has gone, and it has not been acknowledged."""
    ACTIVE = "active"
    """A caution, which takes no acknowledgement."""
    NORMAL = "normal"

    @property
    def has_cause(self) -> bool:
        return self not in (AlertState.RECTIFIED, AlertState.NORMAL)

    @property
    def awaits_acknowledgement(self) -> bool:
        return self in (AlertState.UNACKNOWLEDGED, AlertState.SILENCED, AlertState.RECTIFIED)


@dataclass(frozen=True)
class Action:
    """What the bridge should do about an alert."""

    text: str
    short_forms: tuple[str, ...] = ()
    """The same order in fewer letters, the longest first. Each can be followed by itself, and none is ever cut."""

    @property
    def forms(self) -> tuple[str, ...]:
        """Every way to say it, the longest first."""
        return (self.text, *self.short_forms) if self.text else self.short_forms


@dataclass(frozen=True)
class Alert:
    id: str
    number: int
    title: str
    priority: Priority
    state: AlertState
    cause: str
    action: Action
    escalation: int
    """How often it has sounded again for want of acknowledgement."""
    changed_s: float
    """The UTC of its last change of state."""

    @property
    def text(self) -> str:
        return f"{self.cause}. {self.action.text}" if self.action.text else self.cause

    @property
    def is_newly_raised(self) -> bool:
        """For an alert that has just changed: whether that change raised it."""
        return self.state in (AlertState.UNACKNOWLEDGED, AlertState.ACTIVE) and not self.escalation
