"""Everything that can change the advice. The daemon, both kinds of replay and the tests give the engine these."""

from collections.abc import Sequence
from dataclasses import dataclass

from keelwatch.drivers.files.access import Contents
from keelwatch.drivers.readings import Reading
from keelwatch.onboard.advice.advisor import Answer
from keelwatch.onboard.config.loadings import LoadingFigures
from keelwatch.onboard.setup.environment import Environment, Part
from keelwatch.onboard.setup.setup import Setup


@dataclass(frozen=True)
class Tick:
    """The time for a cycle has come. It also carries what only the loop around the engine can know."""

    steady_s: float
    """A clock that never steps. Ages are measured on it."""
    utc_s: float
    typed_age_s: float | None = None
    """The age of the configuration's file. Figures in it that an edit has left as they were are older."""
    closed_inputs: tuple[str, ...] = ()
    flooded_inputs: tuple[str, ...] = ()
    unwritten: str | None = None
    """What cannot be stored."""


@dataclass(frozen=True)
class LinesReceived:
    received_s: float
    link: str
    sender: str
    """The host that sent them, on a link where there can be several."""
    lines: Sequence[bytes]


@dataclass(slots=True)
class ReadingsReceived:
    """Readings from a log, whose lines had to be decoded to find their times."""

    received_s: float
    port: str
    readings: Sequence[Reading]


@dataclass(frozen=True)
class CommandGiven:
    received_s: float
    utc_s: float
    origin: str
    message: object
    """As it came, which may be any JSON."""
    is_checked: bool = True
    """False if it was recorded by a release that did not check entries. It then counts as confirmed."""


@dataclass(frozen=True)
class FilesRead:
    """A part of the environment has been read again from its changed files, or has been refused."""

    part: Part
    environment: Environment | None
    contents: Contents
    fault: str | None = None


@dataclass(frozen=True)
class SetupBuilt:
    """A setup has been built, or refused: for a new loading, or with no `loading` for a configuration read again."""

    loading: LoadingFigures | None
    setup: Setup | None
    fault: str | None = None


@dataclass(frozen=True)
class JobDone:
    revision: int
    """Of the setup that the job was asked for under."""
    key: str
    answer: Answer | None
    """None if it failed."""


Change = LinesReceived | ReadingsReceived | FilesRead | SetupBuilt | JobDone
"""The events to which the engine gives no answer."""

Event = Tick | CommandGiven | Change
