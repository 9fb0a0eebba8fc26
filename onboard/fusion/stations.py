"""Which of the tide gauges and wave stations that are heard is the one that the configuration names."""

import math
from datetime import UTC, datetime, timedelta

from keelwatch.drivers.readings import GaugeReport, Position, SeaReport
from keelwatch.onboard.fusion.plausibility import distance_m

SAME_PLACE_M, FURTHEST_M = 1000.0, 50_000.0


def station_name(report: GaugeReport | SeaReport) -> str:
    """As the configuration gives it. One AIS transmitter may serve many places."""
    place = report.broadcast and report.broadcast.position
    return report.station + ("@{:.3f},{:.3f}".format(*map(math.degrees, place)) if place else "")


def report_age_s(made: tuple[int, int, int], utc_s: float) -> float:
    """Infinite unless it was made within a day of now."""
    now = datetime.fromtimestamp(utc_s, UTC)
    days = (now + timedelta(days=step) for step in (-1, 0, 1))
    times = (day.replace(hour=made[1], minute=made[2], second=0) for day in days if day.day == made[0])
    return next((abs(utc_s - time.timestamp()) for time in times), math.inf)


class Station:
    """`name` is an id or an MMSI, perhaps with `@lat,lon`. Of a bare MMSI's places, the nearest is taken."""

    def __init__(self, name: str | None, good_for_s: float) -> None:
        self._id, _, place = (name or "").partition("@")
        self._place = Position(*(math.radians(float(part)) for part in place.split(","))) if place else None
        self._nearest: Position | None = None
        self._good_for_s = good_for_s

    def accepts(self, report: GaugeReport | SeaReport, near: list[Position], utc_s: float | None) -> bool:
        if not self._id or report.station.lstrip("0") != self._id.lstrip("0"):
            return False
        if (heard := report.broadcast) is None:
            return True
        if heard.made and (utc_s is None or report_age_s(heard.made, utc_s) > self._good_for_s):
            return False
        if self._place or heard.position is None:
            return not self._place or bool(heard.position and distance_m(heard.position, self._place) < SAME_PLACE_M)

        def away_m(place: Position) -> float:
            return min((distance_m(place, each) for each in near), default=math.inf)

        if away_m(heard.position) > (away_m(self._nearest) + SAME_PLACE_M if self._nearest else FURTHEST_M):
            return False
        self._nearest = min(heard.position, self._nearest or heard.position, key=away_m)
        return True
