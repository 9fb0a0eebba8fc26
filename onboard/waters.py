"""The channel, tide, current and sea that a configuration names."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from pydantic import ValidationError

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.sea_files import SeaDefaults, read_seas
from keelwatch.drivers.tables import CHANNEL_COLUMNS, read_channel
from keelwatch.drivers.text_files import Row, read_table
from keelwatch.drivers.tide_files import TideDefaults, read_currents, read_levels, read_tide
from keelwatch.drivers.times import parse_time
from keelwatch.models.grounding.channel import Channel, Reach
from keelwatch.models.sea.outlook import HeldSea, Outlook
from keelwatch.models.sea.spectrum import Sea, WaveSystem
from keelwatch.models.sea.tide import Current, FixedCurrent, FixedTide, GaugedTide, Prediction, Tide
from keelwatch.models.units import KNOT_M_S, Floats
from keelwatch.onboard import config_waters
from keelwatch.onboard.config import Config
from keelwatch.onboard.config_file import explain, reading_key
from keelwatch.onboard.config_types import zone_named

MOST_SURPLUS_M = 1.5
"""A gauge further above the prediction than this is more likely on the wrong datum than right."""

FASTEST_SURGE_M_S = 1 / 3600
"""A residual is believed to rise no faster, so that one wild reading adds little water."""


@dataclass(frozen=True)
class Waters:
    channel: Channel | None
    tide: Tide | None
    sea: Outlook | None
    current: Current | None
    warnings: tuple[str, ...]


def _leg_settings(row: Row, usual: config_waters.Channel) -> config_waters.LegSettings:
    keys = config_waters.LegSettings.model_fields
    own = {key: row.cells[key].lower() if key == "bottom" else row.number(key) for key in keys if row.cells.get(key)}
    try:
        return config_waters.LegSettings.model_validate(usual.model_dump(include=set(keys)) | own)
    except ValidationError as errors:
        raise row.error(explain(errors)) from None


def _reach(leg: config_waters.LegSettings) -> Reach:
    return Reach(
        width_m=leg.width_m or math.inf,
        bank_slope=leg.bank_slope,
        trench_m=math.inf if leg.trench_m is None else leg.trench_m,
        allowance_m=leg.allowance_m,
        is_soft=leg.bottom == "soft",
        density_kg_m3=leg.water_density_kg_m3,
        wave_factor=leg.wave_factor,
        tide_delay_s=60 * leg.tide_delay_min,
        tide_factor=leg.tide_factor,
        tide_offset_m=leg.tide_offset_m,
        current_factor=leg.current_factor,
        speed_limit_m_s=(leg.speed_limit_kn or math.inf) * KNOT_M_S,
        least_speed_m_s=leg.least_speed_kn * KNOT_M_S,
    )


def _channel(table: config_waters.Channel, beam_m: float, warnings: list[str]) -> Channel:
    channel, rows = read_channel(table.file, table.half_width_m), read_table(table.file, CHANNEL_COLUMNS)[:-1]
    legs = [_leg_settings(row, table) for row in rows]
    for row, leg in zip(rows, legs, strict=True):
        if leg.width_m is not None and leg.width_m < beam_m:
            raise row.error(f"width_m is {leg.width_m:g}, less than her beam. Check it")
    known = {"", *CHANNEL_COLUMNS, *config_waters.LegSettings.model_fields}
    if unused := sorted({column for row in rows for column in row.cells} - known):
        warnings.append(f"channel.file: these columns are not used: {', '.join(unused)}")
    return replace(channel, reaches=tuple(map(_reach, legs)), turn_radii_m=tuple(leg.turn_radius_m for leg in legs))


def with_gauge(tide: Tide, table: config_waters.Tide, times_s: Floats, readings_m: Floats) -> GaugedTide | None:
    """None if no reading can be set against the prediction and believed."""
    prediction = tide.prediction if isinstance(tide, GaugedTide) else tide
    residuals_m = readings_m + (table.gauge_zero_m or 0) - prediction.level_m(times_s)
    believed = residuals_m <= MOST_SURPLUS_M
    if not believed.any():
        return None
    times_s, residuals_m, rise_m = times_s[believed], residuals_m[believed], FASTEST_SURGE_M_S * times_s[believed]
    residuals_m = np.minimum.accumulate(residuals_m - rise_m) + rise_m
    if isinstance(tide, GaugedTide):
        last_m, age_s = tide.last_reading(times_s + 1)
        residuals_m = np.minimum(residuals_m, last_m + FASTEST_SURGE_M_S * np.maximum(age_s - 1, 0))
    return GaugedTide(prediction, times_s, residuals_m, 3600 * table.residual_fade_h)


def _tide(path: Path, table: config_waters.Tide) -> Tide:
    zone = zone_named(table.time_zone)
    prediction: Prediction = FixedTide(table.level_m or 0.0)
    if table.file:
        with reading_key(path, "tide.file"):
            prediction = read_tide(table.file, TideDefaults(zone, table.unit, table.datum, table.mean_level_m))
    if table.gauge_file is None:
        return prediction
    with reading_key(path, "tide.gauge_file"):
        gauge = read_levels(table.gauge_file, zone, least=1)
        gauged = with_gauge(prediction, table, gauge.times_s, gauge.levels_m)
        compared = np.isfinite(prediction.level_m(gauge.times_s)).sum()
        if gauged is None or len(gauged.times_s) < compared / 2:
            raise InputError(
                f"{table.gauge_file}: lies outside the times of the prediction, or over {MOST_SURPLUS_M:g} m above it. "
                "Check the times and tide.gauge_zero_m"
            )
    return gauged


def wave_system(waves: config_waters.Shape, hs_m: float, tp_s: float, from_rad: float) -> WaveSystem:
    return WaveSystem(hs_m, tp_s, from_rad, waves.spread_deg and math.radians(waves.spread_deg), waves.peak_enhancement)


def _sea(path: Path, table: config_waters.Sea) -> Outlook | None:
    if table.file:
        zone = zone_named(table.time_zone)
        with reading_key(path, "sea.file"):
            record = read_seas(table.file, SeaDefaults(zone, table.from_deg, table.spread_deg, table.peak_enhancement))
        if table.issued is None:
            return record
        if (issued_s := parse_time(table.issued, None)) > record.times_s[-1]:
            raise InputError(f"{path}: sea.issued is after the last time in the forecast. Check it")
        return replace(record, issued_s=issued_s)
    typed: list[config_waters.Sea | config_waters.System] = [table, *table.system]
    systems = [
        wave_system(waves, waves.hs_m, waves.tp_s, math.radians(waves.from_deg))
        for waves in typed
        if waves.hs_m is not None and waves.tp_s is not None and waves.from_deg is not None
    ]
    return HeldSea(Sea.of(systems)) if systems else None


def _current(path: Path, table: config_waters.Current) -> Current:
    if table.file is None:
        return FixedCurrent((table.speed_kn or 0) * KNOT_M_S, math.radians(table.to_deg or 0))
    with reading_key(path, "current.file"):
        return read_currents(table.file, zone_named(table.time_zone))


def read_waters(path: Path, config: Config) -> Waters:
    channel, warnings = None, list[str]()
    if config.channel:
        with reading_key(path, "channel.file"):
            channel = _channel(config.channel, config.vessel.beam_m, warnings)
    tide = _tide(path, config.tide) if config.tide else None
    current = _current(path, config.current) if config.current else None
    return Waters(channel, tide, _sea(path, config.sea), current, tuple(warnings))
