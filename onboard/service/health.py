"""How the daemon itself is doing."""

import logging
import time
from collections import deque
from collections.abc import Mapping

from keelwatch.drivers.protocol import Decoder
from keelwatch.drivers.transport.links import Link
from keelwatch.onboard.engine.link_decoders import LinkDecoder
from keelwatch.onboard.messages.schema import HealthFields, LinkHealthFields

LOG = logging.getLogger(__name__)

LATE_S = 0.5
SLOWEST_OF_CYCLES = 60
RATE_OVER_CYCLES = 10


class Health:
    def __init__(self) -> None:
        self._cycle_times_s: deque[float] = deque(maxlen=SLOWEST_OF_CYCLES)
        self._late_cycles = 0
        self._line_counts: deque[tuple[float, dict[str, int]]] = deque(maxlen=RATE_OVER_CYCLES + 1)
        self._logged_refusals: set[tuple[str, str]] = set()

    def note_cycle(self, taken_s: float, began_late_s: float) -> None:
        """Note how long a cycle took, and how long after its time it began."""
        self._cycle_times_s.append(taken_s)
        if began_late_s + taken_s > LATE_S:
            self._late_cycles += 1

    def fields(
        self, links: Mapping[str, Link], decoders: Mapping[str, LinkDecoder], free_mb: int | None, worker_restarts: int
    ) -> HealthFields:
        """Return the `health` of a state. It is called once a cycle."""
        self._line_counts.append((time.monotonic(), {name: decoders[name].decoder.lines for name in links}))
        return {
            "cycle_ms": round(1e3 * self._cycle_times_s[-1], 1),
            "slowest_cycle_ms": round(1e3 * max(self._cycle_times_s), 1),
            "late_cycles": self._late_cycles,
            "inputs": [self._link_fields(name, link, decoders[name].decoder) for name, link in links.items()],
            "disk_free_mb": free_mb,
            "worker_restarts": worker_restarts,
        }

    def _link_fields(self, name: str, link: Link, decoder: Decoder) -> LinkHealthFields:
        for reason in decoder.refused:
            if (name, reason) not in self._logged_refusals:
                self._logged_refusals.add((name, reason))
                LOG.warning("%s: refused a line: %s", link.name, reason)
        then_s, counts_then = self._line_counts[0]
        new_lines = max(decoder.lines - counts_then.get(name, 0), 0)
        return {
            "name": name,
            "open": link.fault is None,
            "lines": decoder.lines,
            "lines_per_s": round(new_lines / max(time.monotonic() - then_s, 1), 1),
            "dropped": link.dropped,
            "refused": dict(decoder.refused),
        }
