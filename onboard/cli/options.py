"""Arguments that several commands share."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

import typer

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.written_times import parse_time

REPORT_KINDS = (".png", ".pdf", ".svg")
ConfigPath = Annotated[Path, typer.Argument(metavar="CONFIG", help="The TOML configuration.", show_default=False)]
Json = Annotated[bool, typer.Option("--json", help="Print JSON and nothing else.")]
NoChecksum = Annotated[bool, typer.Option("--allow-no-checksum", help="Accept sentences that lack one.")]
Reverse = Annotated[bool, typer.Option("--reverse", help="From the last waypoint to the first.")]


def time_option(flag: str, text: str) -> datetime:
    """UTC unless it gives an offset."""
    if text == "now":
        return datetime.now(UTC).replace(microsecond=0)
    try:
        return datetime.fromtimestamp(parse_time(text, UTC), UTC)
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from None


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}). Choose another place") from None


def require_picture(path: Path | None) -> None:
    if path and path.suffix.lower() not in REPORT_KINDS:
        raise InputError(f"{path}: a report is one of {', '.join(REPORT_KINDS)}. Change the ending")


def paper_paths(path: Path, force: bool) -> tuple[Path, Path]:
    """A page, and its figures beside it."""
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: this report is HTML. End its name with .html")
    for each in (paths := (path, path.with_suffix(".csv"))):
        require_new(each, force)
    return paths


def write_paper(paths: tuple[Path, Path], html: str, csv: str) -> None:
    for path, text, encoding in zip(paths, (html, csv), ("utf-8", "utf-8-sig"), strict=True):
        with writing(path):
            path.write_text(text, encoding=encoding, newline="")
    print(f"Wrote {paths[0]} and {paths[1]}", file=sys.stderr)


def require_new(path: Path | None, force: bool) -> None:
    if path and path.is_file() and not force:
        raise InputError(f"{path}: exists already. Choose another name, or pass --force to replace it")


Force = Annotated[bool, typer.Option("--force", help="Replace a file that exists.")]
