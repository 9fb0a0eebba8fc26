"""Reading a saved state of any version, by bringing it up to the present one."""

import math
from typing import Annotated

from pydantic import BaseModel, Field, FiniteFloat, JsonValue

from keelwatch.drivers.bridge_alerts import Action, AlertState, Priority
from keelwatch.drivers.readings import SeaReport
from keelwatch.onboard.alerts.board import AlertTrack
from keelwatch.onboard.alerts.catalogue import CATALOGUE, AlertId
from keelwatch.onboard.config.environment_tables import Period
from keelwatch.onboard.engine.state import STATE_VERSION, EngineState, SavedState
from keelwatch.onboard.fusion.entries.commands import Direction, EnterLoading, EnterSea, EnterTide
from keelwatch.onboard.fusion.entries.configured import Typed
from keelwatch.onboard.fusion.entries.manual_inputs import Entry, Figures, ManualInputs
from keelwatch.onboard.fusion.sensors import Sensors


class _Header(BaseModel):
    version: int
    utc_s: FiniteFloat


def read_state(plain: object) -> SavedState:
    """Return the state that some JSON holds. Raises ValueError if it is damaged, or from a later release."""
    header = _Header.model_validate(plain)
    if header.version == 1:
        return from_version_1(plain, 0.0, header.utc_s)
    if header.version != STATE_VERSION:
        raise ValueError(f"it is of version {header.version}")
    return SavedState.from_plain(plain)


# Version 1 had no checksum, so a figure that it cannot have written is the only sign of damage.
_Age = Annotated[float, Field(ge=0, lt=1e10)]
_Utc = Annotated[float, Field(ge=0, lt=1e11)]
_Height = Annotated[float, Field(gt=0, le=50)]
_Direction = Annotated[float, Field(ge=0, le=math.tau)]


class _Alert1(BaseModel):
    state: AlertState
    priority: Priority
    text: str
    escalation: int = Field(ge=0)
    changed_s: _Utc
    has_cause: bool


class _Entry1(BaseModel):
    figures: dict[str, FiniteFloat]
    utc_s: _Utc
    age_s: _Age
    over: JsonValue


class _Entries1(BaseModel):
    made: dict[Typed, _Entry1]
    route: str
    direction: Direction | None


class _Sea1(BaseModel):
    source: str
    report: tuple[_Height, Period | None, _Direction | None, FiniteFloat | None]
    age_s: _Age


class _State1(BaseModel):
    alerts: dict[AlertId, _Alert1]
    entries: _Entries1
    sea: _Sea1 | None


def from_version_1(plain: object, steady_s: float, utc_s: float) -> SavedState:
    """Return a state of version 1, which gave ages in place of times, as if it was saved at `steady_s`."""
    old = _State1.model_validate(plain)
    made = old.entries.made
    state = EngineState()
    state.fusion.manual_inputs = ManualInputs(
        route=old.entries.route,
        direction=old.entries.direction,
        loading=_entry(made.get(Typed.LOADING), EnterLoading, steady_s),
        sea=_entry(made.get(Typed.SEA), EnterSea, steady_s),
        tide=_entry(made.get(Typed.TIDE), EnterTide, steady_s),
    )
    if old.sea:
        state.fusion.sensors = Sensors.remembering(old.sea.source, SeaReport(*old.sea.report), steady_s - old.sea.age_s)
    state.alerter.board.tracks = {alert_id: _track(alert_id, alert) for alert_id, alert in old.alerts.items()}
    return SavedState(STATE_VERSION, steady_s, utc_s, state)


def _entry(old: _Entry1 | None, command: type[Figures], steady_s: float) -> Entry[Figures] | None:
    if old is None:
        return None
    return Entry(command.model_validate(old.figures), steady_s - old.age_s, old.utc_s, old.over)


def _track(alert_id: AlertId, old: _Alert1) -> AlertTrack:
    """Return an alert that had only one text. Unless that ends in the catalogue's own action, it is kept whole."""
    entry = CATALOGUE[alert_id]
    cause = old.text
    action = Action("", ("See display",))
    if entry.action and old.text.endswith(f". {entry.action}"):
        cause = old.text.removesuffix(f". {entry.action}")
        action = Action(entry.action, entry.short_actions)
    return AlertTrack(old.priority, old.state, cause, action, old.escalation, old.changed_s, old.has_cause)
