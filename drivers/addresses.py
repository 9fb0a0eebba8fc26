"""The URL of an input."""

from dataclasses import dataclass
from urllib.parse import parse_qsl, unquote, urlsplit

URL_FORMS = "serial:///dev/ttyUSB0?baud=4800, tcp://host:10110 or udp://127.0.0.1:10110"


@dataclass(frozen=True)
class Address:
    scheme: str
    place: str
    """A device or a host."""
    number: int
    """A baud rate or a port."""


def parse_url(url: str) -> Address:
    """Raises ValueError with the remedy."""
    try:
        parts = urlsplit(url)
        options = dict(parse_qsl(parts.query, strict_parsing=True))
        if parts.scheme == "serial":
            baud = int(options.pop("baud", 4800))
            if (device := unquote(parts.netloc + parts.path)) and 0 < baud <= 4_000_000 and not options:
                return Address("serial", device, baud)
        elif (
            parts.scheme in ("tcp", "udp") and parts.hostname and parts.port and not (parts.path.strip("/") or options)
        ):
            return Address(parts.scheme, parts.hostname, parts.port)
    except ValueError:
        pass
    raise ValueError(f"must look like {URL_FORMS}")
