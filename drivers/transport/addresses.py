"""The URL of an input."""

from dataclasses import dataclass
from ipaddress import IPv4Address, ip_address
from urllib.parse import parse_qsl, unquote, urlsplit

URL_FORMS = (
    "serial:///dev/ttyUSB0?baud=4800 (or baud=auto), tcp://host:10110, tcp-listen://127.0.0.1:10110, "
    "udp://127.0.0.1:10110 or udp://239.192.0.4:60004?interface=172.16.0.5"
)


@dataclass(frozen=True)
class Address:
    scheme: str
    place: str
    """A device or a host."""
    number: int
    """A port, or a baud rate; 0 for one that is to be found."""
    interface: str | None = None
    """This computer's address on the network that carries a multicast group."""


def is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ip_address(host).is_loopback
    except ValueError:
        return False


def parse_url(url: str) -> Address:
    """Raises ValueError with the remedy."""
    try:
        parts = urlsplit(url)
        options = dict(parse_qsl(parts.query, strict_parsing=True))
        if parts.scheme == "serial":
            baud = None if (given := options.pop("baud", "4800")) == "auto" else int(given)
            if (device := unquote(parts.netloc + parts.path)) and (baud is None or 0 < baud <= 4e6) and not options:
                return Address("serial", device, baud or 0)
        elif parts.scheme in ("tcp", "tcp-listen", "udp") and parts.hostname and parts.port:
            interface = options.pop("interface", None) if parts.scheme == "udp" else None
            if not (parts.path.strip("/") or options):
                return Address(parts.scheme, parts.hostname, parts.port, interface and str(IPv4Address(interface)))
    except ValueError:
        pass
    raise ValueError(f"must look like {URL_FORMS}")
