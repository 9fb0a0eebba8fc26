"""AIS meteorological and hydrographic messages (8, with DAC 1 and FI 11 or 31): water level and waves."""

import math
import re
from typing import Any

from keelwatch.drivers.nmea0183.fields import Decode, Fields, RefusedError, Values
from keelwatch.drivers.readings import Broadcast, GaugeReport, Position, Quantity, SeaReport

_PAYLOAD = re.compile(r"[0-W`-w]{1,200}")
_MET_HYDRO = re.compile(r"8.{5}.0[BG]")  # a cheap first sieve: most AIS traffic is ships' positions
_LEAST_BITS, _MOST_WAITING = 350, 64


def _decoded(payload: str) -> Any:
    from pyais.exceptions import AISBaseException
    from pyais.messages import AISSentence  # slow to import, and most feeds never need it

    try:
        return AISSentence(f"!AIVDM,1,1,,A,{payload},0*00".encode()).decode()
    except AISBaseException:
        raise RefusedError("an AIS message is malformed") from None


def _system(height_m: float, period_s: int, from_deg: int) -> tuple[float, float | None, float | None] | None:
    """25.5 m, 63 s and 360° or more stand for "not available", and so do the zeros of an empty field."""
    if not 0 < height_m <= 25.1:
        return None
    return (
        height_m,
        float(period_s) if 1 <= period_s <= 30 else None,
        math.radians(from_deg) if from_deg < 360 else None,
    )


def _met_hydro(message: Any) -> Values:
    place = Position(math.radians(message.lat), math.radians(message.lon))
    is_timed = message.day > 0 and message.hour < 24 and message.minute < 60
    heard = Broadcast(
        place if abs(message.lat) <= 90 and abs(message.lon) <= 180 else None,
        (message.day, message.hour, message.minute) if is_timed else None,
    )
    if -10 < message.waterlevel < 30:
        yield Quantity.WATER_LEVEL, GaugeReport(message.waterlevel, f"{message.mmsi:09d}", broadcast=heard)
    waves = _system(message.waveheight, message.waveperiod, message.wavedir)
    swell = _system(message.swellheight, message.swellperiod, message.swelldir)
    if waves:
        report = SeaReport(*waves, station=f"{message.mmsi:09d}", broadcast=heard)
        if swell and swell[1]:
            report = report._replace(swell=(swell[0], swell[1], math.nan if swell[2] is None else swell[2]))
        elif swell:  # it counts, at the period of the waves
            report = report._replace(hs_m=min(math.hypot(waves[0], swell[0]), 30))
        yield Quantity.SEA, report


def _vdm(fields: Fields) -> Values:
    total, part, sequence, channel, payload = fields.values[:5]
    if total != "1":
        waiting: dict[tuple[str, str], list[str]] = fields.memory.setdefault("AIS", {})
        pieces = waiting.pop((sequence, channel), [])
        pieces = [*pieces, payload] if part != "1" else [payload]
        if part != str(len(pieces)) or not _MET_HYDRO.match(pieces[0]) or len(pieces) > 3:
            return
        if part != total:
            if len(waiting) >= _MOST_WAITING:
                waiting.clear()
            waiting[sequence, channel] = pieces
            return
        payload = "".join(pieces)
    if not _MET_HYDRO.match(payload):
        return
    if not _PAYLOAD.fullmatch(payload):
        raise RefusedError("an AIS message is malformed")
    if (getattr(message := _decoded(payload), "dac", 0), getattr(message, "fid", 0)) in ((1, 11), (1, 31)):
        if 6 * len(payload) < _LEAST_BITS:
            raise RefusedError("a sentence is cut short")
        yield from _met_hydro(message)


DECODERS: dict[str, tuple[int, Decode]] = {"VDM": (6, _vdm), "VDO": (6, _vdm)}
