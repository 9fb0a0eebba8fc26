"""Serial, TCP and UDP inputs. Each runs in a thread of its own and reopens by itself."""

import logging
import socket
import threading
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import closing

import serial

from keelwatch.drivers.addresses import Address, parse_url
from keelwatch.drivers.framing import Framer

LOG = logging.getLogger(__name__)

POLL_S = 0.2
FIRST_RETRY_S, LAST_RETRY_S = 0.25, 4.0
SILENT_PEER_S = 60.0
MOST_SENDERS = 64

Batches = Generator[list[bytes], None, None]


def _serial(address: Address) -> Batches:
    framer = Framer()
    with serial.Serial(address.place, address.number, timeout=POLL_S) as port:
        while True:
            yield framer.feed(port.read(port.in_waiting or 1))


def _tcp(address: Address) -> Batches:
    framer = Framer()
    with socket.create_connection((address.place, address.number), timeout=LAST_RETRY_S) as peer:
        peer.settimeout(POLL_S)
        heard_s = time.monotonic()
        while time.monotonic() - heard_s < SILENT_PEER_S:
            try:
                data = peer.recv(65536)
            except TimeoutError:
                yield []
                continue
            if not data:
                raise ConnectionError("the other end closed the connection")
            yield framer.feed(data)
            heard_s = time.monotonic()
    raise TimeoutError(f"silent for {SILENT_PEER_S:.0f} s")


def _udp(address: Address) -> Batches:
    framers: dict[object, Framer] = {}
    family, kind, _, _, local = socket.getaddrinfo(address.place, address.number, type=socket.SOCK_DGRAM)[0]
    with socket.socket(family, kind) as port:
        port.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)  # a chart plotter may share a broadcast
        port.bind(local)
        port.settimeout(POLL_S)
        while True:
            try:
                data, sender = port.recvfrom(65536)
            except TimeoutError:
                yield []
                continue
            framers[sender] = framer = framers.pop(sender, None) or Framer()
            if len(framers) > MOST_SENDERS:
                del framers[next(iter(framers))]
            yield framer.feed_datagram(data)


_TRANSPORTS: dict[str, Callable[[Address], Batches]] = {"serial": _serial, "tcp": _tcp, "udp": _udp}


class Input(threading.Thread):
    """Hands each line to `deliver` until `stop` is set. `fault` says why it is not open."""

    def __init__(self, url: str, deliver: Callable[[bytes], None], stop: threading.Event) -> None:
        super().__init__(name=url, daemon=True)
        self._address, self._deliver, self._stopping = parse_url(url), deliver, stop
        self.fault: str | None = "not opened yet"

    def run(self) -> None:
        retry_s = FIRST_RETRY_S
        while not self._stopping.is_set():
            try:
                for line in self._lines():
                    self._deliver(line)
                    retry_s = FIRST_RETRY_S
            except (OSError, ValueError) as error:  # pyserial raises both
                if str(error) != self.fault:
                    LOG.warning("%s: %s; trying again", self.name, error)
                self.fault = str(error)
                self._stopping.wait(retry_s)
                retry_s = min(2 * retry_s, LAST_RETRY_S)

    def _lines(self) -> Iterator[bytes]:
        with closing(_TRANSPORTS[self._address.scheme](self._address)) as batches:
            for batch in batches:
                if self._stopping.is_set():
                    return
                if self.fault is not None:
                    LOG.info("%s: open", self.name)
                    self.fault = None
                yield from batch
