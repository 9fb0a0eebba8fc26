"""The kinds of value that the configuration's tables hold."""

from datetime import UTC, datetime, tzinfo
from pathlib import Path
from typing import Annotated
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo

from keelwatch.drivers.files.text_files import printable


def _beside_config(value: object, info: ValidationInfo) -> Path:
    """Return a path from the configuration, taking a relative one from the folder of its file."""
    if not isinstance(value, str) or not value:
        raise ValueError("must be a path in quotes")
    if not value.isprintable():  # in double quotes TOML reads the \t of C:\tides as a tab
        raise ValueError("must have / between folders, or be in single quotes")
    folder: Path = (info.context or {}).get("folder", Path())
    return folder / Path(value).expanduser()


def zone_named(name: str | None) -> tzinfo | None:
    """Return the time zone with this name or offset, or None for no name. Raises ValueError with the remedy."""
    if name is None:
        return None
    try:
        if name.startswith(("+", "-")):
            return datetime.strptime(name, "%z").tzinfo
        if name.upper() in ("UTC", "GMT", "Z"):
            return UTC
        return ZoneInfo(name)
    except (ValueError, OSError, ZoneInfoNotFoundError):
        raise ValueError('must be "UTC", an offset such as "+01:00" or a name such as "Europe/Oslo"') from None


def _checked_zone(name: str) -> str:
    zone_named(name)
    return name


# The same figure as in models/numerics/units.py, which would bring in numpy.
SEA_WATER_KG_M3 = 1025.0
"""The conventional density of sea water."""

File = Annotated[Path, BeforeValidator(_beside_config)]
Name = Annotated[str, AfterValidator(printable)]
Zone = Annotated[str, AfterValidator(_checked_zone)]
Positive = Annotated[float, Field(gt=0)]
NotNegative = Annotated[float, Field(ge=0)]
Fraction = Annotated[float, Field(ge=0, le=1)]
Density = Annotated[float, Field(ge=990, le=1050)]
Probability = Annotated[float, Field(ge=1e-10, le=0.5)]


class StrictModel(BaseModel):
    """A table that refuses unknown keys, numbers in quotes, NaN and infinity, and that cannot be changed."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)

    def _together(self, *keys: str) -> None:
        """Raise ValueError if some of these keys are given and others are not."""
        missing = [key for key in keys if getattr(self, key) is None]
        if 0 < len(missing) < len(keys):
            raise ValueError(f"{missing[0]} is missing. Give {' and '.join(keys)} together")
