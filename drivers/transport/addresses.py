"""The URL of an input or an output."""

from dataclasses import dataclass
from ipaddress import IPv4Address, ip_address
from urllib.parse import SplitResult, parse_qsl, unquote, urlsplit

URL_FORMS = (
    "serial:///dev/ttyUSB0?baud=4800 (or baud=auto), tcp://host:10110, tcp-listen://127.0.0.1:10110, "
    "udp://127.0.0.1:10110 or udp://239.192.0.4:60004?interface=172.16.0.5"
)
AUTO_BAUD = 0
"""Stands for a baud rate that is to be found."""

_DEFAULT_BAUD = "4800"  # that of NMEA 0183
_HIGHEST_BAUD = 4_000_000
_NETWORK_SCHEMES = ("tcp", "tcp-listen", "udp")


@dataclass(frozen=True)
class Address:
    """The parts of a URL."""

    scheme: str
    place: str
    """A device or a host."""
    number: int
    """A port, a baud rate or `AUTO_BAUD`."""
    interface: str | None = None
    """This computer's address on the network that carries a multicast group."""


def is_loopback(host: str) -> bool:
    """Return whether a host can be reached only from this computer."""
    try:
        return host == "localhost" or ip_address(host).is_loopback
    except ValueError:
        return False


def _parse_baud(text: str) -> int:
    if text == "auto":
        return AUTO_BAUD
    baud = int(text)
    if not 0 < baud <= _HIGHEST_BAUD:
        raise ValueError("the baud rate is out of range")
    return baud


def _serial_address(url: SplitResult, options: dict[str, str]) -> Address:
    baud = _parse_baud(options.pop("baud", _DEFAULT_BAUD))
    device = unquote(url.netloc + url.path)
    if not device or options:
        raise ValueError("it has no device, or an unknown option")
    return Address("serial", device, baud)


def _network_address(url: SplitResult, options: dict[str, str]) -> Address:
    if url.scheme not in _NETWORK_SCHEMES or not url.hostname or not url.port:
        raise ValueError("it lacks a known scheme, a host or a port")
    interface = None
    if url.scheme == "udp" and "interface" in options:
        interface = str(IPv4Address(options.pop("interface")))
    if url.path.strip("/") or options:
        raise ValueError("it has a path, or an unknown option")
    return Address(url.scheme, url.hostname, url.port, interface)


def parse_url(url: str) -> Address:
    """Return the address in a URL of one of the `URL_FORMS`. Raise ValueError with the remedy for any other."""
    try:
        parts = urlsplit(url)
        options = dict(parse_qsl(parts.query, strict_parsing=True))
        if parts.scheme == "serial":
            return _serial_address(parts, options)
        return _network_address(parts, options)
    except ValueError:
        raise ValueError(f"must look like {URL_FORMS}") from None
