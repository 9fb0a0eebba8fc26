"""The types of the records in a recording. docs/service.md describes the format."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter

from keelwatch.onboard.advice.advisor import Answer
from keelwatch.onboard.config.loadings import LoadingFigures
from keelwatch.onboard.engine.events import Tick
from keelwatch.onboard.setup.environment import Part

FORMAT_VERSION = 2
"""Format 1 has no `job` records, and its `start` has `saved` in place of `state`."""

Digests = dict[str, str | None]
"""The SHA-256 of each file by its path, or None for one that was looked for and not found."""


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, ser_json_inf_nan="constants")


class StartRecord(_Record):
    """All that is needed to replay a part without those before it."""

    kind: Literal["start"] = "start"
    format: int
    software: str
    time: str
    config: str
    files: Digests = {}
    prepared_for: LoadingFigures
    steady_s: float
    state: Any = None
    saved: Any = Field(default=None, exclude=True)


class LinesRecord(_Record):
    kind: Literal["lines"] = "lines"
    received_s: float
    link: str
    sender: str
    lines: list[str]
    """Each byte is the Latin-1 character of its code."""


class CommandRecord(_Record):
    kind: Literal["command"] = "command"
    received_s: float
    utc_s: float
    origin: str
    checked: bool = False
    """Releases that did not check entries left this out."""
    message: Any


class FilesRecord(_Record):
    kind: Literal["waters"] = "waters"
    part: Part
    fault: str | None
    files: Digests = {}


class SetupRecord(_Record):
    """It has a `config` and `prepared_for` unless it was refused."""

    kind: Literal["setup"] = "setup"
    loading: LoadingFigures | None
    fault: str | None
    config: str | None = None
    files: Digests = {}
    prepared_for: LoadingFigures | None = None


class JobRecord(_Record):
    kind: Literal["job"] = "job"
    revision: int
    key: str
    answer: Annotated[Answer, Field(discriminator="kind")] | None


class CycleRecord(_Record):
    """Besides the tick, it has the gist of the advice in a form that can be read without any Keelwatch."""

    kind: Literal["cycle"] = "cycle"
    moment: Tick
    digest: str
    seq: int
    ukc: tuple[str, float | None, float | None]
    """The status, the probability and the advised speed in knots."""
    capsize: tuple[str, float | None]
    alerts: list[tuple[str, str, str, str]]
    """The id, priority, state and text of each that changed."""


RecordWithFiles = StartRecord | FilesRecord | SetupRecord
Record = RecordWithFiles | LinesRecord | CommandRecord | JobRecord | CycleRecord
RECORDS: TypeAdapter[Record] = TypeAdapter(Annotated[Record, Field(discriminator="kind")])
