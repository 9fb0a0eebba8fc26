"""UDP: unicast, broadcast and multicast."""

import socket
from ipaddress import IPv4Address
from typing import Any

from keelwatch.drivers.protocol import Framer, InputProtocol
from keelwatch.drivers.transport.addresses import Address, is_loopback
from keelwatch.drivers.transport.batches import POLL_S, READ_BYTES, Batch, Batches, Outbox, drain

MOST_SENDERS = 64
"""Each sender has its own framer, so that fragments do not mix. Beyond this, the longest silent one is forgotten."""

_ANY_HOST = ""
_ANY_PORT = 0


def _is_multicast(host: str) -> bool:
    try:
        return IPv4Address(host).is_multicast
    except ValueError:
        return False


def _bind_output(port: socket.socket, address: Address) -> None:
    """Ready a socket to send to an address, and to hear what is sent back."""
    port.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
    if address.interface:
        port.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, socket.inet_aton(address.interface))
    host = address.place if is_loopback(address.place) else _ANY_HOST
    port.bind((host, _ANY_PORT))


def _bind_input(port: socket.socket, address: Address, resolved: tuple[Any, ...]) -> None:
    """Ready a socket to hear an address, and join its group if it is a multicast one."""
    if _is_multicast(address.place):
        membership = socket.inet_aton(address.place) + socket.inet_aton(address.interface or "0.0.0.0")
        port.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
        if hasattr(socket, "SIO_RCVALL"):  # this is Windows, which cannot bind a group
            resolved = (_ANY_HOST, address.number)
    port.bind(resolved)


def udp_batches(address: Address, protocol: InputProtocol, outbox: Outbox) -> Batches:
    """Yield the frames of each datagram that arrives."""
    framers: dict[object, Framer] = {}  # in order from the sender that has been silent longest
    family, kind, _, _, resolved = socket.getaddrinfo(address.place, address.number, type=socket.SOCK_DGRAM)[0]
    with socket.socket(family, kind) as port:
        port.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)  # a chart plotter may share a broadcast
        if outbox is None:
            _bind_input(port, address, resolved)
        else:
            _bind_output(port, address)
        port.settimeout(POLL_S)
        while True:
            for frame in drain(outbox):
                port.sendto(frame, (address.place, address.number))
            try:
                data, sender = port.recvfrom(READ_BYTES)
            except TimeoutError:
                yield Batch("", [])
                continue
            framer = framers.pop(sender, None) or protocol.make_framer()
            framers[sender] = framer
            if len(framers) > MOST_SENDERS:
                del framers[next(iter(framers))]
            yield Batch(sender[0], framer.feed_datagram(data))
