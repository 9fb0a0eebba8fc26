"""The answer to a command."""

from dataclasses import dataclass

from keelwatch.onboard.config.loadings import LoadingFigures
from keelwatch.onboard.fusion.entries.commands import EntryName
from keelwatch.onboard.fusion.entries.figures import RouteFigures, SeaFigures, TideFigures


@dataclass(frozen=True)
class InForce:
    """What the advice rests on for one kind of entry, once a command has been dealt with."""

    entry: EntryName
    figures: RouteFigures | LoadingFigures | SeaFigures | TideFigures | None
    """None if they are not known."""
    source: str | None
    why: str | None = None
    """Why they are not what was entered."""

    @property
    def in_words(self) -> str:
        if self.figures is None:
            stated = f"No {self.entry} is in force."
        else:
            stated = f"In force: {self.entry} {self.figures.in_words} ({self.source})."
        return f"{stated} {self.why}" if self.why else stated


@dataclass(frozen=True)
class Reply:
    error: str | None = None
    """Why the command was refused or held, with the remedy."""
    is_held: bool = False
    in_force: InForce | None = None
    """None if the command was not about an entry."""

    @property
    def ok(self) -> bool:
        return self.error is None
