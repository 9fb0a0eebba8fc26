"""The sea and the tide in force: measured, from a file, typed, or entered on the bridge."""

import math

import numpy as np

from keelwatch.drivers.files.waves.wave_defaults import reported_sea
from keelwatch.drivers.readings import GaugeReport, SeaReport, SpectrumReport, Wind
from keelwatch.models.numerics.units import KNOT_M_S
from keelwatch.models.water.tide import FixedTide, GaugedTide, Tide
from keelwatch.models.waves.outlook import HeldSea, Outlook, SeaRecord
from keelwatch.models.waves.spectrum import Sea
from keelwatch.onboard.fusion.entries import GOOD_FOR_S, Entry
from keelwatch.onboard.fusion.sensors import Status, Value
from keelwatch.onboard.setup.environment import sea_defaults, with_gauge
from keelwatch.onboard.setup.setup import Setup

TYPED, ENTERED, FILE = "configuration", "bridge", "file"
TYPED_SOURCES = TYPED, ENTERED
SeaNow = tuple[Value[Sea], Outlook | None]


def configured_sea(setup: Setup, utc_s: float) -> Value[Sea]:
    sea = setup.environment.sea
    if isinstance(sea, SeaRecord):
        found = sea.at(utc_s)
        return Value(found[0], Status.OK, FILE, found[1]) if found else Value(None, Status.MISSING, FILE)
    return Value(sea.sea, Status.OK, TYPED) if sea else Value()


def wind_of(setup: Setup, sea: Sea) -> Wind:
    """The wind that matches the sea, or the typed one if that is stronger."""
    matching, typed = Wind(sea.matching_wind_m_s, sea.from_rad), setup.config.wind
    return max(matching, Wind(typed.speed_kn * KNOT_M_S, math.radians(typed.from_deg))) if typed else matching


class Surroundings:
    def __init__(self) -> None:
        self._reported: tuple[object, Sea | None] = None, None
        self.gauged: GaugedTide | None = None

    def _sensed_sea(self, setup: Setup, live: Value[SeaReport], sent: SpectrumReport | None, utc_s: float) -> SeaNow:
        if (report := live.value) is None or live.age_s is None:
            return Value(None, live.status, live.source, live.age_s), None
        spectrum, defaults = sent.spectrum if sent and sent.stamp_s == report.stamp_s else None, setup.config.sea
        if self._reported[0] != (key := (report, spectrum, defaults.from_deg, defaults.spread_deg)):
            self._reported = key, reported_sea(report, spectrum, sea_defaults(defaults))
        if (sea := self._reported[1]) is None or not sea.is_directed:
            return Value(None, Status.INVALID, live.source, live.age_s), None
        status = Status.FALLBACK if report.from_rad is None else Status.OK
        return Value(sea, status, live.source, live.age_s), HeldSea(sea, utc_s - live.age_s)

    def sea(
        self,
        setup: Setup,
        sensed: tuple[Value[SeaReport], SpectrumReport | None],
        entry: Entry | None,
        now: tuple[float, float, bool],
    ) -> SeaNow:
        """Once a wave sensor has reported, its loss leaves the sea unknown: the typed sea may be milder.

        An observed sea replaces a typed one. Beside a sensor or a file it counts for three hours, while it is higher.
        """
        now_s, utc_s, clock_trusted = now
        if sensed[0].age_s is not None:
            value, ahead = self._sensed_sea(setup, *sensed, utc_s)
        else:
            value, ahead = configured_sea(setup, utc_s), setup.environment.sea
            if value.source == FILE and not clock_trusted:
                value, ahead = Value(None, Status.INVALID, FILE), None
        if entry is None or not entry.figures:
            return value, ahead
        seen, age_s = Sea.of([sea_defaults(setup.config.sea).system(**entry.figures)]), now_s - entry.steady_s
        if value.source in (None, TYPED):
            is_used = True
        elif value.value is None:
            is_used = age_s <= GOOD_FOR_S and age_s < (math.inf if value.age_s is None else value.age_s)
        else:
            is_used = age_s <= GOOD_FOR_S and seen.hs_m > value.value.hs_m
        return (Value(seen, Status.OK, ENTERED), HeldSea(seen, utc_s - age_s)) if is_used else (value, ahead)

    def tide(
        self, setup: Setup, gauge: Value[GaugeReport], entry: Entry | None, utc_s: float, clock_trusted: bool
    ) -> tuple[Value[float], Tide | None]:
        """A gauge that falls silent leaves its last residual, which goes on fading. So does an entered reading."""
        tide, table = setup.environment.tide, setup.config.tide
        if tide is None or table is None:
            return Value(), None
        value = Value[float](None, Status.OK, FILE if table.file or table.gauge_file else TYPED)
        if value.source == FILE and not clock_trusted:
            return value._replace(status=Status.INVALID), None
        if table.gauge_id is not None:
            fresh = None
            if gauge.value is not None and gauge.age_s is not None:
                reading = np.array([utc_s - gauge.age_s]), np.array([gauge.value.level_m + (table.gauge_zero_m or 0)])
                fresh = with_gauge(self.gauged or tide, table, *reading)
            self.gauged = fresh or self.gauged
            tide = self.gauged or tide
            value = (
                Value(None, Status.OK, gauge.source, gauge.age_s) if fresh else value._replace(status=Status.FALLBACK)
            )
        if entry and entry.figures and not (isinstance(tide, GaugedTide) and tide.times_s[-1] > entry.utc_s):
            if table.file is None:
                tide, value = FixedTide(entry.figures["level_m"]), value._replace(source=ENTERED)
            else:
                prediction = tide.prediction if isinstance(tide, GaugedTide) else tide
                tide = with_gauge(prediction, table, *np.array([[entry.utc_s], [entry.figures["level_m"]]])) or tide
        level_m = float(tide.level_m(np.array(utc_s)))
        if not math.isfinite(level_m):
            return Value(None, Status.MISSING, FILE), None
        return value._replace(value=level_m), tide
