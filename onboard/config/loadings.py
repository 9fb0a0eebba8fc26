"""The configuration for other draughts or another GM than it was written for."""

import math
from dataclasses import asdict, dataclass

from pydantic import ValidationError

from keelwatch.onboard.config.loader import explain
from keelwatch.onboard.config.tables import Config, LoadingTable


@dataclass(frozen=True)
class LoadingFigures:
    """The keys of [loading] that the bridge may change."""

    draught_fore_m: float
    draught_aft_m: float
    gm_m: float

    @classmethod
    def of(cls, table: LoadingTable) -> "LoadingFigures":
        return cls(table.draught_fore_m, table.draught_aft_m, table.gm_m)

    @property
    def in_words(self) -> str:
        return f"{self.draught_fore_m:g} m fore, {self.draught_aft_m:g} m aft, GM {self.gm_m:g} m"


def _dependent_keys(old: LoadingTable, new: LoadingTable) -> dict[str, float | None]:
    """Return the keys that change with the draughts and GM. One that no longer holds becomes None."""
    changes: dict[str, float | None] = {"kg_m": None, "roll_period_s": None}
    has_same_draughts = new.draught_fore_m == old.draught_fore_m and new.draught_aft_m == old.draught_aft_m
    if old.kg_m and has_same_draughts:
        # KM is as it was, so KG rises by as much as GM falls.
        changes["kg_m"] = old.kg_m + old.gm_m - new.gm_m
    if old.roll_period_s:
        # A timed period goes as 1/√GM.
        changes["roll_period_s"] = old.roll_period_s * math.sqrt(old.gm_m / new.gm_m)
    if new.gm_m != old.gm_m:
        changes["roll_decay"] = None
    if old.gz:
        # A GZ table keeps the loading that it is for.
        changes["gz_draught_m"] = old.gz_draught_m or old.draught_m
        changes["gz_gm_m"] = old.gz_gm_m or old.gm_m
    return changes


def with_loading(config: Config, figures: LoadingFigures) -> Config:
    """Return the configuration with other draughts and GM. Raises ValueError if they do not suit the ship."""
    old = config.loading
    new = old.model_copy(update=asdict(figures))
    if new == old:
        return config
    tables = {key: getattr(config, key) for key in config.model_fields_set}
    tables["loading"] = new.model_copy(update=_dependent_keys(old, new))
    try:
        return Config.model_validate(tables)
    except ValidationError as errors:
        raise ValueError(explain(errors)) from None
