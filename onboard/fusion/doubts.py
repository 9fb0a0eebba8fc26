"""What the checks have found wrong with her instruments. Each doubt names its suspect, and becomes an alert."""

from dataclasses import dataclass

from keelwatch.drivers.readings import Quantity


@dataclass(frozen=True)
class LogDoubt:
    read_m_s: float
    expected_m_s: float
    """From GNSS and the current."""


@dataclass(frozen=True)
class CompassDoubt:
    read_rad: float
    expected_rad: float


@dataclass(frozen=True)
class PositionDoubt:
    source: str
    from_reckoned_m: float
    has_jumped: bool
    """False if it has drifted."""


@dataclass(frozen=True)
class SeaFall:
    """A wave sensor's height has fallen faster than any sea does."""

    source: str
    from_m: float
    to_m: float


@dataclass(frozen=True)
class SeaShift:
    """A wave sensor's period or direction has changed at once, without the rise that a squall would bring."""

    source: str


@dataclass(frozen=True)
class OldReport:
    """A report was already stale when it came, by its own time stamp."""

    source: str
    age_s: float
    """Negative for a stamp in the future."""


@dataclass(frozen=True)
class GaugeDoubt:
    above_prediction_m: float
    may_be_surge: bool


@dataclass(frozen=True)
class SilentSource:
    instrument: str
    label: str
    silent_s: float


@dataclass(frozen=True)
class FrozenSource:
    instrument: str
    label: str
    identity: str


@dataclass(frozen=True)
class Disagreement:
    quantity: Quantity
    used_label: str
    other_label: str | None
    """None where two instruments send under one name."""
    identities: tuple[str, str]


@dataclass(frozen=True)
class Doubts:
    log: LogDoubt | None
    compass: CompassDoubt | None
    position: PositionDoubt | None
    sea: SeaFall | SeaShift | OldReport | None
    gauge: GaugeDoubt | OldReport | None
    silent: tuple[SilentSource, ...]
    frozen: FrozenSource | None
    disagreement: Disagreement | None
    sea_overdue_s: float | None
    """The age of the sea in force, if its sensor should have sent a newer one long ago."""
    is_sea_drifting: bool
