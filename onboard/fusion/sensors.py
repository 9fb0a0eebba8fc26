"""The latest reading of each quantity from each source, and the choice between sources."""

import math
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from enum import StrEnum
from typing import Any, Generic, NamedTuple, TypeVar

from keelwatch.drivers.readings import Quantity, Reading
from keelwatch.onboard.config import link_tables
from keelwatch.onboard.fusion.plausibility import COMPARED, DEPTHS, HEADINGS, FreezeWatch, JumpFilter, Witness, disagree

T = TypeVar("T")

STALE_S = 10.0
_SLOWER_STALE_S = {
    Quantity.SEA: 5400.0,  # buoys report every half hour or hour
    Quantity.SPECTRUM: 5400.0,
    Quantity.WATER_LEVEL: 1500.0,
    Quantity.VARIATION: 3600.0,
    Quantity.CURRENT: 30.0,
    Quantity.TRUE_WIND: 30.0,
    Quantity.TRUE_WIND_FROM_BOW: 30.0,
    Quantity.APPARENT_WIND: 30.0,
}
HISTORY_S = 60.0
_WITH_HISTORY = (Quantity.HEAVE, Quantity.ROLL, Quantity.PITCH, Quantity.TURN_RATE)
_MOST_SOURCES, _REMEMBERED = 32, "(before the restart)"
_KINDS = {
    "position": (Quantity.POSITION, Quantity.SPEED_OVER_GROUND, Quantity.COURSE, Quantity.TIME, Quantity.DATED_TIME),
    "heading": (*HEADINGS, Quantity.TURN_RATE),
    "speed": (Quantity.SPEED_THROUGH_WATER,),
    "depth": DEPTHS,
    "wind": (Quantity.TRUE_WIND, Quantity.TRUE_WIND_FROM_BOW, Quantity.APPARENT_WIND),
    "motion": (Quantity.ROLL, Quantity.PITCH, Quantity.HEAVE),
    "sea": (Quantity.SEA, Quantity.SPECTRUM),
}
_KIND_OF = {quantity: kind for kind, quantities in _KINDS.items() for quantity in quantities}


def stale_s(quantity: Quantity) -> float:
    return _SLOWER_STALE_S.get(quantity, STALE_S)


class Status(StrEnum):
    OK = "ok"
    FALLBACK = "fallback"
    INVALID = "invalid"
    STALE = "stale"
    MISSING = "missing"


class Value(NamedTuple, Generic[T]):
    """`value` is None unless it may be used. `age_s` counts from the last valid reading, if there was one."""

    value: T | None = None
    status: Status = Status.MISSING
    source: str | None = None
    age_s: float | None = None


class _Source:
    def __init__(self, reading: Reading, port: str, settings: link_tables.SensorsTable) -> None:
        quantity, self.name, self.port = reading.quantity, reading.source, port
        self._names = *port.split("@"), reading.source, reading.sentence, reading.source + reading.sentence
        self.configure(quantity, settings)
        self.jumps, self.freeze, self._stale_s = JumpFilter(quantity), FreezeWatch(quantity), stale_s(quantity)
        self.heard_s = self.valid_s = -math.inf
        self.valid = False
        self.value: Any = None

    def configure(self, quantity: Quantity, settings: link_tables.SensorsTable) -> None:
        ranked = getattr(settings.prefer, _KIND_OF.get(quantity, ""), [])
        self.rank = next((rank for rank, name in enumerate(ranked) if name in self._names), len(ranked))
        self.is_reversed = any(name in self._names for name in getattr(settings.reverse, quantity.value, ()))

    def is_usable(self, now_s: float) -> bool:
        return self.valid and now_s - self.valid_s <= self._stale_s and not self.freeze.is_contradicted

    @property
    def order(self) -> tuple[bool, int]:
        return self.freeze.is_frozen, self.rank

    def label(self, among: Iterable["_Source"]) -> str:
        is_shared = any(other.name == self.name and other.port != self.port for other in among)
        return f"{self.name} on {self.port}" if is_shared else self.name


class Sensors:
    """Uses the best-ranked source of a quantity. Among equals it stays with one until that fails."""

    def __init__(self, settings: link_tables.SensorsTable) -> None:
        self._settings, self.witness = settings, Witness()
        self._sources: dict[Quantity, dict[tuple[str, str, str], _Source]] = defaultdict(dict)
        self._chosen: dict[Quantity, _Source] = {}
        self._history: dict[Quantity, deque[tuple[float, float]]] = {q: deque(maxlen=10_000) for q in _WITH_HISTORY}

    def configure(self, settings: link_tables.SensorsTable) -> None:
        self._settings = settings
        for quantity, sources in self._sources.items():
            for source in sources.values():
                source.configure(quantity, settings)

    def forget(self, quantity: Quantity) -> None:
        self._sources.pop(quantity, None)
        self._chosen.pop(quantity, None)

    def last(self, quantity: Quantity) -> tuple[str, Any, float] | None:
        """The source, value and time of the last reading that was used, however old."""
        source = self._chosen.get(quantity)
        return (source.name, source.value, source.valid_s) if source else None

    def remember(self, reading: Reading, heard_s: float) -> None:
        """From before a restart. Any source that is heard replaces it."""
        self.hear(reading, heard_s, _REMEMBERED)

    def hear(self, reading: Reading, now_s: float, port: str) -> None:
        quantity, value, key = reading.quantity, reading.value, (port, reading.source, reading.sentence)
        sources = self._sources[quantity]
        if (source := sources.get(key)) is None:
            if len(sources) >= _MOST_SOURCES:
                del sources[min(sources, key=lambda old: sources[old].heard_s)]
            source = sources[key] = _Source(reading, port, self._settings)
        source.heard_s = now_s
        if value is None:
            source.valid &= quantity is Quantity.SEA  # one failed burst of a wave sensor does not void the last
            return
        if port != _REMEMBERED and len(sources) > 1 and (old := self._chosen.get(quantity)) and old.port == _REMEMBERED:
            del sources[_REMEMBERED, old.name, ""], self._chosen[quantity]
        value = -value if source.is_reversed else value
        if value != source.value:
            if not source.jumps.believes(value, now_s - source.valid_s):
                return
            source.freeze.changed(self.witness)
        elif quantity in (Quantity.SEA, Quantity.WATER_LEVEL) and (value.stamp_s or value.broadcast):
            return  # a report that is sent again is no newer
        else:
            source.jumps.believes(value, 0)
            source.freeze.unchanged(self.witness)
        source.valid, source.value, source.valid_s = True, value, now_s
        chosen = self._chosen.get(quantity)
        if chosen is None or (chosen is not source and (source.order < chosen.order or not chosen.is_usable(now_s))):
            chosen = self._chosen[quantity] = source
        if source is chosen and quantity in self._history:
            self._history[quantity].append((now_s, value))

    def _best(self, quantity: Quantity, now_s: float) -> _Source | None:
        best = None
        for source in (self._chosen.get(quantity), *self._sources[quantity].values()):
            if source and source is not best and source.is_usable(now_s) and (not best or source.order < best.order):
                best = source
        if best:
            self._chosen[quantity] = best
        return best

    def latest(self, quantity: Quantity, now_s: float) -> Value[Any]:
        if best := self._best(quantity, now_s):
            return Value(best.value, Status.OK, best.name, now_s - best.valid_s)
        if not (sources := self._sources[quantity].values()):
            return Value()
        last, age_s = max(sources, key=lambda source: source.heard_s), now_s - max(s.valid_s for s in sources)
        status = Status.INVALID if now_s - last.heard_s <= stale_s(quantity) else Status.STALE
        return Value(None, status, last.name, age_s if age_s < math.inf else None)

    def recent(self, quantity: Quantity, now_s: float) -> list[tuple[float, float]]:
        """The ages and values of the last minute's readings, oldest first."""
        history = self._history[quantity]
        while history and now_s - history[0][0] > HISTORY_S:
            history.popleft()
        return [(now_s - time_s, value) for time_s, value in history]

    def frozen(self, now_s: float) -> Iterator[tuple[str, str]]:
        """The kind and name of each source that is frozen and still heard."""
        for quantity, sources in self._sources.items():
            for source in sources.values():
                if source.freeze.is_frozen and now_s - source.heard_s <= STALE_S:
                    yield _KIND_OF[quantity], source.label(sources.values())

    def disagreements(self, now_s: float, ship_length_m: float) -> Iterator[tuple[Quantity, str, str]]:
        """The quantity, the source in use and one that differs from it."""
        for quantity in COMPARED:
            if len(self._sources[quantity]) < 2 or not (best := self._best(quantity, now_s)):
                continue
            for other in (sources := self._sources[quantity].values()):
                if (other.name, other.port) != (best.name, best.port) and other.is_usable(now_s):
                    leeway_m = ship_length_m + 15 * abs(best.valid_s - other.valid_s)
                    if disagree(quantity, best.value, other.value, leeway_m):
                        yield quantity, best.label(sources), other.label(sources)
