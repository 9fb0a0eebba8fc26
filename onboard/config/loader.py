"""Reading the configuration file, and saying in one message what is wrong with it."""

import difflib
import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.text_files import read_text
from keelwatch.onboard.config.field_types import StrictModel
from keelwatch.onboard.config.tables import Config

# By pydantic's name for the kind of error.
_REMEDIES = {
    "float_type": "must be a number, without quotes",
    "finite_number": "must be a finite number",
    "string_type": "must be text in quotes",
    "bool_type": "must be true or false",
    "list_type": "must be a list; write a list of tables with double brackets, as in [[input]]",
    "model_type": "must be a table; write its name in single brackets",
    "greater_than": "must be more than {gt:g}",
    "greater_than_equal": "must be at least {ge:g}",
    "less_than_equal": "must be at most {le:g}",
    "literal_error": "must be {expected}",
}
_STATION_EXAMPLE = '"002655619" or "002655619@57.888,11.573"'
# For each key whose text must match a pattern.
_EXAMPLES = {
    "endpoint": '"tcp://127.0.0.1:5556"',
    "gauge_id": _STATION_EXAMPLE,
    "ignore": '"IIXDR"',
    "listen": '"127.0.0.1:8080"',
    "manufacturer": '"KWT"',
    "name": '"Bow sounder"',
    "station": _STATION_EXAMPLE,
    "talker": '"II"',
}

# Added to a likeness of 0 to 1, in guessing which key was meant.
_SAME_TABLE_BONUS = 0.2
_MISSING_UNIT_BONUS = 0.3

_PLAIN_PUNCTUATION = str.maketrans({"“": '"', "”": '"', "„": '"', "‘": "'", "’": "'", "−": "-", "\u00a0": " "})
_DECIMAL_COMMA = re.compile(
    r"""
    ^(\s*\w+\s*=\s*[+-]?\d+)     # the key, and the whole part of a number
    ,
    (?!\d{3}\b(?<!\b0,\d{3}))    # not 1,234, which may mean over a thousand; but 0,234 cannot
    (\d+\s*(\#.*)?)$             # the decimals, and any comment
    """,
    re.MULTILINE | re.VERBOSE,
)


def all_keys(table: type[StrictModel] = Config, prefix: str = "") -> list[str]:
    """Return the dotted name of every table and key, such as `vessel` and `vessel.length_m`."""
    keys = []
    for name, field in table.model_fields.items():
        keys.append(prefix + name)
        for kind in (field.annotation, *get_args(field.annotation)):
            if isinstance(kind, type) and issubclass(kind, StrictModel):
                keys += all_keys(kind, f"{prefix}{name}.")
    return keys


def _nearest_key(unknown_key: str) -> str:
    """Return the known key that was most likely meant."""
    table, _, name = unknown_key.rpartition(".")

    def likeness(known_key: str) -> float:
        known_table, _, known_name = known_key.rpartition(".")
        score = difflib.SequenceMatcher(None, name.lower(), known_name).ratio()
        if known_table == table:
            score += _SAME_TABLE_BONUS
        if known_name.startswith(f"{name.lower()}_"):
            score += _MISSING_UNIT_BONUS
        return score

    return max(all_keys(), key=likeness)


def _first_cause(errors: ValidationError) -> ErrorDetails:
    """Return the error to report. A misspelt key is also reported as a missing one; the misspelling is the cause."""
    details = errors.errors()
    unknown_keys = [error for error in details if error["type"] == "extra_forbidden"]
    return unknown_keys[0] if unknown_keys else details[0]


def _explain_missing(names: list[str], in_file: bool) -> str:
    key = ".".join(names)
    table, _, name = key.rpartition(".")
    if table:
        return f"{key} is missing. Add {name} under [{table}]"
    if in_file:
        return f"{key} is missing. Add [{key}]"
    return f"{key} is missing"


def _remedy(error: ErrorDetails, names: list[str]) -> str:
    """Return what a wrong value must be instead."""
    kind = error["type"]
    context = error.get("ctx", {})
    if kind == "value_error":
        return str(context["error"])
    if kind == "string_pattern_mismatch":
        return f"must look like {_EXAMPLES[names[-1]]}"
    if kind in _REMEDIES:
        return _REMEDIES[kind].format(**context)
    return f"is not valid: {error['msg']}"


def explain(errors: ValidationError, in_file: bool = True) -> str:
    """Return one message that names the first wrong key and gives the remedy.

    Pass `in_file=False` for figures that came from a command or a question, where there is no table to add.
    """
    error = _first_cause(errors)
    names = [part for part in error["loc"] if isinstance(part, str)]  # without the indices of lists
    key = ".".join(names)
    given = error["input"]

    if error["type"] == "extra_forbidden":
        return f"{key} is not a known key. Did you mean {_nearest_key(key)}?"
    if error["type"] == "missing":
        return _explain_missing(names, in_file)

    remedy = _remedy(error, names)
    is_about_whole_table = error["type"] == "value_error" and isinstance(given, dict)
    if is_about_whole_table:
        return f"[{key}] {remedy}" if key else remedy
    if key == "version":
        remedy += "; this file may be for a later Keelwatch"
    if isinstance(given, dict | list):
        return f"{key} {remedy}"
    return f"{key} = {given!r} {remedy}"


def _lower_keys(value: Any) -> Any:
    """Return TOML data with its keys in lower case. Keys that differ only in case are left, to be refused."""
    if isinstance(value, list):
        return [_lower_keys(each) for each in value]
    if isinstance(value, dict):
        lowered = {key.lower(): _lower_keys(each) for key, each in value.items()}
        return lowered if len(lowered) == len(value) else value
    return value


def _parse_toml(text: str) -> dict[str, Any]:
    """Parse TOML. Text that fails is tried again without a word processor's punctuation or decimal commas."""
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        plain_text = text.translate(_PLAIN_PUNCTUATION)
        return tomllib.loads(_DECIMAL_COMMA.sub(r"\1.\2", plain_text))


def load_config(path: Path) -> Config:
    """Read and validate a configuration, but not the files that it names. Raises InputError."""
    try:
        tables = _lower_keys(_parse_toml(read_text(path)))
        return Config.model_validate(tables, context={"folder": path.parent})
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f"{path}: is not valid TOML: {error}. Write key = value, with text in quotes, a decimal point, "
            "and / in paths"
        ) from None
    except ValidationError as errors:
        raise InputError(f"{path}: {explain(errors)}") from None


@contextmanager
def reading_key(path: Path, key: str) -> Iterator[None]:
    """Add the configuration's path and key to any InputError about the file that the key names."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{error} ({key} in {path})") from None
