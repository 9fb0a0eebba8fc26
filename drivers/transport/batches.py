"""What passes between a transport and the link that runs it."""

from collections import deque
from collections.abc import Callable, Generator, Iterator
from typing import NamedTuple

from keelwatch.drivers.protocol import InputProtocol
from keelwatch.drivers.transport.addresses import Address

POLL_S = 0.2
"""How long a transport waits for bytes before it yields an empty batch, so that its link can send or stop."""

TIMEOUT_S = 4.0
"""How long a connection may take to open, or a serial port to take a frame."""

READ_BYTES = 65536


class Batch(NamedTuple):
    """The frames that one read completed."""

    sender: str
    """The host that sent them, or empty where there can be only one."""
    frames: list[bytes]


Batches = Generator[Batch, None, None]

Outbox = deque[bytes] | None
"""The frames that wait to be sent, or None for an input."""

Transport = Callable[[Address, InputProtocol, Outbox], Batches]
"""Opens an address, and then sends the outbox and yields what arrives until it is closed or raises OSError."""


def drain(outbox: Outbox) -> Iterator[bytes]:
    """Take each waiting frame out of an outbox, which another thread may be filling."""
    while outbox:
        yield outbox.popleft()
