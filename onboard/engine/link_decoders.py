"""The decoder of each configured link, and what that link may be used for."""

from dataclasses import dataclass

from pydantic import JsonValue, TypeAdapter

from keelwatch.drivers.nmea0183 import NMEA_0183
from keelwatch.drivers.protocol import Decoder
from keelwatch.onboard.config.tables import Config


@dataclass(frozen=True)
class LinkDecoder:
    decoder: Decoder
    is_input: bool
    """An output is listened to for alert commands alone."""
    takes_commands: bool

    def saved(self) -> JsonValue:
        """Return what the decoder remembers between lines."""
        plain: JsonValue = TypeAdapter(type(self.decoder.state)).dump_python(self.decoder.state, mode="json")
        return plain

    def restore(self, plain: JsonValue) -> None:
        """Go on from what `saved` returned. Raises ValueError."""
        self.decoder.state = TypeAdapter(type(self.decoder.state)).validate_python(plain)


def link_decoders(config: Config) -> dict[str, LinkDecoder]:
    """Return a new decoder for every input and output, by name."""
    links = {}
    for name, table in zip(config.input_names, config.input, strict=True):
        decoder = NMEA_0183.make_decoder(config.sensors.ignore, table.allow_no_checksum)
        links[name] = LinkDecoder(decoder, is_input=True, takes_commands=table.takes_commands)
    for name, output in zip(config.output_names, config.output, strict=True):
        links[name] = LinkDecoder(NMEA_0183.make_decoder(), is_input=False, takes_commands=output.takes_commands)
    return links
