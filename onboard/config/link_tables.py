"""The configuration's tables for what the daemon listens to, sends and stores."""

from typing import Annotated, Literal, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from keelwatch.drivers.transport.addresses import is_loopback, parse_url
from keelwatch.drivers.zeromq.bus import DEFAULT_ENDPOINT
from keelwatch.onboard.config.field_types import File, Name, StrictModel


def _checked_url(url: str) -> str:
    parse_url(url)
    return url


def _listed(value: object) -> object:
    """Accept one name where a list of names is expected."""
    return [value] if isinstance(value, str) else value


Sources = Annotated[list[Name], BeforeValidator(_listed)]
SentenceName = Annotated[str, Field(pattern=r"^[A-Z0-9]{3,8}$")]
Endpoint = Annotated[str, Field(pattern=r"^(tcp://[\w.*:\[\]-]+:(\d+|\*)|ipc://.+)$")]


class LinkTable(StrictModel):
    """The keys that [[input]] and [[output]] share."""

    url: Annotated[str, AfterValidator(_checked_url)]
    name: Annotated[str, Field(pattern=r"^[\w .-]{1,30}$")] | None = None
    accept_commands: bool | None = None

    @property
    def takes_commands(self) -> bool:
        """Whether an acknowledgement that arrives on this link is obeyed.

        NMEA has no secret, so by default only a cable is trusted, and this computer's own outputs.
        """
        if self.accept_commands is not None:
            return self.accept_commands
        address = parse_url(self.url)
        if address.scheme == "serial":
            return True
        # A web page can send lines to a port that listens, even on loopback.
        return is_loopback(address.place) and address.scheme != "tcp-listen"


class InputTable(LinkTable):
    """[[input]]: one feed of sentences."""

    allow_no_checksum: bool = False


class OutputTable(LinkTable):
    """[[output]]: one place to which alerts are sent."""

    format: Literal["alf", "alr", "signalk"] = "alf"


class AlertsTable(StrictModel):
    """[alerts]: how Keelwatch names itself in alert sentences."""

    talker: str = Field(default="II", pattern=r"^[A-Z][A-Z0-9]$")
    manufacturer: str = Field(default="KWT", pattern=r"^[A-Z]{3}$")


class PreferTable(StrictModel):
    """[sensors.prefer]: the sources of each quantity, best first."""

    position: Sources = []
    heading: Sources = []
    speed: Sources = []
    depth: Sources = []
    wind: Sources = []
    motion: Sources = []
    sea: Sources = []


class ReverseTable(StrictModel):
    """[sensors.reverse]: the sources whose sign is the other way."""

    roll: Sources = []
    pitch: Sources = []
    heave: Sources = []


class SensorsTable(StrictModel):
    """[sensors]: which sentences to skip, and how to take those that are used."""

    ignore: Annotated[list[SentenceName], BeforeValidator(_listed)] = []
    prefer: PreferTable = PreferTable()
    reverse: ReverseTable = ReverseTable()


class PublishTable(StrictModel):
    """[publish]: where the advice is published over ZeroMQ."""

    endpoint: Endpoint = DEFAULT_ENDPOINT


class CommandsTable(StrictModel):
    """[commands]: where commands are taken over ZeroMQ, and the folder of the keys that guard them."""

    enabled: bool = True
    endpoint: Endpoint = "tcp://127.0.0.1:5557"
    keys: File | None = None

    @model_validator(mode="after")
    def _guarded(self) -> Self:
        host = self.endpoint.removeprefix("tcp://").rpartition(":")[0].strip("[]")
        listens_beyond_this_computer = self.endpoint.startswith("tcp") and not is_loopback(host)
        if listens_beyond_this_computer and self.keys is None:
            raise ValueError(
                'listens beyond this computer, so it needs keys. Add keys = "keys", and run `keelwatch pair`'
            )
        return self


class DisplayTable(StrictModel):
    """[display]: where the page is served, and the token and certificate that guard it."""

    enabled: bool = True
    listen: str = Field(default="127.0.0.1:8080", pattern=r"^([\w.-]+|\[[\da-fA-F:]+\]):\d{1,5}$")
    token_file: File | None = None
    certificate: File | None = None
    certificate_key: File | None = None

    @property
    def address(self) -> tuple[str, int]:
        """The host and the port of `listen`."""
        parts = urlsplit(f"//{self.listen}")
        return parts.hostname or "", parts.port or 0

    @model_validator(mode="after")
    def _guarded(self) -> Self:
        host, _ = self.address
        if not is_loopback(host) and self.token_file is None:
            raise ValueError(
                'listens beyond this computer, so it needs a token. Add token_file = "token", and run `keelwatch pair`'
            )
        if self.certificate_key and not self.certificate:
            raise ValueError("has certificate_key but no certificate. Add it")
        return self


class RecordTable(StrictModel):
    """[record]: where the inputs are recorded, and the size to stay under."""

    folder: File
    most_mb: float = Field(default=2000.0, ge=1)
