"""What has been entered or confirmed on the bridge, and how old each typed value is."""

import math
from dataclasses import dataclass, field
from typing import Any

from keelwatch.onboard.config.tables import Config

GOOD_FOR_S = 3 * 3600
KINDS = "loading", "sea", "tide"


@dataclass(frozen=True)
class Entry:
    figures: dict[str, float]
    """Empty where the configuration's were confirmed."""
    steady_s: float
    utc_s: float


def _configured(config: Config, kind: str) -> object:
    table = getattr(config, kind)
    return table and table.model_dump(mode="json", exclude_defaults=True)


@dataclass
class Entries:
    made: dict[str, Entry] = field(default_factory=dict)
    route: str = ""
    direction: str | None = None

    def figures(self, kind: str) -> dict[str, float]:
        return self.made[kind].figures if kind in self.made else {}

    def age_s(self, kind: str, now_s: float, configured_age_s: float | None) -> float | None:
        return now_s - self.made[kind].steady_s if kind in self.made else configured_age_s

    def saved(self, config: Config, now_s: float) -> dict[str, Any]:
        made = {
            kind: {"figures": each.figures, "utc_s": each.utc_s, "age_s": now_s - each.steady_s}
            | {"over": _configured(config, kind)}
            for kind, each in self.made.items()
        }
        return {"made": made, "route": self.route, "direction": self.direction}

    @classmethod
    def restored(cls, saved: dict[str, Any], config: Config, now_s: float, stopped_s: float) -> "Entries":
        """An entry lapses if its table in the configuration has changed since, as that is the later word."""
        made = {
            kind: Entry(
                {k: float(v) for k, v in was["figures"].items()}, now_s - was["age_s"] - stopped_s, was["utc_s"]
            )
            for kind, was in saved["made"].items()
            if kind in KINDS and was["over"] == _configured(config, kind)
        }
        if not all(math.isfinite(sum(each.figures.values()) + each.steady_s + each.utc_s) for each in made.values()):
            raise ValueError("a figure is not finite")
        return cls(made, str(saved["route"]), saved["direction"])
