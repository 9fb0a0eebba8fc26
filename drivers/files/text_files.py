"""Users' text files and tables, as editors and spreadsheets save them."""

import codecs
import csv
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, tzinfo
from pathlib import Path
from typing import NamedTuple

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.access import read_bytes
from keelwatch.drivers.files.written_times import day_comes_first, parse_time

HEADER_WITHIN_LINES = 60
LONGEST_TEXT_LINE = 1_000_000
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_ALIASES = {
    "time": "date_time datetime timestamp date_and_time epoch_time",
    "time_utc": "time_gmt time_z date_time_utc date_time_gmt datetime_utc timestamp_utc utc",
    "lat": "latitude lat_deg latitude_deg",
    "lon": "long lng longitude lon_deg longitude_deg",
    "name": "waypoint waypoint_name wp wpt",
    "hs_m": "hm0_m significant_wave_height_m",
    "tp_s": "peak_period_s",
    "from_deg": "peak_direction_deg direction_from_deg",
}
_USUAL_NAMES = {alias: name for name, aliases in _ALIASES.items() for alias in aliases.split()}


def decode_text(data: bytes) -> str:
    """UTF-8, UTF-16 or UTF-32, or else the Western Windows code page; only names can differ between code pages."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        text = data.decode("utf-32", errors="replace")
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16", errors="replace")
    elif b"\0" in data[:2]:
        text = data.decode("utf-16-le" if data[0] else "utf-16-be", errors="replace")
    else:
        try:
            text = data.decode("utf-8")
        except UnicodeDecodeError:
            text = data.decode("cp1252", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")


def read_text(path: Path) -> str:
    return decode_text(read_bytes(path))


def printable(text: str) -> str:
    """A user's name for something, without what a terminal would act on."""
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())


def as_number(cell: str) -> float | None:
    """With a decimal point or comma. None unless it is finite."""
    text = cell.replace(",", ".").replace("−", "-")
    return float(text) if _NUMBER.fullmatch(text) and math.isfinite(float(text)) else None


class TextLines:
    """The lines of a fixed format that are not empty or comments, and the number of the one last taken."""

    def __init__(self, text: str, comment: str) -> None:
        numbered = enumerate(map(str.strip, text.split("\n")), start=1)
        self._lines = ((number, line) for number, line in numbered if line and not line.startswith(comment))
        self.number = 0

    def __iter__(self) -> "TextLines":
        return self

    def __next__(self) -> str:
        self.number, line = next(self._lines)
        return line

    def words(self, count: int) -> list[str]:
        """Over as many lines as they take."""
        words: list[str] = []
        while len(words) < count:
            words += next(self).split()
        if len(words) != count:
            raise ValueError
        return words


@contextmanager
def reading_format(path: Path, name: str, text: str = "", comment: str = "#") -> Iterator[TextLines]:
    """Whatever goes wrong inside it is put down to the line last taken."""
    lines = TextLines(text, comment)
    try:
        yield lines
    except StopIteration:
        raise InputError(f"{path}: is cut short, and not a whole {name}. Fetch it again") from None
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError):
        where = f", line {lines.number}" if lines.number else ""
        raise InputError(f"{path}{where}: is not what a whole {name} holds. Mend it, or fetch it again") from None


@dataclass(frozen=True)
class Row:
    path: Path
    line: int
    cells: dict[str, str]

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.path}, line {self.line}: {problem}")

    def number(self, column: str, lowest: float = -math.inf, highest: float = math.inf) -> float:
        cell = self.cells.get(column, "")
        if (value := as_number(cell)) is None:
            raise self.error(f"{column} is {repr(cell[:40]) if cell else 'empty'}. Give a number")
        if not lowest <= value <= highest:
            raise self.error(f"{column} is {cell[:40]}. Give a value from {lowest:g} to {highest:g}")
        return value

    @property
    def time(self) -> str:
        """The date may stand in a column of its own."""
        clock = self.cells.get("time_utc", self.cells.get("time", ""))
        return clock if len(clock) > 11 else f"{self.cells.get('date', '')} {clock}".strip()


def _column_name(cell: str) -> str:
    name = re.sub(r"[\W_]+", "_", re.sub("(?<=[a-z]{2})(?=[A-Z][a-z]*$)", "_", cell).lower()).strip("_")
    name = re.sub(r"_(metres|meters)$", "_m", name)
    return _USUAL_NAMES.get(name, name)


class Header(NamedTuple):
    index_of_line: int
    delimiter: str
    names: list[str]


def find_header(text: str, columns: Sequence[str]) -> Header | None:
    """The line that names these columns. `a|b` is either of two names, and a time may be named as UTC."""
    wanted = [{"time", "time_utc"} if column == "time" else set(column.split("|")) for column in columns]
    for index, line in enumerate(text[:LONGEST_TEXT_LINE].split("\n")[:HEADER_WITHIN_LINES]):
        for delimiter in ",;\t|":
            names = [_column_name(cell[:100]) for cell in line.split(delimiter, 1000)]
            if len(names) > 1 and all(choice & set(names) for choice in wanted):
                return Header(index, delimiter, names)
    return None


def read_table(path: Path, columns: Sequence[str]) -> list[Row]:
    """The rows under the header that names these columns. Empty rows and comments are passed over."""
    text = read_text(path)
    if not (header := find_header(text, columns)):
        usual = ",".join(column.partition("|")[0] for column in columns)
        raise InputError(f"{path}: no header found. Make it a CSV file with the columns {usual}")
    index, delimiter, names = header
    if repeated := [name for name in names if name and names.count(name) > 1]:
        raise InputError(f"{path}, line {index + 1}: the column {repeated[0]} stands twice. Keep one")
    lines = text.split("\n")
    body = (f"{line}\n" * (line != lines[index]) for line in lines[index + 1 :])  # joined files repeat the header
    reader, rows = csv.reader(body, delimiter=delimiter, skipinitialspace=True), []
    try:
        for cells in reader:
            cells = [cell.strip() for cell in cells]
            row = Row(path, index + 1 + reader.line_num, dict(zip(names, cells, strict=False)))
            if not any(cells) or (cells[0].startswith("#") and sum(map(bool, cells)) < len(columns) + 1):
                continue
            if any(cell for place, cell in enumerate(cells) if place >= len(names)):
                raise row.error("has more cells than the header. Use a decimal point, and quote text that has commas")
            rows.append(row)
    except csv.Error as error:
        raise InputError(f"{path}, line {index + 1 + reader.line_num}: {error}. Check the quotes") from None
    if not rows:
        raise InputError(f"{path}: has no rows under its header. Add them")
    return rows


def in_time_order(rows: list[Row], zone: tzinfo | None, apart_by: str = "") -> list[tuple[float, Row]]:
    """Rows may share a time only if they differ in the column `apart_by`. A repeated row counts once."""
    kept: dict[tuple[float, str], Row] = {}
    day_first = day_comes_first(row.time for row in rows)
    for row in rows:
        try:
            time_s = parse_time(row.time, UTC if "time_utc" in row.cells else zone, day_first)
        except ValueError as error:
            raise row.error(str(error)) from None
        first = kept.setdefault((time_s, row.cells.get(apart_by, "") if apart_by else ""), row)
        if first.cells != row.cells:
            hint = f", or name each in a column {apart_by}" if apart_by else ""
            raise row.error(f"has the same time as line {first.line}. Keep one{hint}")
    return [(key[0], kept[key]) for key in sorted(kept)]
