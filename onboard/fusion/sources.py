"""The sources of one quantity, and the choice between them."""

import math
from collections import deque
from dataclasses import dataclass, field

from keelwatch.drivers.readings import Quantity, Reading
from keelwatch.onboard.config.link_tables import SensorsTable
from keelwatch.onboard.fusion.checks.plausibility import MotionEvidence
from keelwatch.onboard.fusion.quantities import RULES
from keelwatch.onboard.fusion.source import BEFORE_RESTART, Source
from keelwatch.onboard.fusion.stored_values import ReadingValue
from keelwatch.onboard.fusion.values import InputStatus, Value

MOST_SOURCES = 32
HISTORY_S = 60.0
MOST_HISTORY = 10_000
MOST_KEPT_A_SECOND = 100
"""A faster sensor's other readings are left out of the history, so that it always spans its whole time."""


@dataclass(slots=True)
class Sources:
    """Uses the best-ranked source of a quantity. Among equals it stays with one until that fails."""

    all: list[Source] = field(default_factory=list)
    in_use: int | None = None
    """The index of the source that was used last."""
    history: deque[tuple[float, float]] = field(default_factory=deque)
    """The times and values of the last minute's readings, for the quantities that keep them."""

    def ingest(self, reading: Reading, port: str, table: SensorsTable, evidence: MotionEvidence, now_s: float) -> None:
        """Take a reading from any of the sources. For a fix that was held up, `now_s` is when it should have come."""
        index = self._index_of(reading, port, table)
        source = self.all[index]
        if now_s < source.heard_s:
            return
        source.heard_s = now_s
        source.rhythm.note(now_s)
        if reading.value is None:
            if reading.quantity is not Quantity.SEA:  # one failed burst of a wave sensor does not void the last
                source.is_valid = False
            return

        rules = RULES[reading.quantity]
        if not source.ingest(reading.value, rules, evidence, now_s):
            return
        if index != self.in_use:
            self._consider(source, now_s)
        if rules.keeps_history and index == self.in_use:
            self._keep(source.value, now_s)

    def best(self, now_s: float) -> Source | None:
        """Return the source to use, if any is usable."""
        best = self.last_used
        if best and not best.is_usable(now_s):
            best = None
        for index, source in enumerate(self.all):
            if source is not best and (best is None or source.outranks(best)) and source.is_usable(now_s):
                best = source
                self.in_use = index
        return best

    @property
    def last_used(self) -> Source | None:
        """The source that was used last, however long ago."""
        return None if self.in_use is None else self.all[self.in_use]

    def latest(self, now_s: float) -> Value[ReadingValue]:
        """Return the value of the source to use, or else why there is none."""
        best = self.best(now_s)
        if best:
            return Value(best.value, InputStatus.OK, best.name, now_s - best.valid_s)
        last_heard = max(self.all, key=lambda source: source.heard_s)
        is_heard = now_s - last_heard.heard_s <= RULES[last_heard.quantity].stale_s
        status = InputStatus.INVALID if is_heard else InputStatus.STALE
        age_s = now_s - max(source.valid_s for source in self.all)
        return Value(None, status, last_heard.name, age_s if age_s < math.inf else None)

    def recent(self, now_s: float) -> list[tuple[float, float]]:
        """Return the ages and values of the last minute's readings, oldest first."""
        while self.history and now_s - self.history[0][0] > HISTORY_S:
            self.history.popleft()
        return [(now_s - time_s, value) for time_s, value in self.history]

    def label(self, source: Source) -> str:
        """Return a source's name, with its port if another port has a talker of the same name."""
        is_shared = any(other.name == source.name and other.port != source.port for other in self.all)
        return f"{source.name} on {source.port}" if is_shared else source.name

    def _keep(self, value: float, now_s: float) -> None:
        history = self.history
        if len(history) >= MOST_KEPT_A_SECOND and now_s - history[-MOST_KEPT_A_SECOND][0] < 1:
            return
        history.append((now_s, value))
        if len(history) > MOST_HISTORY:
            history.popleft()

    def _index_of(self, reading: Reading, port: str, table: SensorsTable) -> int:
        """Return the index of a reading's source, which is added if it is new."""
        for index, source in enumerate(self.all):
            if source.sentence == reading.sentence and source.name == reading.source and source.port == port:
                return index
            if source.port == BEFORE_RESTART and source.name == reading.source:
                source.port = port
                source.sentence = reading.sentence
                source.configure(table)
                return index
        if len(self.all) >= MOST_SOURCES:
            self.remove(min(self.all, key=lambda source: source.heard_s))
        source = Source(reading.quantity, port, reading.source, reading.sentence)
        source.configure(table)
        self.all.append(source)
        return len(self.all) - 1

    def _consider(self, source: Source, now_s: float) -> None:
        """Change to a source that has just been heard, if it is better than the one in use."""
        used = self.last_used
        if used and used.port == BEFORE_RESTART:
            self.remove(used)
            used = None
        if used is None or source.outranks(used) or not used.is_usable(now_s):
            self.in_use = self.all.index(source)

    def remove(self, source: Source) -> None:
        """Forget a source."""
        used = self.last_used
        self.all.remove(source)
        self.in_use = None if used is None or used is source else self.all.index(used)
