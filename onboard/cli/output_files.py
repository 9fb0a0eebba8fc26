"""The files that commands write: checking their names before the work starts, and reporting a failure to write."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from keelwatch.drivers.errors import InputError

PICTURE_SUFFIXES = (".png", ".pdf", ".svg")


class PaperPaths(NamedTuple):
    """Where a printable page goes, and where its figures go beside it."""

    html: Path
    csv: Path


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn a failure to write into an InputError that names `path`."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}). Choose another place") from None


def require_new(path: Path | None, force: bool) -> None:
    """Refuse to replace a file, unless `--force` was given."""
    if path and path.is_file() and not force:
        raise InputError(f"{path}: exists already. Choose another name, or pass --force to replace it")


def require_picture(path: Path | None) -> None:
    """Refuse a name that does not end like a kind of picture that can be drawn."""
    if path and path.suffix.lower() not in PICTURE_SUFFIXES:
        raise InputError(f"{path}: a report is one of {', '.join(PICTURE_SUFFIXES)}. Change the ending")


def paper_paths(html_path: Path, force: bool) -> PaperPaths:
    """Return the paths of a page and of its CSV, having checked that both may be written."""
    if html_path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{html_path}: this report is HTML. End its name with .html")
    paths = PaperPaths(html_path, html_path.with_suffix(".csv"))
    for path in paths:
        require_new(path, force)
    return paths


def write_paper(paths: PaperPaths, html: str, csv: str) -> None:
    """Write a page and its CSV, and say so on standard error."""
    with writing(paths.html):
        paths.html.write_text(html, encoding="utf-8", newline="")
    with writing(paths.csv):
        # The byte order mark tells a spreadsheet that the text is UTF-8.
        paths.csv.write_text(csv, encoding="utf-8-sig", newline="")
    print(f"Wrote {paths.html} and {paths.csv}", file=sys.stderr)
