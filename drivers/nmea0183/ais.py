"""AIS meteorological and hydrographic messages (8, with DAC 1 and FI 11 or 31): water level and waves."""

import math
import re
from typing import Any, NamedTuple

from keelwatch.drivers.nmea0183.fields import CUT_SHORT, Fields, RefusedError, SentenceFormat, Values
from keelwatch.drivers.readings import Broadcast, GaugeReport, Position, Quantity, SeaReport, Stamp

_MALFORMED = "an AIS message is malformed"
_PAYLOAD = re.compile(r"[0-W`-w]{1,200}")
_MAY_BE_MET_HYDRO = re.compile(r"8.{5}.0[BG]")  # a cheap first sieve: most AIS traffic is ships' positions
_MET_HYDRO_DAC_AND_FI = ((1, 11), (1, 31))
_BITS_PER_CHARACTER = 6
_LEAST_BITS = 350
_MOST_FRAGMENTS = 3
_MOST_UNFINISHED_MESSAGES = 64

# pyais gives "not available" as a level of 30.01 or 41.1 m, a height of 25.5 m, a period of 63 s and a direction of
# 360° or more. A field that is filled with zeros comes out as a level of -10 m, or a height of 0.
_LOWEST_LEVEL_M = -10
_HIGHEST_LEVEL_M = 30
_HIGHEST_WAVES_M = 25.1
_LONGEST_PERIOD_S = 30
_HIGHEST_SEA_M = 30  # as for a wave sensor


class _ReportedWaves(NamedTuple):
    """The wind waves or the swell of a message."""

    height_m: float
    period_s: float | None
    from_rad: float | None


def _reported_waves(height_m: float, period_s: int, from_deg: int) -> _ReportedWaves | None:
    """Return the waves with None for what is not available, or None if their height is not."""
    if not 0 < height_m <= _HIGHEST_WAVES_M:
        return None
    return _ReportedWaves(
        height_m,
        period_s=float(period_s) if 1 <= period_s <= _LONGEST_PERIOD_S else None,
        from_rad=math.radians(from_deg) if from_deg < 360 else None,
    )


def _broadcast(message: Any) -> Broadcast:
    """Return where and when the station says that it made its report."""
    has_position = abs(message.lat) <= 90 and abs(message.lon) <= 180
    has_time = message.day > 0 and message.hour < 24 and message.minute < 60
    return Broadcast(
        position=Position(math.radians(message.lat), math.radians(message.lon)) if has_position else None,
        made=(message.day, message.hour, message.minute) if has_time else None,
    )


def _sea_report(message: Any, station: str, broadcast: Broadcast) -> SeaReport | None:
    """Return the waves and swell of a message, or None if it has no waves."""
    waves = _reported_waves(message.waveheight, message.waveperiod, message.wavedir)
    if waves is None:
        return None
    report = SeaReport(waves.height_m, waves.period_s, waves.from_rad, station=station, broadcast=broadcast)
    swell = _reported_waves(message.swellheight, message.swellperiod, message.swelldir)
    if swell is None:
        return report
    if swell.period_s is None:  # it still counts, at the period of the waves
        return report._replace(hs_m=min(math.hypot(waves.height_m, swell.height_m), _HIGHEST_SEA_M))
    swell_from_rad = math.nan if swell.from_rad is None else swell.from_rad
    return report._replace(swell=(swell.height_m, swell.period_s, swell_from_rad))


def _read_met_hydro(fields: Fields, message: Any) -> Values:
    """Return the water level and the sea of a message that pyais has unpacked, where they are available."""
    station = f"{message.mmsi:09d}"
    broadcast = _broadcast(message)
    if broadcast.made is not None:
        _, hour, minute = broadcast.made
        fields.measured_at = Stamp(hour * 3600.0 + minute * 60.0, None)
    values: Values = []
    if _LOWEST_LEVEL_M < message.waterlevel < _HIGHEST_LEVEL_M:
        values.append((Quantity.WATER_LEVEL, GaugeReport(message.waterlevel, station, broadcast=broadcast)))
    sea = _sea_report(message, station, broadcast)
    if sea is not None:
        values.append((Quantity.SEA, sea))
    return values


def _unpack(payload: str) -> Any:
    """Return pyais's message for a whole payload."""
    from pyais.exceptions import AISBaseException
    from pyais.messages import AISSentence  # slow to import, and most feeds never need it

    if not _PAYLOAD.fullmatch(payload):
        raise RefusedError(_MALFORMED)
    try:
        return AISSentence(f"!AIVDM,1,1,,A,{payload},0*00".encode()).decode()
    except AISBaseException:
        raise RefusedError(_MALFORMED) from None


def _whole_payload(fields: Fields) -> str | None:
    """Return the payload of the message that a sentence completes, if it does.

    The fragments of a message are kept only while they come in order, and only if it may be one that is read.
    """
    fragment_count, fragment_number, sequence, channel, payload = fields.values[:5]
    if fragment_count == "1":
        return payload
    unfinished = fields.state.ais_fragments
    key = f"{sequence},{channel}"
    earlier = unfinished.pop(key, [])
    fragments = [payload] if fragment_number == "1" else [*earlier, payload]
    is_in_order = fragment_number == str(len(fragments))
    if not is_in_order or len(fragments) > _MOST_FRAGMENTS or not _MAY_BE_MET_HYDRO.match(fragments[0]):
        return None
    if fragment_number == fragment_count:
        return "".join(fragments)
    if len(unfinished) >= _MOST_UNFINISHED_MESSAGES:
        unfinished.clear()
    unfinished[key] = fragments
    return None


def _vdm(fields: Fields) -> Values:
    """Read an AIS message, or a fragment of one. VDO is the same sentence for the ship's own transponder.

    !AIVDM,1,1,,A,801ufoh0Gh5kUAN0VQj7gwvlFR06EuOwgrJOwnSwe7wvlO4R7mwwnSGmwvh0,0*45
    """
    payload = _whole_payload(fields)
    if payload is None or not _MAY_BE_MET_HYDRO.match(payload):
        return []
    message = _unpack(payload)
    dac_and_fi = (getattr(message, "dac", 0), getattr(message, "fid", 0))
    if dac_and_fi not in _MET_HYDRO_DAC_AND_FI:
        return []
    if _BITS_PER_CHARACTER * len(payload) < _LEAST_BITS:
        raise RefusedError(CUT_SHORT)
    return _read_met_hydro(fields, message)


DECODERS = {
    "VDM": SentenceFormat(_vdm, least_fields=6, layout={}, uses_state=True),
    "VDO": SentenceFormat(_vdm, least_fields=6, layout={}, uses_state=True),
}
