"""The one place where users' text files and tables are read, as editors and spreadsheets save them."""

import codecs
import csv
import gzip
import math
import re
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import tzinfo
from pathlib import Path

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.times import parse_time

LARGEST_FILE_BYTES = 200_000_000
_HEADER_WITHIN_LINES = 30
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)


def read_bytes(path: Path, first: int = LARGEST_FILE_BYTES + 1) -> bytes:
    """The content or its first bytes, unpacked if it is gzip."""
    try:
        with path.open("rb") as raw:
            stream = gzip.GzipFile(fileobj=raw) if raw.peek(2)[:2] == b"\x1f\x8b" else raw
            data = stream.read(first)
    except (OSError, EOFError, ValueError, zlib.error) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read ({reason}). Check the path and the file") from None
    if len(data) > LARGEST_FILE_BYTES:
        raise InputError(f"{path}: is larger than {LARGEST_FILE_BYTES // 10**6} MB. Give a smaller file")
    return data


def decode_text(data: bytes) -> str:
    """UTF-8 or UTF-16, or else the Western Windows code page; only names can differ between code pages."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16", errors="replace")
    elif b"\0" in data[:2]:
        text = data.decode("utf-16-le" if data[0] else "utf-16-be", errors="replace")
    else:
        try:
            text = data.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = data.decode("cp1252", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def read_text(path: Path) -> str:
    return decode_text(read_bytes(path))


def printable(text: str) -> str:
    """A user's name for something, without what a terminal would act on."""
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())


@dataclass(frozen=True)
class Row:
    path: Path
    line: int
    cells: dict[str, str]

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.path}, line {self.line}: {problem}")

    def number(self, column: str, lowest: float = -math.inf, highest: float = math.inf) -> float:
        cell = self.cells.get(column, "")
        text = cell.replace(",", ".").replace("−", "-")
        if not _NUMBER.fullmatch(text) or not math.isfinite(float(text)):
            raise self.error(f"{column} is {repr(cell) if cell else 'empty'}. Give a number")
        if not lowest <= float(text) <= highest:
            raise self.error(f"{column} is {cell}. Give a value from {lowest:g} to {highest:g}")
        return float(text)

    def time_s(self, column: str, zone: tzinfo | None) -> float:
        try:
            return parse_time(self.cells.get(column, ""), zone)
        except ValueError as error:
            raise self.error(str(error)) from None


def _column_name(cell: str) -> str:
    return re.sub(r"[\W_]+", "_", cell.lower()).strip("_")


def find_header(lines: Sequence[str], columns: Sequence[str]) -> tuple[int, str, list[str]] | None:
    """The index of the line that names these columns, its delimiter, and all its names."""
    for index, line in enumerate(lines[:_HEADER_WITHIN_LINES]):
        for delimiter in ",;\t|":
            names = [_column_name(cell) for cell in line.split(delimiter)]
            if set(columns) <= set(names):
                return index, delimiter, names
    return None


def read_table(path: Path, columns: Sequence[str]) -> list[Row]:
    """The rows under the header that names these columns. Empty rows and comments are passed over."""
    lines = read_text(path).split("\n")
    if not (header := find_header(lines, columns)):
        raise InputError(f"{path}: no header found. Make it a CSV file with the columns {','.join(columns)}")
    index, delimiter, names = header
    if repeated := [name for name in columns if names.count(name) > 1]:
        raise InputError(f"{path}, line {index + 1}: the column {repeated[0]} stands twice. Keep one")
    reader = csv.reader((f"{line}\n" for line in lines[index + 1 :]), delimiter=delimiter, skipinitialspace=True)
    rows = []
    try:
        for cells in reader:
            cells = [cell.strip() for cell in cells]
            row = Row(path, index + 1 + reader.line_num, dict(zip(names, cells, strict=False)))
            if not any(cells) or (cells[0].startswith("#") and len(cells) < len(columns)):
                continue
            if any(cell for place, cell in enumerate(cells) if place >= len(names)):
                raise row.error("has more cells than the header. Use a decimal point, and quote text that has commas")
            rows.append(row)
    except csv.Error as error:
        raise InputError(f"{path}, line {index + 1 + reader.line_num}: {error}. Check the quotes") from None
    if not rows:
        raise InputError(f"{path}: has no rows under its header. Add them")
    return rows
