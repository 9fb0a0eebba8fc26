"""The commands that the bridge may give the daemon. docs/bridge.md is the reference."""

from dataclasses import dataclass
from typing import Literal

from pydantic import Field, ValidationError

from keelwatch.onboard.config.environment_tables import Bearing, Height, Level, Period
from keelwatch.onboard.config.field_types import StrictModel
from keelwatch.onboard.config.loader import explain

Direction = Literal["forward", "reverse"]
EntryName = Literal["route", "loading", "sea", "tide"]
ENTRY_NAMES: tuple[EntryName, ...] = ("route", "loading", "sea", "tide")


class Acknowledge(StrictModel):
    id: str


class Silence(StrictModel):
    id: str | None = None


class Forget(StrictModel):
    """Says that an instrument has been taken away."""

    instrument: Literal["position", "heading", "speed", "depth", "motion", "wind", "sea"]
    confirm: bool = False
    """Whether to forget it even if it is still reporting."""


class ChooseRoute(StrictModel):
    name: str | None = None
    direction: Direction | None = None


class EnterLoading(StrictModel):
    """With no figures it confirms the loading in force."""

    draught_fore_m: float | None = Field(default=None, ge=0.1, le=35)
    draught_aft_m: float | None = Field(default=None, ge=0.1, le=35)
    gm_m: float | None = Field(default=None, ge=0.01, le=100)


class EnterSea(StrictModel):
    """With no figures it confirms the typed sea."""

    hs_m: Height | None = None
    tp_s: Period | None = None
    from_deg: Bearing | None = None


class EnterTide(StrictModel):
    """With no figure it confirms the typed level."""

    level_m: Level | None = None
    at: Literal["ship", "station"] | None = None
    """Where it was read. None is at the ship."""


class Withdraw(StrictModel):
    entry: EntryName
    held: bool = False
    """Whether to withdraw only the entry that is held, and to leave the one in force."""


EntryChange = ChooseRoute | EnterLoading | EnterSea | EnterTide | Withdraw


@dataclass(frozen=True)
class EntryCommand:
    """A command that makes, confirms or withdraws an entry."""

    change: EntryChange
    is_confirmed: bool


AlertResponse = Acknowledge | Silence
Command = AlertResponse | Forget | EntryCommand
COMMANDS: dict[str, type[AlertResponse | Forget | EntryChange]] = {
    "acknowledge": Acknowledge,
    "silence": Silence,
    "forget": Forget,
    "route": ChooseRoute,
    "loading": EnterLoading,
    "sea": EnterSea,
    "tide": EnterTide,
    "withdraw": Withdraw,
}


def entry_named_in(given: object) -> EntryName | None:
    """Return the entry that a command in JSON is about, even if the rest of the command is wrong."""
    if not isinstance(given, dict):
        return None
    key = "entry" if given.get("command") == "withdraw" else "command"
    name = given.get(key)
    return next((entry for entry in ENTRY_NAMES if entry == name), None)


def has_figures(change: EnterLoading | EnterSea | EnterTide) -> bool:
    """Tell whether a command gives any figure. One that gives none is a confirmation."""
    return bool(change.model_dump(exclude_none=True, exclude={"at"}))


def parse_command(given: object) -> Command:
    """Check a command that came as JSON, and return it typed. Raises ValueError with the remedy."""
    figures = dict(given) if isinstance(given, dict) else {}
    name = figures.pop("command", None)
    if not isinstance(name, str) or name not in COMMANDS:
        raise ValueError(f"a command is a JSON object whose `command` is one of {', '.join(COMMANDS)}")

    model = COMMANDS[name]
    keys = list(model.model_fields)
    is_entry = model not in (Acknowledge, Silence, Forget)
    if is_entry:
        keys.append("confirm")
    if not figures.keys() <= set(keys):
        raise ValueError(f"{name} takes only {', '.join(keys)}")
    is_confirmed = is_entry and figures.pop("confirm", False)
    if not isinstance(is_confirmed, bool):
        raise ValueError("confirm must be true or false")

    try:
        parsed = model.model_validate(figures)
    except ValidationError as errors:
        raise ValueError(explain(errors, in_file=False)) from None
    if isinstance(parsed, Acknowledge | Silence | Forget):
        return parsed
    return EntryCommand(parsed, is_confirmed)
