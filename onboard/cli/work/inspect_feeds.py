"""What arrives in a log or on a live input, for `inspect`."""

import math
import queue
import threading
import time
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

from keelwatch.drivers.files.logs import open_logs
from keelwatch.drivers.json_text import Message
from keelwatch.drivers.nmea0183 import NMEA_0183
from keelwatch.drivers.nmea0183.decoder import DECODERS, kind_of
from keelwatch.drivers.protocol import Decoder
from keelwatch.drivers.readings import Quantity, Reading
from keelwatch.drivers.times import format_time
from keelwatch.drivers.transport.links import POLL_S, Batch, Link
from keelwatch.models.numerics.units import KNOT_M_S
from keelwatch.onboard.fusion.stations import station_name

_DEG, _MOST_NAMES = math.radians(1), 200
_ANGLES = "course", "heading", "magnetic_heading", "variation", "roll", "pitch", "roll_amplitude"
# The name and unit of each figure in a reading.
_FIGURES: dict[Quantity, tuple[tuple[str, float], ...]] = {
    Quantity.POSITION: (("latitude_deg", _DEG), ("longitude_deg", _DEG)),
    Quantity.SEA: (("hs_m", 1), ("tp_s", 1), ("waves_from_deg", _DEG)),
    Quantity.HEAVE: (("heave_m", 1),),
    Quantity.WATER_LEVEL: (("water_level_m", 1),),
    Quantity.TURN_RATE: (("turn_rate_deg_min", _DEG / 60),),
    Quantity.CURRENT: (("current_kn", KNOT_M_S), ("current_to_deg", _DEG)),
    **{q: ((f"{q}_kn", KNOT_M_S),) for q in Quantity if q.startswith("speed")},
    **{q: ((f"{q}_m", 1),) for q in Quantity if q.startswith("depth")},
    **{q: ((f"{q}_kn", KNOT_M_S), (f"{q}_deg", _DEG)) for q in Quantity if "wind" in q},
    **{Quantity(q): ((f"{q}_deg", _DEG),) for q in _ANGLES},
}


def _figures(reading: Reading) -> Iterator[tuple[str, float]]:
    values = reading.value if isinstance(reading.value, tuple) else (reading.value,)
    for (name, unit), value in zip(_FIGURES.get(reading.quantity, ()), values, strict=False):
        if value is not None:
            yield name, round(value / unit, 8)


class _Tally:
    def __init__(self) -> None:
        self._quantities: dict[str, dict[str, float]] = {}
        self._sources: dict[str, dict[str, None]] = {}
        self._stations: dict[str, dict[str, float]] = {}

    def add(self, readings: list[Reading]) -> None:
        for reading in readings:
            for name, value in _figures(reading):
                seen = self._quantities.setdefault(name, {"count": 0, "min": value, "max": value})
                seen.update(count=seen["count"] + 1, min=min(seen["min"], value), max=max(seen["max"], value))
                if reading.source in self._sources or len(self._sources) < _MOST_NAMES:
                    self._sources.setdefault(reading.source, {})[name] = None
                if getattr(reading.value, "station", "") and len(self._stations) < _MOST_NAMES:
                    self._stations.setdefault(station_name(reading.value), {})[name] = value

    def message(self, decoders: Iterable[Decoder]) -> Message:
        lines, refused, heard = 0, Counter[str](), Counter[str]()
        for decoder in decoders:
            lines, refused, heard = lines + decoder.lines, refused + decoder.refused, heard + Counter(decoder.heard)
        return {
            "lines": lines,
            "refused": refused.total(),
            "refusals": dict(refused),
            "sentences": {address: heard[address] for address in sorted(heard) if kind_of(address) in DECODERS},
            "not_used": sorted(address for address in heard if kind_of(address) not in DECODERS),
            "quantities": self._quantities,
            "sources": {name: list(figures) for name, figures in self._sources.items()},
            "stations": self._stations,
        }


def describe_log(path: Path, decoder: Decoder) -> Message:
    logs, tally, start_s, end_s = open_logs(path, decoder, needs_time=False), _Tally(), math.inf, -math.inf
    for log in logs:
        for time_s, readings in log:
            tally.add(readings)
            start_s, end_s = min(start_s, time_s), max(end_s, time_s)
    is_dated = all(log.has_date for log in logs) and start_s <= end_s
    start, end = (format_time(time_s) if is_dated else None for time_s in (start_s, end_s))
    found = {"kind": "log", "start": start, "end": end, "timed_by": logs[0].timed_by}
    return found | tally.message(log.decoder for log in logs)


def describe_input(url: str, decoder: Decoder, seconds: float) -> Message:
    """Listens for a while, or until it is interrupted."""
    stop, batches, tally = threading.Event(), queue.Queue[Batch](), _Tally()
    feed, began_s = Link(url, NMEA_0183, batches.put, stop), time.monotonic()
    feed.start()
    try:
        while time.monotonic() - began_s < seconds:
            try:
                lines = batches.get(timeout=POLL_S)[1]
            except queue.Empty:
                continue
            for line in lines:
                tally.add(decoder.decode(line))
    except KeyboardInterrupt:
        pass
    stop.set()
    taken_s = round(time.monotonic() - began_s, 1)
    found = {"kind": "input", "seconds": taken_s, "fault": feed.fault, "dropped": feed.dropped}
    return found | tally.message([decoder])
