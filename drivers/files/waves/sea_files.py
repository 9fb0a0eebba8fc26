"""Sea files of every kind, told apart by their content."""

import math
from collections.abc import Callable
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.access import files_in
from keelwatch.drivers.files.logs import prefix_time_s
from keelwatch.drivers.files.text_files import Row, find_header, in_time_order, read_table, read_text
from keelwatch.drivers.files.waves import wave_buoys, wave_models, wave_ndbc
from keelwatch.drivers.files.waves.wave_defaults import SeaDefaults, Seas, reported_sea
from keelwatch.drivers.nmea0183 import NMEA_0183
from keelwatch.drivers.readings import Quantity, SeaReport
from keelwatch.models.waves.outlook import SeaRecord
from keelwatch.models.waves.spectrum import Sea, Spectrum, WaveSystem

CSV_COLUMNS = "time", "hs_m", "tp_s"
_NO_VALUE = "", "-", "mm", "na", "n/a", "#n/a", "nan", "null"


def _system(row: Row, defaults: SeaDefaults) -> WaveSystem:
    from_deg = row.number("from_deg", 0, 360) if row.cells.get("from_deg") else math.nan
    spread_deg = row.number("spread_deg", 5, 80) if row.cells.get("spread_deg") else None
    return defaults.system(row.number("hs_m", 0, 30), row.number("tp_s", 1, 30), from_deg, spread_deg)


def _csv(path: Path, text: str, defaults: SeaDefaults) -> Seas:
    timed = in_time_order(read_table(path, CSV_COLUMNS), defaults.zone, apart_by="system")
    if "from_deg" not in timed[0][1].cells and (named := [key for key in timed[0][1].cells if key.startswith("dir")]):
        raise InputError(f"{path}: {named[0]} could be from or to. Name it from_deg if the waves come from there")
    names, seas = {row.cells.get("system", "") for _, row in timed}, {}
    for time_s, group in groupby(timed, key=lambda pair: pair[0]):
        rows = [row for _, row in group]
        if absent := names - {row.cells.get("system", "") for row in rows}:
            raise rows[0].error(
                f"its time has no row for the system {min(absent)!r}. Add one, with hs_m 0 if it is calm"
            )
        if not any(row.cells.get("hs_m", "").lower() in _NO_VALUE for row in rows):
            seas[time_s] = Sea.of([_system(row, defaults) for row in rows])
    return seas


def _sensor_log(path: Path, text: str, defaults: SeaDefaults) -> Seas:
    """The logger's time is taken before the sensor's own, which drifts."""
    decoder, reports, spectra = (
        NMEA_0183.make_decoder(),
        dict[float, tuple[float, SeaReport]](),
        dict[float, Spectrum](),
    )
    for line in text.encode().splitlines():
        for reading in decoder.decode(line):
            if reading.quantity is Quantity.SPECTRUM:
                spectra[reading.value.stamp_s] = reading.value.spectrum
            elif reading.quantity is Quantity.SEA and reading.value and (stamp_s := reading.value.stamp_s):
                clock = np.datetime64(round(stamp_s), "s")
                time_s = prefix_time_s(line) or defaults.time_s(str(clock), "%Y-%m-%dT%H:%M:%S")
                reports.setdefault(stamp_s, (time_s, reading.value))
    seas = {time_s: reported_sea(report, spectra.get(key), defaults) for key, (time_s, report) in reports.items()}
    return {time_s: sea for time_s, sea in seas.items() if sea}


class Format(NamedTuple):
    name: str
    recognises: Callable[[str], object]
    read: Callable[[Path, str, SeaDefaults], Seas]
    is_forecast: bool = False


SENSOR_LOG = Format("wave sensor log", lambda text: "$PNORW," in text or "$TSPWA," in text, _sensor_log)
_CSV = Format("CSV", lambda text: find_header(text, ("hs_m|hs|hm0",)), _csv)
_FORMATS = (
    Format("NDBC", wave_ndbc.is_ndbc, wave_ndbc.read_ndbc),
    Format("Datawell SPT", wave_buoys.is_datawell, wave_buoys.read_datawell),
    Format("Spotter JSON", wave_buoys.is_spotter_json, wave_buoys.read_spotter_json),
    Format("SWAN", wave_models.is_swan, wave_models.read_swan, is_forecast=True),
    Format("WAVEWATCH III", wave_models.is_wavewatch, wave_models.read_wavewatch, is_forecast=True),
    Format("GFS-Wave bulletin", wave_models.is_bulletin, wave_models.read_bulletin, is_forecast=True),
    Format("Spotter CSV", wave_buoys.is_spotter_csv, wave_buoys.read_spotter_csv),
    SENSOR_LOG,
    _CSV,
)


def sea_format(text: str) -> Format | None:
    return next((each for each in _FORMATS if each.recognises(text)), None)


def read_seas(path: Path, defaults: SeaDefaults, needs_direction: bool = True) -> SeaRecord:
    """A file, or a folder of them. A model's output is taken as issued at its first time."""
    seas, issued_s = Seas(), None
    for each in files_in(path):
        text = read_text(each)
        kind = sea_format(text) or _CSV
        found = kind.read(each, text, defaults)
        seas |= found
        if kind.is_forecast and found:
            issued_s = min(*found, issued_s or math.inf)
    # Among real waves, an exact zero is a dead sensor. Only a typed table can mean a flat calm.
    seas = {time_s: sea for time_s, sea in seas.items() if sea.hs_m > 0} or (seas if kind is _CSV else {})
    if not seas:
        raise InputError(f"{path}: has no valid sea state; a sensor stuck at zero is dead. Give another file")
    times_s = sorted(time_s for time_s, sea in seas.items() if sea.is_directed or not needs_direction)
    if not times_s:
        raise InputError(f"{path}: has no wave directions. Set sea.from_deg in the configuration")
    return SeaRecord(np.array(times_s), tuple(seas[time_s] for time_s in times_s), issued_s)
