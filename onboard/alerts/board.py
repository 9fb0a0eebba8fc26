"""The life of each alert, in the manner of IMO's bridge alert management (MSC.302(87)), with delays against chatter."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace

from keelwatch.drivers.bridge_alerts import Action, Alert, AlertState, Priority
from keelwatch.onboard.alerts.catalogue import CATALOGUE, AlertId, CatalogueEntry, Input
from keelwatch.onboard.alerts.conditions import UNKNOWN, Condition, Presence

SILENCE_S = 30.0
"""MSC.302(87) has a silenced alert sound again after this time."""

ESCALATION_S = 120.0
"""A warning that is not acknowledged sounds again after this time. MSC.302(87) allows up to five minutes."""

_NO_ACTION = Action("")
_ORDER = {alert_id: index for index, alert_id in enumerate(CATALOGUE)}
_GRAVITY = {priority: index for index, priority in enumerate(Priority)}


@dataclass(frozen=True)
class Available:
    """What there is to judge by in one cycle."""

    inputs: Collection[Input]
    is_reporting: Callable[[str], bool]
    """Tells of a source, by its identity."""


@dataclass
class AlertTrack:
    """One alert, from the first time that its cause is present."""

    priority: Priority
    state: AlertState = AlertState.NORMAL
    cause: str = ""
    action: Action = _NO_ACTION
    escalation: int = 0
    changed_s: float = 0.0
    """UTC. The other times are steady."""

    has_cause: bool = False
    is_last_known: bool = False
    is_hidden: bool = False
    changing_since_s: float | None = None
    due_s: float = 0.0
    """When a silence ends, or a warning sounds again."""
    inputs: list[Input] = field(default_factory=list)
    sources: list[str] = field(default_factory=list)
    """The inputs that its cause has been seen with since it was raised, and the sources that it was last about."""
    seems_gone_since_s: float | None = None
    """Since when it has stood only because one of those is lost."""
    told: tuple[AlertState, Priority, int] | None = None

    def judged(self, condition: Condition, available: Available) -> Presence:
        """Return a condition's presence, but unknown if it is absent only since something has been lost."""
        if condition.presence is Presence.NOT_APPLICABLE:
            return Presence.ABSENT
        if condition.presence is Presence.ABSENT and self.has_cause and self.has_lost_an_input(available):
            return Presence.UNKNOWN
        return condition.presence

    def has_lost_an_input(self, available: Available) -> bool:
        """Tell whether an input or a source is lost that its cause was seen with."""
        has_inputs = all(needed in available.inputs for needed in self.inputs)
        return not (has_inputs and all(map(available.is_reporting, self.sources)))

    def describe(self, entry: CatalogueEntry, condition: Condition, available: Available) -> None:
        """Take the words of a cause that is present or still standing, and note what it was seen with."""
        # A lost input stays on the list, since a figure may take some seconds or minutes to follow its fallback.
        earlier = self.inputs if self.has_cause else []
        self.inputs = [needed for needed in entry.inputs if needed in available.inputs or needed in earlier]
        self.sources = list(condition.sources)
        if condition.words is None:
            return
        self.cause = entry.cause.format_map(condition.words)
        if condition.action:
            self.action = condition.action
        elif entry.action:
            short_forms = tuple(form.format_map(condition.words) for form in entry.short_actions)
            self.action = Action(entry.action.format_map(condition.words), short_forms)

    def follow_cause(self, entry: CatalogueEntry, presence: Presence, now_s: float) -> None:
        """Take the cause as come or gone, once it has been so for its delay."""
        self.is_last_known = self.has_cause and presence is Presence.UNKNOWN
        raising_s, clearing_s = entry.delays_s
        if self.has_cause:
            is_changing = presence is Presence.ABSENT
            restarts_delay = not is_changing
        else:
            # A risk that dips just under its limit must not restart the delay, or it would never alarm.
            is_changing = presence is Presence.PRESENT
            restarts_delay = presence in (Presence.ABSENT, Presence.DEFERRED)

        if restarts_delay:
            self.changing_since_s = None
        elif is_changing:
            if self.changing_since_s is None:
                self.changing_since_s = now_s
            if now_s - self.changing_since_s >= (clearing_s if self.has_cause else raising_s):
                self.has_cause = not self.has_cause
                self.changing_since_s = None

    def follow_return(self, entry: CatalogueEntry, found: Presence, now_s: float) -> None:
        """Sound again if a cause comes back that would have ended but for a lost input. `found` is what its rule says.

        Otherwise an alert that was acknowledged long ago would keep a new danger silent.
        """
        since_s = self.seems_gone_since_s
        if not self.has_cause:
            self.seems_gone_since_s = None
        elif found is Presence.ABSENT and self.is_last_known and since_s is None:
            self.seems_gone_since_s = now_s
        elif found is Presence.PRESENT and since_s is not None:
            self.seems_gone_since_s = None
            _, clearing_s = entry.delays_s
            if self.state is AlertState.ACKNOWLEDGED and now_s - since_s > clearing_s:
                self._raise(entry, now_s)

    def follow_state(self, entry: CatalogueEntry, now_s: float) -> None:
        """Move to the state that the cause and the time call for."""
        if self.is_hidden or not self.has_cause:
            # A graver alert takes the place of a warning, but an alarm must still be acknowledged.
            is_replaced = self.is_hidden and self.priority is not Priority.ALARM
            is_owed = self.state.awaits_acknowledgement and not is_replaced
            self.state = AlertState.RECTIFIED if is_owed else AlertState.NORMAL
        elif not self.state.has_cause:
            self._raise(entry, now_s)
        elif self.state is AlertState.SILENCED and now_s >= self.due_s:
            self.state = AlertState.UNACKNOWLEDGED
            self.due_s = now_s + ESCALATION_S - SILENCE_S
        elif self.state is AlertState.UNACKNOWLEDGED and self.priority is Priority.WARNING and now_s >= self.due_s:
            self.priority = Priority.ALARM if entry.becomes_alarm else Priority.WARNING
            self.escalation += 1
            self.due_s = now_s + ESCALATION_S

    def note_change(self, entry: CatalogueEntry, utc_s: float) -> bool:
        """Return whether its state, priority or escalation has changed since that was last told."""
        before = self.told or (AlertState.NORMAL, entry.priority, 0)
        self.told = (self.state, self.priority, self.escalation)
        if self.told == before:
            return False
        self.changed_s = utc_s
        return True

    def alert(self, alert_id: AlertId) -> Alert:
        """Return it as it is published."""
        entry = CATALOGUE[alert_id]
        return Alert(
            id=alert_id.value,
            number=entry.number,
            title=entry.title,
            priority=self.priority,
            state=self.state,
            cause=f"Last known: {self.cause}" if self.is_last_known else self.cause,
            action=self.action,
            escalation=self.escalation,
            changed_s=self.changed_s,
        )

    def after_restart(self) -> "AlertTrack":
        """Return what outlasts a restart. A silence does not."""
        state = AlertState.UNACKNOWLEDGED if self.state is AlertState.SILENCED else self.state
        kept = AlertTrack(self.priority, state, self.cause, self.action, self.escalation, self.changed_s)
        told = (state, self.priority, self.escalation)
        return replace(kept, has_cause=self.has_cause, inputs=list(self.inputs), sources=list(self.sources), told=told)

    def _raise(self, entry: CatalogueEntry, now_s: float) -> None:
        if self.state is AlertState.NORMAL:
            self.priority = entry.priority
            self.escalation = 0
        self.state = AlertState.ACTIVE if entry.priority is Priority.CAUTION else AlertState.UNACKNOWLEDGED
        self.due_s = now_s + ESCALATION_S


@dataclass
class AlertBoard:
    tracks: dict[AlertId, AlertTrack] = field(default_factory=dict)

    def shown(self) -> list[Alert]:
        """Return the alerts to show: first those whose cause stands, and of them the gravest."""
        alerts = [track.alert(alert_id) for alert_id, track in self._in_order() if track.state is not AlertState.NORMAL]
        return sorted(alerts, key=lambda alert: (alert.state is AlertState.RECTIFIED, _GRAVITY[alert.priority]))

    def update(
        self, conditions: Mapping[AlertId, Condition], available: Available, now_s: float, utc_s: float
    ) -> list[Alert]:
        """Take one cycle's conditions, and return the alerts that changed. A condition that is left out is unknown."""
        for alert_id, condition in conditions.items():
            if condition.presence is Presence.PRESENT and alert_id not in self.tracks:
                self.tracks[alert_id] = AlertTrack(CATALOGUE[alert_id].priority)

        changed = []
        for alert_id, track in self._in_order():
            entry = CATALOGUE[alert_id]
            condition = conditions.get(alert_id, UNKNOWN)
            presence = track.judged(condition, available)
            still_stands = track.has_cause and presence in (Presence.MARGINAL, Presence.DEFERRED)
            if presence is Presence.PRESENT or still_stands:
                track.describe(entry, condition, available)
            track.follow_cause(entry, presence, now_s)
            track.follow_return(entry, condition.presence, now_s)
            self._hide(track, entry, presence)
            track.follow_state(entry, now_s)
            if track.note_change(entry, utc_s):
                changed.append(track.alert(alert_id))
        return changed

    def acknowledge(self, name: str) -> None:
        """Acknowledge an alarm or a warning. Raises ValueError if there is none of that name."""
        track = next((track for alert_id, track in self.tracks.items() if alert_id == name), None)
        if track is None or track.state in (AlertState.NORMAL, AlertState.ACTIVE):
            raise ValueError("there is no such alarm or warning now")
        track.state = AlertState.NORMAL if track.state is AlertState.RECTIFIED else AlertState.ACKNOWLEDGED

    def silence(self, name: str | None, now_s: float) -> None:
        """Silence one alert, or with no name all that sound."""
        for alert_id, track in self.tracks.items():
            if name in (None, alert_id) and track.state is AlertState.UNACKNOWLEDGED:
                track.state = AlertState.SILENCED
                track.due_s = now_s + SILENCE_S

    def forget_inputs(self, inputs: Collection[Input]) -> None:
        """Let alerts end without some inputs that have been taken away. One that is judged by them alone ends now."""
        for alert_id, track in self.tracks.items():
            track.inputs = [needed for needed in track.inputs if needed not in inputs]
            judged_by = CATALOGUE[alert_id].inputs
            if judged_by and all(needed in inputs for needed in judged_by):
                track.has_cause = False

    def forget_sources(self, identities: Collection[str]) -> None:
        """Let alerts end without some sources that have been taken away."""
        for track in self.tracks.values():
            track.sources = [source for source in track.sources if source not in identities]

    def after_restart(self) -> "AlertBoard":
        """Return what outlasts a restart."""
        shown = {alert_id: track for alert_id, track in self.tracks.items() if track.state is not AlertState.NORMAL}
        return AlertBoard({alert_id: track.after_restart() for alert_id, track in shown.items()})

    def _in_order(self) -> list[tuple[AlertId, AlertTrack]]:
        """Return the tracks gravest first, so that each is updated after those that can hide it."""
        return sorted(self.tracks.items(), key=lambda item: _ORDER[item[0]])

    def _hide(self, track: AlertTrack, entry: CatalogueEntry, presence: Presence) -> None:
        has_graver = any(graver in self.tracks and self.tracks[graver].has_cause for graver in entry.hidden_by)
        stays_hidden = entry.stays_hidden and track.is_hidden and track.has_cause
        track.is_hidden = has_graver or stays_hidden
        if track.is_hidden and presence is Presence.ABSENT:
            track.has_cause = False  # or it would surface for its own clearing delay after the graver one ends
