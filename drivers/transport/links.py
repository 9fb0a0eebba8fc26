"""An input or an output over any transport. Each runs in a thread of its own and reopens by itself."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import closing

from keelwatch.drivers.protocol import InputProtocol
from keelwatch.drivers.transport import serial_port, tcp, udp
from keelwatch.drivers.transport.addresses import parse_url
from keelwatch.drivers.transport.batches import POLL_S, Batch, Outbox, Transport

__all__ = ["POLL_S", "Batch", "Link"]

LOG = logging.getLogger(__name__)

FIRST_RETRY_S = 0.25
LAST_RETRY_S = 4.0
MOST_WAITING_FRAMES = 100

# The rate limit is a design choice: far above any instrument's rate, and low enough to leave the cycle its time.
MOST_FRAMES_1_S = 5000
MOST_BYTES_1_S = 500_000
BURST_S = 5.0
"""A link may run this far ahead of its limit."""

_FLOOD_SPEED_UP = 50
"""A flood is read and dropped at most this many times faster than the limit."""

_TRANSPORTS: dict[str, Transport] = {
    "serial": serial_port.serial_batches,
    "tcp": tcp.client_batches,
    "tcp-listen": tcp.listener_batches,
    "udp": udp.udp_batches,
}


class Link(threading.Thread):
    """Cuts what arrives at a URL into the protocol's frames, and hands each batch to `deliver` until `stop` is set.

    `fault` says why it is not open, and is None while it is. If `is_limited`, frames over the rate limit are counted
    in `dropped`. They are not held back, because they would then look fresher than they are.
    """

    def __init__(
        self,
        url: str,
        protocol: InputProtocol,
        deliver: Callable[[Batch], None],
        stop: threading.Event,
        is_output: bool = False,
    ) -> None:
        super().__init__(name=url, daemon=True)
        self.fault: str | None = "not opened yet"
        self.is_limited = True
        self.dropped = 0
        self._address = parse_url(url)
        self._protocol = protocol
        self._deliver = deliver
        self._stopping = stop
        self._outbox: Outbox = deque(maxlen=MOST_WAITING_FRAMES) if is_output else None
        # When the frames so far would all have come, had they come at the rate limit.
        self._spent_until_s = 0.0

    def send(self, frames: list[bytes]) -> None:
        """Queue frames for an output. Nothing is kept while it is closed, because it would be old when it arrived."""
        if self._outbox is not None and self.fault is None:
            self._outbox.extend(frames)

    def run(self) -> None:
        """Deliver batches. After a fault, open the link again, and wait twice as long each time that it fails."""
        retry_s = FIRST_RETRY_S
        while not self._stopping.is_set():
            try:
                for batch in self._batches():
                    if batch.frames and self._admits(batch.frames):
                        self._deliver(batch)
                        retry_s = FIRST_RETRY_S
            except (OSError, ValueError) as error:  # pyserial raises both
                self._note_fault(str(error))
                self._stopping.wait(retry_s)
                retry_s = min(2 * retry_s, LAST_RETRY_S)

    def _batches(self) -> Iterator[Batch]:
        """Open the transport, and yield its batches until the link is stopped."""
        transport = _TRANSPORTS[self._address.scheme]
        with closing(transport(self._address, self._protocol, self._outbox)) as batches:
            for batch in batches:
                if self._stopping.is_set():
                    return
                if self.fault is not None:
                    LOG.info("%s: open", self.name)
                    self.fault = None
                yield batch

    def _note_fault(self, fault: str) -> None:
        if fault != self.fault:
            LOG.warning("%s: %s; trying again", self.name, fault)
        self.fault = fault
        if self._outbox is not None:
            self._outbox.clear()

    def _admits(self, frames: list[bytes]) -> bool:
        """Return whether some frames are within the rate limit, and count them as spent or as dropped."""
        if not self.is_limited:
            return True
        now_s = time.monotonic()
        size_bytes = sum(map(len, frames))
        cost_s = max(len(frames) / MOST_FRAMES_1_S, size_bytes / MOST_BYTES_1_S)
        if self._spent_until_s > now_s + BURST_S:
            self.dropped += len(frames)
            time.sleep(cost_s / _FLOOD_SPEED_UP)  # even framing a flood would take a core from the cycle
            return False
        self._spent_until_s = max(self._spent_until_s, now_s) + cost_s
        return True
