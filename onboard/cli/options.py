"""Arguments that several commands share."""

from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

import typer

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.written_times import parse_time

ConfigPath = Annotated[Path, typer.Argument(metavar="CONFIG", help="The TOML configuration.", show_default=False)]
Force = Annotated[bool, typer.Option("--force", help="Replace a file that exists.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON and nothing else.")]
NoChecksum = Annotated[bool, typer.Option("--allow-no-checksum", help="Accept sentences that lack one.")]
Reverse = Annotated[bool, typer.Option("--reverse", help="From the last waypoint to the first.")]


def time_option(flag: str, text: str) -> datetime:
    """Read the time given with `flag`: `now`, or a written time, which is UTC unless it gives an offset."""
    if text == "now":
        return datetime.now(UTC).replace(microsecond=0)
    try:
        return datetime.fromtimestamp(parse_time(text, UTC), UTC)
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from None


def numbers_option(flag: str, text: str, lowest: float, highest: float, separator: str = ",") -> list[float]:
    """Read the list of numbers given with `flag`, each of which must be from `lowest` to `highest`."""
    refusal = f"{flag} is {text!r}. Give numbers from {lowest:g} to {highest:g}, with {separator!r} between them"
    try:
        numbers = [float(part) for part in text.split(separator)]
    except ValueError:
        raise InputError(refusal) from None
    if not all(lowest <= number <= highest for number in numbers):
        raise InputError(refusal)
    return numbers
