"""Users' text files and tables, as editors and spreadsheets save them."""

import codecs
import csv
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, tzinfo
from pathlib import Path
from typing import NamedTuple

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.access import read_bytes
from keelwatch.drivers.files.written_times import day_comes_first, parse_time

# The search for a header is bounded, because it is tried on files of every kind.
HEADER_WITHIN_LINES = 60
_HEADER_WITHIN_CHARACTERS = 1_000_000
_MOST_COLUMNS = 1000
_LONGEST_COLUMN_NAME = 100

_DELIMITERS = ",;\t|"
_LONGEST_QUOTED_CELL = 40
_LONGEST_TIME_WITHOUT_DATE = len("10:15:00 PM")
_DOS_END_OF_FILE = "\x1a"
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_BEFORE_LAST_CAPITALISED_WORD = re.compile("(?<=[a-z]{2})(?=[A-Z][a-z]*$)")  # as in waterLevel

_COLUMN_ALIASES = {
    "time": ("date_time", "datetime", "timestamp", "date_and_time", "epoch_time"),
    "time_utc": ("time_gmt", "time_z", "date_time_utc", "date_time_gmt", "datetime_utc", "timestamp_utc", "utc"),
    "lat": ("latitude", "lat_deg", "latitude_deg"),
    "lon": ("long", "lng", "longitude", "lon_deg", "longitude_deg"),
    "name": ("waypoint", "waypoint_name", "wp", "wpt"),
    "hs_m": ("hm0_m", "significant_wave_height_m"),
    "tp_s": ("peak_period_s",),
    "from_deg": ("peak_direction_deg", "direction_from_deg"),
}
_USUAL_NAMES = {alias: name for name, aliases in _COLUMN_ALIASES.items() for alias in aliases}


def _decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return data.decode("utf-32", errors="replace")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", errors="replace")
    if b"\0" in data[:2]:  # UTF-16 without its byte order mark
        return data.decode("utf-16-le" if data[0] else "utf-16-be", errors="replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")


def decode_text(data: bytes) -> str:
    """Return the text in UTF-8, UTF-16 or UTF-32, with every line ending as a line feed.

    Anything else is taken for the Western Windows code page, which is safe: only names differ between code pages.
    """
    text = _decode(data).replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").rstrip(_DOS_END_OF_FILE)


def read_text(path: Path) -> str:
    """Return the text of a file, unpacked and decoded."""
    return decode_text(read_bytes(path))


def printable(text: str) -> str:
    """Return a user's name for something on one line, without anything that a terminal would act on."""
    harmless = "".join(letter if letter.isprintable() else " " for letter in text)
    return " ".join(harmless.split())


def as_number(cell: str) -> float | None:
    """Return the finite number in a cell, with a decimal point or comma, or None if it holds anything else."""
    text = cell.replace(",", ".").replace("−", "-")
    if not _NUMBER.fullmatch(text):
        return None
    value = float(text)
    return value if math.isfinite(value) else None


@dataclass(frozen=True)
class Row:
    """A row of a table, which knows where it stands so that its errors can say so."""

    path: Path
    line: int
    """Counted from 1, or 0 in a file such as XML whose rows are not lines."""
    cells: dict[str, str]
    """By the usual name of the column. A short row lacks its last columns."""

    def error(self, problem: str) -> InputError:
        """Return the error to raise for a problem in this row."""
        return InputError(f"{self.path}, line {self.line}: {problem}")

    def number(self, column: str, lowest: float = -math.inf, highest: float = math.inf) -> float:
        """Return the number in a column. Raise InputError if there is none, or if it is out of range."""
        cell = self.cells.get(column, "")
        value = as_number(cell)
        if value is None:
            shown = repr(cell[:_LONGEST_QUOTED_CELL]) if cell else "empty"
            raise self.error(f"{column} is {shown}. Give a number")
        if not lowest <= value <= highest:
            raise self.error(f"{column} is {cell[:_LONGEST_QUOTED_CELL]}. Give a value from {lowest:g} to {highest:g}")
        return value

    @property
    def time(self) -> str:
        """Return the row's date and time as written. The date may stand in a column of its own."""
        written = self.cells.get("time_utc", self.cells.get("time", ""))
        if len(written) > _LONGEST_TIME_WITHOUT_DATE:
            return written
        date = self.cells.get("date", "")
        return f"{date} {written}".strip()


class Header(NamedTuple):
    """The line of a table that names its columns."""

    index_of_line: int
    delimiter: str
    names: list[str]
    """The usual name of each column."""


def _usual_name(cell: str) -> str:
    """Return the name that a column is known by here: "Height (metres)" is height_m, and "Latitude" is lat."""
    words = _BEFORE_LAST_CAPITALISED_WORD.sub("_", cell[:_LONGEST_COLUMN_NAME]).lower()
    name = re.sub(r"[\W_]+", "_", words).strip("_")
    name = re.sub(r"_(metres|meters)$", "_m", name)
    return _USUAL_NAMES.get(name, name)


def _accepted_names(column: str) -> set[str]:
    if column == "time":
        return {"time", "time_utc"}
    return set(column.split("|"))


def find_header(text: str, columns: Sequence[str]) -> Header | None:
    """Return the first line near the top of a text that names all these columns, if there is one.

    A column given as `a|b` may have either name, and `time` may be named as UTC.
    """
    wanted = [_accepted_names(column) for column in columns]
    top_lines = text[:_HEADER_WITHIN_CHARACTERS].split("\n")[:HEADER_WITHIN_LINES]
    for index, line in enumerate(top_lines):
        for delimiter in _DELIMITERS:
            names = [_usual_name(cell) for cell in line.split(delimiter, _MOST_COLUMNS)]
            if len(names) > 1 and all(accepted.intersection(names) for accepted in wanted):
                return Header(index, delimiter, names)
    return None


def _split_rows(path: Path, text: str, header: Header) -> Iterator[tuple[int, list[str]]]:
    """Yield the line number and the cells of each row under a header."""
    lines = text.split("\n")
    header_line = lines[header.index_of_line]
    lines_before_body = header.index_of_line + 1
    # Files that have been joined repeat the header. It is emptied, and not left out, to keep the count of lines.
    body = ("" if line == header_line else f"{line}\n" for line in lines[lines_before_body:])
    reader = csv.reader(body, delimiter=header.delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            yield lines_before_body + reader.line_num, [cell.strip() for cell in cells]
    except csv.Error as error:
        raise InputError(f"{path}, line {lines_before_body + reader.line_num}: {error}. Check the quotes") from None


def _is_comment(cells: list[str], needed_columns: int) -> bool:
    """Return whether a row is a comment. One with more cells than are needed is data, such as for "#3 buoy"."""
    return cells[0].startswith("#") and sum(cell != "" for cell in cells) <= needed_columns


def read_table(path: Path, columns: Sequence[str]) -> list[Row]:
    """Return the rows under the header that names these columns. Empty rows and comments are passed over."""
    text = read_text(path)
    header = find_header(text, columns)
    if header is None:
        usual = ",".join(column.partition("|")[0] for column in columns)
        raise InputError(f"{path}: no header found. Make it a CSV file with the columns {usual}")
    for name in header.names:
        if name and header.names.count(name) > 1:
            raise InputError(f"{path}, line {header.index_of_line + 1}: the column {name} stands twice. Keep one")
    rows = []
    for line_number, cells in _split_rows(path, text, header):
        if not any(cells) or _is_comment(cells, len(columns)):
            continue
        row = Row(path, line_number, dict(zip(header.names, cells, strict=False)))
        if any(cells[len(header.names) :]):
            raise row.error("has more cells than the header. Use a decimal point, and quote text that has commas")
        rows.append(row)
    if not rows:
        raise InputError(f"{path}: has no rows under its header. Add them")
    return rows


class TimedRow(NamedTuple):
    """A row with its time in seconds since 1970."""

    time_s: float
    row: Row


def in_time_order(rows: list[Row], zone: tzinfo | None, apart_by: str = "") -> list[TimedRow]:
    """Return rows sorted by their times. `zone` is for times that state none.

    Rows may share a time only if they differ in the column `apart_by`. A row that is repeated counts once.
    """
    day_first = day_comes_first(row.time for row in rows)
    kept: dict[tuple[float, str], TimedRow] = {}
    for row in rows:
        try:
            time_s = parse_time(row.time, UTC if "time_utc" in row.cells else zone, day_first)
        except ValueError as error:
            raise row.error(str(error)) from None
        group = row.cells.get(apart_by, "") if apart_by else ""
        first = kept.setdefault((time_s, group), TimedRow(time_s, row)).row
        if first.cells != row.cells:
            hint = f", or name each in a column {apart_by}" if apart_by else ""
            raise row.error(f"has the same time as line {first.line}. Keep one{hint}")
    return [kept[key] for key in sorted(kept)]
