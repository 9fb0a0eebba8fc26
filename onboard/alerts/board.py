"""Alerts in the manner of IMO's bridge alert management (MSC.302(87)), with delay and hysteresis against chatter."""

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, StrEnum, auto
from importlib.resources import files
from typing import Any, NamedTuple

SILENCE_S, ESCALATION_S = 30.0, 120.0


class Priority(StrEnum):
    ALARM = "alarm"
    WARNING = "warning"
    CAUTION = "caution"


class State(StrEnum):
    UNACKNOWLEDGED = "unacknowledged"
    SILENCED = "silenced"
    ACKNOWLEDGED = "acknowledged"
    RECTIFIED = "rectified"
    """Its cause has gone, and it has not been acknowledged."""
    ACTIVE = "active"
    """A caution, which takes no acknowledgement."""
    NORMAL = "normal"


@dataclass(frozen=True)
class Rule:
    number: int
    priority: Priority
    delays_s: Sequence[float]
    title: str
    text: str
    hidden_by: Sequence[str] = ()
    stays_hidden: bool = False
    becomes_alarm: bool = False


RULES = {
    name: Rule(**rule | {"priority": Priority(rule["priority"])})
    for name, rule in tomllib.loads(
        files("keelwatch.onboard.alerts").joinpath("alerts.toml").read_text("utf-8")
    ).items()
}


class Presence(Enum):
    PRESENT = auto()
    MARGINAL = auto()
    """Between the level that raises the alert and the level that clears it."""
    ABSENT = auto()
    UNKNOWN = auto()
    """Its inputs are lost. That neither raises nor clears it."""


class Condition(NamedTuple):
    presence: Presence
    words: Mapping[str, object] | None = None


_ABSENT = Condition(Presence.ABSENT)


@dataclass(frozen=True)
class Alert:
    id: str
    priority: Priority
    state: State
    text: str
    escalation: int
    changed_s: float
    """UTC."""


class _Track:
    def __init__(self, priority: Priority) -> None:
        self.has_cause, self.is_confirmed, self.is_hidden = False, True, False
        self.changing_since_s: float | None = None
        self.state, self.priority, self.text, self.escalation = State.NORMAL, priority, "", 0
        self.due_s = self.changed_s = 0.0
        self.told: object = State.NORMAL, priority, 0

    def follow_cause(self, rule: Rule, condition: Condition, now_s: float) -> None:
        self.is_confirmed = condition.presence is not Presence.UNKNOWN or not self.has_cause
        if condition.words is not None and (
            condition.presence is Presence.PRESENT or (condition.presence is Presence.MARGINAL and self.has_cause)
        ):
            self.text = rule.text.format_map(condition.words)
        towards, away = (Presence.ABSENT, Presence.PRESENT) if self.has_cause else (Presence.PRESENT, Presence.ABSENT)
        # A risk that dips just under its limit must not restart the delay, or it would never alarm.
        if condition.presence is away or (self.has_cause and condition.presence is not towards):
            self.changing_since_s = None
        elif condition.presence is towards:
            self.changing_since_s = now_s if self.changing_since_s is None else self.changing_since_s
            if now_s - self.changing_since_s >= rule.delays_s[self.has_cause]:
                self.has_cause, self.changing_since_s = not self.has_cause, None

    def follow_state(self, rule: Rule, is_hidden: bool, now_s: float) -> None:
        is_waiting = self.state in (State.UNACKNOWLEDGED, State.SILENCED, State.RECTIFIED)
        if is_hidden or not self.has_cause:
            is_kept = is_waiting and not (is_hidden and self.priority is not Priority.ALARM)
            self.state = State.RECTIFIED if is_kept else State.NORMAL
        elif self.state in (State.NORMAL, State.RECTIFIED):
            if self.state is State.NORMAL:
                self.priority, self.escalation = rule.priority, 0
            self.state = State.ACTIVE if rule.priority is Priority.CAUTION else State.UNACKNOWLEDGED
            self.due_s = now_s + ESCALATION_S
        elif self.state is State.SILENCED and now_s >= self.due_s:
            self.state, self.due_s = State.UNACKNOWLEDGED, now_s + ESCALATION_S - SILENCE_S
        elif self.state is State.UNACKNOWLEDGED and self.priority is Priority.WARNING and now_s >= self.due_s:
            self.priority = Priority.ALARM if rule.becomes_alarm else Priority.WARNING
            self.escalation, self.due_s = self.escalation + 1, now_s + ESCALATION_S

    def alert(self, name: str) -> Alert:
        text = self.text if self.is_confirmed else f"Last known: {self.text}"
        return Alert(name, self.priority, self.state, text, self.escalation, self.changed_s)


class AlertBoard:
    def __init__(self) -> None:
        self._tracks: dict[str, _Track] = {}

    @property
    def shown(self) -> list[Alert]:
        """Those whose cause stands first, and of them the gravest."""
        alerts = [track.alert(name) for name, track in self._in_order() if track.state is not State.NORMAL]
        return sorted(alerts, key=lambda a: (a.state is State.RECTIFIED, list(Priority).index(a.priority)))

    def _in_order(self) -> list[tuple[str, _Track]]:
        return [(name, self._tracks[name]) for name in RULES if name in self._tracks]

    def update(self, conditions: Mapping[str, Condition], now_s: float, utc_s: float) -> list[Alert]:
        """Returns the alerts whose state changed. A condition left out is absent."""
        for name, condition in conditions.items():
            if condition.presence is Presence.PRESENT and name not in self._tracks:
                self._tracks[name] = _Track(RULES[name].priority)
        changed = []
        for name, track in self._in_order():
            rule, condition = RULES[name], conditions.get(name, _ABSENT)
            track.follow_cause(rule, condition, now_s)
            is_hidden = any(graver in self._tracks and self._tracks[graver].has_cause for graver in rule.hidden_by)
            is_hidden = track.is_hidden = is_hidden or (rule.stays_hidden and track.is_hidden and track.has_cause)
            if is_hidden and condition.presence is Presence.ABSENT:
                track.has_cause = False  # it must not surface for its own clearing delay after the graver one ends
            track.follow_state(rule, is_hidden, now_s)
            if track.told != (told := (track.state, track.priority, track.escalation)):
                track.told, track.changed_s = told, utc_s
                changed.append(track.alert(name))
        return changed

    def acknowledge(self, name: str) -> None:
        """Raises ValueError."""
        track = self._tracks.get(name)
        if track is None or track.state in (State.NORMAL, State.ACTIVE):
            raise ValueError("there is no such alarm or warning now")
        track.state = State.NORMAL if track.state is State.RECTIFIED else State.ACKNOWLEDGED

    def silence(self, name: str | None, now_s: float) -> None:
        """That one, or all that sound."""
        for each, track in self._tracks.items():
            if name in (None, each) and track.state is State.UNACKNOWLEDGED:
                track.state, track.due_s = State.SILENCED, now_s + SILENCE_S

    def saved(self) -> dict[str, Any]:
        keys = "state", "priority", "text", "escalation", "changed_s"
        return {
            name: {key: getattr(track, key) for key in keys} | {"has_cause": track.has_cause}
            for name, track in self._tracks.items()
            if track.state is not State.NORMAL
        }

    def restore(self, saved: Mapping[str, Any]) -> None:
        """A silence does not outlast a restart."""
        for name in RULES.keys() & saved.keys():
            was, track = saved[name], self._tracks.setdefault(name, _Track(RULES[name].priority))
            track.state = State.UNACKNOWLEDGED if was["state"] == State.SILENCED else State(was["state"])
            track.priority, track.text = Priority(was["priority"]), str(was["text"])
            track.has_cause, track.escalation = bool(was["has_cause"]), int(was["escalation"])
            track.changed_s, track.told = float(was["changed_s"]), (track.state, track.priority, track.escalation)
