"""A log of a wave sensor's sentences, read as a record of seas."""

from pathlib import Path

import numpy as np

from keelwatch.drivers.files.log_prefixes import prefix_time_s
from keelwatch.drivers.files.waves.wave_defaults import SeaDefaults, Seas, parse_fixed_time_s, reported_sea
from keelwatch.drivers.nmea0183 import NMEA_0183
from keelwatch.drivers.readings import Quantity, SeaReport
from keelwatch.models.waves.spectrum import Spectrum


def is_sensor_log(text: str) -> bool:
    """Return whether a text holds the summary sentence of a Nortek or a TRIAXYS sensor."""
    return "$PNORW," in text or "$TSPWA," in text


def _report_time_s(line: bytes, stamp_s: float, defaults: SeaDefaults) -> float:
    """Return the logger's time of a report, or else the sensor's own, which drifts and may be in a local zone."""
    logged_s = prefix_time_s(line)
    if logged_s is not None:
        return logged_s
    sensor_clock = str(np.datetime64(round(stamp_s), "s"))
    return parse_fixed_time_s(sensor_clock, "%Y-%m-%dT%H:%M:%S", defaults.zone)


def read_sensor_log(path: Path, text: str, defaults: SeaDefaults) -> Seas:
    """Read the first summary of each burst, with the last spectrum of that burst if there is one."""
    decoder = NMEA_0183.make_decoder()
    # Both are by the sensor's stamp, which the parts of one burst share.
    timed_reports: dict[float, tuple[float, SeaReport]] = {}
    spectra: dict[float, Spectrum] = {}
    for line in text.encode().splitlines():
        for reading in decoder.decode(line):
            report = reading.value
            if reading.quantity is Quantity.SPECTRUM:
                spectra[report.stamp_s] = report.spectrum
            elif reading.quantity is Quantity.SEA and report is not None and report.stamp_s:
                time_s = _report_time_s(line, report.stamp_s, defaults)
                timed_reports.setdefault(report.stamp_s, (time_s, report))
    seas = {
        time_s: reported_sea(report, spectra.get(stamp_s), defaults)
        for stamp_s, (time_s, report) in timed_reports.items()
    }
    return {time_s: sea for time_s, sea in seas.items() if sea is not None}
