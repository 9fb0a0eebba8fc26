"""What `check` finds."""

from dataclasses import dataclass
from pathlib import Path

from keelwatch.models.route.channel import Channel


@dataclass(frozen=True)
class CheckedConfiguration:
    """A valid configuration, and the sentences that its owner should read."""

    path: Path
    vessel_name: str
    channel: Channel | None
    assumptions: list[str]
    notes: list[str]
    warnings: list[str]
