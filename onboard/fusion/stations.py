"""Which of the tide gauges and wave stations that are heard is the one that the configuration names."""

import math
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from keelwatch.drivers.readings import GaugeReport, Position, SeaReport
from keelwatch.models.route.geodesy import distance_m

SAME_PLACE_M = 1000.0
"""A design choice: a station's stated position may wander this far, as a moored buoy's does."""

FURTHEST_M = 50_000.0
"""A design choice: a station further than this from the channel says little about it."""


def station_name(report: GaugeReport | SeaReport) -> str:
    """Return a station's name as the configuration would give it. One AIS transmitter may serve many places."""
    position = report.broadcast.position if report.broadcast else None
    if position is None:
        return report.station
    return f"{report.station}@{math.degrees(position.latitude_rad):.3f},{math.degrees(position.longitude_rad):.3f}"


def report_age_s(made: tuple[int, int, int], utc_s: float) -> float:
    """Return the age of a report from its day, hour and minute. It is infinite unless that is within a day of now."""
    day_of_month, hour, minute = made
    now = datetime.fromtimestamp(utc_s, UTC)
    for days in (-1, 0, 1):
        day = now + timedelta(days=days)
        if day.day == day_of_month:
            return abs(utc_s - day.replace(hour=hour, minute=minute, second=0).timestamp())
    return math.inf


@dataclass
class StationChoice:
    """Accepts the reports of one station. Of the places that a bare MMSI serves, it takes the nearest."""

    nearest: Position | None = None

    def accepts(
        self,
        report: GaugeReport | SeaReport,
        name: str | None,
        near: list[Position],
        utc_s: float | None,
        stale_s: float,
    ) -> bool:
        """Tell whether a report is fresh and from the named station.

        `name` is an id or an MMSI, perhaps with `@lat,lon`. `near` are the places that the station should be near.
        """
        wanted_id, _, wanted_place = (name or "").partition("@")
        if not wanted_id or report.station.lstrip("0") != wanted_id.lstrip("0"):
            return False
        broadcast = report.broadcast
        if broadcast is None:
            return True
        if broadcast.made and (utc_s is None or report_age_s(broadcast.made, utc_s) > stale_s):
            return False
        if broadcast.position is None:
            return not wanted_place
        if wanted_place:
            return distance_m(broadcast.position, _position(wanted_place)) < SAME_PLACE_M
        return self._is_nearest(broadcast.position, near)

    def _is_nearest(self, position: Position, near: list[Position]) -> bool:
        def away_m(station: Position) -> float:
            return min((distance_m(station, place) for place in near), default=math.inf)

        furthest_m = away_m(self.nearest) + SAME_PLACE_M if self.nearest else FURTHEST_M
        if away_m(position) > furthest_m:
            return False
        self.nearest = min(position, self.nearest or position, key=away_m)
        return True


def _position(text: str) -> Position:
    latitude_deg, longitude_deg = text.split(",")
    return Position(math.radians(float(latitude_deg)), math.radians(float(longitude_deg)))
