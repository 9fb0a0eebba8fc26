"""The commands that the bridge may give the daemon. docs/bridge.md is the reference."""

from dataclasses import dataclass
from typing import Literal, Self

from pydantic import Field, ValidationError, model_validator

from keelwatch.onboard.config.environment_tables import Bearing, Height, Level, Period
from keelwatch.onboard.config.field_types import StrictModel
from keelwatch.onboard.config.loader import explain

Direction = Literal["forward", "reverse"]


class Acknowledge(StrictModel):
    id: str


class Silence(StrictModel):
    id: str | None = None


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

    @model_validator(mode="after")
    def _whole(self) -> Self:
        self._together("hs_m", "tp_s", "from_deg")
        return self


class EnterTide(StrictModel):
    """With no figure it confirms the typed level."""

    level_m: Level | None = None


Command = Acknowledge | Silence | ChooseRoute | EnterLoading | EnterSea | EnterTide
COMMANDS: dict[str, type[Command]] = {
    "acknowledge": Acknowledge,
    "silence": Silence,
    "route": ChooseRoute,
    "loading": EnterLoading,
    "sea": EnterSea,
    "tide": EnterTide,
}


@dataclass(frozen=True)
class Reply:
    error: str | None = None
    """Why the command was refused, with the remedy."""

    @property
    def ok(self) -> bool:
        return self.error is None


def parse_command(given: object) -> Command:
    """Check a command that came as JSON, and return it typed. Raises ValueError with the remedy."""
    figures = dict(given) if isinstance(given, dict) else {}
    name = figures.pop("command", None)
    if not isinstance(name, str) or name not in COMMANDS:
        raise ValueError(f"a command is a JSON object whose `command` is one of {', '.join(COMMANDS)}")
    model = COMMANDS[name]
    if not figures.keys() <= model.model_fields.keys():
        raise ValueError(f"{name} takes only {', '.join(model.model_fields)}")
    try:
        return model.model_validate(figures)
    except ValidationError as errors:
        raise ValueError(explain(errors, in_file=False)) from None
