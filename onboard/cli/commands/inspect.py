"""inspect: what was read from a file, which is recognised by its content, or what arrives on an input."""

from datetime import tzinfo
from pathlib import Path
from typing import Annotated

import typer

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.transport.addresses import parse_url
from keelwatch.onboard.cli.options import Json, NoChecksum
from keelwatch.onboard.cli.render.terminal import remark, say_json, say_lines
from keelwatch.onboard.config.field_types import zone_named

# A reader's error names a key of the configuration as the remedy. These options stand in for those keys.
_OPTION_FOR_KEY = {
    "tide.unit": "--unit",
    "tide.time_zone": "--time-zone",
    "time_zone for": "--time-zone",
    "sea.time_zone": "--time-zone",
    "sea.station": "--station",
}


def _zone_option(name: str | None) -> tzinfo | None:
    try:
        return zone_named(name)
    except ValueError as error:
        raise InputError(f"--time-zone {error}") from None


def _checked_urls(names: list[str]) -> list[str]:
    """Return those of the names that are inputs and not files."""
    urls = [name for name in names if "://" in name]
    for url in urls:
        try:
            parse_url(url)
        except ValueError as error:
            raise InputError(f"an input {error}") from None
    return urls


def _with_options(fault: str) -> str:
    """Return a reader's error, followed by any options of this command that would mend it."""
    distinct_options = dict.fromkeys(option for key, option in _OPTION_FOR_KEY.items() if key in fault)
    if not distinct_options:
        return fault
    return f"{fault}, or here pass {' and '.join(distinct_options)}"


def inspect(
    names: Annotated[list[str], typer.Argument(metavar="FILE|URL...", show_default=False)],
    unit: Annotated[str | None, typer.Option(metavar="m|cm|ft", help="Of a tide file that states none.")] = None,
    time_zone: Annotated[str | None, typer.Option(metavar="ZONE", help="Of a file that states none.")] = None,
    station: Annotated[str | None, typer.Option(metavar="NAME", help="In a wave model's file of several.")] = None,
    seconds: Annotated[float, typer.Option(min=0, help="How long to listen to an input.")] = 10,
    allow_no_checksum: NoChecksum = False,
    as_json: Json = False,
) -> None:
    """Show what is read from a log or a route, tide, sea, GZ, hull or RAO file, or what arrives on an input."""
    from keelwatch.drivers.files.tides.tide_constituents import METRES_PER_UNIT, TideDefaults
    from keelwatch.drivers.files.waves.wave_defaults import SeaDefaults
    from keelwatch.drivers.nmea0183 import NMEA_0183
    from keelwatch.onboard.cli.render.inspection import contents_lines, contents_message
    from keelwatch.onboard.cli.results.inspection import Contents
    from keelwatch.onboard.cli.work.feed_inspection import inspect_input
    from keelwatch.onboard.cli.work.file_inspection import inspect_file

    if unit is not None and unit not in METRES_PER_UNIT:
        raise InputError(f"--unit is {unit!r}. Give m, cm or ft")
    zone = _zone_option(time_zone)
    urls = _checked_urls(names)

    def contents_of(name: str) -> Contents:
        decoder = NMEA_0183.make_decoder(allow_no_checksum=allow_no_checksum)
        if name in urls:
            remark(f"Listening to {name} for {seconds:g} s")
            return inspect_input(name, decoder, seconds)
        return inspect_file(Path(name), decoder, TideDefaults(zone, unit), SeaDefaults(zone, station=station))

    # One bad file does not keep the others from being shown.
    faults = []
    for name in names:
        try:
            contents = contents_of(name)
        except InputError as error:
            faults.append(_with_options(str(error)))
            continue
        if as_json:
            say_json(contents_message(contents))
        else:
            say_lines(contents_lines(name, contents))
    if faults:
        raise InputError("\nkeelwatch: ".join(faults))
