"""The sources that have given readings, remembered across a restart so that their removal can be noticed."""

import math
from collections.abc import Collection
from dataclasses import dataclass

from keelwatch.drivers.readings import Quantity
from keelwatch.onboard.fusion.sensors import Sensors

MOST_SEEN_SOURCES = 256
"""Far more than a ship has. It bounds the saved state."""


@dataclass(frozen=True)
class SeenSource:
    identity: str
    quantity: Quantity
    port: str
    talker: str
    sentence: str

    def is_on(self, input_names: Collection[str]) -> bool:
        """Tell whether it came by one of some inputs."""
        return any(self.port == name or self.port.startswith(f"{name}@") for name in input_names)

    def is_ignored(self, ignore: Collection[str]) -> bool:
        """Tell whether its sentence is in the configuration's `sensors.ignore`."""
        return self.sentence in ignore or self.talker + self.sentence in ignore


def seen_sources(sensors: Sensors, earlier: list[SeenSource]) -> list[SeenSource]:
    """Return the sources that have given a valid reading, followed by those from before the last restart."""
    present = [
        SeenSource(source.identity, source.quantity, source.port, source.name, source.sentence)
        for sources in sensors.sources.values()
        for source in sources.all
        if source.valid_s > -math.inf
    ]
    return list(dict.fromkeys(present + earlier))[:MOST_SEEN_SOURCES]
