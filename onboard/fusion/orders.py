"""The commands that the bridge may give the daemon. docs/bridge.md is the reference."""

from typing import Literal, Self

from pydantic import Field, ValidationError, model_validator

from keelwatch.onboard.config.environment_tables import Bearing, Height, Level, Period
from keelwatch.onboard.config.field_types import StrictModel
from keelwatch.onboard.config.loader import explain


class Acknowledge(StrictModel):
    id: str


class Silence(StrictModel):
    id: str | None = None


class Route(StrictModel):
    name: str | None = None
    direction: Literal["forward", "reverse"] | None = None


class Loading(StrictModel):
    """With no figures it confirms those in force, as do the next two."""

    draught_fore_m: float | None = Field(default=None, ge=0.1, le=35)
    draught_aft_m: float | None = Field(default=None, ge=0.1, le=35)
    gm_m: float | None = Field(default=None, ge=0.01, le=100)


class Sea(StrictModel):
    hs_m: Height | None = None
    tp_s: Period | None = None
    from_deg: Bearing | None = None

    @model_validator(mode="after")
    def _whole(self) -> Self:
        self._together("hs_m", "tp_s", "from_deg")
        return self


class Tide(StrictModel):
    level_m: Level | None = None


Order = Acknowledge | Silence | Route | Loading | Sea | Tide
ORDERS: dict[str, type[Order]] = {kind.__name__.lower(): kind for kind in Order.__args__}


def parse_order(message: object) -> Order:
    """Raises ValueError with the remedy."""
    if not isinstance(message, dict) or not isinstance(name := message.get("command"), str) or name not in ORDERS:
        raise ValueError(f"a command is a JSON object whose `command` is one of {', '.join(ORDERS)}")
    figures = {key: value for key, value in message.items() if key != "command"}
    if set(figures) - set(ORDERS[name].model_fields):
        raise ValueError(f"{name} takes only {', '.join(ORDERS[name].model_fields)}")
    try:
        return ORDERS[name].model_validate(figures)
    except ValidationError as errors:
        raise ValueError(explain(errors).partition(". Add [")[0]) from None
