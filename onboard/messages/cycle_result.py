"""All that one cycle found, typed and in SI units. Every output is made from it."""

from dataclasses import dataclass

from keelwatch.models.route.channel import Channel
from keelwatch.onboard.advice.advisor import Advice
from keelwatch.onboard.alerts.alerter import Alerts
from keelwatch.onboard.fusion.entries.commands import EntryName
from keelwatch.onboard.fusion.entries.manual_inputs import HeldEntry
from keelwatch.onboard.fusion.picture import Picture


@dataclass(frozen=True)
class CycleResult:
    """Nothing in it is changed later, so other threads may read it."""

    sequence: int
    revision: int
    """How often the setup has changed."""
    route_name: str | None
    channel: Channel | None
    picture: Picture
    advice: Advice
    alerts: Alerts
    standing_entries: list[EntryName]
    held_entries: dict[EntryName, HeldEntry]
