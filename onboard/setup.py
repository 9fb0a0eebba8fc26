"""A configuration with its files read and its ship prepared: all that the advisor starts from."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.tables import read_channel, read_seas, read_tide
from keelwatch.models.grounding.channel import Channel
from keelwatch.models.sea.spectrum import Sea, SeaRecord
from keelwatch.models.sea.tide import FixedTide, Tide
from keelwatch.models.ship.hull import Hull
from keelwatch.models.ship.response import Coverage
from keelwatch.models.ship.ship import Ship
from keelwatch.models.uncertainty import Uncertainty
from keelwatch.onboard.config import Config, zone_named
from keelwatch.onboard.findings import Findings


@dataclass(frozen=True)
class Waters:
    channel: Channel | None
    tide: Tide | None
    sea: Sea | SeaRecord | None


@dataclass(frozen=True)
class Setup:
    """Made by `keelwatch.load`. Its fields are internal."""

    path: Path
    config: Config
    waters: Waters
    ship: Ship
    hull: Hull
    errors: Uncertainty
    coverage: Coverage
    advised_speeds_m_s: tuple[float, float]
    findings: Findings


@contextmanager
def reading_key(path: Path, key: str) -> Iterator[None]:
    """Adds the configuration file and key to an error about the file that the key names."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{error} ({key} in {path})") from None


def read_waters(path: Path, config: Config) -> Waters:
    channel = None
    if config.channel:
        with reading_key(path, "channel.file"):
            channel = read_channel(config.channel.file, config.channel.half_width_m)

    tide: Tide | None = None
    if config.tide and config.tide.file:
        with reading_key(path, "tide.file"):
            tide = read_tide(config.tide.file, zone_named(config.tide.time_zone))
    elif config.tide and config.tide.level_m is not None:
        tide = FixedTide(config.tide.level_m)

    sea: Sea | SeaRecord | None = None
    typed = config.sea
    if typed.file:
        with reading_key(path, "sea.file"):
            sea = read_seas(typed.file, zone_named(typed.time_zone), typed.from_deg)
    elif typed.hs_m is not None and typed.tp_s is not None and typed.from_deg is not None:
        sea = Sea(typed.hs_m, typed.tp_s, math.radians(typed.from_deg))
    return Waters(channel, tide, sea)
