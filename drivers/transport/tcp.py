"""TCP, as a client of one peer or as a listener for several."""

import selectors
import socket
import time
from contextlib import closing
from typing import NamedTuple

from keelwatch.drivers.protocol import Framer, InputProtocol
from keelwatch.drivers.transport.addresses import Address
from keelwatch.drivers.transport.batches import POLL_S, READ_BYTES, TIMEOUT_S, Batch, Batches, Outbox, drain

SILENT_PEER_S = 60.0
"""An input that is silent for this long is opened again, because a peer that loses power does not say goodbye."""

MOST_PEERS = 16


def client_batches(address: Address, protocol: InputProtocol, outbox: Outbox) -> Batches:
    """Connect to a peer and yield what it sends. The peer of an output may stay silent."""
    is_output = outbox is not None
    framer = protocol.make_framer()
    with socket.create_connection((address.place, address.number), timeout=TIMEOUT_S) as connection:
        connection.settimeout(POLL_S)
        last_heard_s = time.monotonic()
        while is_output or time.monotonic() - last_heard_s < SILENT_PEER_S:
            for frame in drain(outbox):
                connection.sendall(frame)
            try:
                data = connection.recv(READ_BYTES)
            except TimeoutError:
                yield Batch("", [])
                continue
            if not data:
                raise ConnectionError("the other end closed the connection")
            yield Batch("", framer.feed(data))
            last_heard_s = time.monotonic()
    raise TimeoutError(f"silent for {SILENT_PEER_S:.0f} s")


class _Peer(NamedTuple):
    host: str
    framer: Framer


class _Peers:
    """The connections to a listener, in order from the one that has been silent longest."""

    def __init__(self, selector: selectors.BaseSelector, protocol: InputProtocol) -> None:
        self._selector = selector
        self._protocol = protocol
        self._peers: dict[socket.socket, _Peer] = {}

    def __contains__(self, connection: socket.socket) -> bool:
        return connection in self._peers

    def accept(self, server: socket.socket) -> None:
        """Take a new connection. If there are too many, the one that has been silent longest makes room."""
        connection, (host, *_) = server.accept()
        if len(self._peers) >= MOST_PEERS:
            self._drop(next(iter(self._peers)))
        connection.setblocking(False)
        self._peers[connection] = _Peer(host, self._protocol.make_framer())
        self._selector.register(connection, selectors.EVENT_READ, data=connection)

    def receive(self, connection: socket.socket) -> Batch:
        """Return what a peer has sent, and drop the peer if it has gone."""
        try:
            data = connection.recv(READ_BYTES)
        except OSError:
            data = b""
        peer = self._peers.pop(connection)
        self._peers[connection] = peer  # it is now the last in the order
        if not data:
            self._drop(connection)
        return Batch(peer.host, peer.framer.feed(data))

    def send_to_all(self, data: bytes) -> None:
        """Send to every peer, and drop each that has gone or does not read."""
        for connection in list(self._peers):
            try:
                connection.sendall(data)
            except OSError:
                self._drop(connection)

    def close(self) -> None:
        for connection in self._peers:
            connection.close()

    def _drop(self, connection: socket.socket) -> None:
        self._selector.unregister(connection)
        del self._peers[connection]
        connection.close()


def listener_batches(address: Address, protocol: InputProtocol, outbox: Outbox) -> Batches:
    """Listen for peers, and yield what each of them sends."""
    family, *_ = socket.getaddrinfo(address.place, address.number)[0]
    with (
        socket.create_server((address.place, address.number), family=family) as server,
        selectors.DefaultSelector() as selector,
        closing(_Peers(selector, protocol)) as peers,
    ):
        selector.register(server, selectors.EVENT_READ, data=server)
        while True:
            yield Batch("", [])
            outgoing = b"".join(drain(outbox))
            if outgoing:
                peers.send_to_all(outgoing)
            for key, _events in selector.select(POLL_S):
                if key.data is server:
                    peers.accept(server)
                elif key.data in peers:  # it may just have made room for another
                    yield peers.receive(key.data)
