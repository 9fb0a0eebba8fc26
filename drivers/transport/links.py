"""Serial, TCP and UDP inputs and outputs. Each runs in a thread of its own and reopens by itself."""

import ipaddress
import logging
import math
import selectors
import socket
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, closing
from itertools import cycle

import serial

from keelwatch.drivers.protocol import Framer, InputProtocol
from keelwatch.drivers.transport.addresses import Address, is_loopback, parse_url

LOG = logging.getLogger(__name__)

POLL_S = 0.2
FIRST_RETRY_S, LAST_RETRY_S = 0.25, 4.0
SILENT_PEER_S = 60.0
MOST_SENDERS, MOST_PEERS, MOST_WAITING_LINES = 64, 16, 100
BAUD_RATES = 4800, 38400, 9600, 19200, 57600, 115200
TRYING_BAUD_S, GARBLED_S = 2.2, 10.0
MOST_LINES_1_S, MOST_BYTES_1_S, BURST_S = 5000, 500_000, 5.0

Batch = tuple[str, list[bytes]]
"""The host that sent some lines, where there can be several, and the lines."""

Batches = Generator[Batch, None, None]
Outbox = deque[bytes] | None
"""The lines that wait to be sent; None for an input."""


def _taken(outbox: Outbox) -> Iterator[bytes]:
    while outbox:
        yield outbox.popleft()


def _serial(address: Address, protocol: InputProtocol, outbox: Outbox) -> Batches:
    """With no rate given, it moves to the next whenever it hears bytes but no good checksum for a while."""
    rates, framer = cycle([address.number] if address.number else BAUD_RATES), protocol.make_framer()
    patience_s, garbled_s = TRYING_BAUD_S, math.inf
    with serial.Serial(address.place, next(rates), timeout=POLL_S, write_timeout=LAST_RETRY_S) as port:
        while True:
            for line in _taken(outbox):
                port.write(line)
            lines = framer.feed(data := port.read(port.in_waiting or 1))
            if address.number:
                pass
            elif any(map(protocol.is_sound_frame, lines)):
                if patience_s != GARBLED_S:
                    LOG.info("%s: %d baud", address.place, port.baudrate)
                patience_s, garbled_s = GARBLED_S, math.inf
            elif data and time.monotonic() - (garbled_s := min(garbled_s, time.monotonic())) > patience_s:
                port.baudrate, framer, patience_s, garbled_s = (
                    next(rates),
                    protocol.make_framer(),
                    TRYING_BAUD_S,
                    math.inf,
                )
            yield "", lines


def _tcp(address: Address, protocol: InputProtocol, outbox: Outbox) -> Batches:
    framer = protocol.make_framer()
    with socket.create_connection((address.place, address.number), timeout=LAST_RETRY_S) as peer:
        peer.settimeout(POLL_S)
        heard_s = time.monotonic()
        while outbox is not None or time.monotonic() - heard_s < SILENT_PEER_S:
            for line in _taken(outbox):
                peer.sendall(line)
            try:
                data = peer.recv(65536)
            except TimeoutError:
                yield "", []
                continue
            if not data:
                raise ConnectionError("the other end closed the connection")
            yield "", framer.feed(data)
            heard_s = time.monotonic()
    raise TimeoutError(f"silent for {SILENT_PEER_S:.0f} s")


def _tcp_listener(address: Address, protocol: InputProtocol, outbox: Outbox) -> Batches:
    """When it is full, the peer that has been silent longest makes room."""
    family = socket.getaddrinfo(address.place, address.number)[0][0]
    peers: dict[socket.socket, tuple[str, Framer]] = {}
    with ExitStack() as stack:
        server = stack.enter_context(socket.create_server((address.place, address.number), family=family))
        selector = stack.enter_context(selectors.DefaultSelector())
        selector.register(server, selectors.EVENT_READ, server)
        stack.callback(lambda: list(map(socket.socket.close, peers)))

        def drop(peer: socket.socket) -> None:
            selector.unregister(peer)
            del peers[peer]
            peer.close()

        while True:
            yield "", []
            if data := b"".join(_taken(outbox)):
                for peer in list(peers):
                    try:
                        peer.sendall(data)
                    except OSError:  # it has gone, or does not read
                        drop(peer)
            for ready in (key.data for key, _ in selector.select(POLL_S)):
                if ready is server:
                    peer, (host, *_) = server.accept()
                    if len(peers) >= MOST_PEERS:
                        drop(next(iter(peers)))
                    peer.setblocking(False)
                    peers[peer] = host, protocol.make_framer()
                    selector.register(peer, selectors.EVENT_READ, peer)
                elif ready in peers:
                    try:
                        data = ready.recv(65536)
                    except OSError:
                        data = b""
                    peers[ready] = host, framer = peers.pop(ready)
                    yield host, framer.feed(data)
                    if not data:
                        drop(ready)


def _is_multicast(host: str) -> bool:
    try:
        return ipaddress.IPv4Address(host).is_multicast
    except ValueError:
        return False


def _udp(address: Address, protocol: InputProtocol, outbox: Outbox) -> Batches:
    framers: dict[object, Framer] = {}
    family, kind, _, _, local = socket.getaddrinfo(address.place, address.number, type=socket.SOCK_DGRAM)[0]
    with socket.socket(family, kind) as port:
        port.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)  # a chart plotter may share a broadcast
        if outbox is not None:
            port.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
            if address.interface:
                port.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, socket.inet_aton(address.interface))
            local = (address.place if is_loopback(address.place) else "", 0)
        elif _is_multicast(address.place):
            membership = socket.inet_aton(address.place) + socket.inet_aton(address.interface or "0.0.0.0")
            port.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
            local = ("", address.number) if hasattr(socket, "SIO_RCVALL") else local  # Windows cannot bind a group
        port.bind(local)
        port.settimeout(POLL_S)
        while True:
            for line in _taken(outbox):
                port.sendto(line, (address.place, address.number))
            try:
                data, sender = port.recvfrom(65536)
            except TimeoutError:
                yield "", []
                continue
            framers[sender] = framer = framers.pop(sender, None) or protocol.make_framer()
            if len(framers) > MOST_SENDERS:
                del framers[next(iter(framers))]
            yield sender[0], framer.feed_datagram(data)


_TRANSPORTS: dict[str, Callable[[Address, InputProtocol, Outbox], Batches]] = {
    "serial": _serial,
    "tcp": _tcp,
    "tcp-listen": _tcp_listener,
    "udp": _udp,
}


class Link(threading.Thread):
    """Hands each batch to `deliver` until `stop` is set. `fault` says why it is not open.

    Lines over the rate limit are dropped and counted, not held back: they would then look fresher than they are.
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
        self._address, self._deliver, self._stopping, self.is_limited = parse_url(url), deliver, stop, True
        self.fault: str | None = "not opened yet"
        self._protocol = protocol
        self.dropped = 0
        self._spent_until_s = 0.0
        self._outbox: Outbox = deque(maxlen=MOST_WAITING_LINES) if is_output else None

    def send(self, lines: list[bytes]) -> None:
        """Nothing is kept for a link that is closed: it would be old when it arrived."""
        if self._outbox is not None and self.fault is None:
            self._outbox.extend(lines)

    def run(self) -> None:
        retry_s = FIRST_RETRY_S
        while not self._stopping.is_set():
            try:
                for sender, lines in self._batches():
                    if kept := self._within_limit(lines):
                        self._deliver((sender, kept))
                        retry_s = FIRST_RETRY_S
            except (OSError, ValueError) as error:  # pyserial raises both
                if str(error) != self.fault:
                    LOG.warning("%s: %s; trying again", self.name, error)
                self.fault = str(error)
                list(_taken(self._outbox))
                self._stopping.wait(retry_s)
                retry_s = min(2 * retry_s, LAST_RETRY_S)

    def _within_limit(self, lines: list[bytes]) -> list[bytes]:
        if not (lines and self.is_limited):
            return lines
        now_s, cost_s = time.monotonic(), max(len(lines) / MOST_LINES_1_S, sum(map(len, lines)) / MOST_BYTES_1_S)
        if self._spent_until_s > now_s + BURST_S:
            self.dropped += len(lines)
            time.sleep(cost_s / 50)  # even framing a flood would take a core from the cycle
            return []
        self._spent_until_s = max(self._spent_until_s, now_s) + cost_s
        return lines

    def _batches(self) -> Iterator[Batch]:
        with closing(_TRANSPORTS[self._address.scheme](self._address, self._protocol, self._outbox)) as batches:
            for batch in batches:
                if self._stopping.is_set():
                    return
                if self.fault is not None:
                    LOG.info("%s: open", self.name)
                    self.fault = None
                yield batch
