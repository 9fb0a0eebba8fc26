"""The latest reading of each quantity from each source, and the choice between sources."""

from collections import defaultdict, deque
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Generic, TypeVar

from keelwatch.drivers.readings import Quantity, Reading

T = TypeVar("T")

STALE_S = 10.0
_SLOWER_STALE_S = {
    Quantity.SEA: 5400.0,  # buoys report every half hour or hour
    Quantity.WATER_LEVEL: 1500.0,
    Quantity.VARIATION: 3600.0,
    Quantity.TRUE_WIND: 30.0,
    Quantity.TRUE_WIND_FROM_BOW: 30.0,
    Quantity.APPARENT_WIND: 30.0,
}
HISTORY_S = 60.0
_WITH_HISTORY = (Quantity.HEAVE, Quantity.ROLL, Quantity.PITCH, Quantity.TURN_RATE)
_MOST_SOURCES = 32


def stale_s(quantity: Quantity) -> float:
    return _SLOWER_STALE_S.get(quantity, STALE_S)


class Status(StrEnum):
    OK = "ok"
    FALLBACK = "fallback"
    INVALID = "invalid"
    STALE = "stale"
    MISSING = "missing"


@dataclass(frozen=True)
class Value(Generic[T]):
    """`value` is None unless it may be used. `age_s` counts from the last valid reading, if there was one."""

    value: T | None = None
    status: Status = Status.MISSING
    source: str | None = None
    age_s: float | None = None


@dataclass
class _Source:
    name: str
    heard_s: float
    valid: bool = False
    value: Any = None
    valid_s: float | None = None


class Sensors:
    """Stays with one source of a quantity until it is silent or says that it has no value."""

    def __init__(self) -> None:
        self._sources: dict[Quantity, dict[tuple[int, str, str], _Source]] = defaultdict(dict)
        self._chosen: dict[Quantity, _Source] = {}
        self._history: dict[Quantity, deque[tuple[float, float]]] = {q: deque(maxlen=10_000) for q in _WITH_HISTORY}

    def hear(self, reading: Reading, now_s: float, port: int) -> None:
        quantity, key = reading.quantity, (port, reading.source, reading.sentence)
        sources = self._sources[quantity]
        if (source := sources.get(key)) is None:
            if len(sources) >= _MOST_SOURCES:
                del sources[min(sources, key=lambda old: sources[old].heard_s)]
            source = sources[key] = _Source(reading.source, now_s)
        source.heard_s = now_s
        if reading.value is None:
            source.valid &= quantity is Quantity.SEA  # one failed burst of a wave sensor does not void the last
            return
        source.valid, source.value, source.valid_s = True, reading.value, now_s
        if not self._usable(quantity, self._chosen.get(quantity), now_s):
            self._chosen[quantity] = source
        if quantity in self._history and source is self._chosen[quantity]:
            self._history[quantity].append((now_s, reading.value))

    @staticmethod
    def _usable(quantity: Quantity, source: _Source | None, now_s: float) -> bool:
        return bool(
            source and source.valid and source.valid_s is not None and now_s - source.valid_s <= stale_s(quantity)
        )

    def latest(self, quantity: Quantity, now_s: float) -> Value[Any]:
        sources = self._sources[quantity].values()
        for source in (self._chosen.get(quantity), *sources):
            if source and source.valid_s is not None and self._usable(quantity, source, now_s):
                self._chosen[quantity] = source
                return Value(source.value, Status.OK, source.name, now_s - source.valid_s)
        if not sources:
            return Value()
        last = max(sources, key=lambda source: source.heard_s)
        ages_s = [now_s - source.valid_s for source in sources if source.valid_s is not None]
        status = Status.INVALID if now_s - last.heard_s <= stale_s(quantity) else Status.STALE
        return Value(None, status, last.name, min(ages_s, default=None))

    def recent(self, quantity: Quantity, now_s: float) -> list[tuple[float, float]]:
        """The ages and values of the last minute's readings, oldest first."""
        history = self._history[quantity]
        while history and now_s - history[0][0] > HISTORY_S:
            history.popleft()
        return [(now_s - time_s, value) for time_s, value in history]
