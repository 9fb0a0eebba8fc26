"""The sentences of wave sensors and tide gauges."""

import math
import re
from functools import partial

import numpy as np

from keelwatch.drivers.nmea0183.fields import Decode, Fields, RefusedError, Values, first, midnight_s
from keelwatch.drivers.readings import GaugeReport, Quantity, SeaReport, SpectrumReport
from keelwatch.models.numerics.units import Complexes, Floats
from keelwatch.models.waves.spectrum import PEAK_OVER_MEAN_PERIOD, Spectrum
from keelwatch.models.waves.spreading import first_moments

_NORTEK_MOMENTS = "A1", "B1", "A2", "B2"


def _stamp_s(date: str, clock: str) -> float | None:
    """By the sensor's own clock, from MMDDYY or YYYYMMDD. It tells one burst from the next."""
    date = f"20{date[4:]}{date[:4]}" if len(date) == 6 else date
    if not re.fullmatch(r"(19|2[01])\d{6} \d{6}", f"{date} {clock}"):
        return None
    day_s = midnight_s(int(date[:4]), int(date[4:6]), int(date[6:]))
    return day_s and day_s + int(clock[:2]) * 3600 + int(clock[2:4]) * 60 + int(clock[4:])


def _summary(directions: tuple[str, ...], fields: Fields) -> Values:
    def given(name: str, highest: float) -> float | None:
        value = fields.number(name, -9999, highest)
        return None if value is None or value < 0 else value

    hs_m, tp_s, mean_s = given("hm0", 30), given("tp", 100), given("tm02", 100)
    from_deg = first(*(given(name, 360) for name in directions))
    if not hs_m:  # a sensor stuck at zero is dead, not becalmed
        yield Quantity.SEA, None
        return
    if not tp_s or not 1 <= tp_s <= 30:
        tp_s = mean_s * PEAK_OVER_MEAN_PERIOD if mean_s and 1 <= mean_s <= 23 else None
    from_rad = None if from_deg is None else math.radians(from_deg % 360)
    yield Quantity.SEA, SeaReport(hs_m, tp_s, from_rad, _stamp_s(*fields.values[:2]))


def _bands(words: list[str], layout: list[str], each: int = 1) -> tuple[Floats, Floats]:
    """The frequencies, and `each` figures for every one. `layout` is their count, the lowest and the step."""
    try:
        count, *range_hz = layout
        figures, (lowest, step) = np.array(words, dtype=float), np.array(range_hz, dtype=float)
        if len(figures) != each * int(count) or not (0 <= lowest < 6 and 0 < step < 1):
            raise ValueError
    except ValueError:
        raise RefusedError("a spectrum is malformed") from None
    return lowest + step * np.arange(int(count)), np.where(np.abs(figures) < 1e6, figures, np.nan).reshape(-1, each).T


def _report(stamp_s: float, hz: Floats, density: Floats, at_hz: Floats, moments: list[Complexes]) -> Values:
    """The moments may be known for only some of the frequencies."""
    spread = np.full((2, len(hz)), np.nan, dtype=complex)
    bands, known = np.nonzero(np.abs(hz[:, None] - at_hz) < 1e-4)
    for row, moment in zip(spread, moments, strict=False):
        row[bands] = moment[known]
    try:
        spectrum = Spectrum.of(hz, np.where(density == -9, 0, density), *spread)
    except ValueError:
        raise RefusedError("a spectrum is malformed") from None
    if spectrum.hs_m > 0:
        yield Quantity.SPECTRUM, SpectrumReport(stamp_s, spectrum)


def _burst(fields: Fields, date: int) -> tuple[float, dict[str, tuple[Floats, Floats]]]:
    """Its stamp, and the parts of it that have come so far."""
    if (stamp_s := _stamp_s(*fields.values[date : date + 2])) is None:
        raise RefusedError("a time is malformed")
    if fields.memory.get("burst", (None,))[0] != stamp_s:
        fields.memory["burst"] = stamp_s, {}
    burst: tuple[float, dict[str, tuple[Floats, Floats]]] = fields.memory["burst"]
    return burst


def _nortek_spectrum(fields: Fields, is_moment: bool) -> Values:
    """The density comes in PNORE, and then four PNORF with moments of the direction that the waves come from."""
    (stamp_s, parts), values = _burst(fields, is_moment), fields.values[is_moment:]
    if (name := fields.values[0] if is_moment else "density") not in ("density", *_NORTEK_MOMENTS):
        return
    parts[name] = _bands(values[6:], [values[5], *values[3:5]])
    if "density" not in parts:
        return
    (hz, (density,)), moments = parts["density"], [parts[key] for key in _NORTEK_MOMENTS if key in parts]
    if len(moments) == 4 and len({len(at_hz) for at_hz, _ in moments}) == 1:
        a1, b1, a2, b2 = (figures[0] for _, figures in moments)
        yield from _report(stamp_s, hz, density, moments[0][0], [a1 + 1j * b1, a2 + 1j * b2])
    elif not is_moment:
        yield from _report(stamp_s, hz, density, hz, [])


def _triaxys_density(fields: Fields) -> Values:
    stamp_s, parts = _burst(fields, 0)
    hz, (density,) = parts["density"] = _bands(fields.values[9:], fields.values[6:9])
    return _report(stamp_s, hz, density, hz, [])


def _triaxys_directions(fields: Fields) -> Values:
    """Density, direction and spread in the bands that have most of the energy."""
    stamp_s, parts = _burst(fields, 0)
    at_hz, (_, from_deg, spread_deg) = _bands(fields.values[11:], fields.values[6:9], each=3)
    if "density" in parts:
        hz, (density,) = parts["density"]
        yield from _report(stamp_s, hz, density, at_hz, [first_moments(from_deg, spread_deg)])


def _pvtm0(fields: Fields) -> Values:
    """A pressure in dbar is not a level."""
    level, metres = fields.number("height", -300, 300), {"1": 1.0, "2": 0.3048}.get(fields.text("unit"))
    if level is not None and metres:
        date, clock = fields.values[1:3]
        stamp_s = _stamp_s(f"{date[4:]}{date[2:4]}{date[:2]}", clock)
        yield Quantity.WATER_LEVEL, GaugeReport(level * metres, fields.text("station"), stamp_s)


DECODERS: dict[str, tuple[int, Decode]] = {
    "PNORW": (15, partial(_summary, ("peak_direction", "mean_direction"))),
    "PNORE": (9, partial(_nortek_spectrum, is_moment=False)),
    "PNORF": (10, partial(_nortek_spectrum, is_moment=True)),
    "TSPWA": (20, partial(_summary, ("mean_direction",))),
    "TSPNA": (12, _triaxys_density),
    "TSPMA": (11, _triaxys_directions),
    "PWAM": (13, partial(_summary, ("peak_direction",))),
    "PVTM0": (8, _pvtm0),
}
