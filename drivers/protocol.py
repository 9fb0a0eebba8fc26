"""What an input's protocol must offer, whichever transport carries its bytes.

A transport cuts its bytes into frames with the protocol's `Framer`, and a `Decoder` turns each frame into readings.
The frames are what a recording holds. For NMEA 0183, a frame is a line.
"""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Protocol

from keelwatch.drivers.readings import Reading


class Framer(Protocol):
    """Cuts the bytes of one sender into frames, and holds an unfinished frame until the rest of it comes."""

    def feed(self, data: bytes, /) -> list[bytes]:
        """Return the frames that this piece of a stream completes."""

    def feed_datagram(self, data: bytes, /) -> list[bytes]:
        """Return the frames that this datagram completes. The end of a datagram may also end a frame."""


class Decoder(Protocol):
    """Turns the frames of one input into readings. A bad frame is counted and skipped, and never raises."""

    lines: int
    """How many frames it has been given."""
    refused: Counter[str]
    """How many bad messages it has skipped, by reason."""
    heard: dict[str, int]
    """How many sound messages it has seen, by address, whether or not they gave a reading."""
    state: Any
    """All that it remembers from one frame to the next, apart from the counts above. Decoding changes it in place.

    It is a dataclass of the protocol's own, which `pydantic.TypeAdapter(type(decoder.state))` writes as JSON and
    reads back exactly. A fresh decoder that is given the state continues as this one would.
    """

    def decode(self, frame: bytes, /) -> list[Reading]:
        """Return the readings in one frame."""

    def fresh(self) -> "Decoder":
        """Return a decoder with the same settings, and with no counts or state."""


class DecoderFactory(Protocol):
    """Makes the decoder of one input from that input's settings."""

    def __call__(self, ignore: Iterable[str] = (), allow_no_checksum: bool = False) -> Decoder:
        """Return a new decoder that skips the messages named in `ignore`."""


@dataclass(frozen=True)
class InputProtocol:
    """One way of carrying readings in bytes. Any protocol can be used over any transport."""

    make_framer: Callable[[], Framer]
    make_decoder: DecoderFactory
    is_sound_frame: Callable[[bytes], bool]
    """Whether a frame has surely arrived intact. It is how a serial port finds its baud rate."""
