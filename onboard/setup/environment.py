"""The channel, tide, current and sea that a configuration names."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.access import Contents, noting
from keelwatch.drivers.files.tides.tide_constituents import TideDefaults
from keelwatch.drivers.files.tides.tide_files import read_currents, read_levels, read_tide
from keelwatch.drivers.files.waves.sea_files import read_seas
from keelwatch.drivers.files.waves.wave_defaults import SeaDefaults
from keelwatch.drivers.files.written_times import parse_time
from keelwatch.models.numerics.units import KNOT_M_S, Floats
from keelwatch.models.route.channel import Channel
from keelwatch.models.water.tide import Current, FixedCurrent, FixedTide, GaugedTide, Prediction, Tide
from keelwatch.models.waves.outlook import HeldSea, Outlook
from keelwatch.models.waves.spectrum import Sea
from keelwatch.onboard.config import environment_tables
from keelwatch.onboard.config.field_types import zone_named
from keelwatch.onboard.config.loader import reading_key
from keelwatch.onboard.config.tables import Config
from keelwatch.onboard.setup.channels import read_channel

MOST_SURPLUS_M = 1.5
"""A gauge further above the prediction than this is more likely on the wrong datum than right."""

FASTEST_SURGE_M_S = 1 / 3600
"""A residual is believed to rise no faster, so that one wild reading adds little water."""


@dataclass(frozen=True)
class Environment:
    routes: dict[str, Channel] = field(default_factory=dict)
    route: str = ""
    """The one chosen; else the first is used."""
    tide: Tide | None = None
    sea: Outlook | None = None
    current: Current | None = None
    warnings: tuple[str, ...] = ()
    contents: dict[str, Contents] = field(default_factory=dict)
    """The files that each of `PARTS` was read from."""

    @property
    def route_name(self) -> str | None:
        return self.route if self.route in self.routes else next(iter(self.routes), None)

    @property
    def channel(self) -> Channel | None:
        return self.routes.get(self.route_name or "")

    def updated(self, part: str, fields: dict[str, Any], contents: Contents) -> "Environment":
        return replace(self, **fields, contents=self.contents | {part: contents})


class Update(NamedTuple):
    """One part of the waters: read anew from `contents`, or else left as it was because of `fault`."""

    part: str
    fields: dict[str, Any] | None
    contents: Contents
    fault: str | None = None


def _channels(path: Path, config: Config) -> dict[str, Any]:
    routes, warnings = {}, list[str]()
    if table := config.channel:
        for given in (table, *table.other):
            with reading_key(path, "channel.file" if given is table else "channel.other"):
                routes[given.shown_name] = read_channel(given, table, config.vessel.beam_m, warnings)
    return {"routes": routes, "warnings": tuple(warnings)}


def with_gauge(tide: Tide, table: environment_tables.TideTable, times_s: Floats, levels_m: Floats) -> GaugedTide | None:
    """None if no reading can be set against the prediction and believed."""
    prediction = tide.prediction if isinstance(tide, GaugedTide) else tide
    residuals_m = levels_m - prediction.level_m(times_s)
    believed = residuals_m <= MOST_SURPLUS_M
    if not believed.any():
        return None
    times_s, residuals_m, rise_m = times_s[believed], residuals_m[believed], FASTEST_SURGE_M_S * times_s[believed]
    residuals_m = np.minimum.accumulate(residuals_m - rise_m) + rise_m
    if isinstance(tide, GaugedTide):
        last_m, age_s = tide.last_reading(times_s + 1)
        residuals_m = np.minimum(residuals_m, last_m + FASTEST_SURGE_M_S * np.maximum(age_s - 1, 0))
    return GaugedTide(prediction, times_s, residuals_m, 3600 * table.residual_fade_h)


def _tide(path: Path, table: environment_tables.TideTable) -> Tide:
    defaults = TideDefaults(zone_named(table.time_zone), table.unit, table.datum, table.mean_level_m, table.file_zero_m)
    prediction: Prediction = FixedTide(table.level_m or 0.0)
    if table.file:
        with reading_key(path, "tide.file"):
            prediction = read_tide(table.file, defaults)
    if table.gauge_file is None:
        return prediction
    with reading_key(path, "tide.gauge_file"):
        gauge = read_levels(table.gauge_file, defaults, least=1)
        gauged = with_gauge(prediction, table, gauge.times_s, gauge.levels_m + (table.gauge_zero_m or 0))
        compared = np.isfinite(prediction.level_m(gauge.times_s)).sum()
        if gauged is None or len(gauged.times_s) < compared / 2:
            raise InputError(
                f"{table.gauge_file}: lies outside the times of the prediction, or over {MOST_SURPLUS_M:g} m above it. "
                "Check the times and tide.gauge_zero_m"
            )
    return gauged


def sea_defaults(table: environment_tables.SeaTable) -> SeaDefaults:
    zone = zone_named(table.time_zone)
    return SeaDefaults(zone, table.from_deg, table.spread_deg, table.peak_enhancement, table.station)


def _sea(path: Path, table: environment_tables.SeaTable) -> Outlook | None:
    if table.file:
        with reading_key(path, "sea.file"):
            record = read_seas(table.file, sea_defaults(table))
        if table.issued is None:
            return record
        if (issued_s := parse_time(table.issued, None)) > record.times_s[-1]:
            raise InputError(f"{path}: sea.issued is after the last time in the forecast. Check it")
        return replace(record, issued_s=issued_s)
    typed: list[environment_tables.SeaTable | environment_tables.WaveSystemTable] = [table, *table.system]
    systems = [
        SeaDefaults(peak_enhancement=waves.peak_enhancement).system(
            waves.hs_m, waves.tp_s, waves.from_deg, waves.spread_deg
        )
        for waves in typed
        if waves.hs_m is not None and waves.tp_s is not None and waves.from_deg is not None
    ]
    return HeldSea(Sea.of(systems)) if systems else None


def _current(path: Path, table: environment_tables.CurrentTable) -> Current:
    if table.file is None:
        return FixedCurrent((table.speed_kn or 0) * KNOT_M_S, math.radians(table.to_deg or 0))
    with reading_key(path, "current.file"):
        return read_currents(table.file, zone_named(table.time_zone))


PARTS: dict[str, Callable[[Path, Config], dict[str, Any]]] = {
    "channel": _channels,
    "tide": lambda path, config: {"tide": config.tide and _tide(path, config.tide)},
    "current": lambda path, config: {"current": config.current and _current(path, config.current)},
    "sea": lambda path, config: {"sea": _sea(path, config.sea)},
}
"""Each gives some fields of `Waters`."""


def read_environment(path: Path, config: Config) -> Environment:
    environment = Environment()
    for part, read in PARTS.items():
        with noting() as contents:
            environment = environment.updated(part, read(path, config), contents)
    return environment
