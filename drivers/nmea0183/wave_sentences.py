"""The sentences of wave sensors: Nortek's profilers, TRIAXYS buoys and the WaMoS radar.

A sensor sends a summary of each burst of measurement. Some also send its spectrum, spread over several sentences.
"""

import math

import numpy as np

from keelwatch.drivers.nmea0183.fields import MALFORMED_TIME, Fields, RefusedError, SentenceFormat, Values, first_given
from keelwatch.drivers.nmea0183.sensor_clock import read_sensor_time_s
from keelwatch.drivers.nmea0183.state import Bands, WaveBurst
from keelwatch.drivers.readings import Quantity, SeaReport, SpectrumReport
from keelwatch.models.numerics.units import Complexes, Floats
from keelwatch.models.waves.spectrum import PEAK_OVER_MEAN_PERIOD, Spectrum
from keelwatch.models.waves.spreading import first_moments

# Design choices: no sea is higher, and wind waves and swell have their peak between these periods.
_HIGHEST_HS_M = 30
_SHORTEST_PERIOD_S = 1
_LONGEST_PEAK_PERIOD_S = 30
_LONGEST_MEAN_PERIOD_S = 23  # the longest peak period over PEAK_OVER_MEAN_PERIOD

_MALFORMED_SPECTRUM = "a spectrum is malformed"
_MISSING_DENSITY = -9
_LARGEST_BAND_VALUE = 1e6
_SAME_FREQUENCY_HZ = 1e-4
_NORTEK_MOMENTS = ("A1", "B1", "A2", "B2")

_PNORW_LAYOUT = {"hm0": 4, "tm02": 8, "tp": 9, "peak_direction": 11, "mean_direction": 13}
_TSPWA_LAYOUT = {"tm02": 8, "tp": 15, "hm0": 17, "mean_direction": 18}
_PWAM_LAYOUT = {"hm0": 0, "tm02": 1, "peak_direction": 2, "tp": 3}
_PNORE_LAYOUT = {"date": 0, "clock": 1, "lowest_hz": 3, "step_hz": 4, "band_count": 5}
_PNORF_LAYOUT = {"moment": 0, "date": 1, "clock": 2, "lowest_hz": 4, "step_hz": 5, "band_count": 6}
_TRIAXYS_SPECTRUM_LAYOUT = {"date": 0, "clock": 1, "band_count": 6, "lowest_hz": 7, "step_hz": 8}


def _measured(fields: Fields, name: str, highest: float) -> float | None:
    """Return a figure of a summary, or None if it is missing, which these sensors mark with a negative number."""
    value = fields.number(name, -9999, highest)
    if value is None or value < 0:
        return None
    return value


def _peak_period_s(stated_peak_s: float | None, mean_s: float | None) -> float | None:
    """Return the peak period if it is credible, or else one estimated from a credible mean period."""
    if stated_peak_s is not None and _SHORTEST_PERIOD_S <= stated_peak_s <= _LONGEST_PEAK_PERIOD_S:
        return stated_peak_s
    if mean_s is not None and _SHORTEST_PERIOD_S <= mean_s <= _LONGEST_MEAN_PERIOD_S:
        return mean_s * PEAK_OVER_MEAN_PERIOD
    return None


def _read_summary(fields: Fields, direction_names: tuple[str, ...]) -> Values:
    """Return the sea state of a summary, with the first of the named directions that it gives."""
    hs_m = _measured(fields, "hm0", _HIGHEST_HS_M)
    tp_s = _peak_period_s(_measured(fields, "tp", 100), _measured(fields, "tm02", 100))
    from_deg = first_given(*[_measured(fields, name, 360) for name in direction_names])
    stamp_s = read_sensor_time_s(fields, date=fields.values[0], clock=fields.values[1])
    if not hs_m:  # a sensor stuck at zero is dead, not becalmed
        return [(Quantity.SEA, None)]
    from_rad = None if from_deg is None else math.radians(from_deg % 360)
    return [(Quantity.SEA, SeaReport(hs_m, tp_s, from_rad, stamp_s))]


def _pnorw(fields: Fields) -> Values:
    """Read Nortek's summary of a burst.

    $PNORW,031425,083000,3,4,1.80,1.70,2.20,2.90,6.10,8.50,6.30,250.0,30.0,245.0,0.70*60
    """
    return _read_summary(fields, ("peak_direction", "mean_direction"))


def _tspwa(fields: Fields) -> Values:
    """Read a TRIAXYS buoy's summary of a burst.

    $TSPWA,20250314,083000,101,BUOY,,,190,1.10,6.3,2.90,1.70,7.8,2.20,8.0,6.6,8.5,8.3,1.80,245.0,30.0*6E
    """
    return _read_summary(fields, ("mean_direction",))


def _pwam(fields: Fields) -> Values:
    """Read the WaMoS radar's summary, which has no checksum.

    $PWAM,1.8,6.1,250,8.5,113,250,8.5,113,-9,-9,-9,215,0.6,20250314
    """
    return _read_summary(fields, ("peak_direction",))


def _current_burst(fields: Fields) -> WaveBurst:
    """Return the burst that a part of a spectrum belongs to. A part with a new time begins a new burst."""
    stamp_s = read_sensor_time_s(fields, fields.text("date"), fields.text("clock"))
    if stamp_s is None:
        raise RefusedError(MALFORMED_TIME)
    burst = fields.state.wave_burst
    if burst is None or burst.stamp_s != stamp_s:
        burst = WaveBurst(stamp_s)
        fields.state.wave_burst = burst
    return burst


def _read_bands(fields: Fields, first_field: int, columns: int = 1) -> list[Bands]:
    """Return each column of the figures that run from `first_field` to the end, band after band."""
    try:
        band_count = int(fields.text("band_count"))
        lowest_hz = float(fields.text("lowest_hz"))
        step_hz = float(fields.text("step_hz"))
        figures = [float(text) for text in fields.values[first_field:]]
    except ValueError:
        raise RefusedError(_MALFORMED_SPECTRUM) from None
    has_wave_frequencies = 0 <= lowest_hz < 6 and 0 < step_hz < 1
    if len(figures) != columns * band_count or not has_wave_frequencies:
        raise RefusedError(_MALFORMED_SPECTRUM)
    usable = [figure if abs(figure) < _LARGEST_BAND_VALUE else None for figure in figures]
    return [Bands(lowest_hz, step_hz, usable[column::columns]) for column in range(columns)]


def _frequencies_hz(bands: Bands) -> Floats:
    return bands.lowest_hz + bands.step_hz * np.arange(len(bands.values))


def _as_array(bands: Bands) -> Floats:
    """Return the values of some bands, with NaN for those that are not usable."""
    return np.array(bands.values, dtype=float)


def _report_spectrum(stamp_s: float, density: Bands, moments_hz: Floats, moments: list[Complexes]) -> Values:
    """Return the spectrum of a burst, unless it is flat calm.

    `moments` holds none, the first, or the first and second circular moments of the direction that the waves come
    from. They are given at `moments_hz`, which may be only some of the density's frequencies.
    """
    hz = _frequencies_hz(density)
    moments_by_band = np.full((2, len(hz)), np.nan, dtype=complex)
    bands, matching = np.nonzero(np.abs(hz[:, None] - moments_hz) < _SAME_FREQUENCY_HZ)
    for order, moment in enumerate(moments):
        moments_by_band[order, bands] = moment[matching]
    density_m2_hz = _as_array(density)
    density_m2_hz[density_m2_hz == _MISSING_DENSITY] = 0
    try:
        spectrum = Spectrum.of(hz, density_m2_hz, *moments_by_band)
    except ValueError:
        raise RefusedError(_MALFORMED_SPECTRUM) from None
    if spectrum.hs_m > 0:
        return [(Quantity.SPECTRUM, SpectrumReport(stamp_s, spectrum))]
    return []


def _report_undirected_spectrum(stamp_s: float, density: Bands) -> Values:
    return _report_spectrum(stamp_s, density, moments_hz=np.empty(0), moments=[])


def _has_all_moments(burst: WaveBurst) -> bool:
    """Return whether all four of Nortek's coefficients have come, for the same number of bands."""
    band_counts = {len(bands.values) for bands in burst.moments.values()}
    return len(burst.moments) == len(_NORTEK_MOMENTS) and len(band_counts) == 1


def _report_nortek_spectrum(burst: WaveBurst, density: Bands) -> Values:
    """Return the directional spectrum of a burst that has all its moments."""
    a1, b1, a2, b2 = (_as_array(burst.moments[name]) for name in _NORTEK_MOMENTS)
    moments_hz = _frequencies_hz(burst.moments["A1"])
    return _report_spectrum(burst.stamp_s, density, moments_hz, [a1 + 1j * b1, a2 + 1j * b2])


def _pnore(fields: Fields) -> Values:
    """Read Nortek's energy density. Its directions follow in four PNORF sentences.

    $PNORE,031425,083000,3,0.05,0.05,4,0.20,2.50,1.10,0.30*4D
    """
    burst = _current_burst(fields)
    (density,) = _read_bands(fields, first_field=6)
    burst.density_m2_hz = density
    if _has_all_moments(burst):
        return _report_nortek_spectrum(burst, density)
    return _report_undirected_spectrum(burst.stamp_s, density)


def _pnorf(fields: Fields) -> Values:
    """Read one of Nortek's four Fourier coefficients of the direction. The last to come completes the spectrum.

    $PNORF,A1,031425,083000,3,0.05,0.05,4,-0.20,-0.30,-0.28,-0.15*1B
    """
    burst = _current_burst(fields)
    name = fields.text("moment")
    if name not in _NORTEK_MOMENTS:
        return []
    (moment,) = _read_bands(fields, first_field=7)
    burst.moments[name] = moment
    if burst.density_m2_hz is None or not _has_all_moments(burst):
        return []
    return _report_nortek_spectrum(burst, burst.density_m2_hz)


def _tspna(fields: Fields) -> Values:
    """Read a TRIAXYS buoy's energy density. Its directions follow in a TSPMA sentence.

    $TSPNA,20250314,083000,101,BUOY,,,4,0.05,0.05,0.20,2.50,1.10,0.30*7F
    """
    burst = _current_burst(fields)
    (density,) = _read_bands(fields, first_field=9)
    burst.density_m2_hz = density
    return _report_undirected_spectrum(burst.stamp_s, density)


def _tspma(fields: Fields) -> Values:
    """Read a TRIAXYS buoy's density, direction and spread in the bands that have most of the energy.

    $TSPMA,20250314,083000,101,BUOY,,,2,0.10,0.05,245.0,30.0,2.50,250.0,28.0,1.10,240.0,35.0*42
    """
    burst = _current_burst(fields)
    _, from_deg, spread_deg = _read_bands(fields, first_field=11, columns=3)
    if burst.density_m2_hz is None:
        return []
    first_moment = first_moments(_as_array(from_deg), _as_array(spread_deg))
    return _report_spectrum(burst.stamp_s, burst.density_m2_hz, _frequencies_hz(from_deg), [first_moment])


DECODERS = {
    "PNORW": SentenceFormat(_pnorw, least_fields=15, layout=_PNORW_LAYOUT),
    "PNORE": SentenceFormat(_pnore, least_fields=9, layout=_PNORE_LAYOUT, uses_state=True),
    "PNORF": SentenceFormat(_pnorf, least_fields=10, layout=_PNORF_LAYOUT, uses_state=True, completes="PNORE"),
    "TSPWA": SentenceFormat(_tspwa, least_fields=20, layout=_TSPWA_LAYOUT),
    "TSPNA": SentenceFormat(_tspna, least_fields=12, layout=_TRIAXYS_SPECTRUM_LAYOUT, uses_state=True),
    "TSPMA": SentenceFormat(
        _tspma, least_fields=11, layout=_TRIAXYS_SPECTRUM_LAYOUT, uses_state=True, completes="TSPNA"
    ),
    "PWAM": SentenceFormat(_pwam, least_fields=13, layout=_PWAM_LAYOUT),
}
