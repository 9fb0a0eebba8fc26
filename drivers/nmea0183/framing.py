"""From a stream of bytes to lines, however the stream is cut up."""

import re

LONGEST_LINE = 65536
"""In bytes. A wave buoy's record of heave runs to 23,000. A longer line is cut here, and the decoder refuses it."""

_CHECKSUM = re.compile(rb"\*[0-9A-Fa-f]{2}")


class LineFramer:
    """Cuts the bytes of one sender into lines. A line ends with CR, LF or both, and empty lines are dropped."""

    def __init__(self) -> None:
        self._unfinished = b""

    def feed(self, data: bytes) -> list[bytes]:
        """Return the lines that this piece of a stream completes, without their endings."""
        stream = self._unfinished + data
        *lines, unfinished = stream.replace(b"\r", b"\n").split(b"\n")
        self._unfinished = unfinished[:LONGEST_LINE]
        return [line[:LONGEST_LINE] for line in lines if line]

    def feed_datagram(self, data: bytes) -> list[bytes]:
        """Return the lines that this datagram completes."""
        lines = self.feed(data.rstrip(b"\0"))
        # Some senders leave out the line ending when a datagram ends with a checksum.
        if _CHECKSUM.fullmatch(self._unfinished[-3:]):
            lines += self.feed(b"\n")
        return lines
