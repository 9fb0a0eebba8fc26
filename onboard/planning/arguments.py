"""Checks on what a caller asks to have assessed. Each raises InputError with the remedy."""

import math
from datetime import datetime

from keelwatch.drivers.errors import InputError
from keelwatch.models.numerics.units import KNOT_M_S
from keelwatch.models.route.channel import Channel
from keelwatch.models.water.tide import Tide
from keelwatch.models.waves.outlook import Outlook
from keelwatch.onboard.setup.setup import Setup

FASTEST_KN = 60


def checked_speed_m_s(speed_kn: float) -> float:
    """Return a speed that a ship could have."""
    if not 0 <= speed_kn <= FASTEST_KN:
        raise InputError(f"the speed is {speed_kn:g} kn. Give one from 0 to {FASTEST_KN}")
    return speed_kn * KNOT_M_S


def checked_heading_rad(heading_deg: float) -> float:
    """Return a heading that is on the compass."""
    if not 0 <= heading_deg <= 360:
        raise InputError(f"the heading is {heading_deg:g}°. Give one from 0 to 360")
    return math.radians(heading_deg)


def checked_utc_s(time: datetime) -> float:
    """Return a time that has a zone, in seconds since 1970."""
    if time.tzinfo is None:
        raise InputError(f"the time {time} has no time zone. Give it one, such as UTC")
    return time.timestamp()


def required_sea(setup: Setup) -> Outlook:
    """Return the configured sea."""
    if setup.environment.sea is None:
        raise InputError(f"{setup.path}: sea is missing. Add [sea] with hs_m, tp_s and from_deg, or with file")
    return setup.environment.sea


def required_channel(setup: Setup) -> tuple[Channel, Tide]:
    """Return the configured channel and its tide."""
    channel = setup.environment.channel
    tide = setup.environment.tide
    if channel is None or tide is None:
        raise InputError(f"{setup.path}: channel is missing. Add [channel] with file, and [tide]")
    return channel, tide
