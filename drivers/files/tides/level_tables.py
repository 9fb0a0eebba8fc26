"""Each format of water levels (CSV, NOAA CO-OPS JSON and NOOS) turned into the rows of one kind of table."""

import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.fixed_formats import reading_format
from keelwatch.drivers.files.text_files import Row, find_header, printable, read_table, read_text

NO_VALUE = ("", "-", "nan", "null", "n/a", "-999")
"""What a cell holds where there is no level."""

_UNIT_SPELLINGS = {
    "m": "m",
    "meters": "m",
    "metres": "m",
    "metric": "m",
    "cm": "cm",
    "ft": "ft",
    "feet": "ft",
    "english": "ft",
}

# The columns that may hold the level, from the most preferred.
_LEVEL_NAMES = ("level", "water_level", "verified", "preliminary", "prediction", "predicted", "pred", "height", "tide")
_LEVEL_COLUMNS = [name + unit for name in _LEVEL_NAMES for unit in ("_m", "_cm", "_ft", "_feet", "")]
_CSV_COLUMNS = ("time", "|".join(_LEVEL_COLUMNS))

_PREAMBLE_CHARACTERS = 5000
_LONGEST_QUOTED_ERROR = 200
# Such as "# datum = MLLW".
_STATEMENT = re.compile(r'^[#\s"]*(units?|datum|time ?zone)"?\s*[:=]\s*"?([^"\n,;\t]*)', re.IGNORECASE | re.MULTILINE)
_NOOS_ROW = re.compile(r"^\s*\d{12}[ \t]+\S+[ \t]*$", re.MULTILINE)
_COOPS_JSON = re.compile(r'"(predictions|data)"\s*:\s*\[\s*\{\s*"t"|"error"\s*:\s*\{\s*"message"')


@dataclass(frozen=True)
class LevelTable:
    """The rows of a file of levels, each with a time, and what the file states about them."""

    format: str
    rows: list[Row]
    level_column: str
    unit: str | None = None
    """One of m, cm and ft."""
    time_zone: str = ""
    datum: str | None = None


def _statements(text: str) -> dict[str, str]:
    """Return what the lines above a table say of its "unit", "timezone" and "datum"."""
    found = _STATEMENT.findall(text[:_PREAMBLE_CHARACTERS])
    return {key.lower().replace(" ", "").removesuffix("s"): printable(value) for key, value in found}


def _coops_cells(entry: dict[str, Any]) -> dict[str, str]:
    """Return the time, the level and the mark of high or low water in an entry."""
    if not isinstance(entry["t"], str):
        raise TypeError("the time is not text")
    return {"time": entry["t"], "v": str(entry["v"]).lower(), "type": str(entry.get("type", entry.get("ty", "")))}


def _read_coops_json(path: Path, text: str) -> LevelTable:
    """Read NOAA's predictions or observations. Errors count its entries in place of lines."""
    with reading_format(path, "CO-OPS JSON file"):
        document = json.loads(text)
        if "error" in document:
            message = printable(document["error"]["message"])[:_LONGEST_QUOTED_ERROR]
            raise InputError(f"{path}: holds NOAA's error {message!r}. Fetch it again")
        entries = document.get("predictions") or document["data"]
        rows = [Row(path, number, _coops_cells(entry)) for number, entry in enumerate(entries, start=1)]
    return LevelTable("CO-OPS JSON", rows, level_column="v")


def _read_noos(path: Path, text: str) -> LevelTable:
    """Read a NOOS series. What it calls its unit is usually the name of its quantity, and it is then in metres."""
    stated = _statements(text)
    quantity = stated.get("unit", "waterlevel")
    if "level" not in quantity.lower() and quantity not in _UNIT_SPELLINGS:
        raise InputError(f"{path}: holds {quantity}, not water levels. Give another file")
    rows = []
    with reading_format(path, "NOOS file", text) as lines:
        for line in lines:
            time, level = line.split()
            rows.append(Row(path, lines.number, {"time": time, "level": level}))
    unit = _UNIT_SPELLINGS.get(quantity, "m")
    return LevelTable("NOOS", rows, "level", unit, stated.get("timezone", ""), stated.get("datum") or None)


def _level_column(rows: list[Row]) -> str:
    """Return the most preferred column that holds any level."""
    for column in _LEVEL_COLUMNS:
        if any(row.cells.get(column, "") not in NO_VALUE for row in rows):
            return column
    return _LEVEL_COLUMNS[0]


def _read_csv(path: Path, text: str) -> LevelTable:
    """Read a table. A unit in the name of the column is taken before one that is stated above the table."""
    stated = _statements(text)
    rows = read_table(path, _CSV_COLUMNS)
    column = _level_column(rows)
    column_unit = _UNIT_SPELLINGS.get(column.rpartition("_")[2])
    unit = column_unit or _UNIT_SPELLINGS.get(stated.get("unit", "").lower())
    return LevelTable("CSV", rows, column, unit, stated.get("timezone", ""), stated.get("datum") or None)


def _is_json(text: str) -> bool:
    return text.lstrip().startswith("{")


def _is_csv(text: str) -> bool:
    return find_header(text, _CSV_COLUMNS) is not None


def _has_noos_rows(text: str) -> bool:
    return _NOOS_ROW.search(text[:_PREAMBLE_CHARACTERS]) is not None


def is_level_table(text: str) -> bool:
    """Return whether a text looks like water levels in any of the formats."""
    if _is_json(text):
        return _COOPS_JSON.search(text) is not None
    return _is_csv(text) or _has_noos_rows(text)


def read_level_table(path: Path) -> LevelTable:
    """Read levels in any of the formats. A file of no known format gets the error of a CSV, which names the columns."""
    text = read_text(path)
    if _is_json(text):
        return _read_coops_json(path, text)
    if _has_noos_rows(text) and not _is_csv(text):
        return _read_noos(path, text)
    return _read_csv(path, text)
