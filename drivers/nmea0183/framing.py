"""From a stream of bytes to lines, however the stream is cut up."""

import re

LONGEST_LINE = 65536
"""A wave buoy's record of heave runs to 23,000 characters. A longer line is cut here, and then refused."""

_LINE_END = re.compile(rb"[\r\n]+")
_COMPLETE = re.compile(rb"\*[0-9A-Fa-f]{2}\Z")


class Framer:
    def __init__(self) -> None:
        self._pending = b""

    def feed(self, data: bytes) -> list[bytes]:
        *lines, pending = _LINE_END.split(self._pending + data)
        self._pending = pending[:LONGEST_LINE]
        return [line[:LONGEST_LINE] for line in lines if line]

    def feed_datagram(self, data: bytes) -> list[bytes]:
        """Some senders leave out the line ending when a datagram ends with a checksum."""
        lines = self.feed(data.rstrip(b"\0"))
        return lines + self.feed(b"\n") if _COMPLETE.search(self._pending[-3:]) else lines
