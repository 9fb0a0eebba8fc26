"""The latest reading of each quantity, and what is wrong with any source."""

from dataclasses import dataclass, field
from typing import Any

from keelwatch.drivers.readings import Quantity, Reading, SeaReport
from keelwatch.onboard.config.link_tables import SensorsTable
from keelwatch.onboard.fusion.plausibility import MotionEvidence, disagree
from keelwatch.onboard.fusion.quantities import RULES, STALE_S
from keelwatch.onboard.fusion.sources import BEFORE_RESTART, Source, Sources
from keelwatch.onboard.fusion.values import MISSING, Value

FASTEST_SHIP_M_S = 15.0
"""Two fixes of different ages may be this far apart for each second between them."""

REMEMBERED_SEA_S = 86400
"""After a restart a wave sensor's last report is forgotten at this age, since the sensor may have been taken away."""

_COMPARED = [quantity for quantity, rules in RULES.items() if rules.agreement]


@dataclass(frozen=True)
class FrozenSource:
    instrument: str
    label: str
    identity: str


@dataclass(frozen=True)
class Disagreement:
    quantity: Quantity
    used_label: str
    other_label: str
    identities: tuple[str, str]


@dataclass
class Sensors:
    sources: dict[Quantity, Sources] = field(default_factory=dict)
    evidence: MotionEvidence = field(default_factory=MotionEvidence)

    def ingest(self, reading: Reading, port: str, table: SensorsTable, now_s: float) -> None:
        """Take a reading. `port` tells apart inputs whose talkers have the same name."""
        sources = self.sources.get(reading.quantity)
        if sources is None:
            if reading.quantity not in RULES:
                return
            sources = self.sources[reading.quantity] = Sources()
        sources.ingest(reading, port, table, self.evidence, now_s)

    def configure(self, table: SensorsTable) -> None:
        """Rank every source by a new configuration."""
        for sources in self.sources.values():
            for source in sources.all:
                source.configure(table)

    def latest(self, quantity: Quantity, now_s: float) -> Value[Any]:
        """Return the value of a quantity from its best source."""
        sources = self.sources.get(quantity)
        return sources.latest(now_s) if sources else MISSING

    def recent(self, quantity: Quantity, now_s: float) -> list[tuple[float, float]]:
        """Return the ages and values of the last minute's readings, oldest first."""
        sources = self.sources.get(quantity)
        return sources.recent(now_s) if sources else []

    def is_reporting(self, identity: str, now_s: float) -> bool:
        """Tell whether a source still gives valid readings."""
        for quantity, sources in self.sources.items():
            for source in sources.all:
                if source.identity == identity:
                    return source.is_valid and now_s - source.valid_s <= RULES[quantity].stale_s
        return False

    def first_frozen(self, now_s: float) -> FrozenSource | None:
        """Return a source that is frozen and still heard, if there is one."""
        for quantity, sources in self.sources.items():
            for source in sources.all:
                if source.freeze.is_frozen and now_s - source.heard_s <= STALE_S:
                    return FrozenSource(RULES[quantity].instrument, sources.label(source), source.identity)
        return None

    def first_disagreement(self, now_s: float, ship_length_m: float) -> Disagreement | None:
        """Return a source in use and another that differs from it, if there is such a pair."""
        for quantity in _COMPARED:
            sources = self.sources.get(quantity)
            if sources is None or len(sources.all) < 2:
                continue
            used = sources.best(now_s)
            for other in sources.all:
                if used and _contradicts(other, used, now_s, ship_length_m):
                    identities = used.identity, other.identity
                    return Disagreement(quantity, sources.label(used), sources.label(other), identities)
        return None

    def after_restart(self, shift_s: float, now_s: float) -> "Sensors":
        """Return what outlasts a restart, on a steady clock that reads `shift_s` more.

        That is a wave sensor's last report, so that a restart does not fall back to a milder typed sea.
        """
        sources = self.sources.get(Quantity.SEA)
        last = sources.last_used if sources else None
        if last is None or now_s - (last.valid_s + shift_s) >= REMEMBERED_SEA_S:
            return Sensors()
        return Sensors.remembering(last.name, last.value, last.valid_s + shift_s)

    @classmethod
    def remembering(cls, name: str, report: SeaReport, heard_s: float) -> "Sensors":
        """Return sensors that know only a wave report from before a restart."""
        source = Source(Quantity.SEA, BEFORE_RESTART, name, "", value=report, is_valid=True)
        source.heard_s = heard_s
        source.valid_s = heard_s
        return cls({Quantity.SEA: Sources([source], in_use=0)})


def _contradicts(other: Source, used: Source, now_s: float, ship_length_m: float) -> bool:
    is_same_instrument = other.name == used.name and other.port == used.port
    if is_same_instrument or not other.is_usable(now_s):
        return False
    leeway_m = ship_length_m + FASTEST_SHIP_M_S * abs(used.valid_s - other.valid_s)
    return disagree(used.quantity, used.value, other.value, leeway_m)
