"""How the daemon itself is doing, and a log that cannot be flooded."""

import logging
import time
from collections import deque
from collections.abc import Mapping

from keelwatch.drivers.json_text import Message
from keelwatch.drivers.protocol import Decoder
from keelwatch.drivers.transport.links import Link

LOG = logging.getLogger(__name__)
LATE_S, MOST_LOGGED_A_MINUTE = 0.5, 20


class RateLimit(logging.Filter):
    """For each kind of message. The next that passes says how many did not."""

    def __init__(self) -> None:
        super().__init__()
        self._counts: dict[object, tuple[float, int]] = {}

    def filter(self, record: logging.LogRecord) -> bool:
        kind, now_s = (record.pathname, record.lineno), time.monotonic()
        since_s, count = self._counts.get(kind, (now_s, 0))
        if now_s - since_s > 60:
            if count > MOST_LOGGED_A_MINUTE:
                record.msg = f"{record.msg} ({count - MOST_LOGGED_A_MINUTE} like this were left out)"
            since_s, count = now_s, 0
        self._counts[kind] = since_s, count + 1
        return count < MOST_LOGGED_A_MINUTE


class Health:
    def __init__(self) -> None:
        self._taken_s, self._late = deque[float](maxlen=60), 0
        self._counts: deque[tuple[float, dict[str, int]]] = deque(maxlen=11)
        self._logged: set[tuple[str, str]] = set()

    def message(
        self, taken_s: float, late_s: float, links: Mapping[str, Link], decoders: Mapping[str, Decoder]
    ) -> Message:
        self._taken_s.append(taken_s)
        self._late += late_s > LATE_S
        self._counts.append((time.monotonic(), {name: decoder.lines for name, decoder in decoders.items()}))
        (then_s, before), (now_s, counts) = self._counts[0], self._counts[-1]
        inputs = []
        for name, link in links.items():
            for reason in decoders[name].refused:
                if (name, reason) not in self._logged:
                    self._logged.add((name, reason))
                    LOG.warning("%s: refused a line: %s", link.name, reason)
            rate_1_s = max(counts[name] - before.get(name, 0), 0) / max(now_s - then_s, 1)
            figures = {"lines": counts[name], "lines_per_s": round(rate_1_s, 1), "dropped": link.dropped}
            inputs.append(
                {"name": name, "open": link.fault is None, **figures, "refused": dict(decoders[name].refused)}
            )
        times_ms = {"cycle_ms": round(1e3 * taken_s, 1), "slowest_cycle_ms": round(1e3 * max(self._taken_s), 1)}
        return times_ms | {"late_cycles": self._late, "inputs": inputs}
