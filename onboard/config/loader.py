"""Reading the configuration file, and saying in one message what is wrong with it."""

import difflib
import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, get_args

from pydantic import ValidationError

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.text_files import read_text
from keelwatch.onboard.config.field_types import StrictModel
from keelwatch.onboard.config.tables import Config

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
_EXAMPLES = {"ignore": '"IIXDR"', "endpoint": '"tcp://127.0.0.1:5556"', "name": '"Bow sounder"'}
_EXAMPLES |= {"listen": '"127.0.0.1:8080"', "talker": '"II"', "manufacturer": '"KWT"'}
_EXAMPLES |= dict.fromkeys(("station", "gauge_id"), '"002655619" or "002655619@57.888,11.573"')
_DECIMAL_COMMA = re.compile(r"(?m)^(\s*\w+\s*=\s*[+-]?\d+),(?!\d{3}\b(?<!\b0,\d{3}))(\d+\s*(#.*)?)$")


def all_keys(table: type[StrictModel] = Config, prefix: str = "") -> list[str]:
    """Every table and key, dotted."""
    keys = []
    for name, field in table.model_fields.items():
        keys.append(prefix + name)
        for kind in (field.annotation, *get_args(field.annotation)):
            if isinstance(kind, type) and issubclass(kind, StrictModel):
                keys += all_keys(kind, f"{prefix}{name}.")
    return keys


def _nearest_key(key: str) -> str:
    table, _, name = key.rpartition(".")

    def likeness(known: str) -> float:
        known_table, _, known_name = known.rpartition(".")
        begins = known_name.startswith(f"{name.lower()}_")
        return (
            difflib.SequenceMatcher(None, name.lower(), known_name).ratio()
            + 0.2 * (known_table == table)
            + 0.3 * begins
        )

    return max(all_keys(), key=likeness)


def explain(errors: ValidationError, in_file: bool = True) -> str:
    # A misspelt key is also reported as a missing one; the misspelling is the cause.
    error = min(errors.errors(), key=lambda error: error["type"] != "extra_forbidden")
    names = [part for part in error["loc"] if isinstance(part, str)]
    key, kind = ".".join(names), error["type"]
    context: dict[str, Any] = error.get("ctx", {})
    if kind == "extra_forbidden":
        return f"{key} is not a known key. Did you mean {_nearest_key(key)}?"
    if kind == "missing" and not in_file and len(names) == 1:
        return f"{key} is missing"
    if kind == "missing":
        return f"{key} is missing. Add " + (f"{names[-1]} under [{'.'.join(names[:-1])}]" if names[1:] else f"[{key}]")
    if kind == "value_error" and isinstance(error["input"], dict):
        return f"[{key}] {context['error']}" if key else str(context["error"])
    if kind == "value_error":
        remedy = str(context["error"])
    elif kind == "string_pattern_mismatch":
        remedy = f"must look like {_EXAMPLES[names[-1]]}"
    else:
        remedy = _REMEDIES[kind].format(**context) if kind in _REMEDIES else f"is not valid: {error['msg']}"
    if key == "version":
        remedy += "; this file may be for a later Keelwatch"
    shown = "" if isinstance(error["input"], dict | list) else f" = {error['input']!r}"
    return f"{key}{shown} {remedy}"


def _lower_keys(value: Any) -> Any:
    """Keys that differ only in case are left, to be refused."""
    if isinstance(value, dict):
        lowered = {key.lower(): _lower_keys(each) for key, each in value.items()}
        return lowered if len(lowered) == len(value) else value
    return list(map(_lower_keys, value)) if isinstance(value, list) else value


def _tables(text: str) -> Any:
    """Text that is not TOML is tried again with what a word processor or a decimal comma does to it undone."""
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        plain = text.translate(str.maketrans("“”„‘’−\u00a0", '"""\'\'- '))
        return tomllib.loads(_DECIMAL_COMMA.sub(r"\1.\2", plain))


def load_config(path: Path) -> Config:
    try:
        return Config.model_validate(_lower_keys(_tables(read_text(path))), context={"folder": path.parent})
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f"{path}: is not valid TOML: {error}. Write key = value, with text in quotes, a decimal point, "
            "and / in paths"
        ) from None
    except ValidationError as errors:
        raise InputError(f"{path}: {explain(errors)}") from None


@contextmanager
def reading_key(path: Path, key: str) -> Iterator[None]:
    """Adds the configuration file and key to an error about the file that the key names."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{error} ({key} in {path})") from None
