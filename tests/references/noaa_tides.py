"""The tide models beside NOAA's predictions."""

import json
from datetime import UTC

import numpy as np

from keelwatch.drivers.files.tides.tide_constituents import TideDefaults
from keelwatch.drivers.files.tides.tide_files import read_tide
from keelwatch.drivers.files.written_times import parse_time
from keelwatch.models.water.tide import TideSeries, between_extremes
from tests.support.common import START_S, shared


def cosine_errors():
    """Between the highs and lows of San Francisco's predicted tide for a month: RMS, worst, and stated."""
    times_s = START_S + 60.0 * np.arange(30 * 1440)
    levels_m = read_tide(shared("data/tides-noaa/9414290_harmonics.json"), TideDefaults(datum="MLLW")).level_m(times_s)
    turns = np.flatnonzero(np.diff(np.sign(np.diff(levels_m)))) + 1
    filled = between_extremes(TideSeries(times_s[turns], levels_m[turns]))
    errors_m = filled.level_m(times_s) - levels_m
    return np.sqrt(np.nanmean(errors_m**2)), np.nanmax(np.abs(errors_m)), filled.error_m


def honolulu_rms_m():
    tide = read_tide(shared("data/tides-noaa/1612340_harmonics.tsv"), TideDefaults(UTC, "m", mean_level_m=0))
    rows = [
        line.split(",")
        for line in shared("data/tides-noaa/1612340_predictions.csv").read_text().split("\n")[1:]
        if line
    ]
    return np.std(tide.level_m(np.array([parse_time(time, UTC) for time, _ in rows])) - [float(m) for _, m in rows])


def san_francisco_errors_m():
    tide = read_tide(shared("data/tides-noaa/9414290_harmonics.json"), TideDefaults(datum="MLLW"))
    official = json.loads(shared("data/tides-noaa/9414290_constituents_and_official_hilo.json").read_text())[
        "expectedExtremes"
    ]
    return tide.level_m(np.array([parse_time(each["time"], None) for each in official])) - [
        each["height"] for each in official
    ]
