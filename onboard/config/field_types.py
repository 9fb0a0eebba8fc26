"""The kinds of value that the configuration's tables hold."""

from datetime import UTC, datetime, tzinfo
from pathlib import Path
from typing import Annotated
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo

from keelwatch.drivers.files.text_files import printable


def _beside_config(value: object, info: ValidationInfo) -> Path:
    if not isinstance(value, str) or not value:
        raise ValueError("must be a path in quotes")
    if not value.isprintable():
        raise ValueError("must have / between folders, or be in single quotes")
    folder: Path = (info.context or {}).get("folder", Path())
    return folder / Path(value).expanduser()


def zone_named(name: str | None) -> tzinfo | None:
    if name is None:
        return None
    try:
        if name.startswith(("+", "-")):
            return datetime.strptime(name, "%z").tzinfo
        return UTC if name.upper() in ("UTC", "GMT", "Z") else ZoneInfo(name)
    except (ValueError, OSError, ZoneInfoNotFoundError):
        raise ValueError('must be "UTC", an offset such as "+01:00" or a name such as "Europe/Oslo"') from None


def _checked_zone(name: str) -> str:
    zone_named(name)
    return name


File = Annotated[Path, BeforeValidator(_beside_config)]
Name = Annotated[str, AfterValidator(printable)]
Zone = Annotated[str, AfterValidator(_checked_zone)]
Positive = Annotated[float, Field(gt=0)]
NotNegative = Annotated[float, Field(ge=0)]
Share = Annotated[float, Field(ge=0, le=1)]
Density = Annotated[float, Field(ge=990, le=1050)]
Probability = Annotated[float, Field(ge=1e-10, le=0.5)]


class StrictModel(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)

    def _together(self, *keys: str) -> None:
        missing = [key for key in keys if getattr(self, key) is None]
        if 0 < len(missing) < len(keys):
            raise ValueError(f"{missing[0]} is missing. Give {' and '.join(keys)} together")
