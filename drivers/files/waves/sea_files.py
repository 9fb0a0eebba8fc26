"""Sea files of every kind, told apart by their content."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.access import files_in
from keelwatch.drivers.files.text_files import read_text
from keelwatch.drivers.files.waves import datawell, ndbc, sea_table, sensor_log, spotter, swan, wavewatch
from keelwatch.drivers.files.waves.wave_defaults import SeaDefaults, Seas
from keelwatch.models.waves.outlook import SeaRecord


class SeaFormat(NamedTuple):
    """How one kind of sea file is known and read."""

    name: str
    recognises: Callable[[str], bool]
    """It is given the text of a file, or only its start."""
    read: Callable[[Path, str, SeaDefaults], Seas]
    is_forecast: bool = False


SENSOR_LOG = SeaFormat("wave sensor log", sensor_log.is_sensor_log, sensor_log.read_sensor_log)
_SEA_TABLE = SeaFormat("CSV", sea_table.is_sea_table, sea_table.read_sea_table)

# The first that recognises a file reads it.
_FORMATS = (
    SeaFormat("NDBC", ndbc.is_ndbc, ndbc.read_ndbc),
    SeaFormat("Datawell SPT", datawell.is_datawell, datawell.read_datawell),
    SeaFormat("Spotter JSON", spotter.is_spotter_json, spotter.read_spotter_json),
    SeaFormat("SWAN", swan.is_swan, swan.read_swan, is_forecast=True),
    SeaFormat("WAVEWATCH III", wavewatch.is_wavewatch, wavewatch.read_wavewatch, is_forecast=True),
    SeaFormat("GFS-Wave bulletin", wavewatch.is_bulletin, wavewatch.read_bulletin, is_forecast=True),
    SeaFormat("Spotter CSV", spotter.is_spotter_csv, spotter.read_spotter_csv),
    SENSOR_LOG,
    _SEA_TABLE,
)


def sea_format(text: str) -> SeaFormat | None:
    """Return the format of a sea file's text, or None if it is not known."""
    for candidate in _FORMATS:
        if candidate.recognises(text):
            return candidate
    return None


def _without_dead_readings(seas: Seas, is_typed: bool) -> Seas:
    """Return the seas that have a height. Among real waves, an exact zero is a dead sensor.

    Only a typed table that is zero throughout can mean a flat calm.
    """
    live_seas = {time_s: sea for time_s, sea in seas.items() if sea.hs_m > 0}
    if is_typed and not live_seas:
        return seas
    return live_seas


def read_seas(path: Path, defaults: SeaDefaults, needs_direction: bool = True) -> SeaRecord:
    """Read a sea file, or a folder of them, as one record. If it `needs_direction`, a sea without one is a gap.

    A model's output is taken as issued at its first time. A file of no known format gets the error of a table,
    which names the columns.
    """
    seas: Seas = {}
    forecast_times_s: list[float] = []
    for file in files_in(path):
        text = read_text(file)
        file_format = sea_format(text) or _SEA_TABLE
        file_seas = file_format.read(file, text, defaults)
        seas |= file_seas
        if file_format.is_forecast:
            forecast_times_s.extend(file_seas)
    seas = _without_dead_readings(seas, is_typed=file_format is _SEA_TABLE)
    if not seas:
        raise InputError(f"{path}: has no valid sea state; a sensor stuck at zero is dead. Give another file")
    times_s = sorted(time_s for time_s, sea in seas.items() if sea.is_directed or not needs_direction)
    if not times_s:
        raise InputError(f"{path}: has no wave directions. Set sea.from_deg in the configuration")
    issued_s = min(forecast_times_s, default=None)
    return SeaRecord(np.array(times_s), tuple(seas[time_s] for time_s in times_s), issued_s)
