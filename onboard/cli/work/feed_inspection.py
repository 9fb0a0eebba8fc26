"""What arrives in a log or on a live input, for `inspect`."""

import math
import queue
import threading
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from keelwatch.drivers.files.logs import open_logs
from keelwatch.drivers.nmea0183 import NMEA_0183
from keelwatch.drivers.nmea0183.decoder import DECODERS, kind_of
from keelwatch.drivers.protocol import Decoder
from keelwatch.drivers.readings import Quantity, Reading
from keelwatch.drivers.times import format_time
from keelwatch.drivers.transport.links import POLL_S, Batch, Link
from keelwatch.models.numerics.units import KNOT_M_S
from keelwatch.onboard.cli.results.inspection import FeedCounts, FigureRange, InputContents, LogContents
from keelwatch.onboard.fusion.stations import station_name

_DEGREE_RAD = math.radians(1)
_MOST_NAMES = 200
"""Of sources, and of stations, so that a feed of ever new names cannot fill the memory."""


class _Figure(NamedTuple):
    """One number of a reading, as it is shown."""

    name: str
    unit_si: float = 1


_ANGLES = ("course", "heading", "magnetic_heading", "variation", "roll", "pitch", "roll_amplitude")
_OTHER_FIGURES = {
    Quantity.POSITION: [_Figure("latitude_deg", _DEGREE_RAD), _Figure("longitude_deg", _DEGREE_RAD)],
    Quantity.SEA: [_Figure("hs_m"), _Figure("tp_s"), _Figure("waves_from_deg", _DEGREE_RAD)],
    Quantity.HEAVE: [_Figure("heave_m")],
    Quantity.WATER_LEVEL: [_Figure("water_level_m")],
    Quantity.TURN_RATE: [_Figure("turn_rate_deg_min", _DEGREE_RAD / 60)],
    Quantity.CURRENT: [_Figure("current_kn", KNOT_M_S), _Figure("current_to_deg", _DEGREE_RAD)],
}


def _figures_of(quantity: Quantity) -> list[_Figure]:
    """Return the figures that are shown of a quantity, in the order in which its readings hold them."""
    if quantity in _ANGLES:
        return [_Figure(f"{quantity}_deg", _DEGREE_RAD)]
    if "wind" in quantity:
        return [_Figure(f"{quantity}_kn", KNOT_M_S), _Figure(f"{quantity}_deg", _DEGREE_RAD)]
    if quantity.startswith("depth"):
        return [_Figure(f"{quantity}_m")]
    if quantity.startswith("speed"):
        return [_Figure(f"{quantity}_kn", KNOT_M_S)]
    return _OTHER_FIGURES.get(quantity, [])


_FIGURES = {quantity: _figures_of(quantity) for quantity in Quantity}


def _shown_values(reading: Reading) -> Iterator[tuple[str, float]]:
    """Yield the name and value of each figure that a reading gives, in knots, degrees and metres."""
    values = reading.value if isinstance(reading.value, tuple) else (reading.value,)
    for figure, value in zip(_FIGURES[reading.quantity], values, strict=False):
        if value is not None:
            yield figure.name, round(value / figure.unit_si, 8)


class _Tally:
    """Keeps the range of each figure, and which sources and stations gave it."""

    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()
        self._least: dict[str, float] = {}
        self._greatest: dict[str, float] = {}
        self._sources: dict[str, list[str]] = {}
        self._stations: dict[str, dict[str, float]] = {}

    def add(self, readings: list[Reading]) -> None:
        """Count the readings of one line."""
        for reading in readings:
            for name, value in _shown_values(reading):
                self._counts[name] += 1
                self._least[name] = min(self._least.get(name, value), value)
                self._greatest[name] = max(self._greatest.get(name, value), value)
                self._note_source(reading.source, name)
                if getattr(reading.value, "station", "") and len(self._stations) < _MOST_NAMES:
                    self._stations.setdefault(station_name(reading.value), {})[name] = value

    def _note_source(self, source: str, figure_name: str) -> None:
        if source not in self._sources and len(self._sources) >= _MOST_NAMES:
            return
        figure_names = self._sources.setdefault(source, [])
        if figure_name not in figure_names:
            figure_names.append(figure_name)

    def counts(self, decoders: list[Decoder]) -> FeedCounts:
        """Return the totals, with those that the decoders kept of lines and sentences."""
        refused: Counter[str] = Counter()
        heard: Counter[str] = Counter()
        for decoder in decoders:
            refused += decoder.refused
            heard += Counter(decoder.heard)
        ranges = {
            name: FigureRange(count, self._least[name], self._greatest[name]) for name, count in self._counts.items()
        }
        return FeedCounts(
            lines=sum(decoder.lines for decoder in decoders),
            refused=refused.total(),
            refusals=dict(refused),
            sentences={address: heard[address] for address in sorted(heard) if kind_of(address) in DECODERS},
            not_used=sorted(address for address in heard if kind_of(address) not in DECODERS),
            quantities=ranges,
            sources=self._sources,
            stations=self._stations,
        )


def inspect_log(path: Path, decoder: Decoder) -> LogContents:
    """Read a log to its end."""
    logs = open_logs(path, decoder, needs_time=False)
    tally = _Tally()
    start_s = math.inf
    end_s = -math.inf
    for log in logs:
        for time_s, readings in log:
            tally.add(readings)
            start_s = min(start_s, time_s)
            end_s = max(end_s, time_s)
    is_dated = all(log.has_date for log in logs) and start_s <= end_s
    return LogContents(
        start=format_time(start_s) if is_dated else None,
        end=format_time(end_s) if is_dated else None,
        timed_by=logs[0].timed_by,
        counts=tally.counts([log.decoder for log in logs]),
    )


def inspect_input(url: str, decoder: Decoder, seconds: float) -> InputContents:
    """Listen to an input for a while, or until interrupted."""
    stop = threading.Event()
    batches: queue.Queue[Batch] = queue.Queue()
    tally = _Tally()
    link = Link(url, NMEA_0183, batches.put, stop)
    began_s = time.monotonic()
    link.start()
    with suppress(KeyboardInterrupt):
        while time.monotonic() - began_s < seconds:
            try:
                lines = batches.get(timeout=POLL_S)[1]
            except queue.Empty:
                continue
            for line in lines:
                tally.add(decoder.decode(line))
    stop.set()
    return InputContents(
        seconds=round(time.monotonic() - began_s, 1),
        fault=link.fault,
        dropped=link.dropped,
        counts=tally.counts([decoder]),
    )
