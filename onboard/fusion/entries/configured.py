"""The figures that are typed in the configuration, and how old they are."""

from dataclasses import dataclass
from enum import StrEnum

from pydantic import FiniteFloat, JsonValue

from keelwatch.onboard.config.tables import Config

TypedFigures = dict[str, JsonValue]
"""Some keys of one table, with their values."""


class Typed(StrEnum):
    """What can be typed, in the configuration or on the bridge."""

    SEA = "sea"
    TIDE = "tide"
    LOADING = "loading"


_KEYS = {
    Typed.SEA: ("hs_m", "tp_s", "from_deg", "system"),
    Typed.TIDE: ("level_m",),
    Typed.LOADING: ("draught_fore_m", "draught_aft_m", "gm_m"),
}


@dataclass(frozen=True)
class Written:
    """Typed figures of the configuration, and when they were written."""

    figures: TypedFigures
    steady_s: FiniteFloat


def figures_in(kind: Typed, table: JsonValue) -> TypedFigures:
    """Return those keys of a table in JSON that an entry can stand in for."""
    if not isinstance(table, dict):
        return {}
    if kind is Typed.SEA and "file" in table:  # from_deg then only completes the file
        return {}
    return {key: table[key] for key in _KEYS[kind] if key in table}


def configured_figures(kind: Typed, config: Config) -> TypedFigures:
    """Return the figures of one kind that a configuration gives."""
    tables = {Typed.SEA: config.sea, Typed.TIDE: config.tide, Typed.LOADING: config.loading}
    table = tables[kind]
    if table is None:
        return {}
    return figures_in(kind, table.model_dump(mode="json", exclude_defaults=True))


def dated(known: Written | None, figures: TypedFigures, steady_s: float, file_age_s: float) -> Written:
    """Return figures with the time of the oldest file that has had them since they last changed."""
    file_written_s = steady_s - file_age_s
    if known is None:
        return Written(figures, file_written_s)
    if known.figures != figures:
        # In the cycle of a reload, the age may still be that of the old file.
        return Written(figures, steady_s)
    return Written(figures, min(known.steady_s, file_written_s))
