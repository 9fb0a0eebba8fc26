"""The configuration for other draughts or another GM than it was written for."""

import math
from collections.abc import Mapping

from pydantic import ValidationError

from keelwatch.onboard.config.loader import explain
from keelwatch.onboard.config.tables import Config, LoadingTable

FIGURES = "draught_fore_m", "draught_aft_m", "gm_m"


def with_loading(config: Config, figures: Mapping[str, float]) -> Config:
    """A GZ table keeps the loading that it is for, and a timed period goes as 1/√GM. Raises ValueError."""
    old = config.loading
    new = old.model_copy(update=figures)
    if new == old:
        return config
    same_draught = (new.draught_fore_m, new.draught_aft_m) == (old.draught_fore_m, old.draught_aft_m)
    changes: dict[str, object] = {
        "kg_m": old.kg_m + old.gm_m - new.gm_m if old.kg_m and same_draught else None,
        "roll_period_s": old.roll_period_s and old.roll_period_s * math.sqrt(old.gm_m / new.gm_m),
        "roll_decay": old.roll_decay if new.gm_m == old.gm_m else None,
    }
    if old.gz:
        changes |= {"gz_draught_m": old.gz_draught_m or old.draught_m, "gz_gm_m": old.gz_gm_m or old.gm_m}
    loading: LoadingTable = new.model_copy(update=changes)
    try:
        return Config.model_validate(
            {key: getattr(config, key) for key in config.model_fields_set} | {"loading": loading}
        )
    except ValidationError as errors:
        raise ValueError(explain(errors)) from None
